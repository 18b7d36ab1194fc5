//! Why a project gave no class path, and what the user can run to change that.

use std::io;
use std::path::{Path, PathBuf};

use super::build::{Build, Tool};
use super::freshness::Staleness;
use crate::check::Error;

#[derive(Debug)]
pub enum Fault {
    CannotStart(io::Error),
    /// A signal ended the tool.
    Stopped,
    /// The tool ended with an error. This is the useful part of its output.
    Failed(String),
    /// The tool ended well, but described nothing that can be read.
    NoDescription(String),
    Unresolved {
        module: PathBuf,
        message: String,
    },
    MissingEngine {
        module: PathBuf,
        coordinates: String,
    },
    MissingJar(PathBuf),
    Stale(Staleness),
    NoTests(PathBuf),
}

pub fn no_project(folder: &Path) -> Error {
    let cause = format!("there is no Maven or Gradle project in {} or above it", folder.display());
    Error::new(cause).remedy("go to the folder with pom.xml or build.gradle, or name the tests and give -cp")
}

impl Fault {
    pub fn explain(self, build: &Build) -> Error {
        let tool = build.tool;
        let (compile, rebuild, test, package) = match tool {
            Tool::Maven => ("test-compile", "clean test-compile", "test", "package -DskipTests"),
            Tool::Gradle => ("testClasses", "clean testClasses", "test", "test"),
        };
        let (compile, rebuild) = (build.advice(compile), build.advice(rebuild));
        let (cause, remedy) = match self {
            Self::CannotStart(cause) => (
                format!("cannot run {}: {cause}", build.program().display()),
                format!("install {tool} and put it on PATH, or name the classes and give their class path with -cp"),
            ),
            Self::Stopped => (format!("{tool} was stopped"), "run the command again".to_owned()),
            Self::Failed(output) => (
                format!("{tool} could not read the project in {}\n{output}", build.root.display()),
                format!("make {compile} work; SURELY_BUILD_OPTIONS passes options such as --offline to {tool}"),
            ),
            Self::NoDescription(detail) => (
                format!("{tool} gave no description of the project in {}\n{detail}", build.root.display()),
                "name the classes, and give their class path with -cp".to_owned(),
            ),
            Self::Unresolved { module, message } => (
                format!("{tool} cannot get the dependencies of {}\n{message}", module.display()),
                format!("run {} once, which downloads them", build.advice(test)),
            ),
            Self::MissingEngine { module, coordinates } => (
                format!("the tests of {} need {coordinates}, which Maven cannot get", module.display()),
                format!("add it to pom.xml with the scope test, and run {compile}"),
            ),
            Self::MissingJar(jar) => (
                format!("{} is on the project's class path, but does not exist", shown(&jar)),
                format!("run {} first", build.advice(package)),
            ),
            Self::Stale(Staleness::NotBuilt(file)) => (
                format!("the project is not built: nothing was made of {}", shown(&file)),
                format!("run {compile} first"),
            ),
            Self::Stale(Staleness::Changed(file)) => (
                format!("{} has changed since the project was built", shown(&file)),
                format!("run {compile} first, or {rebuild} if that finds nothing to do"),
            ),
            Self::Stale(Staleness::Orphaned(class)) => (
                format!("the source of {} was removed since the project was built", shown(&class)),
                format!("run {rebuild} first"),
            ),
            Self::Stale(Staleness::OldJar { jar, source }) => (
                format!("{} has changed since {} was built", shown(&source), shown(&jar)),
                format!("run {} first", build.advice(test)),
            ),
            Self::NoTests(folder) => (
                format!("{tool} knows of no test classes in {}", folder.display()),
                "put tests in src/test/java, or name the classes and give their class path with -cp".to_owned(),
            ),
        };
        Error::new(cause).remedy(remedy)
    }
}

/// From the current folder, if the file is below it.
fn shown(file: &Path) -> String {
    let here = std::env::current_dir().unwrap_or_default();
    file.strip_prefix(here).unwrap_or(file).display().to_string()
}

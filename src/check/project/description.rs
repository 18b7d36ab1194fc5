//! What a build tool tells about one module. `maven/surely/maven/Describe.java` and `describe.gradle` write it as JSON.
//!
//! All paths are absolute. A module that only groups others has nothing but its folder and its build files.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[serde(default)]
pub struct Description {
    pub folder: PathBuf,
    /// The files that the description rests on, as far as the tool knows them. A folder stands for all that is in it.
    pub build_files: Vec<PathBuf>,
    pub source_sets: Vec<SourceSet>,
    pub working_folder: Option<PathBuf>,
    pub test_classes: Vec<PathBuf>,
    /// That of the tests. A sibling module is on it as its folders of classes and resources, and not as its jar.
    pub class_path: Vec<PathBuf>,
    pub system_properties: BTreeMap<String, String>,
    /// The options of the JVM that runs the tests.
    pub jvm_arguments: Vec<String>,
    /// The tool's message, if it could not get a dependency.
    pub unresolved: Option<String>,
    /// The coordinates of the JUnit engine that the tests need, if Maven could not get it.
    pub missing_engine: Option<String>,
}

/// Sources that are compiled together, such as a module's main code or its tests.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[serde(default)]
pub struct SourceSet {
    pub sources: Vec<PathBuf>,
    pub resources: Vec<Resources>,
    pub classes: Vec<PathBuf>,
}

/// A folder whose files the build copies.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Resources {
    pub from: PathBuf,
    pub to: PathBuf,
    /// Whether patterns keep some files from being copied.
    pub is_selective: bool,
}

impl Description {
    /// Whether `folder` is this module's folder or lies above it.
    pub fn is_within(&self, folder: &Path) -> bool {
        self.real_folder().starts_with(folder)
    }

    pub fn real_folder(&self) -> PathBuf {
        self.folder.canonicalize().unwrap_or_else(|_| self.folder.clone())
    }

    /// The packages that `--add-opens` opens to the class path.
    pub fn opened_packages(&self) -> Vec<String> {
        let joined = self.jvm_arguments.join(" ").replace("--add-opens ", "--add-opens=");
        let opened = joined.split(' ').filter_map(|word| word.strip_prefix("--add-opens=")?.split_once('='));
        opened.filter(|(_, users)| users.contains("ALL-UNNAMED")).map(|(package, _)| package.to_owned()).collect()
    }

    /// The first jar of the class path that is not there.
    pub fn missing_jar(&self) -> Option<&Path> {
        let jars = self.class_path.iter().filter(|entry| entry.extension().is_some_and(|end| end == "jar"));
        jars.map(PathBuf::as_path).find(|jar| !jar.exists())
    }
}

impl SourceSet {
    /// The folders that the build writes this set's classes and resources to.
    pub fn outputs(&self) -> impl Iterator<Item = &PathBuf> {
        self.classes.iter().chain(self.resources.iter().map(|resources| &resources.to))
    }

    pub fn is_on(&self, class_path: &[PathBuf]) -> bool {
        self.outputs().any(|output| class_path.contains(output))
    }
}

//! Keeps a build's descriptions in the cache for as long as its build files stay the same.
//!
//! Only the tool knows which modules there are, so the list of build files comes from the kept descriptions.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::time::SystemTime;
use std::{env, fs};

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::{Xxh3, xxh3_128};

use super::build::{Build, Tool};
use super::description::Description;
use super::{files, query};
use crate::check::cache::{Cache, modified};

/// Environment variables whose names start like this can change what a tool says.
const VARIABLES: [&str; 6] = ["MAVEN_", "M2_", "GRADLE_", "ORG_GRADLE_", "JAVA_HOME", query::OPTIONS];
/// How the names of Gradle's files in a module's folder end.
const GRADLE_FILES: [&str; 6] = [".gradle", ".gradle.kts", ".properties", ".lockfile", ".toml", ".lock"];

#[derive(Deserialize, Serialize)]
struct Entry {
    digest: String,
    modules: Vec<Description>,
}

pub fn recall(cache: &Cache, build: &Build) -> Option<Vec<Description>> {
    let entry: Entry = serde_json::from_slice(&cache.note(key(build))?).ok()?;
    (entry.digest == digest(&build_files(build, &entry.modules))).then_some(entry.modules)
}

/// Keeps what the tool said when it was `started`, unless a build file was saved while it ran.
pub fn keep(cache: &Cache, build: &Build, modules: &[Description], started: SystemTime) {
    let files = build_files(build, modules);
    let digest = digest(&files);
    // The tool itself may download a parent's POM or a jar, but not into the project.
    let times = files.iter().filter(|file| file.starts_with(&build.root)).filter_map(|file| modified(file));
    if times.into_iter().all(|time| time <= started || time > SystemTime::now())
        && let Ok(json) = serde_json::to_vec(&Entry { digest, modules: modules.to_vec() })
    {
        cache.keep_note(key(build), &json);
    }
}

fn key(build: &Build) -> u128 {
    let is_relevant = |name: &str| VARIABLES.iter().any(|start| name.starts_with(start));
    let variables: BTreeSet<_> = env::vars_os().filter(|(name, _)| is_relevant(&name.to_string_lossy())).collect();
    let asked = (query::GRADLE_SCRIPT, query::MAVEN_EXTENSION.iter().map(|file| xxh3_128(file.1)).collect::<Vec<_>>());
    xxh3_128(format!("{:?}", ("descriptions", build.tool, &build.root, variables, env::home_dir(), asked)).as_bytes())
}

/// The times count as well as the contents, so touching a build file is a way to have the tool asked again.
fn digest(files: &BTreeSet<PathBuf>) -> String {
    let mut digest = Xxh3::new();
    for file in files {
        let is_jar = file.extension().is_some_and(|end| end == "jar");
        let stamp = (!is_jar).then(|| (modified(file), fs::read(file).ok().map(|contents| xxh3_128(&contents))));
        digest.update(format!("{:?}", (file, stamp)).as_bytes());
    }
    format!("{:032x}", digest.digest128())
}

fn build_files(build: &Build, modules: &[Description]) -> BTreeSet<PathBuf> {
    let mut places: BTreeSet<_> = modules.iter().flat_map(|module| module.build_files.clone()).collect();
    let mut found = BTreeSet::new();
    match build.tool {
        Tool::Maven => {
            places.extend(build.root.ancestors().map(|folder| folder.join(".mvn")));
            // A snapshot can change its dependencies and keep its version.
            let entries = modules.iter().flat_map(|module| &module.class_path);
            let snapshots = entries.filter(|entry| entry.to_string_lossy().ends_with("-SNAPSHOT.jar"));
            places.extend(snapshots.map(|jar| jar.with_extension("pom")));
        }
        Tool::Gradle => {
            let home = env::var_os("GRADLE_USER_HOME").map(PathBuf::from);
            let home = home.or_else(|| Some(env::home_dir()?.join(".gradle"))).unwrap_or_default();
            places
                .extend(["gradle.properties", "init.gradle", "init.gradle.kts", "init.d"].map(|name| home.join(name)));
            places.extend(["gradle", "buildSrc"].map(|name| build.root.join(name)));
            let folders = modules.iter().map(|module| &module.folder).chain([&build.root]);
            let is_gradles = |file: &PathBuf| GRADLE_FILES.iter().any(|end| file.to_string_lossy().ends_with(end));
            found.extend(folders.flat_map(|folder| files::directly_in(folder)).filter(is_gradles));
            // `fileTree` puts whichever jars are in a folder on the class path.
            let entries = modules.iter().flat_map(|module| &module.class_path);
            let jars = entries.filter(|entry| entry.starts_with(&build.root) && entry.is_file());
            let usual = modules.iter().flat_map(|module| ["lib", "libs"].map(|name| module.folder.join(name)));
            let folders: BTreeSet<_> = jars.filter_map(|jar| jar.parent().map(Path::to_owned)).chain(usual).collect();
            found.extend(folders.iter().flat_map(|folder| files::directly_in(folder)));
        }
    }
    // Walking a file gives the file itself.
    found.extend(places.iter().flat_map(|place| files::below(place, &["build"])));
    found
}

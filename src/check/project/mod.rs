//! Gets the compiled classes and the test class path of a Maven or Gradle project from its build tool.
//!
//! Nothing is built, and nothing is written into the project. Classes that are older than their sources are never
//! given out. The tool is started only if the cache has no description for the build files as they are now.

mod build;
mod description;
mod error;
mod files;
mod freshness;
mod query;
mod remembered;

use std::path::{Path, PathBuf};
use std::time::SystemTime;

use serde::{Deserialize, Serialize};

use super::cache::Cache;
use super::{Console, Error};
use build::Build;
use description::{Description, SourceSet};
use error::Fault;

/// A part of a project with tests of its own.
#[derive(Clone, Debug)]
pub struct Module {
    /// Folders that exist.
    pub test_classes: Vec<PathBuf>,
    /// The test classes, the main classes, the resources and the dependencies.
    pub class_path: Vec<PathBuf>,
    pub test_settings: TestSettings,
}

/// What a build gives the tests of a module, as far as that is known without running it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct TestSettings {
    /// The folder of the whole project.
    pub root: PathBuf,
    pub working_folder: PathBuf,
    pub system_properties: Vec<(String, String)>,
    /// Each as `java.base/java.lang`.
    pub opened_packages: Vec<String>,
}

/// The modules with tests in `folder` and below it, or else the module that `folder` lies in. There is at least one.
pub fn modules(folder: &Path, console: &mut dyn Console) -> Result<Vec<Module>, Error> {
    let project = Project::open(folder, console)?.ok_or_else(|| error::no_project(folder))?;
    let mut modules = Vec::new();
    let mut verified = Vec::new();
    for module in project.selected().filter(|module| has_tests(module)) {
        project.verify_dependencies(module)?;
        project.verify_fresh(module, |set| {
            let is_new = !verified.contains(&set.classes);
            verified.push(set.classes.clone());
            is_new
        })?;
        if let Some(coordinates) = module.missing_engine.clone() {
            return Err(Fault::MissingEngine { module: module.folder.clone(), coordinates }.explain(&project.build));
        }
        modules.push(Module {
            test_classes: existing(&module.test_classes),
            class_path: existing(&module.class_path),
            test_settings: project.test_settings(module),
        });
    }
    if modules.is_empty() {
        return Err(Fault::NoTests(project.scope).explain(&project.build));
    }
    Ok(modules)
}

/// Whether this absolute folder lies in a project. No tool is started to tell.
pub fn surrounds(folder: &Path) -> bool {
    Build::around(folder).is_some()
}

/// Whether a project, or a module of one, is in this very folder.
pub fn is_root(folder: &Path) -> bool {
    folder.canonicalize().is_ok_and(|folder| Build::around(&folder).is_some_and(|build| build.nearest == folder))
}

/// What a source file is compiled against and run with.
pub struct Dependencies {
    pub class_path: Vec<PathBuf>,
    /// Why the classes of the file's own module are not on the class path, if they are not.
    pub stale: Option<Error>,
    pub test_settings: TestSettings,
}

/// The test class path of the module that `folder` lies in, if that is in a project.
pub fn dependencies(folder: &Path, console: &mut dyn Console) -> Result<Option<Dependencies>, Error> {
    let Some(project) = Project::open(folder, console)? else { return Ok(None) };
    let Some(module) = project.selected().find(|module| module.real_folder() == project.scope) else { return Ok(None) };
    project.verify_dependencies(module)?;
    let is_own = |set: &SourceSet| module.source_sets.iter().any(|own| std::ptr::eq(own, set));
    project.verify_fresh(module, |set| !is_own(set))?;
    let mut dependencies = Dependencies {
        class_path: existing(&module.class_path),
        stale: None,
        test_settings: project.test_settings(module),
    };
    for set in &module.source_sets {
        if let Err(error) = project.verify_fresh(module, |other| std::ptr::eq(other, set)) {
            dependencies.class_path.retain(|entry| !set.outputs().any(|output| output == entry));
            dependencies.stale.get_or_insert(error);
        }
    }
    Ok(Some(dependencies))
}

/// The test class path of the module that has a class with one of these internal names, if `folder` is in a project.
pub fn class_path_of(
    names: &[String],
    folder: &Path,
    console: &mut dyn Console,
) -> Result<Option<(Vec<PathBuf>, TestSettings)>, Error> {
    let Some(project) = Project::open(folder, console)? else { return Ok(None) };
    let has_class = |set: &SourceSet| {
        let has = |roots: &[PathBuf], end| {
            roots.iter().any(|root| names.iter().any(|name| root.join(format!("{name}.{end}")).is_file()))
        };
        has(&set.classes, "class") || has(&set.sources, "java") || has(&set.sources, "kt")
    };
    let mut modules = project.selected().chain(&project.modules);
    let Some(module) = modules.find(|module| module.source_sets.iter().any(has_class)) else { return Ok(None) };
    project.verify_dependencies(module)?;
    // A class of the main code does not need the tests to be built.
    let is_needed = |set: &SourceSet| has_class(set) || !set.is_on(&module.test_classes);
    project.verify_fresh(module, is_needed)?;
    let unneeded: Vec<_> =
        module.source_sets.iter().filter(|set| !is_needed(set)).flat_map(SourceSet::outputs).collect();
    let class_path: Vec<_> =
        existing(&module.class_path).into_iter().filter(|entry| !unneeded.contains(&entry)).collect();
    Ok((!class_path.is_empty()).then(|| (class_path, project.test_settings(module))))
}

struct Project {
    build: Build,
    modules: Vec<Description>,
    /// The modules in this folder and below it are the ones that the user means.
    scope: PathBuf,
    cache: Cache,
}

impl Project {
    fn open(folder: &Path, console: &mut dyn Console) -> Result<Option<Self>, Error> {
        let folder = folder.canonicalize().map_err(|cause| Error::io("read", folder, &cause))?;
        let Some(build) = Build::around(&folder) else { return Ok(None) };
        let project = Self::describe(build, &folder, console)?;
        if project.build.root == project.build.nearest || project.scope.starts_with(&project.build.nearest) {
            return Ok(Some(project));
        }
        Self::describe(project.build.alone(), &folder, console).map(Some)
    }

    fn describe(build: Build, folder: &Path, console: &mut dyn Console) -> Result<Self, Error> {
        let mut project = Self { build, modules: Vec::new(), scope: PathBuf::new(), cache: Cache::open()? };
        if let Some(modules) = remembered::recall(&project.cache, &project.build) {
            project.select(modules, folder);
            // What was missing may have been downloaded since, and a jar that is gone may have moved.
            let is_whole = |it: &Description| it.unresolved.is_none() && it.missing_engine.is_none();
            if project.selected().all(|module| is_whole(module) && module.missing_jar().is_none()) {
                return Ok(project);
            }
        }
        console.note(&format!("asking {} for the class path", project.build.tool));
        let started = SystemTime::now();
        let modules = query::describe(&project.build)?;
        remembered::keep(&project.cache, &project.build, &modules, started);
        project.select(modules, folder);
        Ok(project)
    }

    fn select(&mut self, modules: Vec<Description>, folder: &Path) {
        let has_modules = |folder: &&Path| modules.iter().any(|module| module.is_within(folder));
        self.scope = folder.ancestors().find(has_modules).unwrap_or(folder).to_owned();
        self.modules = modules;
    }

    fn selected(&self) -> impl Iterator<Item = &Description> {
        self.modules.iter().filter(|module| module.is_within(&self.scope))
    }

    fn test_settings(&self, module: &Description) -> TestSettings {
        TestSettings {
            root: self.build.root.clone(),
            working_folder: module.working_folder.clone().unwrap_or_else(|| module.folder.clone()),
            system_properties: module.system_properties.clone().into_iter().collect(),
            opened_packages: module.opened_packages(),
        }
    }

    fn verify_dependencies(&self, module: &Description) -> Result<(), Error> {
        let stale = || module.class_path.iter().find_map(|entry| freshness::verify_jar(entry, &self.cache).err());
        let unresolved = |message| Fault::Unresolved { module: module.folder.clone(), message };
        let missing = || module.missing_jar().map(|jar| Fault::MissingJar(jar.to_owned()));
        let fault = module.unresolved.clone().map(unresolved).or_else(missing).or_else(|| stale().map(Fault::Stale));
        fault.map_or(Ok(()), |fault| Err(fault.explain(&self.build)))
    }

    /// Verifies the source sets of all modules that are on the class path of `user` and are `wanted`.
    fn verify_fresh(&self, user: &Description, mut wanted: impl FnMut(&SourceSet) -> bool) -> Result<(), Error> {
        for owner in &self.modules {
            for set in owner.source_sets.iter().filter(|set| set.is_on(&user.class_path) && wanted(set)) {
                let outcome = freshness::verify(set, &owner.folder, &self.cache);
                outcome.map_err(|staleness| Fault::Stale(staleness).explain(&self.build))?;
            }
        }
        Ok(())
    }
}

fn has_tests(module: &Description) -> bool {
    let sets = module.source_sets.iter().filter(|set| set.is_on(&module.test_classes));
    let mut classes = module.test_classes.iter().flat_map(|folder| files::below(folder, &[]));
    sets.flat_map(|set| &set.sources).any(|root| freshness::sources_in(root).next().is_some())
        || classes.any(|file| file.extension().is_some_and(|end| end == "class"))
}

/// A build makes no folder for a language or for resources that a module does not have.
fn existing(paths: &[PathBuf]) -> Vec<PathBuf> {
    paths.iter().filter(|path| path.exists()).cloned().collect()
}

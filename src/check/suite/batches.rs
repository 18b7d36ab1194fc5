//! From the targets of `surely test` to its tests, in batches that each have one class path.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::check::target::{files_in_packages, split_method};
use crate::check::{Error, Invocation, Lookup, Session, Target, output, project};
use crate::jvm::classpath::{ClassPath, Jdk};
use crate::program::{TestFinder, TestMethod};

const ANNOTATE: &str = "a test is a method with JUnit's @Test or the like, in a class that is not abstract";

/// What a worker must know to run the tests of one batch.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Environment {
    pub class_path: Vec<PathBuf>,
    /// The class path that a replay names. It lacks what `surely run` finds by itself.
    pub replay_class_path: Vec<PathBuf>,
    pub source_roots: Vec<PathBuf>,
    pub test_settings: Option<project::TestSettings>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Test {
    pub method: TestMethod,
    /// What `surely check` and `surely run` take for it.
    pub target: String,
}

pub struct Batch {
    pub environment: Environment,
    /// The tests of a class are next to each other.
    pub tests: Vec<Test>,
    /// Keeps classes alive that were compiled into a temporary folder.
    _target: Option<Target>,
}

/// Gives at least one test, and none twice.
pub fn find(targets: &[String], invocation: &Invocation, session: &mut Session) -> Result<Vec<Batch>, Error> {
    let lookup = &invocation.lookup;
    let mut batches: Vec<Batch> = Vec::new();
    let current = [".".to_owned()];
    for name in if targets.is_empty() { &current } else { targets } {
        let path = Path::new(name);
        let found = if targets.is_empty() || project::is_root(path) {
            of_project(path, lookup, session)?
        } else if path.is_dir() || path.is_file() && output::extension(path) == "jar" {
            vec![of_entry(path, lookup, session)?]
        } else {
            vec![of_class(name, lookup)?]
        };
        for batch in found {
            match batches.iter_mut().find(|known| known.environment == batch.environment) {
                Some(known) => {
                    let is_new = |test: &Test| known.tests.iter().all(|other| other.method != test.method);
                    known.tests.extend(batch.tests.into_iter().filter(is_new).collect::<Vec<_>>());
                }
                None => batches.push(batch),
            }
        }
    }
    Ok(batches)
}

/// A class, a class file or a source file, with or without a method.
fn of_class(name: &str, lookup: &Lookup) -> Result<Batch, Error> {
    let target = Target::resolve(name, lookup)?;
    let methods = target.tests()?;
    let (file, _) = split_method(name);
    if methods.is_empty() {
        return Err(no_such_test(file, target));
    }
    require_frameworks(&methods, &target.classes)?;
    let is_unique = |test: &TestMethod| methods.iter().filter(|other| other.method == test.method).count() == 1;
    let test = |method: TestMethod| {
        // In a file, a bare method may belong to any of the classes.
        let target = match Path::new(file).is_file() {
            true if is_unique(&method) && target.method.is_some() => name.to_owned(),
            true if is_unique(&method) => format!("{file}#{}", method.method),
            true => format!("{file}#{}.{}", method.container(), method.method),
            false => by_class(&method),
        };
        Test { method, target }
    };
    let environment = Environment {
        class_path: target.classes.entries().map(Path::to_owned).collect(),
        replay_class_path: lookup.class_path.clone(),
        source_roots: target.source_roots().to_vec(),
        test_settings: target.test_settings.clone(),
    };
    let tests = methods.iter().cloned().map(test).collect();
    Ok(Batch { environment, tests, _target: Some(target) })
}

fn no_such_test(file: &str, mut target: Target) -> Error {
    let Some(method) = target.method.take() else {
        return Error::new(format!("{file} has no tests"))
            .remedy(format!("{ANNOTATE}; `surely check` checks a main method"));
    };
    let names: Vec<_> = target.tests().unwrap_or_default().into_iter().map(|test| test.method).collect();
    let error = Error::new(format!("{file} has no test {method}"));
    match crate::logic::nearest(&method, names.iter().map(String::as_str)) {
        Some(nearest) => error.remedy(format!("did you mean {nearest}?")),
        None => error.remedy(format!("{ANNOTATE}; `surely check` checks a static method")),
    }
}

/// A folder of classes, or a jar.
fn of_entry(entry: &Path, lookup: &Lookup, session: &mut Session) -> Result<Batch, Error> {
    let class_path: Vec<_> = [entry.to_owned()].into_iter().chain(lookup.given_class_path()).collect();
    let environment = Environment {
        replay_class_path: class_path.clone(),
        class_path,
        source_roots: Vec::new(),
        test_settings: None,
    };
    let batch = scan(&[entry.to_owned()], environment, lookup, session)?;
    if batch.tests.is_empty() {
        let error = Error::new(format!("{} has no compiled tests", entry.display()));
        let has_sources = files_in_packages(entry, "java").next().is_some();
        let name_sources = "name its .java files, or the folder that they are compiled into";
        return Err(error.remedy(if has_sources { name_sources } else { ANNOTATE }));
    }
    Ok(batch)
}

fn of_project(folder: &Path, lookup: &Lookup, session: &mut Session) -> Result<Vec<Batch>, Error> {
    let mut batches = Vec::new();
    for module in project::modules(folder, session.console)? {
        let class_path = [&module.class_path[..], &lookup.class_path].concat();
        // `surely run` finds the module of a class by itself, but only from within the project and without -cp.
        let is_found = folder == Path::new(".") && lookup.given_class_path().is_empty();
        let environment = Environment {
            replay_class_path: if is_found { Vec::new() } else { class_path.clone() },
            class_path,
            source_roots: Vec::new(),
            test_settings: Some(module.test_settings),
        };
        batches.push(scan(&module.test_classes, environment, lookup, session)?);
    }
    batches.retain(|batch| !batch.tests.is_empty());
    if batches.is_empty() {
        return Err(Error::new("the project has no JUnit tests").remedy(ANNOTATE));
    }
    Ok(batches)
}

/// The tests of all classes in some entries of the class path.
fn scan(entries: &[PathBuf], environment: Environment, lookup: &Lookup, session: &mut Session) -> Result<Batch, Error> {
    let jdk = Jdk::locate(lookup.jdk.as_deref()).map_err(Error::new)?;
    let classes = ClassPath::new(jdk, &environment.class_path).map_err(Error::new)?;
    let (mut finder, mut methods) = (TestFinder::new(&classes), Vec::new());
    for class in entries.iter().flat_map(|entry| classes.names_in(entry)) {
        let found = finder.tests_of(&class).map_err(Error::new)?;
        if found.is_empty() && finder.has_own_runner(&class).map_err(Error::new)? {
            let name = class.replace('/', ".");
            session.warn(format!("{name} is left out: it has a runner, but no method that is marked as a JUnit test"));
        }
        methods.extend(found);
    }
    require_frameworks(&methods, &classes)?;
    let tests = methods.into_iter().map(|method| Test { target: by_class(&method), method }).collect();
    Ok(Batch { environment, tests, _target: None })
}

fn by_class(test: &TestMethod) -> String {
    match test.container() == test.class {
        true => test.name(),
        false => format!("{}#{}.{}", test.outermost, test.container(), test.method),
    }
}

fn require_frameworks(tests: &[TestMethod], classes: &ClassPath) -> Result<(), Error> {
    let mut frameworks: Vec<_> = tests.iter().map(|test| test.framework).collect();
    frameworks.dedup();
    frameworks.into_iter().try_for_each(|framework| framework.require(classes)).map_err(Error::missing_framework)
}

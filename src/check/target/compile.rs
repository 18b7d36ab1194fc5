//! Compiles a source file, with the dependencies of its Maven or Gradle project if it cannot do without them.
//!
//! The build tool is asked only for a file that `javac` has refused for a missing name, and only if the user gave no
//! class path.

use std::cell::LazyCell;
use std::fs;
use std::path::{Path, PathBuf};

use xxhash_rust::xxh3::xxh3_128;

use super::javac::{Compilation, Failure};
use super::source::Source;
use super::{Search, api_jar, files_in_packages, layout};
use crate::check::Error;
use crate::check::cache::Cache;
use crate::check::project::{self, Dependencies};
use crate::check::session::Silent;
use crate::jvm::classpath::ClassPath;

/// How many files of `src/main/java` are looked for on a class path, to tell whether it has the main code.
const PROBED_SOURCES: usize = 50;

impl Search<'_> {
    /// Returns the folder of the compiled classes, and makes the class path all that they need.
    pub(super) fn compile(&mut self, source: &Source, cache: &Cache) -> Result<PathBuf, Error> {
        if !self.class_path.is_empty() {
            return Ok(self.compile_against(self.class_path.clone(), source, cache)?);
        }
        let dependencies = LazyCell::new(|| project::dependencies(&source.root, &mut Silent));
        // The note spares later runs the compilation that is bound to fail.
        let key = xxh3_128(format!("{:?}", ("needs project", &source.file, fs::read(&source.file).ok())).as_bytes());
        if cache.note(key).is_some()
            && let Ok(Some(Dependencies { class_path, test_settings, .. })) = &*dependencies
            && let Ok(classes) = self.compile_against(class_path.clone(), source, cache)
        {
            self.test_settings = Some(test_settings.clone());
            return Ok(classes);
        }
        let failure = match self.compile_against(Vec::new(), source, cache) {
            Ok(classes) => return Ok(classes),
            Err(Failure::Other(error)) => return Err(error),
            Err(failure) => failure,
        };
        let Dependencies { class_path, stale, test_settings } = match (&*dependencies, failure) {
            (Ok(Some(dependencies)), _) => dependencies,
            (Err(error), Failure::UnknownPackage(refusal)) => return Err(refusal.followed_by(error)),
            (_, failure) => return Err(failure.into()),
        };
        match (self.compile_against(class_path.clone(), source, cache), stale) {
            (Ok(classes), _) => {
                self.test_settings = Some(test_settings.clone());
                cache.keep_note(key, &[]);
                Ok(classes)
            }
            // Code that is generated, or in another language, is only in the build's own classes.
            (Err(Failure::UnknownPackage(refusal) | Failure::UnknownSymbol(refusal)), Some(stale)) => {
                Err(refusal.followed_by(stale))
            }
            (Err(failure), _) => Err(failure.into()),
        }
    }

    fn compile_against(&mut self, given: Vec<PathBuf>, source: &Source, cache: &Cache) -> Result<PathBuf, Failure> {
        self.class_path = given;
        self.class_path.push(source.root.clone());
        self.class_path.extend(layout::resources(&source.root));
        let classes = self.open()?;
        // Compiled main code is preferred, since it may have needed an annotation processor.
        let main = layout::main_sources(&source.root).filter(|main| !is_compiled(main, &classes));
        let roots: Vec<_> = [source.root.clone()].into_iter().chain(main).collect();
        let class_path: Vec<_> = classes.entries().map(Path::to_owned).chain([cache.jar(&api_jar()?)?]).collect();
        let (javac, encoding) = (&self.jdk.javac(), self.lookup.encoding.as_deref());
        cache.classes(&Compilation { javac, source, roots: &roots, class_path: &class_path, encoding })
    }
}

fn is_compiled(root: &Path, classes: &ClassPath) -> bool {
    files_in_packages(root, "java").take(PROBED_SOURCES).any(|file| {
        let name = file.strip_prefix(root).unwrap_or(&file).with_extension("");
        !name.ends_with("module-info") && matches!(classes.find_class(&name.to_string_lossy()), Ok(Some(_)))
    })
}

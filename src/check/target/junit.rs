//! Finds the tests that a target names.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Target, class_files, read_class};
use crate::check::Error;
use crate::jvm::classfile::flags;
use crate::jvm::classpath::ClassPath;
use crate::program::{TestFinder, TestMethod};

impl Target {
    /// A test on a class path that is already open.
    pub fn of_test(classes: Arc<ClassPath>, test: &TestMethod, source_roots: Vec<PathBuf>) -> Self {
        let (class, method) = (test.class.replace('.', "/"), Some(test.method.clone()));
        Self { classes, class, method, source_roots, test_settings: None, _cache: None }
    }

    pub fn source_roots(&self) -> &[PathBuf] {
        &self.source_roots
    }

    /// The tests in the class, or in all classes of the source file. If a method is named, only the tests of that name.
    /// The name may have the test's class before it, as in `File.java#pkg.Outer$Nested.method`.
    pub fn tests(&self) -> Result<Vec<TestMethod>, Error> {
        let mut finder = TestFinder::new(&self.classes);
        let qualified = self.method.as_deref().and_then(|method| method.rsplit_once('.'));
        let container = qualified.map_or_else(|| self.class_name(), |(container, _)| container.to_owned());
        let mut tests = finder.tests_within(&container).map_err(Error::new)?;
        if qualified.is_none() {
            for class in self.classes_in_source()? {
                let further = finder.tests_of(&class).map_err(Error::new)?;
                tests.extend(further.into_iter().filter(|test| !tests.contains(test)).collect::<Vec<_>>());
            }
        }
        if let Some(method) = qualified.map(|(_, method)| method).or(self.method.as_deref()) {
            tests.retain(|test| test.method == method);
            if tests.iter().any(|test| test.container() == container) {
                tests.retain(|test| test.container() == container);
            }
        }
        Ok(tests)
    }

    /// If the method that is named is a test, makes its class the target's, and gives it.
    pub fn select_test(&mut self) -> Result<Option<TestMethod>, Error> {
        let mut tests = if self.method.is_some() { self.tests()? } else { Vec::new() };
        // A static method of the named class is a program, even if another class has a test of that name.
        if tests.iter().all(|test| test.container() != self.class_name()) && self.has_static_entry()? {
            tests.clear();
        }
        if let [first, second, ..] = &tests[..] {
            let error = Error::new(format!("both {} and {} are tests of that name", first.name(), second.name()));
            return Err(error.remedy(format!("name one after the `#`, as in #{}.{}", first.container(), first.method)));
        }
        let Some(test) = tests.pop() else { return Ok(None) };
        test.framework.require(&self.classes).map_err(Error::missing_framework)?;
        (self.class, self.method) = (test.class.replace('.', "/"), Some(test.method.clone()));
        Ok(Some(test))
    }

    fn has_static_entry(&self) -> Result<bool, Error> {
        let methods = self.classes.define(&self.class).map_err(Error::new)?.map(|found| found.def.methods);
        let is_named = |name: &str| Some(name) == self.method.as_deref();
        Ok(methods.iter().flatten().any(|it| is_named(&it.name) && it.flags & flags::STATIC != 0))
    }

    /// The internal names of the classes that the target's source file declares. There are none for a compiled target.
    fn classes_in_source(&self) -> Result<Vec<String>, Error> {
        let Some(compiled) = self.classes.entries().next().filter(|_| self._cache.is_some()) else {
            return Ok(Vec::new());
        };
        let own = compiled.join(format!("{}.class", self.class));
        let (source, mut names) = (read_class(&own)?.source_file, Vec::new());
        for file in class_files(own.parent().unwrap_or(Path::new("."))) {
            let class = read_class(&file)?;
            names.extend((class.source_file == source).then(|| class.name.to_string()));
        }
        names.sort();
        Ok(names)
    }
}

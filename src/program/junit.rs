//! Finds the JUnit tests of a class in its class files, without running anything.
//!
//! The list only names the checks. What each of them runs is up to JUnit, and a listed method that JUnit does not find is
//! unexplored, so an error here cannot make a test pass.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use crate::jvm::class::java_name;
use crate::jvm::classfile::{ClassDef, Details, Element, MethodDef, Name, flags};
use crate::jvm::classpath::{ClassPath, ClassPathError, Origin};

/// Jupiter's own annotations for tests. They are known by name too, so that a missing JUnit can be reported.
const JUPITER_TESTS: [&str; 6] = [
    "org/junit/platform/commons/annotation/Testable",
    "org/junit/jupiter/api/Test",
    "org/junit/jupiter/api/RepeatedTest",
    "org/junit/jupiter/api/TestFactory",
    "org/junit/jupiter/api/TestTemplate",
    "org/junit/jupiter/params/ParameterizedTest",
];
const JUNIT_4_TESTS: [&str; 2] = ["org/junit/Test", "org/junit/experimental/theories/Theory"];
const NESTED: [&str; 1] = ["org/junit/jupiter/api/Nested"];
const RUN_WITH: &str = "Lorg/junit/runner/RunWith;";
/// Runners that only list other classes.
const SUITE_RUNNERS: [&str; 3] = ["/Suite;", ENCLOSED, "/Categories;"];
const ENCLOSED: &str = "/Enclosed;";
const INHERITED: &str = "java/lang/annotation/Inherited";
const TEST_CASE: &str = "junit/framework/TestCase";

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Framework {
    /// It also runs the tests of JUnit 3.
    JUnit4,
    Jupiter,
}

impl Framework {
    /// Fails with the remedy if the class path lacks what runs such tests.
    pub fn require(self, path: &ClassPath) -> Result<(), MissingFramework> {
        let needed: &[_] = match self {
            Self::JUnit4 => &[("org/junit/runner/Request", "junit 4"), ("org/hamcrest/SelfDescribing", "hamcrest")],
            Self::Jupiter => &[
                ("org/junit/jupiter/api/Test", "junit-jupiter-api"),
                ("org/junit/jupiter/engine/JupiterTestEngine", "junit-jupiter-engine"),
                ("org/junit/platform/engine/TestEngine", "junit-platform-engine"),
                ("org/junit/platform/commons/JUnitException", "junit-platform-commons"),
                ("org/opentest4j/AssertionFailedError", "opentest4j"),
            ],
        };
        let missing = needed.iter().filter(|(class, _)| matches!(path.find_class(class), Ok(None)));
        let jars: Vec<_> = missing.map(|&(_, jar)| jar).collect();
        if jars.is_empty() { Ok(()) } else { Err(MissingFramework(jars)) }
    }
}

/// The jars of JUnit that the class path lacks.
#[derive(Debug, thiserror::Error)]
#[error("the tests need JUnit, and the class path lacks {}", .0.join(", "))]
pub struct MissingFramework(Vec<&'static str>);

/// One check: a test method with all its overloads, in one class that inherits or declares it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct TestMethod {
    pub framework: Framework,
    /// The class that JUnit is given, with dots.
    pub outermost: String,
    /// The names of the nested or enclosed classes within it, each after a `$`.
    pub nesting: String,
    /// The class whose instance runs the method, with dots.
    pub class: String,
    pub method: String,
    pub descriptor: String,
    /// Whether the method has one of our own annotations.
    pub is_annotated: bool,
}

impl TestMethod {
    /// Such as `pkg.Outer$Nested`. No class has this name if the outer class only inherits the nested one.
    pub fn container(&self) -> String {
        format!("{}{}", self.outermost, self.nesting)
    }

    /// Such as `pkg.Outer$Nested#method`.
    pub fn name(&self) -> String {
        format!("{}#{}", self.container(), self.method)
    }
}

type Result<T, E = ClassPathError> = std::result::Result<T, E>;

pub struct TestFinder<'a> {
    path: &'a ClassPath,
    /// Annotations and supertypes, which many test classes share. `None` for a class that is not on the class path.
    known: FxHashMap<Name, Option<Rc<ClassDef>>>,
}

impl<'a> TestFinder<'a> {
    pub fn new(path: &'a ClassPath) -> Self {
        Self { path, known: FxHashMap::default() }
    }

    /// The tests in a class that may be `@Nested`, and in the classes nested in it. `container` has dots.
    pub fn tests_within(&mut self, container: &str) -> Result<Vec<TestMethod>> {
        let mut name = Some(container);
        while let Some(class) = name {
            let mut tests = self.tests_of(&java_name(class))?;
            let is_within = |test: &TestMethod| {
                test.container().strip_prefix(container).is_some_and(|rest| rest.is_empty() || rest.starts_with('$'))
            };
            tests.retain(is_within);
            if !tests.is_empty() {
                return Ok(tests);
            }
            name = class.rsplit_once('$').map(|(outer, _)| outer);
        }
        Ok(Vec::new())
    }

    /// The tests that JUnit runs when it is given the class with this internal name, in the order of their declaration.
    pub fn tests_of(&mut self, class: &str) -> Result<Vec<TestMethod>> {
        let mut tests = Vec::new();
        if let Some(def) = self.launchable(class)? {
            self.collect(&mut vec![def], "", &mut tests)?;
        }
        Ok(tests)
    }

    /// Whether a class may have tests of a kind of its own: it names a JUnit 4 runner, or builds a JUnit 3 suite.
    pub fn has_own_runner(&mut self, class: &str) -> Result<bool> {
        let Some(def) = self.launchable(class)? else { return Ok(false) };
        let builds_suite =
            def.super_name.as_deref() == Some(TEST_CASE) && def.methods.iter().any(|it| &*it.name == "suite");
        Ok(builds_suite || runner_of(&def).is_some_and(|name| !SUITE_RUNNERS.iter().any(|suite| name.ends_with(suite))))
    }

    /// The class, if JUnit can be given it: it is outermost, or a static member that no enclosing runner takes care of.
    fn launchable(&mut self, class: &str) -> Result<Option<Rc<ClassDef>>> {
        let Some(def) = self.read(class)?.filter(|def| is_concrete(def) || encloses(def)) else { return Ok(None) };
        let Some(own) = def.details.inner_classes().into_iter().find(|inner| inner.inner == def.name) else {
            return Ok(Some(def));
        };
        let Some(outer) = own.outer.filter(|_| own.flags & (flags::STATIC | flags::PRIVATE) == flags::STATIC) else {
            return Ok(None);
        };
        let is_enclosed = own.flags & flags::PUBLIC != 0 && self.shared(&outer)?.is_some_and(|outer| encloses(&outer));
        Ok(Some(def).filter(|_| !is_enclosed))
    }

    /// Adds the tests in the last of `classes`, each of which is nested in the one before it.
    fn collect(&mut self, classes: &mut Vec<Rc<ClassDef>>, nesting: &str, tests: &mut Vec<TestMethod>) -> Result<()> {
        let (Some(outermost), Some(def)) = (classes.first(), classes.last().cloned()) else { return Ok(()) };
        let hierarchy = self.hierarchy(&def)?;
        let is_test_case = hierarchy.iter().any(|class| class.super_name.as_deref() == Some(TEST_CASE));
        let runs_junit_4 = classes.iter().rev().skip(1).all(|outer| encloses(outer)) && !encloses(&def);
        let (first, mut declared) = (tests.len(), FxHashSet::default());
        // A compiler copies annotations to the bridges that it makes.
        for method in hierarchy.iter().flat_map(|class| &class.methods).filter(|it| it.flags & flags::SYNTHETIC == 0) {
            let annotations = annotation_types(&method.details);
            // Jupiter ignores a method that it cannot run, whereas JUnit 4 fails.
            let suits_jupiter = declared.insert((&method.name, &method.descriptor))
                && method.flags & (flags::STATIC | flags::PRIVATE) == 0;
            let framework = if suits_jupiter && self.is_marked(annotations.clone(), &JUPITER_TESTS)? {
                Framework::Jupiter
            } else if runs_junit_4
                && (is_test_case && is_junit_3(method) || self.is_marked(annotations.clone(), &JUNIT_4_TESTS)?)
            {
                Framework::JUnit4
            } else {
                continue;
            };
            let is_annotated = annotations.iter().any(|name| name.starts_with("surely/"));
            match tests[first..].iter_mut().find(|test| *test.method == *method.name && test.framework == framework) {
                Some(overloaded) => overloaded.is_annotated |= is_annotated,
                None => tests.push(TestMethod {
                    framework,
                    outermost: java_name(&outermost.name),
                    nesting: nesting.to_owned(),
                    class: java_name(&def.name),
                    method: method.name.to_string(),
                    descriptor: method.descriptor.to_string(),
                    is_annotated,
                }),
            }
        }
        for class in &hierarchy {
            // javac lists the members of a class from the last to the first.
            for inner in class.details.inner_classes().into_iter().rev() {
                // A nested class may extend the class around it, and so inherit itself.
                if inner.outer.as_ref() == Some(&class.name)
                    && classes.iter().all(|outer| outer.name != inner.inner)
                    && let Some(name) = inner.simple_name
                    && let Some(member) = self.read(&inner.inner)?.filter(|member| is_concrete(member))
                    && self.is_run_within(&def, &member, inner.flags)?
                {
                    classes.push(member);
                    self.collect(classes, &format!("{nesting}${name}"), tests)?;
                    classes.pop();
                }
            }
        }
        Ok(())
    }

    /// Whether JUnit runs a member class with these modifiers as a part of the class around it.
    fn is_run_within(&mut self, outer: &ClassDef, member: &Rc<ClassDef>, modifiers: u16) -> Result<bool> {
        if modifiers & (flags::STATIC | flags::PRIVATE) != 0 {
            return Ok(modifiers & flags::PUBLIC != 0 && encloses(outer));
        }
        let mut annotations = annotation_types(&member.details);
        for supertype in &self.hierarchy(member)?[1..] {
            for name in annotation_types(&supertype.details) {
                let marks = self.shared(&name)?.map(|def| annotation_types(&def.details)).unwrap_or_default();
                annotations.extend(marks.iter().any(|mark| &**mark == INHERITED).then_some(name));
            }
        }
        self.is_marked(annotations, &NESTED)
    }

    /// A class, its superclasses and then their interfaces, as far as they are on the class path.
    fn hierarchy(&mut self, def: &Rc<ClassDef>) -> Result<Vec<Rc<ClassDef>>> {
        let mut found = vec![Rc::clone(def)];
        for follows_interfaces in [false, true] {
            let mut next = 0;
            while let Some(class) = found.get(next).cloned() {
                next += 1;
                for name in if follows_interfaces { &class.interfaces } else { class.super_name.as_slice() } {
                    if found.iter().all(|known| known.name != *name) {
                        found.extend(self.shared(name)?);
                    }
                }
            }
        }
        Ok(found)
    }

    /// Whether one of these types of annotations is wanted, or is itself annotated with one that is, at any depth.
    fn is_marked(&mut self, mut types: Vec<Name>, wanted: &[&str]) -> Result<bool> {
        let mut next = 0;
        while let Some(name) = types.get(next).cloned() {
            next += 1;
            if wanted.contains(&&*name) {
                return Ok(true);
            }
            for further in self.shared(&name)?.map(|def| annotation_types(&def.details)).unwrap_or_default() {
                if !types.contains(&further) {
                    types.push(further);
                }
            }
        }
        Ok(false)
    }

    fn shared(&mut self, name: &Name) -> Result<Option<Rc<ClassDef>>> {
        if !self.known.contains_key(name) {
            let def = self.read(name)?;
            self.known.insert(name.clone(), def);
        }
        Ok(self.known[name].clone())
    }

    fn read(&self, name: &str) -> Result<Option<Rc<ClassDef>>> {
        if self.path.jdk.modules.owner_of(name).is_some() {
            return Ok(None);
        }
        Ok(self.path.define(name)?.filter(|found| found.origin == Origin::User).map(|found| Rc::new(found.def)))
    }
}

fn is_concrete(def: &ClassDef) -> bool {
    def.flags & (flags::ABSTRACT | flags::INTERFACE) == 0
}

/// The descriptor of the JUnit 4 runner that a class names.
fn runner_of(def: &ClassDef) -> Option<Name> {
    let annotations = def.details.annotations().unwrap_or_default();
    match annotations.iter().find(|it| &*it.descriptor == RUN_WITH)?.get("value")? {
        Element::Class(descriptor) => Some(descriptor.clone()),
        _ => None,
    }
}

/// Whether a class has JUnit 4 run its public static members.
fn encloses(def: &ClassDef) -> bool {
    runner_of(def).is_some_and(|runner| runner.ends_with(ENCLOSED))
}

fn is_junit_3(method: &MethodDef) -> bool {
    method.name.starts_with("test") && &*method.descriptor == "()V"
}

/// Internal names. Annotations that cannot be read count as absent.
fn annotation_types(details: &Details) -> Vec<Name> {
    let annotations = details.annotations().unwrap_or_default();
    annotations.iter().filter_map(|it| it.descriptor.strip_prefix('L')?.strip_suffix(';')).map(Name::from).collect()
}

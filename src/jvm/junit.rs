//! Running a JUnit test: which classes are JUnit's own, and the start that all tests of a class share.
//!
//! The harness (`overlay/surely/vm/junit`) lets JUnit prepare a test class before it says which method is wanted. If that
//! *start* has made no choice, and has read its surroundings only for JUnit's own hashing, the machine keeps its state and
//! launches the class's other tests from there.

use std::collections::BTreeSet;

use super::class::Class;
use super::fuel::Tank;
use super::generate::proxy;
use super::log::Notice;
use super::state::{Bulk, Image};
use super::surroundings::Surroundings;
use super::trap::Stop;
use super::vm::Vm;

/// The packages of JUnit itself, each with the packages within it. Tutorials put tests into others, such as `junit.demo`.
const PACKAGES: [(&str, &[&str]); 3] = [
    (
        "org/junit/",
        &[
            "jupiter",
            "platform",
            "vintage",
            "internal",
            "runner",
            "runners",
            "rules",
            "experimental",
            "function",
            "matchers",
            "validator",
        ],
    ),
    ("junit/", &["framework", "extensions", "runner", "textui"]),
    ("org/", &["opentest4j", "apiguardian"]),
];
/// The package of the matchers that JUnit 4 is built on.
const MATCHERS: &str = "org/hamcrest/";
/// A machine keeps the starts of one class in at most this many surroundings.
const MOST_KEPT: usize = 32;

/// Whether a class belongs to the test framework. Such a class counts as library, although it is on the class path.
pub fn is_framework(name: &str) -> bool {
    is_junit(name) || name.starts_with(MATCHERS)
}

fn is_junit(name: &str) -> bool {
    PACKAGES.iter().any(|&(root, packages)| match name.strip_prefix(root).map(|rest| rest.split_once('/')) {
        Some(Some((package, _))) => packages.contains(&package),
        Some(None) => root == PACKAGES[0].0,
        None => false,
    })
}

impl Class {
    /// Whether it is part of JUnit's machinery for running tests. Assertions and assumptions are not: they work for the
    /// test, on its data.
    pub fn is_test_runner(&self) -> bool {
        let name = self.name();
        is_junit(name) && !["Assert", "Assum", "ComparisonCriteria"].iter().any(|part| name.contains(part))
    }
}

/// The test that a machine runs. The entry's arguments name its framework and its outermost class.
#[derive(Clone)]
pub struct TestEntry {
    /// Such as `pkg.Outer$Nested#method`.
    pub name: String,
    /// Whether the machine may keep the start of the class, and use one that it has kept.
    pub shares_start: bool,
}

/// How far a run has come with its test.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum TestPhase {
    /// The program is no test, or the test is over.
    #[default]
    Outside,
    Starting,
    Running,
}

/// What has become of a test in some run.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum TestEvent {
    /// One of its cases has run to its end.
    Ran,
    /// One of its cases has not, for this reason.
    Skipped(String),
    /// All of its cases are over, and none has failed.
    Passed,
}

/// The starts that a machine has kept of one class, and the one that it is making.
#[derive(Default)]
pub(super) struct SharedStart {
    /// The arguments of the entries that the kept starts serve.
    arguments: Vec<String>,
    kept: Vec<Kept>,
    /// A copy of the start that was restored last, and its surroundings.
    image: (Image, Surroundings),
    /// What the start that is under way has noticed. `None` if it cannot be kept.
    notices: Option<BTreeSet<Notice>>,
    /// The ticks that the last start took.
    ticks: u64,
}

/// JUnit's tables depend on identity hashes, so a start serves only runs in its own surroundings.
struct Kept {
    surroundings: Surroundings,
    words: Vec<u32>,
    bulk: Option<Bulk>,
    notices: BTreeSet<Notice>,
}

impl SharedStart {
    pub fn note(&mut self, notice: &Notice) {
        if let Some(notices) = &mut self.notices {
            notices.insert(notice.clone());
        }
    }
}

impl Vm {
    /// The innermost class that is not the JDK's or the machine's own. The class of a method reference counts.
    fn innermost_caller(&self) -> Option<&'static Class> {
        let mut callers = self.thread.stack.frames().iter().rev().map(|frame| frame.method.class);
        callers.find(|class| !class.is_trusted() && proxy::interfaces_of(class.name()).is_none())
    }

    /// Whether the running code works for JUnit's machinery, in a run of a test.
    pub(super) fn is_in_test_runner(&self) -> bool {
        self.state.scalars.test_phase != TestPhase::Outside && self.innermost_caller().is_none_or(Class::is_test_runner)
    }

    /// Whether JUnit has yet to be told which test to run.
    #[inline]
    pub fn is_starting_test(&self) -> bool {
        self.state.scalars.test_phase == TestPhase::Starting
    }

    /// Whether JUnit is shuffling the tests of a class. Its draws and its seed are then fixed, since only one test runs.
    #[inline]
    pub(super) fn is_ordering_tests(&self) -> bool {
        let orders = |class: &Class| {
            class.is_test_runner() && ["Orderer", "/Ordering$"].iter().any(|part| class.name().contains(part))
        };
        self.is_starting_test() && self.innermost_caller().is_some_and(orders)
    }

    /// The calls and loop iterations that JUnit last took to prepare a class whose start was kept.
    pub fn start_ticks(&self) -> u64 {
        self.shared_start.ticks
    }

    /// Makes a kept start the current state, if there is one for this entry and it still fits the base.
    pub(super) fn resume_shared_start(&mut self) -> bool {
        let (mut shared, surroundings) = (std::mem::take(&mut self.shared_start), self.settings.surroundings);
        if let Some(entry) = self.entry.as_ref().filter(|entry| entry.arguments != shared.arguments) {
            shared = SharedStart { arguments: entry.arguments.clone(), ..SharedStart::default() };
        }
        let kept = shared.kept.iter().find(|kept| kept.surroundings == surroundings);
        let resumed = kept.filter(|kept| {
            shared.image.1 == surroundings && self.rewind(&shared.image.0)
                || self.restore_start(kept, &mut shared.image)
        });
        let is_resumed = resumed.inspect(|kept| self.log.notices.extend(kept.notices.iter().cloned())).is_some();
        self.shared_start = SharedStart { notices: None, ..shared };
        is_resumed
    }

    fn restore_start(&mut self, kept: &Kept, image: &mut (Image, Surroundings)) -> bool {
        let fits = self.restore(&kept.words, kept.bulk.as_ref()).is_ok();
        if fits {
            self.take_image(&mut image.0);
            image.1 = kept.surroundings;
        }
        fits
    }

    /// Marks an empty state as the beginning of a test.
    pub(super) fn begin_test(&mut self, may_share: bool) {
        self.state.scalars.test_phase = TestPhase::Starting;
        self.shared_start.notices = may_share.then(BTreeSet::new);
    }

    /// The start that is under way cannot be kept, because it has read its surroundings or has left the one path
    /// from its launch.
    #[inline]
    pub fn forgo_shared_start(&mut self) {
        self.shared_start.notices = None;
    }

    /// Keeps the current state if it can serve other tests. The machine must have stopped with [`Stop::Prepared`].
    #[cold]
    pub fn keep_shared_start(&mut self) -> Result<(), Stop> {
        let Some(notices) = self.shared_start.notices.take() else { return Ok(()) };
        let (surroundings, ticks, mut words) = (self.settings.surroundings, self.ticks(Tank::Library), Vec::new());
        let bulk = self.pack_origin(&mut words);
        let (kept, mut image) =
            (Kept { surroundings, words, bulk, notices }, std::mem::take(&mut self.shared_start.image));
        if !self.restore_start(&kept, &mut image) {
            return Err(Stop::Stale);
        }
        let shared = &mut self.shared_start;
        (shared.image, shared.ticks) = (image, ticks);
        shared.kept.retain(|other| other.surroundings != surroundings);
        shared.kept.truncate(MOST_KEPT - 1);
        shared.kept.push(kept);
        // This run must look like the later ones, which begin here.
        self.begin_run(self.settings.surroundings);
        Ok(())
    }

    /// Gives the status that a run ends with. A test that ends the process has failed, whatever its own status.
    pub(super) fn fail_unfinished_test(&mut self, status: i32) -> i32 {
        if self.state.scalars.test_phase == TestPhase::Outside {
            return status;
        }
        self.state.scalars.died = true;
        self.narrate(|| format!("exits with status {status} before the test is over"));
        1
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_package_that_is_only_named_after_junit_is_the_programs() {
        for name in
            ["org/junit/Assert", "org/junit/jupiter/api/Test", "junit/framework/TestCase", "org/hamcrest/core/Is"]
        {
            assert!(is_framework(name), "{name}");
        }
        for name in ["junit/demo/DiceTest", "junit/DiceTest", "org/junit/demo/DiceTest", "org/DiceTest"] {
            assert!(!is_framework(name), "{name}");
        }
    }
}

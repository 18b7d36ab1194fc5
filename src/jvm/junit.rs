//! Running a JUnit test: which classes are JUnit's own, and the start that all tests of a class share.
//!
//! The harness (`overlay/surely/vm/junit`) lets JUnit prepare a test class before it says which method is wanted. If that
//! *start* has made no choice and has read no surroundings, the machine keeps its state, and launches the class's other
//! tests from there.

use std::collections::BTreeSet;

use super::class::Class;
use super::log::Notice;
use super::state::{Image, Segment};
use super::trap::Stop;
use super::vm::Vm;

/// The packages of JUnit itself.
const PACKAGES: [&str; 4] = ["org/junit/", "junit/", "org/opentest4j/", "org/apiguardian/"];
/// The package of the matchers that JUnit 4 is built on.
const MATCHERS: &str = "org/hamcrest/";

/// Whether a class belongs to the test framework. Such a class counts as library, although it is on the class path.
pub fn is_framework(name: &str) -> bool {
    PACKAGES.iter().chain([&MATCHERS]).any(|package| name.starts_with(package))
}

impl Class {
    /// Whether it is part of JUnit's machinery for running tests. Assertions and assumptions are not: they work for the
    /// test, on its data.
    pub fn is_test_runner(&self) -> bool {
        let name = self.name();
        PACKAGES.iter().any(|package| name.starts_with(package))
            && !["Assert", "Assum", "ComparisonCriteria"].iter().any(|part| name.contains(part))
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

/// The start that a machine has kept, or is making.
#[derive(Default)]
pub(super) struct SharedStart {
    kept: Option<Kept>,
    /// What the start that is under way has noticed. `None` if it cannot be kept.
    notices: Option<BTreeSet<Notice>>,
}

struct Kept {
    /// The arguments of the entries that it serves.
    arguments: Vec<String>,
    words: Vec<u32>,
    segment: Option<Segment>,
    image: Image,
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
    /// Whether the innermost code outside the JDK is JUnit's machinery, in a run of a test.
    pub(super) fn is_in_test_runner(&self) -> bool {
        let mut callers = self.thread.stack.frames().iter().rev().map(|frame| frame.method.class);
        self.state.scalars.test_phase != TestPhase::Outside
            && callers.find(|class| class.is_user()).is_none_or(Class::is_test_runner)
    }

    /// Whether JUnit has yet to be told which test to run.
    #[inline]
    pub fn is_starting_test(&self) -> bool {
        self.state.scalars.test_phase == TestPhase::Starting
    }

    /// Whether JUnit's machinery is preparing a test class. It then sees the same surroundings in every run, and its
    /// draws are pinned: they can only order tests, and one test runs.
    #[inline]
    pub(super) fn is_preparing_class(&self) -> bool {
        self.is_starting_test() && self.is_in_test_runner()
    }

    /// Makes the kept start the current state, if there is one for this entry and it still fits the base.
    pub(super) fn resume_shared_start(&mut self) -> bool {
        let Some(mut kept) = self.shared_start.kept.take() else { return false };
        let serves = self.entry.as_ref().is_some_and(|entry| entry.arguments == kept.arguments);
        if !serves || !self.rewind(&kept.image) && !self.restore_start(&mut kept) {
            return false;
        }
        self.log.notices.extend(kept.notices.iter().cloned());
        self.shared_start = SharedStart { kept: Some(kept), notices: None };
        true
    }

    fn restore_start(&mut self, kept: &mut Kept) -> bool {
        let fits = self.restore(&kept.words, kept.segment.as_ref()).is_ok();
        if fits {
            self.take_image(&mut kept.image);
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
        let (Some(notices), Some(entry)) = (self.shared_start.notices.take(), &self.entry) else { return Ok(()) };
        let (arguments, mut words) = (entry.arguments.clone(), Vec::new());
        let segment = self.pack(&mut words, !self.is_plain()).map_err(|_| Stop::Stale)?;
        let mut kept = Kept { arguments, words, segment, image: Image::default(), notices };
        if !self.restore_start(&mut kept) {
            return Err(Stop::Stale);
        }
        self.shared_start.kept = Some(kept);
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

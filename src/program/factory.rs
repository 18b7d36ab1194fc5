//! What to run, and what all the workers that run it have in common.
//!
//! All models of one [`Program`] boot alike and follow one journal, so each can restore the others' snapshots.

use std::collections::BTreeSet;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, PoisonError};

use super::entry;
use super::junit::TestMethod;
use super::lease::{Lease, SharedMachines, Slot};
use super::model::{JavaModel, Totals};
use super::plain::PlainMachine;
use super::watch::{LabelTracker, Watches};
use crate::jvm::classpath::ClassPath;
use crate::jvm::comparisons::Recording;
use crate::jvm::{Discovery, Interleaving, Journal, Notice, Settings, Shortcut, Shortcuts, Vm};
use crate::search::{ModelError, ModelFactory};

/// Classes that most checked programs use. Loading them during the boot makes snapshots shorter.
const PRELOADED: [&str; 8] = [
    "java/util/Random",
    "java/util/concurrent/atomic/AtomicLong",
    "probabilistic/UniformChoice",
    "probabilistic/Coin",
    "[I",
    "[[I",
    "[Z",
    "[D",
];

#[derive(Clone)]
pub struct ProgramSpec {
    pub class_path: Arc<ClassPath>,
    /// With dots, as in source code.
    pub main_class: String,
    /// The entry method, if it is not `main`.
    pub entry: Option<String>,
    pub arguments: Vec<String>,
    /// Classes that are initialised before the entry method, with dots.
    pub early_classes: Vec<String>,
    pub settings: Settings,
    /// Present if the entry method is a test, which JUnit runs.
    pub test: Option<TestSpec>,
}

#[derive(Clone)]
pub struct TestSpec {
    pub method: TestMethod,
    /// Whether the shortcut of that name is on. Plain runs take it too, so their own settings cannot tell.
    pub shares_start: bool,
    /// Present if other tests are checked before or after it in this process.
    pub machines: Option<SharedMachines>,
}

impl ProgramSpec {
    /// The machines that this program shares with other tests.
    fn shared_machines(&self, watches: &Watches) -> Option<&SharedMachines> {
        let test = self.test.as_ref().filter(|test| test.shares_start && watches.is_idle())?;
        test.machines.as_ref()
    }

    /// A model on an idle machine of the suite, or else on a new one that follows `journal`. `recording` is present for
    /// plain runs.
    pub(super) fn lease(
        &self,
        recording: Option<Recording>,
        (journal, totals): (Arc<Journal>, Arc<Totals>),
        watches: &Arc<Watches>,
    ) -> Result<Lease, ModelError> {
        let slot = self.shared_machines(watches).map(|suite| Slot { suite: suite.clone(), recording });
        let machine = match slot.as_ref().and_then(Slot::take_idle) {
            Some(vm) => self.reuse(vm, Arc::clone(watches)),
            None => self.boot(Some(journal), Arc::clone(watches)),
        };
        let (vm, tracker) = machine.map_err(ModelError::Unusable)?;
        Ok(Lease::new(JavaModel::new(vm, tracker, totals), slot))
    }

    fn reuse(&self, mut vm: Vm, watches: Arc<Watches>) -> Result<(Vm, LabelTracker), String> {
        let entry = entry::of(&mut vm, self)?;
        vm.reuse(self.settings.clone(), entry);
        vm.check_named_code()?;
        let tracker = LabelTracker::idle(&mut vm, watches)?;
        Ok((vm, tracker))
    }

    /// A machine that is ready to launch the program. An error names the cause and the remedy.
    pub(super) fn boot(
        &self,
        journal: Option<Arc<Journal>>,
        watches: Arc<Watches>,
    ) -> Result<(Vm, LabelTracker), String> {
        let (mut vm, tracker) = LabelTracker::boot(self, watches)?;
        let entry = entry::of(&mut vm, self)?;
        let (classes, heap) = vm.loader();
        for name in PRELOADED.iter().filter(|_| journal.is_some()) {
            // A class that cannot be loaded matters only if the program uses it.
            _ = classes.load(name, heap);
        }
        vm.seal(journal, Some(entry));
        vm.check_named_code()?;
        Ok((vm, tracker))
    }
}

#[derive(Clone)]
pub struct Program {
    pub spec: ProgramSpec,
    pub watches: Arc<Watches>,
    pub(super) journal: Arc<Journal>,
    totals: Arc<Totals>,
}

impl Program {
    /// Whether the program can be started shows when the first model is made.
    pub fn new(mut spec: ProgramSpec, watches: Watches) -> Self {
        spec.early_classes.extend(watches.early_classes.iter().cloned());
        let journal = spec.shared_machines(&watches).map(|machines| Arc::clone(&machines.journal)).unwrap_or_default();
        Self { spec, watches: Arc::new(watches), journal, totals: Arc::default() }
    }

    /// The program for another test of the same class, if nothing is watched. Neither may have properties of its own.
    pub fn for_sibling(&self, spec: ProgramSpec) -> Option<Self> {
        let (watches, journal) = (Arc::clone(&self.watches), Arc::clone(&self.journal));
        watches.is_idle().then(|| Self { spec, watches, journal, totals: Arc::default() })
    }

    /// Has a shared machine start JUnit now, so that this takes none of the search's time.
    pub fn warm_up(&self) {
        if self.spec.shared_machines(&self.watches).is_some() {
            self.model().iter_mut().for_each(|model| model.prepare_test_class());
        }
    }

    /// The same program with other settings, for a search of its own.
    pub fn with_settings(&self, settings: Settings) -> Self {
        let shares_start = settings.shortcuts.has(Shortcut::SharedStart);
        let test = self.spec.test.clone().map(|test| TestSpec { shares_start, machines: None, ..test });
        let (spec, watches) = (ProgramSpec { settings, test, ..self.spec.clone() }, Arc::clone(&self.watches));
        Self { spec, watches, journal: Arc::default(), totals: Arc::default() }
    }

    /// The same program with wider rules for its threads, for a new search.
    pub fn with_interleaving(&self, interleaving: Arc<Interleaving>) -> Self {
        let mut program = Self { totals: Arc::default(), ..self.clone() };
        program.spec.settings.interleaving = interleaving;
        program
    }

    pub fn interleaving(&self) -> &Interleaving {
        &self.spec.settings.interleaving
    }

    pub fn renumbers_threads(&self) -> bool {
        self.spec.settings.renumbers_threads()
    }

    /// Whether a search has found the rules for threads too narrow.
    pub fn has_discoveries(&self) -> bool {
        self.totals.has_discoveries.load(Ordering::Relaxed)
    }

    pub fn discoveries(&self) -> Vec<Discovery> {
        self.notices().iter().filter_map(Notice::discovery).cloned().collect()
    }

    /// Takes over what plain runs have discovered, which a search might reach only much later.
    pub fn adopt_discoveries(&self, notices: BTreeSet<Notice>) {
        for notice in notices.into_iter().filter(|notice| notice.discovery().is_some()) {
            self.totals.notices.lock().unwrap_or_else(PoisonError::into_inner).insert(notice);
            self.totals.has_discoveries.store(true, Ordering::Relaxed);
        }
    }

    /// A machine for plain runs of the program. `heap_bytes` bounds their objects, and `stop` interrupts them.
    pub fn plain_machine(
        &self,
        recording: Recording,
        stop: Arc<AtomicBool>,
        heap_bytes: u64,
    ) -> Result<PlainMachine, ModelError> {
        // Splitting is approximate whatever it runs on, and it needs the speed.
        let shortcuts = if recording == Recording::Distances { self.spec.settings.shortcuts } else { Shortcuts::NONE };
        let settings = Settings { stop, heap_bytes, shortcuts, ..self.spec.settings.clone() };
        PlainMachine::new(&ProgramSpec { settings, ..self.spec.clone() }, &self.watches, recording)
    }

    /// The calls and loop iterations that the searches so far have run.
    pub fn ticks(&self) -> u64 {
        self.totals.ticks.load(Ordering::Relaxed)
    }

    /// What the search has relied on so far.
    pub fn assumptions(&self) -> Vec<String> {
        self.notices().iter().filter_map(Notice::assumption).collect()
    }

    /// The names of the reductions that have taken effect so far.
    pub fn reductions(&self) -> Vec<String> {
        self.notices().iter().filter_map(Notice::reduction).map(str::to_owned).collect()
    }

    /// All that the report should say of the runs so far.
    pub fn notices(&self) -> BTreeSet<Notice> {
        self.totals.notices.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }
}

impl ModelFactory for Program {
    type Model = Lease;

    fn model(&self) -> Result<Lease, ModelError> {
        self.spec.lease(None, (Arc::clone(&self.journal), Arc::clone(&self.totals)), &self.watches)
    }

    fn journal(&self, from: usize) -> Vec<Vec<u8>> {
        self.journal.export(from)
    }

    fn learn(&self, entries: &[Vec<u8>]) {
        self.journal.import(entries);
    }

    fn inputs(&self, from: usize) -> Vec<(String, String)> {
        self.spec.settings.files.inputs(from)
    }

    fn read_input(&self, name: &str) -> Option<String> {
        self.spec.settings.files.open(&self.spec.class_path).read_input(name)
    }
}

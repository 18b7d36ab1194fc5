//! What to run, and what all the workers that run it have in common.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex, PoisonError};

use super::entry;
use super::model::JavaModel;
use super::watch::{LabelTracker, Watches};
use crate::jvm::classpath::ClassPath;
use crate::jvm::{Journal, Notice, Settings, Vm};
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
}

impl ProgramSpec {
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

pub struct Program {
    pub(super) spec: ProgramSpec,
    pub watches: Arc<Watches>,
    pub(super) journal: Arc<Journal>,
    pub(super) notices: Arc<Mutex<BTreeSet<Notice>>>,
}

impl Program {
    /// Whether the program can be started shows when the first model is made.
    pub fn new(mut spec: ProgramSpec, watches: Watches) -> Self {
        spec.early_classes.extend(watches.early_classes.iter().cloned());
        Self { spec, watches: Arc::new(watches), journal: Arc::default(), notices: Arc::default() }
    }

    /// What the search has relied on so far.
    pub fn assumptions(&self) -> Vec<String> {
        self.notices().iter().filter_map(Notice::assumption).collect()
    }

    /// All that the report should say of the runs so far.
    pub fn notices(&self) -> BTreeSet<Notice> {
        self.notices.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }
}

impl ModelFactory for Program {
    type Model = JavaModel;

    fn model(&self) -> Result<JavaModel, ModelError> {
        let (vm, tracker) =
            self.spec.boot(Some(self.journal.clone()), self.watches.clone()).map_err(ModelError::Unusable)?;
        Ok(JavaModel::new(vm, tracker, self.notices.clone()))
    }

    fn journal(&self, from: usize) -> Vec<Vec<u8>> {
        self.journal.export(from)
    }

    fn learn(&self, entries: &[Vec<u8>]) {
        self.journal.import(entries);
    }
}

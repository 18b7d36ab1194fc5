//! What to run, and what all the workers that run it have in common.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex, PoisonError};

use super::entry;
use super::model::JavaModel;
use crate::jvm::classpath::ClassPath;
use crate::jvm::{Journal, Settings, Vm};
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
    pub settings: Settings,
}

impl ProgramSpec {
    /// A machine that is ready to launch the program. An error names the cause and the remedy.
    pub(super) fn boot(&self, journal: Option<Arc<Journal>>) -> Result<Vm, String> {
        let mut vm =
            Vm::boot(self.class_path.clone(), self.settings.clone(), None).map_err(|error| error.to_string())?;
        let entry = entry::find(&mut vm, self)?;
        for name in PRELOADED.iter().filter(|_| journal.is_some()) {
            // A class that cannot be loaded matters only if the program uses it.
            _ = vm.classes.load(name, &mut vm.heap);
        }
        vm.seal(journal, Some(entry));
        Ok(vm)
    }
}

pub struct Program {
    pub(super) spec: ProgramSpec,
    pub(super) journal: Arc<Journal>,
    pub(super) assumptions: Arc<Mutex<BTreeSet<&'static str>>>,
}

impl Program {
    /// Whether the program can be started shows when the first model is made.
    pub fn new(spec: ProgramSpec) -> Self {
        Self { spec, journal: Arc::default(), assumptions: Arc::default() }
    }

    /// What the search has relied on so far.
    pub fn assumptions(&self) -> Vec<String> {
        self.assumptions.lock().unwrap_or_else(PoisonError::into_inner).iter().map(|&text| text.to_owned()).collect()
    }
}

impl ModelFactory for Program {
    type Model = JavaModel;

    fn model(&self) -> Result<JavaModel, ModelError> {
        let vm = self.spec.boot(Some(self.journal.clone())).map_err(ModelError::Unusable)?;
        Ok(JavaModel::new(vm, self.assumptions.clone()))
    }

    fn journal(&self, from: usize) -> Vec<Vec<u8>> {
        self.journal.export(from)
    }

    fn learn(&self, entries: &[Vec<u8>]) {
        self.journal.import(entries);
    }
}

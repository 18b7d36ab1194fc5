//! What has been added to the base since boot, in the order in which every machine of a process adds it.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use rustc_hash::FxHashSet;

use crate::jvm::link::Home;
use crate::jvm::vm::Entry;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Addition {
    Class(Box<str>),
    /// The encoded blueprint of a class that is not on the class path.
    Definition(Arc<[u8]>),
    Initialization(Box<str>),
    Singleton(Box<str>),
    /// A pooled string.
    String(Box<[u16]>),
    /// A string that is not pooled.
    Literal(Box<[u16]>),
}

impl Addition {
    fn encode(&self) -> Vec<u8> {
        let text = |tag, units: &[u16]| [tag].into_iter().chain(units.iter().flat_map(|it| it.to_le_bytes())).collect();
        match self {
            Self::Class(name) => [b"C", name.as_bytes()].concat(),
            Self::Definition(blueprint) => [b"D", &blueprint[..]].concat(),
            Self::Initialization(name) => [b"I", name.as_bytes()].concat(),
            Self::Singleton(name) => [b"O", name.as_bytes()].concat(),
            Self::String(units) => text(b'S', units),
            Self::Literal(units) => text(b'L', units),
        }
    }

    fn decode(bytes: &[u8]) -> Option<Self> {
        let (tag, rest) = bytes.split_first()?;
        let name = || str::from_utf8(rest).ok().map(Box::from);
        let units = || rest.as_chunks().0.iter().map(|&pair| u16::from_le_bytes(pair)).collect();
        match tag {
            b'C' => name().map(Self::Class),
            b'D' => Some(Self::Definition(rest.into())),
            b'I' => name().map(Self::Initialization),
            b'O' => name().map(Self::Singleton),
            b'S' => Some(Self::String(units())),
            b'L' => Some(Self::Literal(units())),
            _ => None,
        }
    }
}

/// Lets machines restore each other's snapshots.
#[derive(Default)]
pub struct Journal {
    additions: Mutex<Additions>,
    length: AtomicUsize,
    home: OnceLock<Home>,
}

#[derive(Default)]
struct Additions {
    in_order: Vec<Addition>,
    all: FxHashSet<Addition>,
}

impl Journal {
    fn lock(&self) -> MutexGuard<'_, Additions> {
        self.additions.lock().unwrap_or_else(PoisonError::into_inner)
    }

    #[inline]
    pub(super) fn length(&self) -> usize {
        self.length.load(Ordering::Acquire)
    }

    /// The first machine's entry decides it for all, since they may go on to other tests.
    pub(in crate::jvm) fn home(&self, entry: &Entry) -> Home {
        self.home.get_or_init(|| Home::around(entry)).clone()
    }

    pub(super) fn get(&self, index: usize) -> Option<Addition> {
        self.lock().in_order.get(index).cloned()
    }

    pub(super) fn record(&self, addition: Addition) {
        let mut additions = self.lock();
        if additions.all.insert(addition.clone()) {
            additions.in_order.push(addition);
            self.length.store(additions.in_order.len(), Ordering::Release);
        }
    }

    /// The entries from an index on, for another process to [`import`](Self::import).
    pub fn export(&self, from: usize) -> Vec<Vec<u8>> {
        self.lock().in_order.iter().skip(from).map(Addition::encode).collect()
    }

    pub fn import(&self, entries: &[Vec<u8>]) {
        entries.iter().filter_map(|entry| Addition::decode(entry)).for_each(|addition| self.record(addition));
    }
}

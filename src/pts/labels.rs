//! Atomic propositions and the sets of them that label states.
//!
//! Labels are all that the analysis knows about a state.

use smallvec::SmallVec;

/// An atomic proposition. The first few are built in; the model numbers the rest from [`AtomId::FIRST_FREE`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct AtomId(pub u32);

impl AtomId {
    /// The first observed state of a run: the entry to `main`.
    pub const INIT: Self = Self(0);
    /// The program is over.
    pub const END: Self = Self(1);
    /// The program died of an exception.
    pub const UNCAUGHT: Self = Self(2);
    /// The state comes before `init`: its choice counts, but no property observes it.
    pub const EARLY: Self = Self(3);
    /// The state is not `init`, a draw or the end, so a property observes it only if one of the property's own
    /// events holds in it, or one of its own conditions differs from the state before.
    pub const QUIET: Self = Self(4);
    /// The first atom that is not built in.
    pub const FIRST_FREE: Self = Self(5);
}

/// The atoms that hold in a state.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct LabelSet {
    /// Ascending, without repeats.
    pub atoms: SmallVec<[AtomId; 4]>,
    /// In a final state, the value whose distribution was asked for. In a search with measures, a record of values:
    /// see [`Self::fields`].
    pub value: Option<Box<str>>,
}

impl LabelSet {
    pub fn contains(&self, atom: AtomId) -> bool {
        self.atoms.binary_search(&atom).is_ok()
    }
}

/// How an atom decides which steps a property observes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum AtomKind {
    /// Holds over a stretch of states, and is observed when it changes.
    Condition,
    /// Holds just after something happened, and is observed every time.
    Event,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Atom {
    pub name: String,
    pub kind: AtomKind,
}

impl Atom {
    /// The atoms below [`AtomId::FIRST_FREE`], in order.
    pub fn built_in() -> Vec<Self> {
        use AtomKind::{Condition, Event};
        [("init", Event), ("end", Condition), ("uncaught", Condition), ("<early>", Condition), ("<quiet>", Condition)]
            .map(|(name, kind)| Self { name: name.into(), kind })
            .into()
    }
}

/// Why a step could not be followed.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Loss {
    pub what: String,
    /// A source position such as `Escape.java:8`.
    pub at: Option<String>,
}

//! The draws of one state, and where the values that depend on them are.
//!
//! A slot holds such a value as a *handle*. In the heap there is no room for one, so memory holds zero and the table
//! lists the place.

use std::ops::Range as Offsets;

use super::node::{Graph, Node, NodeId};
use super::order::{Facts, Retired};
use super::secrets::Origin;
use crate::jvm::classfile::Storage;
use crate::jvm::heap::Ref;
use crate::jvm::range::Range;
use crate::jvm::trap::{Result, Trap};

/// A handle is these bits above a node's index. A run that computes such a number itself is not followed.
const PREFIX: u64 = 0xfff_5d4a_71c3;
const INDEX_BITS: u32 = 20;
pub const MAX_NODES: usize = 1 << INDEX_BITS;

pub fn handle(node: NodeId) -> u64 {
    PREFIX << INDEX_BITS | u64::from(node.0)
}

#[inline]
pub fn looks_like_handle(slot: u64) -> bool {
    slot >> INDEX_BITS == PREFIX
}

/// An object, and an offset in bytes from its start.
pub type Place = (Ref, u32);

#[derive(Clone, Copy)]
pub enum Content {
    Number(Storage, NodeId),
    /// Stands at offset 0 of a string or a builder whose text has yet to be worked out. Its `value` is the recipe.
    Text,
    /// Marks a box that may stand for one that the library shares. See [`boxes`](super::boxes).
    Boxed,
}

/// A choice that must be made before the program goes on.
#[derive(Clone)]
pub enum Wanted {
    /// In which of these parts a draw lies.
    Part(NodeId, Vec<Range>),
    /// Which of these answers, for less, equal and greater, two draws have.
    Relation([NodeId; 2], [i8; 3]),
    /// One that brings a draw with facts nearer to being divided by this number.
    Release(NodeId, u64),
}

#[derive(Clone, Default)]
pub struct Draws {
    pub(super) graph: Graph,
    /// Ascending.
    pub(super) places: Vec<(Place, Content)>,
    /// While a path is being explained: the index of each witness that can still change, and its draw.
    pub(super) witnessed: Vec<(u32, NodeId)>,
    pub(super) wanted: Option<Wanted>,
    pub(super) facts: Facts,
    /// The draws that only facts mention. They are known from when the state is restored until its first choice.
    pub(super) dead: Vec<NodeId>,
    /// Oldest first. A snapshot has them only while a path is being explained.
    pub(super) retired: Vec<Retired>,
    /// The draws that are made of bytes, and may be joined with more.
    pub(super) bytes: Vec<NodeId>,
    /// Where the draws were made, in a program whose scheduler is the worst.
    pub(super) origins: Vec<Origin>,
}

impl Draws {
    /// Whether any value may be lazy. Only then does the machine look at each operation.
    #[inline]
    pub fn is_active(&self) -> bool {
        !self.graph.0.is_empty()
    }

    #[inline]
    pub fn clear(&mut self) {
        if self.is_active() {
            *self = Self::default();
        }
    }

    #[inline]
    pub fn copy_from(&mut self, other: &Self) {
        if self.is_active() || other.is_active() {
            self.clone_from(other);
        }
    }

    #[inline]
    pub fn is_lazy(&self, slot: u64) -> bool {
        looks_like_handle(slot) && slot as usize % MAX_NODES < self.graph.0.len()
    }

    /// Whether an observer or the running operation is waiting for a split.
    pub fn wants_split(&self) -> bool {
        self.wanted.is_some()
    }

    pub fn withdraw_split(&mut self) {
        self.wanted = None;
    }

    #[inline]
    pub(super) fn node(&self, slot: u64) -> Option<NodeId> {
        let index = slot as usize % MAX_NODES;
        (looks_like_handle(slot) && index < self.graph.0.len()).then(|| self.graph.resolved(NodeId(index as u32)))
    }

    /// Whether a slot holds a lazy value whose draws have all come down to one point.
    pub(super) fn is_fixed(&self, slot: u64) -> bool {
        self.node(slot).is_some_and(|node| match self.graph[node] {
            Node::Real(_) => true,
            Node::Sum(_) => self.graph.form(node).terms.is_empty(),
            Node::Draw(_) | Node::Below(..) | Node::Same(_) | Node::Apply(..) => false,
        })
    }

    /// The handle of the number at a place, if it is lazy.
    #[inline]
    pub fn at(&self, place: Place) -> Option<u64> {
        match self.places[self.places.binary_search_by_key(&place, |entry| entry.0).ok()?].1 {
            Content::Number(_, node) => Some(handle(node)),
            Content::Text | Content::Boxed => None,
        }
    }

    /// Whether an object is a string or a builder whose text has yet to be worked out.
    #[inline]
    pub fn is_deferred(&self, object: Ref) -> bool {
        !self.places.is_empty() && !self.within(object, 0..1).is_empty()
    }

    fn positions(&self, object: Ref, offsets: Offsets<u32>) -> Offsets<usize> {
        let position = |offset: u32| self.places.partition_point(|entry| entry.0 < (object, offset));
        position(offsets.start)..position(offsets.end)
    }

    pub(super) fn within(&self, object: Ref, offsets: Offsets<u32>) -> &[(Place, Content)] {
        &self.places[self.positions(object, offsets)]
    }

    pub(super) fn inside(&self, object: Ref) -> &[(Place, Content)] {
        self.within(object, 0..u32::MAX)
    }

    /// Marks a string or a builder as one whose text is deferred.
    pub(in crate::jvm) fn defer(&mut self, object: Ref) -> Result<()> {
        // Without a lazy value the machine inspects no operation, and would take the recipe for characters.
        if !self.is_active() {
            return Err(Trap::unsupported("deferring a text that shows no random number"));
        }
        self.set((object, 0), Some(Content::Text));
        Ok(())
    }

    /// Whether a word of an object stands for a lazy value, so that making the value plain writes to the word.
    pub(in crate::jvm) fn covers(&self, object: Ref, word: u32) -> bool {
        self.inside(object).iter().any(|&((_, start), content)| match content {
            Content::Text => true,
            Content::Boxed => false,
            Content::Number(storage, _) => (start / 4..=(start + storage.bytes() as u32 - 1) / 4).contains(&word),
        })
    }

    pub(in crate::jvm) fn set(&mut self, place: Place, content: Option<Content>) {
        let positions = self.positions(place.0, place.1..place.1 + 1);
        self.places.splice(positions, content.map(|content| (place, content)));
    }

    /// Notes that a place holds the lazy value of a slot.
    pub(in crate::jvm) fn put(&mut self, place: Place, storage: Storage, slot: u64) {
        self.set(place, self.node(slot).map(|node| Content::Number(storage, node)));
    }

    /// Takes the lazy value out of a place, if it holds one.
    #[inline]
    pub(in crate::jvm) fn take(&mut self, place: Place) -> Option<u64> {
        self.at(place).inspect(|_| self.set(place, None))
    }

    /// Makes the table agree with a copy of `bytes` bytes from one place to another.
    pub(in crate::jvm) fn copy(&mut self, (source, from): Place, (target, to): Place, bytes: u32) {
        let moved = self.within(source, from..from + bytes).iter();
        let moved: Vec<_> = moved.map(|&((_, offset), content)| ((target, offset - from + to), content)).collect();
        self.places.splice(self.positions(target, to..to + bytes), moved);
    }

    /// Whether an object holds a lazy number or text.
    pub(in crate::jvm) fn is_in(&self, object: Ref) -> bool {
        !self.inside(object).is_empty()
    }

    /// Takes back what has been written to memory since a copy was made. Splits and new nodes do no harm.
    pub(in crate::jvm) fn restore_places(&mut self, earlier: Self) {
        self.places = earlier.places;
    }
}

//! Decides whether a snapshot keeps the background that its state was restored with, or gets a new one.
//!
//! Either is right, since a snapshot lists whatever differs from its background. But two equal states match only if their
//! backgrounds are equal. So a state that is small enough to do without a segment gets a new background whenever it has
//! changed the old one. A larger state, or one of a test, cannot afford that at each step, and gets one only after a
//! library has grown.

use super::{flag, uses};
use crate::jvm::class::{Class, Side, Status};
use crate::jvm::heap::{BASE, FROZEN, Ref};
use crate::jvm::housekeeping::Role;
use crate::jvm::junit::TestPhase;
use crate::jvm::state::caches::holds_enum_constants;
use crate::jvm::state::changes::Listed;
use crate::jvm::state::pack::Packer;
use crate::jvm::state::segment::OWN_WORDS;

/// A background with more words than this is renewed only together with the segment.
const RENEWED_WORDS: u32 = 1 << 18;

/// When a snapshot is packed, as far as its background is concerned.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Moment {
    /// The snapshot gets no new background.
    Apart,
    /// At the end of a slice, at a join or at the shared start.
    Pause,
    Choice,
}

/// Whether a class's statics are roots of the background.
#[inline]
pub fn is_root(class: &Class) -> bool {
    class.side.get() != Side::Program && class.status.get() == Status::Done
}

impl Packer<'_> {
    /// Whether the background stops before an object that it refers to.
    pub(super) fn is_exit(&self, object: Ref) -> bool {
        if object.0 < self.movable {
            return FROZEN.contains(&object.0);
        }
        // A thread leads to all that it runs.
        let class = self.class_of(object);
        class.side.get() == Side::Program || class.is_subtype_of(self.vm.class_of(self.vm.thread.object))
    }

    /// Whether a change caches the constants of an enum. The program may share those with caches that do not count, so
    /// they are an exit of such caches.
    pub(super) fn caches_constants(&self, listed: &Listed) -> bool {
        let value = self.vm.heap.reference(listed.change.object, listed.change.offset);
        listed.is_reference
            && listed.role == Role::Cache
            && listed.change.object.0 < BASE.end
            && value.0 >= self.movable
            && !self.vm.is_reached(value)
            && holds_enum_constants(self.class_of(value))
    }

    /// Whether a change would be part of a new background.
    fn differs(&self, listed: &Listed) -> bool {
        let is_exit = || {
            self.is_exit(self.vm.heap.reference(listed.change.object, listed.change.offset))
                || !self.header.has(flag::CACHES_COUNT) && self.caches_constants(listed)
        };
        listed.is_root && !(listed.is_reference && listed.change.before == 0 && is_exit())
    }

    /// Compares the state with its background, once its changes are listed. Returns false if it needs a new one.
    #[inline]
    pub fn keeps_background(&mut self) -> bool {
        let has_new_classes = self.vm.state.classes.iter().any(|class| is_root(class));
        if self.vm.packing.background.id == 0 && self.scratch.changes.is_empty() && !has_new_classes {
            return true;
        }
        let (has_threads, background) = (self.vm.has_threads(), &self.vm.packing.background);
        self.scratch.candidates.keeps_counts = self.header.has(flag::KEEPS_COUNTS);
        self.outer_depth = if has_threads { 0 } else { background.outer.depth_in(&mut self.vm.thread.stack) };
        if self.moment == Moment::Apart {
            return true;
        }
        let has_all_frames = self.outer_depth > 0 && self.outer_depth == background.outer.len();
        let has_new_frames = !has_all_frames && self.vm.outer_depth() > self.outer_depth;
        let mut differences = self.scratch.changes.iter().filter(|it| self.differs(it));
        let segment = self.vm.packing.segments.uses_of_background();
        let is_in_test = background.id != 0 && self.vm.state.scalars.test_phase != TestPhase::Outside;
        if segment.is_none() && !is_in_test && self.header.identity_words as usize <= OWN_WORDS {
            let is_unfit = background.id != 0
                && (self.header.has(flag::IS_PROVISIONAL) || self.header.has(flag::HAS_THREADS) != has_threads);
            return !(has_new_classes || has_new_frames || is_unfit || differences.next().is_some());
        }
        if self.moment == Moment::Pause {
            return true;
        }
        // If the program keeps changing the background, a new one would tell states apart by the moment of its making.
        let may_renew = !self.vm.packing.has_left_background
            && background.words <= RENEWED_WORDS
            && segment.is_none_or(|it| it & uses::OBJECTS == 0);
        let is_fill = |it: &Listed| it.role != Role::State && it.change.object.0 < BASE.end;
        let has_grown = has_new_classes || has_new_frames || differences.clone().any(is_fill);
        self.has_left_background = differences.any(|it| it.role == Role::State);
        !(may_renew && has_grown)
    }
}

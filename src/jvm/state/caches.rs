//! Packs a snapshot's second section, which holds what only the library's caches reach.
//!
//! The section lies outside the state's identity, and may be dropped, only while the program cannot tell a hit from a
//! miss. A miss gives an equal object, so the program would need the cached one: a reference to it or to a part of it,
//! or its identity hash. Where it has either, the caches count as state.

use std::ops::Range;

use super::CACHES_COUNT;
use super::background::{flag, uses};
use super::pack::{Packer, Purpose};
use crate::jvm::class::Class;
use crate::jvm::heap::{BASE, HASH_WORD, Ref};
use crate::jvm::housekeeping::{Role, is_hashed_by_library};

/// Whether the class is an enum or an array of one. A miss finds the same constants again, and the array of them that
/// an `EnumMap` shares with the cache is never handed out.
pub fn holds_enum_constants(class: &'static Class) -> bool {
    class.component().unwrap_or(class).ancestry().any(|class| class.name() == "java/lang/Enum")
}

impl Packer<'_> {
    /// Writes the second section and the snapshot's last word. `revisions` is the sum for the first section's changes,
    /// `identity` is that section's length, and `background` is the whole background's fingerprint. Returns false if the
    /// state has to be packed as one section.
    #[inline(never)]
    pub fn caches(&mut self, revisions: u32, identity: usize, background: u128) -> bool {
        let (first_uses_segment, first) = (std::mem::take(&mut self.uses_segment), self.scratch.reached.len());
        let is_known = self.knows_background_caches();
        self.uses_background = 0;
        (self.purpose, self.first_cached) = (Purpose::Snapshot, Some(first));
        self.scratch.candidates.forget_counts();
        let lazy_before = self.lazy_places();

        self.out.push(revisions);
        let cache_revisions = self.changes();
        self.out.push(cache_revisions);
        self.objects();

        let shares_objects = self.shares_objects || self.uses_segment;
        let has_cached_background = self.header.has(flag::HAS_CACHES);
        let counts = (has_cached_background || self.has_changes(true))
            && (is_known || shares_objects || self.is_any_known(first) || self.has_hashed_background());
        if counts && has_cached_background {
            self.out.extend(bytemuck::cast::<_, [u32; 4]>(background));
        }
        self.scratch.names.write(self.out);
        self.out.push(identity as u32 | if counts { CACHES_COUNT } else { 0 });

        // The first section has already fixed its lazy draws, its segment, its memos and its counts.
        let may_copy_counts = (shares_objects || self.uses_background != 0) && self.scratch.candidates.copies() > 0;
        let needs_segment = self.uses_segment && !first_uses_segment;
        !(self.lazy_places() != lazy_before || needs_segment || may_copy_counts || self.holds_left_out_memo())
    }

    /// Whether the program could tell the background's caches from a miss, as far as the first section shows.
    #[inline]
    pub fn knows_background_caches(&self) -> bool {
        self.header.has(flag::CACHES_COUNT)
            || self.uses_background & uses::CACHED_OBJECTS != 0
            || !self.separates_caches
            || self.is_cache_running(self.outer_depth..self.vm.thread.stack.frames().len())
    }

    /// Whether the program may know one of the reached objects from an index on, although only the caches reach it.
    #[inline]
    pub fn is_any_known(&self, first: usize) -> bool {
        // An object of the program can hold anything.
        self.scratch.reached[first..].iter().any(|it| it.class.is_user() || self.has_known_hash(it.object, it.class))
    }

    fn has_known_hash(&self, object: Ref, class: &Class) -> bool {
        self.vm.has_hash(object) && !is_hashed_by_library(class.name())
    }

    /// Whether the program may have hashed a cached object of the background since that was made.
    fn has_hashed_background(&self) -> bool {
        let changes = self.scratch.changes.iter().filter(|it| it.role == Role::Cache).map(|it| it.change);
        let mut hashed = changes.filter(|it| it.offset == HASH_WORD && it.object.0 >= BASE.end);
        hashed.any(|it| self.has_known_hash(it.object, self.class_of(it.object)))
    }

    /// Whether a method may be halfway through an update of its cache, at one of these depths or in another thread.
    #[inline]
    pub fn is_cache_running(&self, depths: Range<usize>) -> bool {
        self.vm.thread.stack.frames()[depths].iter().any(|it| it.method.class.statics.role >= Role::Cache)
            || self.vm.state.threads.all.iter().any(|thread| thread.parked.is_in_cache)
    }

    /// How many places of the objects reached so far hold a lazy value.
    fn lazy_places(&self) -> usize {
        self.vm.state.draws.places().iter().filter(|((object, _), _)| self.vm.is_reached(*object)).count()
    }
}

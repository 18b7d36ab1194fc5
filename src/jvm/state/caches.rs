//! Packs a snapshot's second section, which holds what only the library's caches reach.
//!
//! The section lies outside the state's identity, and may be dropped, only while the program cannot tell a hit from a
//! miss. A miss gives an equal object, so the program would need the cached one: a reference to it or to a part of it,
//! or its identity hash. Where it has either, the caches count as state.

use super::CACHES_COUNT;
use super::pack::{Packer, Purpose, Reached};
use crate::jvm::class::Class;
use crate::jvm::housekeeping::{Role, is_hashed_by_library};

/// Whether the class is an enum or an array of one. A miss finds the same constants again, and the array of them that
/// an `EnumMap` shares with the cache is never handed out.
pub fn holds_enum_constants(class: &'static Class) -> bool {
    class.component().unwrap_or(class).ancestry().any(|class| class.name() == "java/lang/Enum")
}

impl Packer<'_> {
    /// Writes the second section and the snapshot's last word. `revisions` is the sum for the first section's changes,
    /// and `identity` is that section's length. Returns false if the state has to be packed as one section.
    #[inline(never)]
    pub fn caches(&mut self, revisions: u32, identity: usize) -> bool {
        let first_uses_segment = std::mem::take(&mut self.uses_segment);
        (self.purpose, self.first_cached) = (Purpose::Snapshot, Some(self.scratch.reached.len()));
        self.scratch.candidates.forget_counts();
        let lazy_before = self.lazy_places();

        self.out.push(revisions);
        let cache_revisions = self.changes(Role::Cache);
        self.out.push(cache_revisions);
        self.objects();
        self.scratch.names.write(self.out);

        let cached = &self.scratch.reached[self.first_cached.unwrap_or(0)..];
        // An object of the program can hold anything, even if only a cache reaches it.
        let is_known =
            |it: &Reached| it.class.is_user() || self.vm.has_hash(it.object) && !is_hashed_by_library(it.class.name());
        // A running method may be halfway through an update of its cache.
        let is_running = self.vm.thread.stack.frames().iter().any(|it| it.method.class.statics.role >= Role::Cache)
            || self.vm.state.threads.all.iter().any(|thread| thread.parked.is_in_cache);
        let shares_objects = self.shares_objects || self.uses_segment;
        let counts = shares_objects || is_running || cached.iter().any(is_known);
        let has_changes = self.has_changes(Role::Cache);
        self.out.push(identity as u32 | if counts && has_changes { CACHES_COUNT } else { 0 });

        // The first section has already fixed its lazy draws, its segment, its memos and its counts.
        let may_copy_counts = shares_objects && self.scratch.candidates.has_copies();
        let needs_segment = self.uses_segment && !first_uses_segment;
        !(self.lazy_places() != lazy_before || needs_segment || may_copy_counts || self.holds_left_out_memo())
    }

    /// How many places of the objects reached so far hold a lazy value.
    fn lazy_places(&self) -> usize {
        self.vm.state.draws.places().iter().filter(|((object, _), _)| self.vm.is_reached(*object)).count()
    }
}

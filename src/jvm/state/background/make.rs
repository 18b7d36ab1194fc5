//! Packs a new background. That is the first part of a snapshot's traversal, so the rest finds its objects marked.
//!
//! It leaves the list of changes as it would be had the state been restored with the new background, so the rest of the
//! snapshot does not show whether its background is new.

use super::frames::ExitSlot;
use super::renewal::{Moment, is_root};
use super::{Header, flag, uses};
use crate::jvm::class::Class;
use crate::jvm::heap::{BACKGROUND, Change, FIRST_FIELD, Ref};
use crate::jvm::housekeeping::Role;
use crate::jvm::lower::Slot;
use crate::jvm::state::bulk::fingerprint;
use crate::jvm::state::caches::holds_enum_constants;
use crate::jvm::state::changes::Listed;
use crate::jvm::state::names::NameTable;
use crate::jvm::state::pack::{Packer, Purpose};

/// The background that is being packed.
#[derive(Default)]
pub struct Draft {
    pub words: Vec<u32>,
    names: NameTable,
    pub exits: Vec<ExitSlot>,
    /// Memos that are objects. The background keeps one only if it holds that object in another way too.
    pub memos: Vec<Change>,
    /// The classes that it does not take.
    pub other_classes: Vec<&'static Class>,
    /// The positions in `words` of the counts of modifications.
    counts: Vec<usize>,
    /// How many possible holders of a count's copy it has.
    copies: usize,
}

impl Packer<'_> {
    /// Writes the background to the draft. Returns false if it does not fit its region.
    #[inline(never)]
    pub fn background(&mut self) -> bool {
        let (purpose, takes_roots) =
            (std::mem::replace(&mut self.purpose, Purpose::Background), self.moment != Moment::Apart);
        let (classes, others) = self.vm.all_classes().into_iter().partition(|class| takes_roots && is_root(class));
        let roots: Vec<_> = self.scratch.changes.extract_if(.., |it| takes_roots && it.is_root).collect();
        let draft = &mut self.scratch.draft;
        draft.words.clear();
        draft.words.resize(Header::WORDS, 0);
        draft.names.clear();
        draft.exits.clear();
        draft.other_classes = others;
        self.outer_depth = if takes_roots { self.vm.outer_depth() } else { 0 };

        self.swap_with_draft();
        self.first_section(classes, &roots);
        self.header.first_cached = self.background_top;
        self.second_section(&roots);
        self.swap_with_draft();

        (self.purpose, self.background_objects) = (purpose, self.scratch.reached.len());
        for change in std::mem::take(&mut self.scratch.draft.memos) {
            self.offer_memo(change);
        }
        self.sort_listed();
        let (draft, candidates) = (&mut self.scratch.draft, &self.scratch.candidates);
        (draft.counts, draft.copies) = (candidates.positions_of_counts().collect(), candidates.copies());
        self.header.flags |= if candidates.keeps_counts { flag::KEEPS_COUNTS } else { 0 };
        self.background_top <= BACKGROUND.end
    }

    fn swap_with_draft(&mut self) {
        std::mem::swap(self.out, &mut self.scratch.draft.words);
        std::mem::swap(&mut self.scratch.names, &mut self.scratch.draft.names);
    }

    fn first_section(&mut self, classes: Vec<&'static Class>, roots: &[Listed]) {
        self.out.push((self.outer_depth as u32) << 1);
        self.frame_range::<true>(0..self.outer_depth);
        self.scratch.draft.exits.sort_unstable();
        self.out.push(self.scratch.draft.exits.len() as u32);
        self.out.extend(self.scratch.draft.exits.iter().map(|exit| exit.0));
        self.out.push(classes.len() as u32);
        classes.iter().for_each(|class| self.statics_of::<true>(class));
        let (revisions, has_changes) = self.roots(roots.iter().filter(|it| it.role != Role::Cache));
        self.unwritten_objects();
        let revisions = revisions.wrapping_add(self.end_section());
        self.scratch.names.write(self.out);
        if has_changes || !classes.is_empty() || self.outer_depth > 0 {
            self.header.flags |= flag::HAS_IDENTITY;
        } else {
            self.out.truncate(Header::WORDS);
        }
        (self.header.revisions, self.header.identity_words) = (revisions, (self.out.len() - Header::WORDS) as u32);
    }

    fn second_section(&mut self, roots: &[Listed]) {
        let (start, first) = (self.out.len(), self.scratch.reached.len());
        self.first_cached = Some(first);
        let (mut revisions, has_changes) = self.roots(roots.iter().filter(|it| it.role == Role::Cache));
        self.unwritten_objects();
        let counts = has_changes
            && (self.shares_objects || self.is_any_known(first) || self.is_cache_running(0..self.outer_depth));
        if has_changes {
            self.take_constants(counts);
        }
        revisions = revisions.wrapping_add(self.end_section());
        self.out.push(revisions);
        self.scratch.names.write(self.out);
        if has_changes {
            self.header.flags |= flag::HAS_CACHES | if counts { flag::CACHES_COUNT } else { 0 };
        } else {
            self.out.truncate(start);
        }
        (self.first_cached, self.shares_objects) = (None, false);
    }

    /// Takes back the exits to the constants of enums that the caches hold in another way too, or all of them if the
    /// caches count anyway. They are then written as memos are.
    fn take_constants(&mut self, takes_all: bool) {
        for listed @ Listed { change, role, .. } in std::mem::take(&mut self.scratch.changes) {
            let value = self.vm.heap.reference(change.object, change.offset);
            if listed.is_root && role == Role::Cache && !self.is_exit(value) && (takes_all || self.vm.is_reached(value))
            {
                self.code(value);
                self.scratch.draft.memos.push(change);
            } else {
                self.scratch.changes.push(listed);
            }
        }
        self.unwritten_objects();
    }

    /// Writes changes to the base, then null. Gives the sum of their objects' revisions, and whether there is any.
    fn roots<'r>(&mut self, roots: impl Iterator<Item = &'r Listed>) -> (u32, bool) {
        let (start, mut revisions) = (self.out.len(), 0u32);
        for &root @ Listed { change, is_reference, .. } in roots {
            let mut value = self.vm.heap.word(change.object, change.offset);
            if is_reference && self.is_exit(Ref(value)) || self.caches_constants(&root) {
                self.scratch.changes.push(root);
                value = 0;
            }
            if value != change.before {
                revisions = revisions.wrapping_add(self.change(change, value, is_reference));
            }
        }
        self.out.push(0);
        (revisions, self.out.len() > start + 1)
    }

    fn unwritten_objects(&mut self) {
        while let Some(reached) = self.next_unwritten() {
            self.object::<true>(reached);
        }
    }

    /// Ends a section's objects, and writes the memos that are among them as changes. Gives the sum of their objects'
    /// revisions.
    fn end_section(&mut self) -> u32 {
        self.out.push(0);
        let (draft, candidates, vm) = (&mut self.scratch.draft, &mut self.scratch.candidates, &*self.vm);
        draft.memos.extend(candidates.take_memos());
        let is_held = |it: &mut Change| vm.is_reached(vm.heap.reference(it.object, it.offset));
        let mut held: Vec<_> = draft.memos.extract_if(.., is_held).collect();
        held.sort_by_key(|it| (self.new_rank(it.object), it.offset));
        let write = |it: Change| self.change(it, self.vm.heap.word(it.object, it.offset), true);
        let revisions = held.into_iter().map(write).fold(0, u32::wrapping_add);
        self.out.push(0);
        revisions
    }

    /// Turns the exits among the references of an object, or of a block of statics, into changes. Its fields have been
    /// copied to the output from `first` on.
    pub fn cut_exits(&mut self, object: Ref, first: usize, offsets: impl Iterator<Item = u32>) {
        let role = if self.is_in_caches() { Role::Cache } else { Role::State };
        for offset in offsets {
            let at = first + (offset - FIRST_FIELD) as usize;
            if self.is_exit(Ref(self.out[at])) {
                self.out[at] = 0;
                self.list_as(Change { object, offset, before: 0 }, role, true, false);
            }
        }
    }

    /// Gives what the background has for a reference in a slot of the frame at this depth.
    pub fn cut_exit_of_slot(&mut self, depth: usize, slot: Slot, object: Ref) -> Ref {
        let is_exit = self.is_exit(object);
        self.scratch.draft.exits.extend(is_exit.then_some(ExitSlot::new(depth, slot)));
        if is_exit { Ref::NULL } else { object }
    }

    /// Completes the draft, whose counts of modifications are settled only with those of the whole state.
    #[inline(never)]
    pub fn finish_background(&mut self, had_copies: bool) {
        let (draft, header) = (&mut self.scratch.draft, &mut self.header);
        if !header.has(flag::HAS_IDENTITY | flag::HAS_CACHES) {
            return draft.words.clear();
        }
        if had_copies && draft.counts.iter().any(|&position| draft.words[position] != 0) {
            header.flags |= flag::IS_PROVISIONAL;
        }
        header.flags |= if self.vm.has_threads() { flag::HAS_THREADS } else { 0 };
        header.identity = bytemuck::cast(fingerprint(&draft.words[Header::WORDS..][..header.identity_words as usize]));
        draft.words[..Header::WORDS].copy_from_slice(&header.to_words());
    }

    /// Whether the traversal has met a possible holder of a count's copy outside the draft.
    pub fn has_copies_outside_background(&self) -> bool {
        self.scratch.candidates.copies() > self.scratch.draft.copies
    }

    /// Notes that the snapshot refers to an object of its background, which has this address there.
    #[inline(never)]
    pub fn use_background(&mut self, object: Ref, address: u32) {
        let is_cached = address >= self.header.first_cached;
        self.uses_background |= uses::OBJECTS | if is_cached { uses::CACHED_OBJECTS } else { 0 };
        if self.is_in_caches() && !is_cached {
            self.shares_objects = self.shares_objects || !holds_enum_constants(self.class_of(object));
        }
    }
}

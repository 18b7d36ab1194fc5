//! Resets the memos and the counts of modifications in a snapshot, so that equal collections make equal states.
//!
//! A field is reset only if nothing in the state could show the difference, which is known once every object has been
//! reached. So the packer notes each candidate as it writes the object, and the words are settled afterwards.

use super::pack::{Packer, Reached};
use super::tag;
use crate::jvm::class::{Class, Field, Layout};
use crate::jvm::heap::{BACKGROUND, Change, FIRST_FIELD, Ref};
use crate::jvm::housekeeping::CountCopy;
use crate::jvm::shortcuts::Shortcut;
use crate::jvm::trap::{Result, Trap};
use crate::jvm::vm::Vm;

/// A field that has been written: its object, and its position in the output, the new segment or the new background.
type Written = (Reached, usize);

/// The candidates of one snapshot.
#[derive(Default)]
pub struct Candidates {
    /// Memos that are objects and have been written as null, each with its offset and its object.
    memos: Vec<(Written, u32, Ref)>,
    /// The objects of memos that have been left out altogether: those above, and those of shared objects.
    pub left_out: Vec<Ref>,
    /// Each collection's count of modifications.
    counts: Vec<Written>,
    /// The counts of the background's collections that have changed, each with the position of its value in the output.
    changed_counts: Vec<(Change, usize)>,
    /// Whether a shared object that may hold a copy of a count has changed.
    has_changed_holder: bool,
    /// Views that remember their size, each with the position of its first field.
    sized_views: Vec<Written>,
    /// Objects that may hold a copy of a count, and the objects in frames that may.
    pub holders: Vec<Ref>,
    /// Whether something may hold a copy of any count.
    pub keeps_counts: bool,
}

impl Candidates {
    #[inline]
    pub fn clear(&mut self) {
        self.memos.clear();
        self.left_out.clear();
        self.forget_counts();
    }

    #[inline]
    pub fn forget_counts(&mut self) {
        self.counts.clear();
        self.changed_counts.clear();
        self.has_changed_holder = false;
        self.sized_views.clear();
        self.holders.clear();
        self.keeps_counts = false;
    }

    /// How many things that may hold a copy of a count have been noted.
    pub fn copies(&self) -> usize {
        usize::from(self.keeps_counts) + self.holders.len() + self.sized_views.len()
    }

    pub fn positions_of_counts(&self) -> impl Iterator<Item = usize> {
        self.counts.iter().map(|count| count.1)
    }

    /// Hands over the memos that have been written as null, as the changes that would put them back.
    pub fn take_memos(&mut self) -> impl Iterator<Item = Change> {
        self.memos.drain(..).map(|((owner, _), offset, _)| Change { object: owner.object, offset, before: 0 })
    }
}

impl Vm {
    /// Refuses to let a condition read a field that snapshots reset. Unlike the program, it can name private fields.
    #[inline]
    pub fn require_kept(&self, field: &Field) -> Result<()> {
        let Layout { memos, object_memos, modification_count, count_copy, .. } = &field.class.instance;
        let is_listed = memos.iter().chain(object_memos).chain(modification_count).any(|&it| it == field.offset);
        let is_reset = is_listed || *count_copy == Some(CountCopy::OfSize);
        if is_reset && !field.is_static() && self.shares_states() && self.shortcuts().has(Shortcut::Memos) {
            let name = format!("{}.{}", field.class.java_name(), field.def.name);
            return Err(Trap::unsupported(format!("a condition that reads {name} (--without memos keeps that field)")));
        }
        Ok(())
    }
}

impl Packer<'_> {
    /// Resets the memos of an instance that has just been copied to the output from `first` on, and notes candidates.
    #[inline]
    pub fn note_housekeeping(&mut self, reached: Reached, first: usize) {
        let (layout, owner) = (&reached.class.instance, reached.object);
        let position = |offset: u32| first + (offset - FIRST_FIELD) as usize;
        let (memos, object_memos): (&[u32], &[u32]) =
            if self.vm.stops.in_housekeeping { (&[], &[]) } else { (&layout.memos, &layout.object_memos) };
        memos.iter().for_each(|&offset| self.out[position(offset)] = 0);
        for &offset in object_memos {
            let memo = Ref(self.out[position(offset)]);
            if !self.is_in_caches() && self.can_be_made_again(memo, owner) {
                self.out[position(offset)] = 0;
                self.scratch.candidates.memos.push(((reached, position(offset)), offset, memo));
            }
        }
        let candidates = &mut self.scratch.candidates;
        candidates.counts.extend(layout.modification_count.map(|offset| (reached, position(offset))));
        match layout.count_copy {
            None => {}
            Some(CountCopy::OfSize) => candidates.sized_views.push((reached, first)),
            Some(CountCopy::Near) => candidates.holders.push(owner),
            Some(CountCopy::Anywhere) => candidates.keeps_counts = true,
        }
    }

    /// Notes candidates in the change that has just been written.
    pub fn note_changed_count(&mut self, change: Change) {
        let (class, is_static) = self.vm.owner(change.object);
        let candidates = &mut self.scratch.candidates;
        candidates.has_changed_holder |= !is_static && class.instance.count_copy.is_some();
        if !is_static
            && class.instance.modification_count == Some(change.offset)
            && BACKGROUND.contains(&change.object.0)
        {
            candidates.changed_counts.push((change, self.out.len() - 1));
        }
    }

    /// Whether a new memo would be like this one: it has no identity hash yet, and is a string or a view that holds
    /// nothing but its owner. The state may still turn out to refer to it.
    #[inline]
    pub fn can_be_made_again(&self, memo: Ref, owner: Ref) -> bool {
        memo.0 >= self.movable && !self.vm.has_hash(memo) && {
            let class = self.class_of(memo);
            let fields = self.vm.heap.words(memo, FIRST_FIELD..class.instance.words);
            class == self.vm.known.string || fields.iter().all(|&word| word == 0 || word == owner.0)
        }
    }

    /// Puts back each memo that the state also holds in another way, and resets the counts that have no copy.
    #[inline]
    pub fn settle_housekeeping(&mut self) {
        while let Some((field, _, memo)) = self.scratch.candidates.memos.pop() {
            if self.vm.is_reached(memo) {
                *self.word(field) = self.code(memo);
            } else {
                self.scratch.candidates.left_out.push(memo);
            }
        }
        let Candidates { counts, changed_counts, keeps_counts, .. } = &self.scratch.candidates;
        if !(counts.is_empty() && changed_counts.is_empty() || *keeps_counts) {
            self.reset_counts();
        }
    }

    /// Whether the state holds a memo that has been left out, so that it must be packed again.
    #[inline]
    pub fn holds_left_out_memo(&self) -> bool {
        self.scratch.candidates.left_out.iter().any(|&memo| self.vm.is_reached(memo))
    }

    fn word(&mut self, (owner, position): Written) -> &mut u32 {
        match owner.tag() {
            tag::FROZEN => &mut self.segment[position],
            tag::DIRECT => &mut self.scratch.draft.words[position],
            _ => &mut self.out[position],
        }
    }

    /// A shared holder needs no visit: it was made after its collection, which is then shared too and keeps its count.
    fn reset_counts(&mut self) {
        let mut held = std::mem::take(&mut self.scratch.candidates.holders);
        let mut from = 0;
        for _ in 0..2 {
            for index in std::mem::replace(&mut from, held.len())..held.len() {
                let (object, heap) = (held[index], &self.vm.heap);
                let offsets = &self.class_of(object).instance.references;
                held.extend(offsets.iter().filter_map(|&offset| heap.reference(object, offset).non_null()));
            }
        }
        held.sort_unstable();
        // A copy in the background is at most the count that it has there, so all greater counts look alike to it.
        let Candidates { changed_counts, has_changed_holder, sized_views, .. } = &mut self.scratch.candidates;
        for (change, position) in changed_counts.drain(..) {
            if !*has_changed_holder && sized_views.is_empty() && held.binary_search(&change.object).is_err() {
                self.out[position] = change.before.wrapping_add(1);
            }
        }
        while let Some((view, first)) = self.scratch.candidates.sized_views.pop() {
            // A view that is still being constructed has no map yet, and no size.
            let Some((map, count, offset)) = self.count_of_view(view.object, view.class) else { continue };
            let is_reset = map.0 >= self.movable
                && self.class_of(map).instance.modification_count.is_some()
                && held.binary_search(&map).is_err();
            if is_reset {
                // The map counts up from 0 again, so it does not come to a stale copy's -1.
                let copy = self.word((view, first + (offset - FIRST_FIELD) as usize));
                *copy = if *copy == count { 0 } else { u32::MAX };
            }
        }
        while let Some(count) = self.scratch.candidates.counts.pop() {
            if held.binary_search(&count.0.object).is_err() {
                *self.word(count) = 0;
            }
        }
        self.scratch.candidates.holders = held;
    }

    /// The map of a view that remembers its size, the map's count, and the offset of the view's copy.
    fn count_of_view(&self, view: Ref, class: &'static Class) -> Option<(Ref, u32, u32)> {
        let field = |object: Ref, name: &str| {
            // The farthest field of the name is the one that the view's own code reads.
            let fields = self.class_of(object).ancestry().flat_map(Class::fields);
            Some(self.vm.heap.word(object, fields.filter(|field| &*field.def.name == name).last()?.offset))
        };
        let map = Ref(field(Ref(field(view, "this$0")?), "m")?);
        Some((map, field(map, "modCount")?, class.field("sizeModCount")?.offset))
    }
}

//! Restores a state from its words. Objects go to the addresses that their references already name.

use smallvec::SmallVec;

use super::background::flag;
use super::bulk::{Bulk, Piece};
use super::draws::FINGERPRINT_WORDS;
use super::{CACHES_COUNT, Scalars, part, tag};
use crate::jvm::class::{Class, ClassId, Key, Method, Shape, Status, array_words};
use crate::jvm::classfile::{Kind, Storage};
use crate::jvm::heap::{CLASS_WORD, FIRST_ELEMENT, FIRST_FIELD, HASH_WORD, Ref, YOUNG};
use crate::jvm::lower::{OpId, Phase, Typed};
use crate::jvm::stack::Frame;
use crate::jvm::vm::Vm;

/// A snapshot does not fit this machine's base. Running the program to the same state again gives one that does.
#[derive(Debug)]
pub struct Stale;

pub struct Unpacker<'a> {
    pub vm: &'a mut Vm,
    words: &'a [u32],
    /// The two sections' names.
    names: [&'a [[u32; 2]]; 2],
    direct_classes: u32,
    segment_start: u32,
    /// Whether the words come from a snapshot, whose hashes are then the only ones in use.
    takes_hashes: bool,
}

/// Splits the names off the end of a section.
fn split_names(section: &[u32]) -> Option<(&[u32], &[[u32; 2]])> {
    let (&count, rest) = section.split_last()?;
    let (words, names) = rest.split_at(rest.len().checked_sub(2 * count as usize)?);
    Some((words, names.as_chunks().0))
}

impl Vm {
    /// Makes a snapshot the current state, at the start of a slice.
    #[inline]
    pub fn restore(&mut self, words: &[u32], bulk: Option<&Bulk>) -> Result<(), Stale> {
        let may_drop_caches = words.last().is_some_and(|last| last & CACHES_COUNT == 0);
        let is_outdated = |bulk: &Bulk| self.packing.bulks.outdated.as_ref().is_some_and(|it| it.0 == bulk.id);
        if !(may_drop_caches && bulk.is_some_and(is_outdated)) && self.restore_with(words, bulk, true).is_some() {
            return Ok(());
        }
        bulk.filter(|_| may_drop_caches).and_then(|bulk| self.restore_without_caches(words, bulk)).ok_or(Stale)
    }

    /// The caches of a snapshot and of its background are dropped together, since they refer to each other.
    #[cold]
    fn restore_without_caches(&mut self, words: &[u32], bulk: &Bulk) -> Option<()> {
        let known = self.packing.bulks.outdated.take().filter(|it| it.0 == bulk.id);
        let bare = known.map(|it| it.1).or_else(|| bulk.without_caches())?;
        self.restore_with(words, Some(&bare), false)?;
        self.packing.bulks.outdated = Some((bulk.id, bare));
        Some(())
    }

    fn restore_with(&mut self, words: &[u32], bulk: Option<&Bulk>, with_caches: bool) -> Option<()> {
        self.begin_state(bulk)?;
        Unpacker::of_snapshot(self).state(words, with_caches).filter(|()| !self.has_rival_string())?;
        self.start_slice();
        Some(())
    }

    /// Makes the current state an empty one.
    pub fn reset(&mut self) {
        self.begin_state(None);
        self.start_slice();
    }

    /// Makes the current state one that has nothing but this bulk.
    #[inline]
    fn begin_state(&mut self, bulk: Option<&Bulk>) -> Option<()> {
        self.clear();
        (self.packing.epoch, self.packing.has_left_background) = (self.packing.epoch + 1, false);
        self.catch_up();
        let [segment, background] = bulk.map_or(Some([Piece::default(); 2]), Bulk::pieces)?;
        self.enter_segment(segment)?;
        self.enter_background(background)?;
        if self.packing.bulks.entered.as_ref().map(|it| it.id) != bulk.map(|it| it.id) {
            self.packing.bulks.entered = bulk.cloned();
        }
        self.state.hashes.reset();
        Some(())
    }

    /// Pushes a frame that stands at an operation, before it or inside its call, and gives the slots that need values.
    #[inline]
    pub(in crate::jvm) fn push_frame_at(
        &mut self,
        method: &'static Method,
        op: OpId,
        is_calling: bool,
    ) -> Option<(Frame, &'static [Typed])> {
        let lowered = self.lower(method).ok()?;
        let mut frame = self.thread.stack.push_restored(method)?;
        frame.jump(op)?;
        frame.result = lowered.effects[op.index()].writes.unwrap_or(lowered.frame_size);
        *self.thread.stack.frames.last_mut()? = frame;
        Some((frame, lowered.live(op, if is_calling { Phase::Calling } else { Phase::Before })))
    }

    /// Restores what this machine has just packed for a collection.
    pub(super) fn restore_exactly(&mut self, words: &[u32]) -> Option<()> {
        self.clear_own();
        Unpacker { direct_classes: u32::MAX, takes_hashes: false, ..Unpacker::of_snapshot(self) }.state(words, true)
    }
}

impl<'a> Unpacker<'a> {
    pub fn of_snapshot(vm: &'a mut Vm) -> Self {
        let (direct_classes, segment_start) = (vm.base.sealed_classes, vm.packing.segments.start());
        Self { vm, words: &[], names: [&[], &[]], direct_classes, segment_start, takes_hashes: true }
    }

    /// Lays a segment's objects out from `start` on, and gives their end and what they use of the background.
    pub fn segment(mut self, words: &'a [u32], start: u32, limit: u32) -> Option<(u32, u32)> {
        self.begin_section(0, words)?;
        self.segment_start = start;
        Some((self.objects(start, limit)?, self.next()?))
    }

    #[inline]
    pub fn begin_section(&mut self, index: usize, words: &'a [u32]) -> Option<()> {
        (self.words, self.names[index]) = split_names(words)?;
        Some(())
    }

    fn state(mut self, words: &'a [u32], with_caches: bool) -> Option<()> {
        let (&identity, words) = words.split_last()?;
        let (first, second) = if identity & !CACHES_COUNT == 0 {
            (words, &[][..])
        } else {
            words.split_at_checked((identity & !CACHES_COUNT) as usize)?
        };
        self.begin_section(0, first)?;
        self.frames()?;
        self.statics()?;
        let revisions = self.rare_parts()?;
        self.vm.heap.top = self.objects(YOUNG.start, YOUNG.end)?;
        if self.vm.has_threads() {
            self.order()?;
        }
        if self.words.len() > FINGERPRINT_WORDS {
            self.draws()?;
        }
        if second.is_empty() {
            return (revisions == 0).then_some(());
        }
        self.begin_section(1, second)?;
        (self.next()? == revisions).then_some(())?;
        if !with_caches {
            return Some(());
        }
        // Caches that no longer fit the base are left empty, unless the program could tell.
        let mut changes = SmallVec::new();
        if self.read_changes(&mut changes).is_some_and(|revisions| self.next() == Some(revisions))
            && let Some(top) = self.objects(self.vm.heap.top, YOUNG.end)
        {
            self.vm.heap.top = top;
            self.apply(&changes);
            return Some(());
        }
        (identity & CACHES_COUNT == 0 && !self.vm.packing.background.header.has(flag::HAS_CACHES)).then_some(())
    }

    #[inline]
    pub fn next(&mut self) -> Option<u32> {
        self.words.split_off_first().copied()
    }

    #[inline]
    pub fn take(&mut self, count: u32) -> Option<&'a [u32]> {
        self.words.split_off(..count as usize)
    }

    #[inline]
    pub fn frames(&mut self) -> Option<()> {
        let count = self.next()?;
        if count & 1 != 0 {
            self.outer_frames()?;
        }
        for _ in 0..count >> 1 {
            let &[class, method, position] = self.take(3)? else { return None };
            let method = self.class(class)?.methods().get(method as usize)?;
            let (frame, live) = self.vm.push_frame_at(method, OpId(position >> 1), position & 1 != 0)?;
            for &(slot, kind) in live {
                let bits = match kind {
                    Kind::Int | Kind::Float => self.next()?.into(),
                    Kind::Long | Kind::Double => u64::from(self.next()?) | u64::from(self.next()?) << 32,
                    Kind::Ref => self.next_reference()?.into(),
                };
                self.vm.thread.stack.set_slot(&frame, slot, bits);
            }
        }
        Some(())
    }

    #[inline(never)]
    fn draws(&mut self) -> Option<()> {
        let (draws, handles) = crate::jvm::draws::read(self.words, |code| self.reference(code))?;
        self.vm.state.draws = draws;
        self.vm.put_slots(handles);
        Some(())
    }

    #[inline]
    pub fn statics(&mut self) -> Option<()> {
        for _ in 0..self.next()? {
            let &[class, status] = self.take(2)? else { return None };
            let class = self.class(class)?;
            self.vm.state.classes.push(class);
            class.status.set(*[Status::Running, Status::Done, Status::New, Status::Failed].get(status as usize)?);
            self.fields(class.holder, class.statics.words)?;
            self.decode_references(class.holder, class.statics.references.iter().copied())?;
        }
        Some(())
    }

    /// Gives the sum of the revisions of the base objects that the state has changed.
    fn rare_parts(&mut self) -> Option<u32> {
        let parts = self.next()?;
        self.take(if parts & part::BACKGROUND == 0 { 0 } else { 4 })?;
        self.vm.packing.has_left_background |= parts & part::HAS_LEFT_BACKGROUND != 0;
        if parts & part::SCALARS != 0 {
            (self.vm.state.scalars, self.vm.thread.has_permit) = Scalars::unpack(|| self.next())?;
        }
        if parts & part::OUTPUT != 0 {
            let length = self.next()?;
            let bytes = self.take(length.div_ceil(4))?.iter().flat_map(|word| word.to_le_bytes());
            self.vm.state.output.extend(bytes.take(length as usize));
        }
        if parts & part::MONITORS != 0 {
            for _ in 0..self.next()? {
                let object = self.next_reference()?;
                self.vm.thread.monitors.push(object);
            }
        }
        if parts & part::THREADS != 0 {
            self.threads()?;
        }
        if parts & part::CHANGES == 0 { Some(0) } else { self.changes() }
    }

    /// Makes a list of changes, and gives the sum of their objects' revisions.
    pub fn changes(&mut self) -> Option<u32> {
        let mut changes = SmallVec::new();
        let revisions = self.read_changes(&mut changes)?;
        self.apply(&changes);
        Some(revisions)
    }

    fn read_changes(&mut self, changes: &mut SmallVec<[(Ref, u32, u32); 8]>) -> Option<u32> {
        let mut revisions = 0u32;
        while let Some(object) = self.next_reference()?.non_null() {
            let offset = self.next()?;
            let value = if self.vm.holds_reference(object, offset) { self.next_reference()?.0 } else { self.next()? };
            revisions = revisions.wrapping_add(self.vm.base.revision(object, offset));
            changes.push((object, offset, value));
        }
        Some(revisions)
    }

    fn apply(&mut self, changes: &[(Ref, u32, u32)]) {
        for &(object, offset, value) in changes {
            if offset == HASH_WORD && self.takes_hashes {
                self.vm.state.hashes.take(value);
            }
            self.vm.heap.set_word(object, offset, value);
        }
    }

    /// Lays objects out from `top` on, and gives their end.
    pub fn objects(&mut self, mut top: u32, limit: u32) -> Option<u32> {
        while let header @ 1.. = self.next()? {
            let (object, class) = (Ref(top), self.class(header >> 1)?);
            let hash = if header & 1 == 0 { 0 } else { self.next()? };
            if hash != 0 && self.takes_hashes {
                self.vm.state.hashes.take(hash);
            }
            let words = match class.shape {
                Shape::Array { storage, .. } => array_words(storage, *self.words.first()?).try_into().ok()?,
                _ => class.instance.words,
            };
            top = top.checked_add(words).filter(|&end| end <= limit)?;
            self.vm.heap.set_unlogged(object, CLASS_WORD, class.id.0);
            self.vm.heap.set_unlogged(object, HASH_WORD, hash);
            self.fields(object, words)?;
            match class.shape {
                Shape::Array { storage: Storage::Ref, .. } => self.decode_references(object, FIRST_ELEMENT..words)?,
                _ => self.decode_references(object, class.instance.references.iter().copied())?,
            }
        }
        Some(top)
    }

    #[inline]
    fn fields(&mut self, object: Ref, words: u32) -> Option<()> {
        let fields = self.take(words - FIRST_FIELD)?;
        self.vm.heap.words_unlogged(object, FIRST_FIELD..words).copy_from_slice(fields);
        Some(())
    }

    #[inline]
    fn decode_references(&mut self, object: Ref, offsets: impl Iterator<Item = u32>) -> Option<()> {
        for offset in offsets {
            let target = self.reference(self.vm.heap.word(object, offset))?;
            self.vm.heap.set_unlogged(object, offset, target.0);
        }
        Some(())
    }

    fn key(&self, index: u32) -> Option<Key> {
        let [first, second] = self.names;
        first.get(index as usize).or_else(|| second.get(index as usize - first.len())).copied().map(Key::from_words)
    }

    #[inline]
    fn class(&self, code: u32) -> Option<&'static Class> {
        let number = code.checked_sub(1)?;
        match number.checked_sub(self.direct_classes) {
            None => Some(self.vm.classes.with_id(ClassId(number))),
            Some(index) => self.vm.class_with_key(self.key(index)?),
        }
    }

    #[inline]
    pub fn next_reference(&mut self) -> Option<Ref> {
        let code = self.next()?;
        self.reference(code)
    }

    #[inline]
    fn reference(&self, code: u32) -> Option<Ref> {
        let rest = code >> tag::BITS;
        match code % (1 << tag::BITS) {
            tag::DIRECT => Some(Ref(rest)),
            tag::YOUNG => Some(Ref(YOUNG.start + rest)),
            tag::FROZEN => Some(Ref(self.segment_start + rest)),
            _ => self.vm.object_with_key(self.key(rest)?),
        }
    }
}

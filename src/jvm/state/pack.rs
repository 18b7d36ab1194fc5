//! One traversal from the live roots, which leaves garbage behind and numbers objects in the order reached.
//!
//! It marks an object by overwriting its class, so the state must be restored or rewound before it runs again.

use rustc_hash::FxHashMap;

use super::caches::holds_enum_constants;
use super::memos::Candidates;
use super::sites::Sites;
use super::{Scalars, Segment, part, tag};
use crate::jvm::class::{Class, Key, Shape};
use crate::jvm::classfile::{Kind, Storage};
use crate::jvm::heap::{BASE, CLASS_WORD, Change, FIRST_ELEMENT, FIRST_FIELD, HASH_WORD, Ref, YOUNG};
use crate::jvm::housekeeping::{CountCopy, Role};
use crate::jvm::shortcuts::Shortcut;
use crate::jvm::vm::Vm;

/// Set in the class word of an object that has been reached. The other bits are its index in `Scratch::reached`.
const REACHED: u32 = 1 << 31;
/// A primitive array of this many words is worth freezing by itself.
const BULKY_WORDS: u32 = 256;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// The words are restored at once by the same machine, exactly as they are.
    Collect,
    Snapshot,
    /// A snapshot with a new segment, which takes the bulky primitive arrays.
    FreezeArrays,
    /// A snapshot with a new segment, which takes every object of the first section.
    FreezeAll,
    /// A snapshot of one section, with a new segment that takes every object, also those of the caches.
    FreezeWithCaches,
}

#[derive(Clone, Copy)]
pub struct Reached {
    pub object: Ref,
    pub class: &'static Class,
    words: u32,
    /// What a reference to it is written as.
    code: u32,
}

impl Reached {
    /// Whether it goes into the new segment.
    #[inline]
    pub fn is_frozen(self) -> bool {
        self.code % (1 << tag::BITS) == tag::FROZEN
    }
}

/// The keys that a snapshot refers to by index.
#[derive(Default)]
pub struct NameTable {
    keys: Vec<Key>,
    /// The indexes of all but the first few, which are searched in turn.
    indexes: FxHashMap<Key, u32>,
    written: usize,
}

impl NameTable {
    const SEARCHED: usize = 8;

    fn index(&mut self, key: Key) -> u32 {
        if let Some(index) = self.keys.iter().take(Self::SEARCHED).position(|&other| other == key) {
            return index as u32;
        }
        let next = self.keys.len() as u32;
        let index = if self.keys.len() < Self::SEARCHED { next } else { *self.indexes.entry(key).or_insert(next) };
        if index == next {
            self.keys.push(key);
        }
        index
    }

    /// Writes the keys that have been added since the last call, then their number.
    pub fn write(&mut self, out: &mut Vec<u32>) {
        let added = &self.keys[self.written..];
        out.extend(added.iter().flat_map(|key| key.to_words()));
        out.push(added.len() as u32);
        self.written = self.keys.len();
    }

    fn clear(&mut self) {
        if self.keys.len() > Self::SEARCHED {
            self.indexes.clear();
        }
        self.keys.clear();
        self.written = 0;
    }
}

#[derive(Default)]
pub struct Scratch {
    pub reached: Vec<Reached>,
    sites: Sites,
    pub names: NameTable,
    /// The names that the new segment uses.
    segment_names: NameTable,
    pub candidates: Candidates,
    /// Each change to a shared object, after its section and its object's rank.
    pub changes: Vec<(Role, u64, Change)>,
}

/// What packing found out.
pub struct Summary {
    /// The length of the first section.
    pub identity: usize,
    /// The segment that the state refers to.
    pub segment: Option<Segment>,
}

pub struct Packer<'a> {
    pub vm: &'a mut Vm,
    pub out: &'a mut Vec<u32>,
    pub scratch: &'a mut Scratch,
    pub purpose: Purpose,
    /// Objects from here on are copied.
    pub movable: u32,
    pub direct_top: u32,
    direct_classes: u32,
    segment_start: u32,
    /// The next offsets in the young region and in the new segment.
    young_words: u32,
    frozen_words: u32,
    /// How many of the reached objects have been written.
    written: usize,
    pub uses_segment: bool,
    pub segment: Vec<u32>,
    /// Whether memos and counts of modifications are reset where the program cannot tell.
    pub resets_memos: bool,
    /// Whether the memos of shared objects stay all the same, if they are objects.
    pub keeps_shared_memos: bool,
    /// Whether caches go into a second section.
    pub separates_caches: bool,
    /// Once the second section has begun, the index of its first object.
    pub first_cached: Option<usize>,
    /// Whether the second section refers to an object of the first.
    pub shares_objects: bool,
}

impl Vm {
    /// Whether packing has marked an object.
    pub(super) fn is_reached(&self, object: Ref) -> bool {
        self.heap.word(object, CLASS_WORD) & REACHED != 0
    }

    /// Appends the state to `out`.
    pub(super) fn pack_for(&mut self, purpose: Purpose, out: &mut Vec<u32>) -> Summary {
        let (exact, start) = (purpose == Purpose::Collect, out.len());
        let freezes = !matches!(purpose, Purpose::Collect | Purpose::Snapshot);
        if !exact {
            self.name_new_classes();
        }
        let mut scratch = self.packing.scratch.take().unwrap_or_default();
        let (mut keeps_shared_memos, mut separates_caches) =
            (false, self.hides_caches() && purpose != Purpose::FreezeWithCaches);
        let summary = loop {
            let packer = Packer {
                movable: if freezes { BASE.end } else { YOUNG.start },
                direct_top: if exact { BASE.end } else { self.base.sealed_top },
                direct_classes: if exact { u32::MAX } else { self.base.sealed_classes },
                segment_start: self.packing.segments.start(),
                resets_memos: !exact && self.shortcuts().has(Shortcut::Memos),
                vm: self,
                out,
                scratch: &mut scratch,
                purpose,
                young_words: 0,
                frozen_words: 0,
                written: 0,
                uses_segment: false,
                segment: Vec::new(),
                keeps_shared_memos,
                separates_caches,
                first_cached: None,
                shares_objects: false,
            };
            // Each of the two reasons to start again goes away with its flag.
            match packer.pack() {
                Ok(summary) => break summary,
                Err(Again::WithSharedMemos) => keeps_shared_memos = true,
                Err(Again::AsOneSection) => separates_caches = false,
            }
            out.truncate(start);
            scratch.segment_names.clear();
            scratch.reached.iter().for_each(|it| self.heap.set_unlogged(it.object, CLASS_WORD, it.class.id.0));
        };
        if scratch.reached.capacity() < 1 << 16 {
            self.packing.scratch = Some(scratch);
        }
        summary
    }
}

/// The traversal has found that it left out too much, and this is how the next one must go.
enum Again {
    WithSharedMemos,
    AsOneSection,
}

impl Packer<'_> {
    fn pack(mut self) -> Result<Summary, Again> {
        self.scratch.reached.clear();
        self.scratch.names.clear();
        self.scratch.candidates.clear();
        let start = self.out.len();
        self.sort_changes();
        let handles = self.vm.state.draws.is_active().then(|| self.vm.lift_handles());
        self.frames();
        self.statics();
        let revisions = self.rare_parts();
        self.objects();
        if self.vm.has_threads() {
            self.order();
        }
        if let Some(handles) = handles {
            self.draws(handles);
        }
        if self.holds_left_out_memo() {
            return Err(Again::WithSharedMemos);
        }
        self.settle_housekeeping();
        let segment = if self.uses_segment { self.identify_segment() } else { None };
        self.scratch.names.write(self.out);
        let identity = self.out.len() - start;
        if revisions == 0 && !self.has_changes(Role::Cache) {
            self.out.push(0);
        } else if !self.caches(revisions, identity) {
            return Err(Again::AsOneSection);
        }
        Ok(Summary { identity, segment })
    }

    #[inline]
    pub fn is_in_caches(&self) -> bool {
        self.first_cached.is_some()
    }

    /// The class of an object, also if it has been marked.
    #[inline]
    pub fn class_of(&self, object: Ref) -> &'static Class {
        let index = (self.vm.heap.word(object, CLASS_WORD) ^ REACHED) as usize;
        self.scratch.reached.get(index).map_or_else(|| self.vm.class_of(object), |reached| reached.class)
    }

    /// Completes the new segment if there is one, and makes the segment's fingerprint part of the identity.
    fn identify_segment(&mut self) -> Option<Segment> {
        let segment = if self.segment.is_empty() {
            self.vm.packing.segments.current_segment()?
        } else {
            self.segment.push(0);
            self.scratch.segment_names.write(&mut self.segment);
            self.scratch.segment_names.clear();
            Segment::new(std::mem::take(&mut self.segment))
        };
        self.out.extend([0, 32, 64, 96].map(|shift| (segment.id >> shift) as u32));
        Some(segment)
    }

    /// Each frame is its class, its method, its operation and its live slots.
    fn frames(&mut self) {
        let depth = self.vm.thread.stack.frames.len();
        self.out.push(depth as u32);
        for index in 0..depth {
            let frame = self.vm.thread.stack.frames[index];
            let Some(site) = self.scratch.sites.of(self.vm, index) else { continue };
            let class = self.class_code(site.class);
            self.out.extend([class, site.method, site.position]);
            self.scratch.candidates.keeps_counts |= site.count_copy == Some(CountCopy::Anywhere);
            for &(slot, kind) in site.live {
                let bits = self.vm.thread.stack.slot(&frame, slot);
                match kind {
                    Kind::Int | Kind::Float => self.out.push(bits as u32),
                    Kind::Long | Kind::Double => self.out.extend([bits as u32, (bits >> 32) as u32]),
                    Kind::Ref => {
                        if site.count_copy.is_some() {
                            self.scratch.candidates.holders.push(Ref(bits as u32));
                        }
                        self.reference(Ref(bits as u32));
                    }
                }
            }
        }
    }

    fn statics(&mut self) {
        self.out.push(self.vm.state.classes.len() as u32);
        for index in 0..self.vm.state.classes.len() {
            let class = self.vm.state.classes[index];
            let code = self.class_code(class);
            self.out.extend([code, class.status.get() as u32]);
            let first = self.out.len();
            self.out.extend_from_slice(self.vm.heap.words(class.holder, FIRST_FIELD..class.statics.words));
            self.encode_references(first, &class.statics.references);
        }
    }

    /// Gives the sum of the revisions of the base objects that the state has changed.
    fn rare_parts(&mut self) -> u32 {
        let (state, thread) = (&self.vm.state, &self.vm.thread);
        let flag = |present: bool, flag: u32| if present { flag } else { 0 };
        let parts = flag(!thread.monitors.is_empty(), part::MONITORS)
            | flag(state.scalars != Scalars::default() || thread.has_permit, part::SCALARS)
            | flag(!state.output.is_empty(), part::OUTPUT)
            | flag(self.has_changes(Role::State), part::CHANGES)
            | flag(state.threads.is_active(), part::THREADS);
        self.out.push(parts);
        if parts & part::SCALARS != 0 {
            state.scalars.pack(thread.has_permit, self.out);
        }
        if parts & part::OUTPUT != 0 {
            self.out.push(state.output.len() as u32);
            let word = |bytes: &[u8]| bytes.iter().rev().fold(0, |word, &byte| word << 8 | u32::from(byte));
            self.out.extend(state.output.chunks(4).map(word));
        }
        if parts & part::MONITORS != 0 {
            self.out.push(thread.monitors.len() as u32);
            for index in 0..thread.monitors.len() {
                self.reference(self.vm.thread.monitors[index]);
            }
        }
        if parts & part::THREADS != 0 {
            self.threads();
        }
        if parts & part::CHANGES == 0 { 0 } else { self.changes(Role::State) }
    }

    /// Writes the objects that have been reached, and those that they reach, then 0.
    pub fn objects(&mut self) {
        while let Some(&reached) = self.scratch.reached.get(self.written) {
            self.written += 1;
            if reached.is_frozen() {
                self.swap_with_segment();
                self.object(reached);
                self.swap_with_segment();
            } else {
                self.object(reached);
            }
        }
        self.out.push(0);
    }

    fn swap_with_segment(&mut self) {
        std::mem::swap(self.out, &mut self.segment);
        std::mem::swap(&mut self.scratch.names, &mut self.scratch.segment_names);
    }

    /// An object is its class with a bit that says whether its hash follows, then its length and its contents.
    #[inline]
    fn object(&mut self, reached: Reached) {
        let Reached { object, class, words, .. } = reached;
        let (code, hash) = (self.class_code(class), self.vm.heap.word(object, HASH_WORD));
        self.out.push(code << 1 | u32::from(hash != 0));
        if hash != 0 {
            self.out.push(hash);
        }
        let first = self.out.len();
        self.out.extend_from_slice(self.vm.heap.words(object, FIRST_FIELD..words));
        match class.shape {
            Shape::Array { storage: Storage::Ref, .. } => {
                for at in first + (FIRST_ELEMENT - FIRST_FIELD) as usize..self.out.len() {
                    self.out[at] = self.code(Ref(self.out[at]));
                }
            }
            Shape::Instance => {
                if self.resets_memos {
                    self.note_housekeeping(reached, first);
                }
                #[cfg(test)]
                if let Some(field) = class.field("notAMemo")
                    && self.vm.shortcuts().is_broken(Shortcut::Memos)
                {
                    self.out[first + (field.offset - FIRST_FIELD) as usize] = 0;
                }
                self.encode_references(first, &class.instance.references);
            }
            _ => {}
        }
    }

    /// `first` is the position of the first field in the output.
    #[inline]
    fn encode_references(&mut self, first: usize, offsets: &[u32]) {
        for &offset in offsets {
            let at = first + (offset - FIRST_FIELD) as usize;
            self.out[at] = self.code(Ref(self.out[at]));
        }
    }

    /// Never 0.
    #[inline]
    fn class_code(&mut self, class: &Class) -> u32 {
        1 + if class.id.0 < self.direct_classes {
            class.id.0
        } else {
            self.direct_classes + self.scratch.names.index(class.key)
        }
    }

    /// Whether an object is named by its key. Such an object gets its code when it is first met.
    pub fn is_late(&self, object: Ref) -> bool {
        (self.direct_top..BASE.end).contains(&object.0)
    }

    pub fn reference(&mut self, object: Ref) {
        let code = self.code(object);
        self.out.push(code);
    }

    #[inline]
    pub fn code(&mut self, object: Ref) -> u32 {
        if object.0 < self.direct_top {
            object.0 << tag::BITS | tag::DIRECT
        } else if object.0 >= self.movable {
            self.reach(object)
        } else if object.0 < BASE.end {
            self.scratch.names.index(self.vm.key_of(object)) << tag::BITS | tag::NAMED
        } else {
            self.uses_segment = true;
            object.0.wrapping_sub(self.segment_start) << tag::BITS | tag::FROZEN
        }
    }

    #[inline]
    fn reach(&mut self, object: Ref) -> u32 {
        let index = (self.vm.heap.word(object, CLASS_WORD) ^ REACHED) as usize;
        if let Some(reached) = self.scratch.reached.get(index) {
            if self.first_cached.is_some_and(|first| index < first) {
                self.shares_objects = self.shares_objects || !holds_enum_constants(reached.class);
            }
            return reached.code;
        }
        let class = self.vm.class_of(object);
        let words = self.vm.size_of(object, class);
        let freezes = match self.purpose {
            Purpose::Collect | Purpose::Snapshot => false,
            Purpose::FreezeArrays => {
                words >= BULKY_WORDS && class.element_storage().is_some_and(|it| it != Storage::Ref)
            }
            Purpose::FreezeAll | Purpose::FreezeWithCaches => true,
        };
        self.uses_segment |= freezes;
        let (next, tag) =
            if freezes { (&mut self.frozen_words, tag::FROZEN) } else { (&mut self.young_words, tag::YOUNG) };
        let code = *next << tag::BITS | tag;
        *next = next.wrapping_add(words);
        self.vm.heap.set_unlogged(object, CLASS_WORD, REACHED | self.scratch.reached.len() as u32);
        self.scratch.reached.push(Reached { object, class, words, code });
        code
    }
}

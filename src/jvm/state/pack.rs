//! One traversal from the live roots, which leaves garbage behind and numbers objects in the order reached.
//!
//! It marks an object by overwriting its class, so the state must be restored or rewound before it runs again.

use super::background::{Draft, Header, Moment, flag};
use super::bulk::{Piece, Source};
use super::caches::holds_enum_constants;
use super::changes::Listed;
use super::memos::Candidates;
use super::names::NameTable;
use super::sites::Sites;
use super::{CACHES_COUNT, tag};
use crate::jvm::class::{Class, Shape};
use crate::jvm::classfile::Storage;
use crate::jvm::heap::{BACKGROUND, BASE, CLASS_WORD, FIRST_ELEMENT, FIRST_FIELD, HASH_WORD, Ref, YOUNG};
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
    /// The first part of a traversal, which makes a new background.
    Background,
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
    /// Says whether it goes into the young region, the new segment or the new background.
    #[inline]
    pub fn tag(self) -> u32 {
        self.code % (1 << tag::BITS)
    }
}

#[derive(Default)]
pub struct Scratch {
    pub reached: Vec<Reached>,
    pub sites: Sites,
    pub names: NameTable,
    /// The names that the new segment uses.
    segment_names: NameTable,
    pub candidates: Candidates,
    pub changes: Vec<Listed>,
    /// The memos of shared objects that an earlier traversal of this state has found it to hold, ascending.
    pub held_memos: Vec<Ref>,
    pub draft: Draft,
}

/// What packing found out.
pub struct Summary {
    /// The length of the first section.
    pub identity: usize,
    /// The length of the first section of the state's background.
    pub background_identity: usize,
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
    /// Whether caches go into a second section.
    pub separates_caches: bool,
    /// Once the second section has begun, the index of its first object.
    pub first_cached: Option<usize>,
    /// Whether the second section refers to an object of the first.
    pub shares_objects: bool,
    pub moment: Moment,
    /// Whether the snapshot gets a new background.
    pub is_renewing: bool,
    /// That of the snapshot's background.
    pub header: Header,
    /// How many of the reached objects are in the new background, and its next address.
    pub background_objects: usize,
    pub background_top: u32,
    /// How many frames the background stands for.
    pub outer_depth: usize,
    /// What the current section refers to in the background, as bits of `background::uses`.
    pub uses_background: u32,
    pub has_left_background: bool,
}

impl Vm {
    /// Whether packing has marked an object.
    pub(super) fn is_reached(&self, object: Ref) -> bool {
        self.heap.word(object, CLASS_WORD) & REACHED != 0
    }

    /// Appends the state to `out`.
    pub(super) fn pack_for(&mut self, purpose: Purpose, mut moment: Moment, out: &mut Vec<u32>) -> Summary {
        let (exact, start) = (purpose == Purpose::Collect, out.len());
        let freezes = !matches!(purpose, Purpose::Collect | Purpose::Snapshot);
        if !exact {
            self.name_new_classes();
        }
        let mut scratch = self.packing.scratch.take().unwrap_or_default();
        scratch.held_memos.clear();
        let mut separates_caches = self.hides_caches() && purpose != Purpose::FreezeWithCaches;
        // A new segment may take any object, so it cannot go with the old background.
        let (mut is_renewing, first_renewed) = (freezes, if freezes { BASE.end } else { BACKGROUND.start });
        let summary = loop {
            let packer = Packer {
                movable: if is_renewing { first_renewed } else { YOUNG.start },
                direct_top: if exact { BASE.end } else { self.base.sealed_top },
                direct_classes: if exact { u32::MAX } else { self.base.sealed_classes },
                segment_start: self.packing.segments.start(),
                resets_memos: !exact && self.shortcuts().has(Shortcut::Memos),
                header: if is_renewing || exact { Header::default() } else { self.packing.background.header },
                vm: self,
                out,
                scratch: &mut scratch,
                purpose,
                young_words: 0,
                frozen_words: 0,
                written: 0,
                uses_segment: false,
                segment: Vec::new(),
                separates_caches,
                first_cached: None,
                shares_objects: false,
                moment,
                is_renewing,
                background_objects: 0,
                background_top: BACKGROUND.start,
                outer_depth: 0,
                uses_background: 0,
                has_left_background: false,
            };
            // Each reason to start again is gone the next time.
            match packer.pack() {
                Ok(summary) => break summary,
                Err(Again::WithSharedMemos) => {
                    scratch.held_memos.extend(scratch.candidates.left_out.iter().filter(|&&it| self.is_reached(it)));
                    scratch.held_memos.sort_unstable();
                }
                Err(Again::AsOneSection) => separates_caches = false,
                Err(Again::WithNewBackground) => is_renewing = true,
                Err(Again::WithEmptyBackground) => moment = Moment::Apart,
            }
            out.truncate(start);
            scratch.segment_names.clear();
            scratch.reached.iter().for_each(|it| self.heap.set_unlogged(it.object, CLASS_WORD, it.class.id.0));
        };
        if is_renewing {
            // The old background stays laid out for the state's other successors.
            let kept = scratch.reached.iter().filter(|it| BACKGROUND.contains(&it.object.0));
            kept.for_each(|it| self.heap.set_unlogged(it.object, CLASS_WORD, it.class.id.0));
        }
        if scratch.reached.capacity() < 1 << 16 && scratch.draft.words.capacity() < 1 << 18 {
            self.packing.scratch = Some(scratch);
        }
        summary
    }
}

/// The traversal has found that it cannot go on as it began, and this is how the next one must go.
enum Again {
    WithSharedMemos,
    AsOneSection,
    WithNewBackground,
    WithEmptyBackground,
}

impl Packer<'_> {
    fn pack(mut self) -> Result<Summary, Again> {
        self.scratch.reached.clear();
        self.scratch.names.clear();
        self.scratch.candidates.clear();
        let start = self.out.len();
        self.list_changes();
        if !self.is_renewing && self.purpose != Purpose::Collect && !self.keeps_background() {
            return Err(Again::WithNewBackground);
        }
        let handles = self.vm.state.draws.is_active().then(|| self.vm.lift_handles());
        if self.is_renewing && !self.background() {
            self.vm.put_slots(handles.unwrap_or_default());
            return Err(Again::WithEmptyBackground);
        }
        self.frames();
        self.statics();
        let after_parts = self.out.len() + 1;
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
        let had_copies = self.is_renewing && self.has_copies_outside_background();
        self.settle_housekeeping();
        if self.is_renewing {
            self.finish_background(had_copies);
        }
        if self.header.has(flag::HAS_IDENTITY) {
            self.out[after_parts..][..4].copy_from_slice(&self.header.identity);
        }
        let background = self.identify_bulk();
        self.scratch.names.write(self.out);
        let identity = self.out.len() - start;
        let is_bare = revisions == 0 && !self.has_changes(true);
        if is_bare && !(self.header.has(flag::HAS_CACHES) && self.knows_background_caches()) {
            self.out.push(0);
        } else if is_bare && self.header.has(flag::HAS_IDENTITY) {
            self.out[after_parts..][..4].copy_from_slice(&bytemuck::cast::<_, [u32; 4]>(background));
            self.out.push(CACHES_COUNT);
        } else if !self.caches(revisions, identity, background) {
            return Err(Again::AsOneSection);
        }
        Ok(Summary { identity, background_identity: self.header.identity_words as usize })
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

    /// Where a shared object lies once the snapshot is restored.
    pub fn new_address(&self, object: Ref) -> Ref {
        let index = (self.vm.heap.word(object, CLASS_WORD) ^ REACHED) as usize;
        self.scratch.reached.get(index).map_or(object, |reached| Ref(reached.code >> tag::BITS))
    }

    /// Completes the new segment if there is one, makes the segment's fingerprint part of the identity, and chooses the
    /// snapshot's bulk. Gives the background's fingerprint.
    #[inline]
    fn identify_bulk(&mut self) -> u128 {
        if self.purpose == Purpose::Collect {
            return 0;
        }
        let packing = &mut self.vm.packing;
        let segment = if !self.segment.is_empty() {
            // An array of numbers refers to nothing.
            self.segment.extend([0, if self.purpose == Purpose::FreezeArrays { 0 } else { self.uses_background }]);
            self.scratch.segment_names.write(&mut self.segment);
            self.scratch.segment_names.clear();
            let piece = Piece::new(&self.segment);
            self.out.extend(bytemuck::cast::<_, [u32; 4]>(piece.id));
            Source::New(piece)
        } else if self.uses_segment {
            self.uses_background |= packing.segments.uses_of_background().unwrap_or(0);
            self.out.extend(bytemuck::cast::<_, [u32; 4]>(packing.segments.id()));
            Source::Kept
        } else {
            Source::Absent
        };
        let (id, background) = match self.is_renewing.then(|| Piece::new(&self.scratch.draft.words)) {
            Some(piece) => (piece.id, Source::New(piece)),
            None => (packing.background.id, Source::Kept),
        };
        packing.bulks.choose([segment, if id == 0 { Source::Absent } else { background }]);
        id
    }

    /// Writes the objects that have been reached, and those that they reach, then 0.
    pub fn objects(&mut self) {
        while let Some(reached) = self.next_unwritten() {
            if reached.tag() == tag::FROZEN {
                self.swap_with_segment();
                self.object::<false>(reached);
                self.swap_with_segment();
            } else {
                self.object::<false>(reached);
            }
        }
        self.out.push(0);
    }

    #[inline]
    pub fn next_unwritten(&mut self) -> Option<Reached> {
        self.scratch.reached.get(self.written).copied().inspect(|_| self.written += 1)
    }

    fn swap_with_segment(&mut self) {
        std::mem::swap(self.out, &mut self.segment);
        std::mem::swap(&mut self.scratch.names, &mut self.scratch.segment_names);
    }

    /// An object is its class with a bit that says whether its hash follows, then its length and its contents.
    #[inline]
    pub fn object<const IN_BACKGROUND: bool>(&mut self, reached: Reached) {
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
                self.encode_references::<IN_BACKGROUND>(object, first, FIRST_ELEMENT..words);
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
                self.encode_references::<IN_BACKGROUND>(object, first, class.instance.references.iter().copied());
            }
            _ => {}
        }
    }

    /// `first` is the position of the first field in the output.
    #[inline]
    pub fn encode_references<const IN_BACKGROUND: bool>(
        &mut self,
        object: Ref,
        first: usize,
        offsets: impl Iterator<Item = u32> + Clone,
    ) {
        if IN_BACKGROUND {
            self.cut_exits(object, first, offsets.clone());
        }
        for offset in offsets {
            let at = first + (offset - FIRST_FIELD) as usize;
            self.out[at] = self.code(Ref(self.out[at]));
        }
    }

    /// Never 0.
    #[inline]
    pub fn class_code(&mut self, class: &Class) -> u32 {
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
        } else if object.0 >= BACKGROUND.start {
            self.use_background(object, object.0);
            object.0 << tag::BITS | tag::DIRECT
        } else {
            self.uses_segment = true;
            object.0.wrapping_sub(self.segment_start) << tag::BITS | tag::FROZEN
        }
    }

    #[inline]
    fn reach(&mut self, object: Ref) -> u32 {
        let index = (self.vm.heap.word(object, CLASS_WORD) ^ REACHED) as usize;
        if let Some(&reached) = self.scratch.reached.get(index) {
            if index < self.background_objects {
                self.use_background(object, reached.code >> tag::BITS);
            } else if self.first_cached.is_some_and(|first| index < first) {
                self.shares_objects = self.shares_objects || !holds_enum_constants(reached.class);
            }
            return reached.code;
        }
        let class = self.vm.class_of(object);
        let words = self.vm.size_of(object, class);
        let is_bulky = || words >= BULKY_WORDS && class.element_storage().is_some_and(|it| it != Storage::Ref);
        let (next, tag) = match self.purpose {
            Purpose::Collect | Purpose::Snapshot => (&mut self.young_words, tag::YOUNG),
            Purpose::Background => (&mut self.background_top, tag::DIRECT),
            Purpose::FreezeArrays if !is_bulky() => (&mut self.young_words, tag::YOUNG),
            Purpose::FreezeArrays | Purpose::FreezeAll | Purpose::FreezeWithCaches => {
                self.uses_segment = true;
                (&mut self.frozen_words, tag::FROZEN)
            }
        };
        let code = *next << tag::BITS | tag;
        *next = next.wrapping_add(words);
        self.vm.heap.set_unlogged(object, CLASS_WORD, REACHED | self.scratch.reached.len() as u32);
        self.scratch.reached.push(Reached { object, class, words, code });
        code
    }
}

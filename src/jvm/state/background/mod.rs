//! The *background* of a state: what the libraries hold for themselves, which most steps leave alone.
//!
//! Its roots are the state's changes to the base, the statics of the program's dependencies and, under a test, JUnit's
//! frames. It takes all that they reach, short of the program's own objects. A reference to one of those is an *exit*: the
//! background has null there, and the snapshot lists the reference as a change. So the background follows from the state
//! alone, and equal states have equal backgrounds however they came about.
//!
//! One background at a time is laid out in a region of its own, and its changes to the base stay in place below the
//! heap's log. A step that leaves it alone therefore pays nothing for it.
//!
//! Packed, it is a [`Header`] and two sections like a snapshot's: the part of the state's identity, and the caches.

mod frames;
mod make;
mod renewal;

use self::frames::{ExitSlot, OuterFrames};
pub use self::make::Draft;
pub use self::renewal::Moment;
use super::bulk::{Bulk, Piece};
use super::unpack::Unpacker;
use crate::jvm::class::{Class, Status};
use crate::jvm::heap::{BACKGROUND, BASE, Change};
use crate::jvm::vm::Vm;

/// The pages of this many words stay resident when a background is left.
const RESIDENT_WORDS: u32 = 1 << 18;

/// Bits of [`Header::flags`].
pub mod flag {
    pub const HAS_IDENTITY: u32 = 1;
    pub const HAS_CACHES: u32 = 2;
    /// The program could tell the caches from a miss, whatever the rest of the state is.
    pub const CACHES_COUNT: u32 = 4;
    /// Something in it may hold a copy of any count of modifications.
    pub const KEEPS_COUNTS: u32 = 8;
    /// It has kept a count of modifications for the sake of the rest of the state.
    pub const IS_PROVISIONAL: u32 = 16;
    pub const HAS_THREADS: u32 = 32;
}

/// Bits that say what a snapshot or a segment refers to.
pub mod uses {
    pub const OBJECTS: u32 = 1;
    pub const CACHED_OBJECTS: u32 = 2;
}

#[derive(Clone, Copy, Default)]
pub struct Header {
    pub flags: u32,
    /// The length of the first section, and the sum of the revisions of the base objects that it changes.
    pub identity_words: u32,
    revisions: u32,
    /// The address of the first object that only the caches reach.
    pub first_cached: u32,
    /// A fingerprint of the first section.
    pub identity: [u32; 4],
}

impl Header {
    const WORDS: usize = 8;

    #[inline]
    pub fn has(&self, flag: u32) -> bool {
        self.flags & flag != 0
    }

    fn to_words(self) -> [u32; Self::WORDS] {
        bytemuck::cast([[self.flags, self.identity_words, self.revisions, self.first_cached], self.identity])
    }

    /// Splits a packed background into its header and its sections.
    fn split(words: &[u32]) -> Option<(Self, [&[u32]; 2])> {
        let (&[flags, identity_words, revisions, first_cached, identity @ ..], rest) =
            words.split_first_chunk::<{ Self::WORDS }>()?;
        let sections = rest.split_at_checked(identity_words as usize)?;
        Some((Self { flags, identity_words, revisions, first_cached, identity }, sections.into()))
    }
}

/// The background that is laid out. It is empty if the state has none.
#[derive(Default)]
pub struct Background {
    /// The fingerprint of its packed words, or 0.
    pub id: u128,
    pub header: Header,
    /// The words that its objects take.
    pub words: u32,
    /// The words of the base that it has changed, ascending.
    changes: Vec<Change>,
    /// Ascending by key. Each is initialised.
    classes: Vec<&'static Class>,
    outer: OuterFrames,
    /// The numbers of its objects' identity hashes, ascending.
    pub hashes: Vec<u32>,
    /// Whether the base has grown since it was laid out, so that it may no longer fit.
    is_outdated: bool,
}

impl Background {
    pub fn has_class(&self, class: &Class) -> bool {
        self.classes.binary_search_by_key(&class.key, |it| it.key).is_ok()
    }

    fn has_changed(&self, change: Change) -> bool {
        self.changes.binary_search_by_key(&(change.object, change.offset), |it| (it.object, it.offset)).is_ok()
    }
}

impl Bulk {
    /// The same with empty caches. `None` if it has none.
    pub(super) fn without_caches(&self) -> Option<Self> {
        let [segment, background] = self.pieces()?;
        let (header, [identity, _]) = Header::split(background.words).filter(|it| it.0.has(flag::HAS_CACHES))?;
        let header = Header { flags: header.flags & !(flag::HAS_CACHES | flag::CACHES_COUNT), ..header };
        Some(Self::join([segment, Piece::new(&[&header.to_words(), identity].concat())]))
    }
}

impl Vm {
    /// Each word that the state has written to the base or to a frozen object, also as part of its background. Of a
    /// word of the base it gives what the base has there.
    pub(in crate::jvm) fn all_changes(&self) -> impl Iterator<Item = Change> {
        let background = &self.packing.background;
        let logged = self.heap.changes().iter().filter(|&&change| !background.has_changed(change));
        background.changes.iter().chain(logged).copied()
    }

    /// The classes that the state has begun to initialise, with those of its background, ascending by key.
    pub(super) fn all_classes(&self) -> Vec<&'static Class> {
        let mut classes = [&self.packing.background.classes[..], &self.state.classes].concat();
        classes.sort_by_key(|class| class.key);
        classes
    }

    /// Lets `work` add to the base, which it sees without the background's changes. The heap's log must be empty.
    pub(in crate::jvm) fn without_background(&mut self, work: impl FnOnce(&mut Self)) {
        let mut changes = std::mem::take(&mut self.packing.background.changes);
        let mut exchange = |vm: &mut Self| {
            for Change { object, offset, before } in &mut changes {
                let other = std::mem::replace(before, vm.heap.word(*object, *offset));
                vm.heap.set_unlogged(*object, *offset, other);
            }
        };
        exchange(self);
        work(self);
        exchange(self);
        (self.packing.background.changes, self.packing.background.is_outdated) = (changes, true);
    }

    /// The heap's log must be empty.
    pub(super) fn leave_background(&mut self) {
        let background = &mut self.packing.background;
        background.changes.drain(..).for_each(|it| self.heap.set_unlogged(it.object, it.offset, it.before));
        background.classes.drain(..).for_each(|class| class.status.set(Status::New));
        background.hashes.clear();
        background.outer.clear();
        self.heap.release(BACKGROUND.start + RESIDENT_WORDS..BACKGROUND.start + background.words);
        (background.id, background.header, background.words) = Default::default();
        background.is_outdated = false;
    }

    /// Lays a background out unless it already is. The current state must be an empty one.
    #[inline]
    pub(super) fn enter_background(&mut self, wanted: Piece<'_>) -> Option<()> {
        let current = &self.packing.background;
        if current.id == wanted.id && !current.is_outdated { Some(()) } else { self.change_background(wanted) }
    }

    #[cold]
    fn change_background(&mut self, wanted: Piece<'_>) -> Option<()> {
        self.leave_background();
        if wanted.words.is_empty() {
            return Some(());
        }
        let (header, sections) = Header::split(wanted.words)?;
        self.state.hashes.reset();
        let (end, exits) = Unpacker::of_snapshot(self).background(&header, sections)?;

        // Another process may have had a class in a jar that is in a folder here, where writes to it are not logged.
        self.state.classes.iter().all(|class| !class.has_unlogged_statics()).then_some(())?;

        let background = &mut self.packing.background;
        background.outer.take_from(&mut self.thread.stack, exits)?;
        (background.id, background.header, background.words) = (wanted.id, header, end - BACKGROUND.start);
        background.classes.append(&mut self.state.classes);
        background.changes = self.heap.take_changes();
        background.changes.retain(|change| change.object.0 < BASE.end);
        background.changes.sort_unstable_by_key(|change| (change.object, change.offset));
        background.hashes.extend(self.state.hashes.taken());
        background.hashes.sort_unstable();
        Some(())
    }
}

impl<'a> Unpacker<'a> {
    /// Makes a background part of the current state. Gives the end of its objects, and the exits among its slots.
    fn background(mut self, header: &Header, [first, second]: [&'a [u32]; 2]) -> Option<(u32, Vec<ExitSlot>)> {
        let (mut end, mut exits) = (BACKGROUND.start, Vec::new());
        if !first.is_empty() {
            self.begin_section(0, first)?;
            self.frames()?;
            let count = self.next()?;
            exits.extend(self.take(count)?.iter().copied().map(ExitSlot));
            self.statics()?;
            (self.background_section(&mut end)? == header.revisions).then_some(())?;
        }
        if !second.is_empty() {
            self.begin_section(1, second)?;
            (self.background_section(&mut end)? == self.next()?).then_some(())?;
        }
        Some((end, exits))
    }

    /// Reads changes, objects, and the memos among those objects. Gives the sum of the changed objects' revisions.
    fn background_section(&mut self, end: &mut u32) -> Option<u32> {
        let revisions = self.changes()?;
        *end = self.objects(*end, BACKGROUND.end)?;
        Some(revisions.wrapping_add(self.changes()?))
    }
}

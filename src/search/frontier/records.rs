//! The record of each frontier state: its mass, and its packed snapshot unless that was shed to save memory.
//!
//! Records are appended to one region and slide down over the dead ones now and then, so there is no allocation for a
//! state, no fragmentation, and what is freed really goes back to the operating system.

use std::io;
use std::sync::Arc;

use super::parts::{PartId, Parts};
use crate::pts::StateId;
use crate::search::SharedPart;
use crate::search::mass::Mass;
use crate::search::pages::{Pages, prefetch};

const WORD: usize = size_of::<u64>();
const NOWHERE: u32 = u32::MAX;
/// A record is a [`Header`], a [`Mass`], a [`PartId`] if it has a shared part, and the snapshot.
const FIXED_WORDS: usize = 2;
/// Dead records are left alone while they take fewer words than this.
const TOLERATED_WASTE: usize = 1 << 15;

/// A snapshot as [`pack`](crate::search::varint::pack) wrote it, perhaps with padding.
#[derive(Clone, Copy)]
pub struct Packed<'a> {
    pub bytes: &'a [u8],
    pub shared: Option<&'a Arc<SharedPart>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Phase {
    /// Its place in the queue follows its mass.
    Queued,
    /// It is paused, decided, or being expanded.
    Aside,
}

/// From the low bits up: the state, the number of words after the mass, and three flags.
#[derive(Clone, Copy)]
struct Header(u64);

impl Header {
    const LONGEST: usize = (1 << 29) - 1;
    const SHARED: u64 = 1 << 61;
    const QUEUED: u64 = 1 << 62;
    const DEAD: u64 = 1 << 63;

    fn state(self) -> StateId {
        StateId(self.0 as u32)
    }

    fn snapshot_words(self) -> usize {
        (self.0 >> 32) as usize & Self::LONGEST
    }

    fn words(self) -> usize {
        FIXED_WORDS + self.snapshot_words()
    }

    fn has(self, flag: u64) -> bool {
        self.0 & flag != 0
    }

    fn without_snapshot(self) -> Self {
        Self(self.0 & (Self::QUEUED | u64::from(u32::MAX)))
    }
}

pub struct Record<'a> {
    pub state: StateId,
    pub mass: Mass,
    pub snapshot: Option<Packed<'a>>,
    /// The memory that shedding the snapshot would free.
    pub snapshot_bytes: usize,
}

pub struct Records {
    region: Pages,
    /// The words in use, of which `dead` belong to no state.
    end: usize,
    dead: usize,
    count: usize,
    /// Where each state's record starts.
    places: Vec<u32>,
    parts: Parts,
}

impl Records {
    pub fn new() -> io::Result<Self> {
        Ok(Self {
            region: Pages::new(1 << 16)?,
            end: 0,
            dead: 0,
            count: 0,
            places: Vec::new(),
            parts: Parts::default(),
        })
    }

    /// Makes sure that this many records, with this many bytes of snapshots between them, can be added.
    pub fn reserve(&mut self, records: usize, bytes: usize) -> io::Result<()> {
        if self.dead > TOLERATED_WASTE.max(self.end / 2) {
            self.compact(|_| true);
        }
        let words = self.end + records * (FIXED_WORDS + 2) + bytes / WORD;
        if words >= NOWHERE as usize {
            Err(io::ErrorKind::OutOfMemory.into())
        } else {
            self.region.reserve(words * WORD)
        }
    }

    /// Room must have been [reserved](Self::reserve).
    #[inline]
    pub fn add(&mut self, state: StateId, mass: Mass, phase: Phase, snapshot: Option<Packed<'_>>) {
        if self.places.len() <= state.index() {
            self.places.resize(state.index() + 1024, NOWHERE);
        }
        self.places[state.index()] = self.end as u32;
        let record = &mut self.region.words_mut()[self.end..];
        let mut header = u64::from(state.0) | if phase == Phase::Queued { Header::QUEUED } else { 0 };
        let mut words = FIXED_WORDS;
        if let Some(Packed { bytes, shared }) =
            snapshot.filter(|packed| packed.bytes.len() / WORD < Header::LONGEST - 2)
        {
            if let Some(part) = shared {
                header |= Header::SHARED;
                record[words] = self.parts.hold(part).0;
                words += 1;
            }
            let padded = &mut record[words..words + bytes.len().div_ceil(WORD)];
            if let Some(last) = padded.last_mut() {
                *last = 0;
            }
            bytemuck::cast_slice_mut(padded)[..bytes.len()].copy_from_slice(bytes);
            words += padded.len();
        }
        record[0] = header | ((words - FIXED_WORDS) as u64) << 32;
        record[1] = mass.0;
        self.end += words;
        self.count += 1;
    }

    #[inline]
    fn place(&self, state: StateId) -> Option<usize> {
        self.places.get(state.index()).filter(|&&place| place != NOWHERE).map(|&place| place as usize)
    }

    /// Adds to the state's mass. Gives the mass before and after if the state is queued.
    #[inline]
    pub fn credit(&mut self, state: StateId, mass: Mass) -> Option<(Mass, Mass)> {
        let place = self.place(state)?;
        let [header, held] = self.region.words_mut()[place..].first_chunk_mut()?;
        let before = Mass(*held);
        *held = (before + mass).0;
        Header(*header).has(Header::QUEUED).then_some((before, Mass(*held)))
    }

    #[inline]
    pub fn mass(&self, state: StateId) -> Option<Mass> {
        Some(Mass(self.region.words()[self.place(state)? + 1]))
    }

    #[inline]
    pub fn queued_mass(&self, state: StateId) -> Option<Mass> {
        let &[header, mass] = self.region.words()[self.place(state)?..].first_chunk()?;
        Header(header).has(Header::QUEUED).then_some(Mass(mass))
    }

    #[inline]
    pub fn set_aside(&mut self, state: StateId) {
        if let Some(place) = self.place(state) {
            self.region.words_mut()[place] &= !Header::QUEUED;
        }
    }

    #[inline]
    pub fn snapshot(&self, state: StateId) -> Option<Packed<'_>> {
        self.snapshot_at(self.place(state)?)
    }

    #[inline]
    fn snapshot_at(&self, place: usize) -> Option<Packed<'_>> {
        let header = Header(self.region.words()[place]);
        let words = &self.region.words()[place + FIXED_WORDS..place + header.words()];
        let shared = self.part_at(place).and_then(|part| self.parts.get(part));
        let bytes = bytemuck::cast_slice(&words[usize::from(shared.is_some())..]);
        (!bytes.is_empty()).then_some(Packed { bytes, shared })
    }

    #[inline]
    fn part_at(&self, place: usize) -> Option<PartId> {
        let words = self.region.words();
        Header(words[place]).has(Header::SHARED).then(|| PartId(words[place + FIXED_WORDS]))
    }

    #[inline]
    pub fn remove(&mut self, state: StateId) {
        let Some(place) = self.place(state) else { return };
        if let Some(part) = self.part_at(place) {
            self.parts.let_go(part);
        }
        self.places[state.index()] = NOWHERE;
        let header = &mut self.region.words_mut()[place];
        *header |= Header::DEAD;
        self.dead += Header(*header).words();
        self.count -= 1;
    }

    #[inline]
    pub fn prefetch_place(&self, state: StateId) {
        prefetch(&self.places, state.index());
    }

    #[inline]
    pub fn prefetch_record(&self, state: StateId) {
        if let Some(&place) = self.places.get(state.index()) {
            prefetch(self.region.words(), (place as usize).min(self.end));
        }
    }

    /// From the oldest to the newest.
    pub fn iter(&self) -> impl Iterator<Item = Record<'_>> {
        self.live_places().map(|place| self.record_at(place))
    }

    pub fn queued_masses(&self) -> impl Iterator<Item = Mass> {
        let words = self.region.words();
        self.live_places().filter(|&place| Header(words[place]).has(Header::QUEUED)).map(|place| Mass(words[place + 1]))
    }

    fn live_places(&self) -> impl Iterator<Item = usize> {
        let header = |place: usize| Header(self.region.words()[place]);
        let within = |place: usize| (place < self.end).then_some(place);
        std::iter::successors(within(0), move |&place| within(place + header(place).words()))
            .filter(move |&place| !header(place).has(Header::DEAD))
    }

    fn record_at(&self, place: usize) -> Record<'_> {
        let header = Header(self.region.words()[place]);
        Record {
            state: header.state(),
            mass: Mass(self.region.words()[place + 1]),
            snapshot: self.snapshot_at(place),
            snapshot_bytes: header.snapshot_words() * WORD
                + self.part_at(place).map_or(0, |part| self.parts.share(part)),
        }
    }

    /// Closes the gaps, and sheds each snapshot that `keep` turns down. It is asked from the oldest to the newest.
    #[inline]
    pub fn compact(&mut self, mut keep: impl FnMut(&Record<'_>) -> bool) {
        let (mut from, mut to) = (0, 0);
        while from < self.end {
            let mut header = Header(self.region.words()[from]);
            let next = from + header.words();
            if !header.has(Header::DEAD) {
                if header.snapshot_words() > 0 && !keep(&self.record_at(from)) {
                    if let Some(part) = self.part_at(from) {
                        self.parts.let_go(part);
                    }
                    header = header.without_snapshot();
                }
                let words = self.region.words_mut();
                words.copy_within(from..from + header.words(), to);
                words[to] = header.0;
                self.places[header.state().index()] = to as u32;
                to += header.words();
            }
            from = next;
        }
        (self.end, self.dead) = (to, 0);
        self.region.release((self.end + 2 * TOLERATED_WASTE) * WORD..self.region.bytes());
    }

    /// Brings together the states with the same shared part, since a model pays for each change of it.
    pub fn group_by_part(&self, states: &mut [StateId]) {
        if self.parts.len() > 1 {
            states.sort_by_cached_key(|&state| self.part_at(self.place(state)?).map(|part| part.0));
        }
    }

    pub fn parts(&self) -> impl Iterator<Item = &Arc<SharedPart>> {
        self.parts.all()
    }

    pub fn bytes(&self) -> usize {
        self.end * WORD + size_of_val(&*self.places) + self.parts.bytes()
    }

    pub fn snapshot_bytes(&self) -> usize {
        self.spare_bytes() - self.dead * WORD
    }

    /// What shedding every snapshot would free.
    pub fn spare_bytes(&self) -> usize {
        (self.end - self.count * FIXED_WORDS) * WORD + self.parts.bytes()
    }
}

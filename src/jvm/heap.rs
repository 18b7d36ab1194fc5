//! The memory that holds every Java object, addressed in 32-bit words.
//!
//! It has four regions. The *base* holds what all states share and never moves. The *frozen* region holds large
//! parts that many states share, and the *background* what the libraries hold in the current state. The *young* region
//! holds the state's own objects. A write below the barrier, which is the start of the young region, is logged, so that
//! it can be packed as a difference and undone.
//!
//! An object is its class, its identity hash and its fields; an array has its length before its elements. Every
//! address is masked into one reserved mapping, so even a forged reference cannot reach other memory.

#![allow(
    unsafe_code,
    reason = "the heap is a memory mapping that is read as words and returned to the system in parts"
)]

use std::io;
use std::ops::Range;

use memmap2::{MmapOptions, MmapRaw};

/// The address of an object, or null.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Ref(pub u32);

impl Ref {
    pub const NULL: Self = Self(0);

    pub fn is_null(self) -> bool {
        self.0 == 0
    }

    pub fn non_null(self) -> Option<Self> {
        (!self.is_null()).then_some(self)
    }
}

/// Word offsets within an object.
pub const CLASS_WORD: u32 = 0;
pub const HASH_WORD: u32 = 1;
pub const FIRST_FIELD: u32 = 2;
pub const LENGTH_WORD: u32 = 2;
pub const FIRST_ELEMENT: u32 = 3;

/// Set in the class word of a block that holds a class's statics. No reference points at such a block.
pub const HOLDER: u32 = 1 << 30;

/// The words before the base stay zero, so null looks like an empty array and needs no test of its own.
pub const BASE: Range<u32> = 16..1 << 26;
pub const FROZEN: Range<u32> = BASE.end..23 << 24;
pub const BACKGROUND: Range<u32> = FROZEN.end..3 << 27;
pub const YOUNG: Range<u32> = BACKGROUND.end..1 << 30;

const WORDS: usize = YOUNG.end as usize;
pub const BYTE_MASK: usize = 4 * WORDS - 1;

/// A word below the barrier that has been written, with what it held before.
#[derive(Clone, Copy, Debug)]
pub struct Change {
    pub object: Ref,
    pub offset: u32,
    pub before: u32,
}

impl Change {
    fn address(self) -> u32 {
        self.object.0.wrapping_add(self.offset)
    }
}

pub struct Heap {
    memory: MmapRaw,
    /// One bit for each word that is in `changes`.
    logged: MmapRaw,
    changes: Vec<Change>,
    /// Writes to objects below this address are logged.
    pub barrier: u32,
    /// The next free word of the region that is being allocated in.
    pub top: u32,
    /// Allocating past this address asks for a collection.
    pub soft_limit: u32,
    /// The base's next free word while `top` is in the young region.
    base_top: u32,
}

/// Where the young region's allocation stood when the base was entered.
pub struct Parked {
    barrier: u32,
    top: u32,
    soft_limit: u32,
}

/// Reserves zeroed address space, which costs memory only where it is touched.
pub fn reserve(bytes: usize) -> io::Result<MmapRaw> {
    Ok(MmapOptions::new().len(bytes).no_reserve_swap().map_anon()?.into())
}

impl Heap {
    pub fn new() -> io::Result<Self> {
        Ok(Self {
            // The slack lets a few words be accessed from the last address.
            memory: reserve(4 * WORDS + 16)?,
            logged: reserve(WORDS / 8)?,
            changes: Vec::new(),
            barrier: BASE.start,
            top: BASE.start,
            soft_limit: BASE.end,
            base_top: BASE.start,
        })
    }

    /// Whether new objects go to the base, as they do at first.
    pub fn is_in_base(&self) -> bool {
        self.top <= BASE.end
    }

    pub fn base_top(&self) -> u32 {
        if self.is_in_base() { self.top } else { self.base_top }
    }

    /// Allocates in the base from here on, and logs writes to what it already holds.
    pub fn enter_base(&mut self) -> Parked {
        let parked = Parked { barrier: self.barrier, top: self.top, soft_limit: self.soft_limit };
        (self.barrier, self.top, self.soft_limit) = (self.base_top, self.base_top, BASE.end);
        parked
    }

    /// Allocates in the young region again, or for the first time.
    pub fn leave_base(&mut self, parked: Option<Parked>) {
        self.base_top = self.top;
        let Parked { barrier, top, soft_limit } =
            parked.unwrap_or(Parked { barrier: YOUNG.start, top: YOUNG.start, soft_limit: YOUNG.start });
        (self.barrier, self.top, self.soft_limit) = (barrier, top, soft_limit);
    }

    /// Makes a zeroed object that every state shares, wherever other objects are going. `None` if the base is full.
    pub fn allocate_in_base(&mut self, header: u32, words: u32) -> Option<Ref> {
        let top = if self.is_in_base() { &mut self.top } else { &mut self.base_top };
        let object = Ref(*top);
        *top = top.checked_add(words).filter(|&end| end <= BASE.end)?;
        self.set_unlogged(object, CLASS_WORD, header);
        Some(object)
    }

    /// The start of a mapping of more than `BYTE_MASK + 16` bytes.
    pub fn as_ptr(&self) -> *mut u8 {
        self.memory.as_mut_ptr()
    }

    #[inline]
    fn all(&self) -> &[u32; WORDS] {
        // SAFETY: the mapping is page-aligned, longer than the array and lives as long as `self`.
        unsafe { &*self.memory.as_ptr().cast() }
    }

    #[inline]
    fn all_mut(&mut self) -> &mut [u32; WORDS] {
        // SAFETY: as in `all`, and `&mut self` makes the borrow unique.
        unsafe { &mut *self.memory.as_mut_ptr().cast() }
    }

    #[inline]
    pub fn word(&self, object: Ref, offset: u32) -> u32 {
        self.all()[object.0.wrapping_add(offset) as usize % WORDS]
    }

    pub fn reference(&self, object: Ref, offset: u32) -> Ref {
        Ref(self.word(object, offset))
    }

    pub fn double_word(&self, object: Ref, offset: u32) -> u64 {
        u64::from(self.word(object, offset)) | u64::from(self.word(object, offset + 1)) << 32
    }

    pub fn length(&self, array: Ref) -> u32 {
        self.word(array, LENGTH_WORD)
    }

    #[inline]
    pub fn words(&self, object: Ref, offsets: Range<u32>) -> &[u32] {
        &self.all()[Self::addresses(object, offsets)]
    }

    /// The bytes at these offsets from the object's start.
    pub fn bytes(&self, object: Ref, offsets: Range<usize>) -> &[u8] {
        &bytemuck::cast_slice(self.all())[Self::byte_addresses(object, offsets)]
    }

    #[inline]
    pub fn set_word(&mut self, object: Ref, offset: u32, value: u32) {
        if object.0 < self.barrier {
            self.log(object, offset);
        }
        self.set_unlogged(object, offset, value);
    }

    pub fn set_double_word(&mut self, object: Ref, offset: u32, value: u64) {
        self.set_word(object, offset, value as u32);
        self.set_word(object, offset + 1, (value >> 32) as u32);
    }

    pub fn bytes_mut(&mut self, object: Ref, offsets: Range<usize>) -> &mut [u8] {
        self.log_bytes(object, offsets.clone());
        &mut bytemuck::cast_slice_mut(self.all_mut())[Self::byte_addresses(object, offsets)]
    }

    /// Copies bytes between two objects, which may be the same.
    pub fn copy(&mut self, source: Ref, from: usize, target: Ref, to: usize, count: usize) {
        self.log_bytes(target, to..to + count);
        let source = Self::byte_addresses(source, from..from + count);
        let target = Self::byte_addresses(target, to..to + count);
        let count = source.len().min(target.len());
        bytemuck::cast_slice_mut::<u32, u8>(self.all_mut())
            .copy_within(source.start..source.start + count, target.start);
    }

    /// Writes what no state needs undone: a new object's contents, or a value that is the same in every state.
    #[inline]
    pub fn set_unlogged(&mut self, object: Ref, offset: u32, value: u32) {
        self.all_mut()[object.0.wrapping_add(offset) as usize % WORDS] = value;
    }

    #[inline]
    pub fn words_unlogged(&mut self, object: Ref, offsets: Range<u32>) -> &mut [u32] {
        &mut self.all_mut()[Self::addresses(object, offsets)]
    }

    #[inline]
    fn addresses(object: Ref, offsets: Range<u32>) -> Range<usize> {
        let address = |offset| (object.0 as usize + offset as usize).min(WORDS);
        address(offsets.start)..address(offsets.end)
    }

    fn byte_addresses(object: Ref, offsets: Range<usize>) -> Range<usize> {
        let address = |offset| (4 * object.0 as usize).saturating_add(offset).min(4 * WORDS);
        address(offsets.start)..address(offsets.end)
    }

    /// Returns the pages of `addresses` to the system. They read as zero afterwards.
    pub fn release(&mut self, addresses: Range<u32>) {
        const ALIGNMENT: usize = 1 << 16;
        let start = (4 * addresses.start as usize).next_multiple_of(ALIGNMENT);
        let end = 4 * (addresses.end as usize).min(WORDS) / ALIGNMENT * ALIGNMENT;
        if start < end {
            // SAFETY: the range lies in our private mapping, and `&mut self` rules out borrows of it.
            // A failure only leaves the pages resident.
            let _ =
                unsafe { self.memory.unchecked_advise_range(memmap2::UncheckedAdvice::DontNeed, start, end - start) };
        }
    }

    /// Sets or clears an address's bit, and tells whether it was set.
    #[inline]
    fn mark(&mut self, address: u32, logged: bool) -> bool {
        let address = address as usize % WORDS;
        // SAFETY: the mapping has one bit for each of `WORDS` addresses, and `&mut self` makes the borrow unique.
        let byte = unsafe { &mut *self.logged.as_mut_ptr().add(address / 8) };
        let bit = 1 << (address % 8);
        let was_logged = *byte & bit != 0;
        *byte = if logged { *byte | bit } else { *byte & !bit };
        was_logged
    }

    /// Records a word that is about to be written.
    pub fn log(&mut self, object: Ref, offset: u32) {
        let change = Change { object, offset, before: self.word(object, offset) };
        if !self.mark(change.address(), true) {
            self.changes.push(change);
        }
    }

    #[inline]
    pub fn log_bytes(&mut self, object: Ref, offsets: Range<usize>) {
        if object.0 < self.barrier && !offsets.is_empty() {
            for offset in offsets.start / 4..offsets.end.div_ceil(4) {
                self.log(object, offset as u32);
            }
        }
    }

    pub fn changes(&self) -> &[Change] {
        &self.changes
    }

    /// Restores every logged word and empties the log.
    #[inline]
    pub fn undo(&mut self) {
        self.undo_since(0);
    }

    /// Restores and forgets the words that were logged after the first `kept`.
    #[inline]
    pub fn undo_since(&mut self, kept: usize) {
        while self.changes.len() > kept
            && let Some(change) = self.changes.pop()
        {
            self.mark(change.address(), false);
            self.set_unlogged(change.object, change.offset, change.before);
        }
    }

    /// Empties the log and keeps the written words as they are.
    pub fn take_changes(&mut self) -> Vec<Change> {
        let changes = std::mem::take(&mut self.changes);
        for change in &changes {
            self.mark(change.address(), false);
        }
        changes
    }
}

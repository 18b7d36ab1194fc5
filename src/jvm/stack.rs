//! The frames of the running thread, and their slots.
//!
//! The vector of frames never moves, and every frame starts below [`MAX_BASE`]. The interpreter's inner loop relies on
//! both.

#![allow(unsafe_code, reason = "frames address their slots in a memory mapping without bounds checks")]

use std::io;

use memmap2::MmapRaw;

use super::class::Method;
use super::heap::reserve;
use super::lower::{Lowered, Op, OpId, Phase, Slot};

/// Recursion deeper than this throws `StackOverflowError`.
pub const MAX_DEPTH: usize = 32_768;
/// A frame starts below this slot, or is not pushed.
pub const MAX_BASE: usize = 1 << 23;
/// The extra frames that the machine may use to build an exception or initialise a library class.
pub const SPARE_DEPTH: usize = 4_096;
const SLOTS: usize = 2 * MAX_BASE;

#[derive(Clone, Copy)]
pub struct Frame {
    pub method: &'static Method,
    /// The operation that is about to run or, in a caller, the call. It points into the method's operations or at
    /// [`Op::Lower`].
    pub(super) ip: *const Op,
    /// The position of its first slot, below `MAX_BASE`.
    pub(super) base: u32,
    /// Where a caller wants the result.
    pub(super) result: Slot,
}

impl Frame {
    /// `None` while the method has yet to be lowered.
    #[inline]
    pub fn position(&self) -> Option<(&'static Lowered, OpId)> {
        let lowered = self.method.lowered.get()?;
        let index = self.ip.addr().wrapping_sub(lowered.ops.as_ptr().addr()) / size_of::<Op>();
        (index < lowered.ops.len()).then_some((lowered, OpId(index as u32)))
    }

    pub fn line(&self) -> Option<u16> {
        self.position().and_then(|(lowered, op)| lowered.line(op))
    }

    /// Moves to an operation of its method. Returns `None` if there is no such operation.
    #[inline]
    pub(super) fn jump(&mut self, op: OpId) -> Option<()> {
        let ops = &self.method.lowered.get()?.ops;
        self.ip = ops.get(op.index()..).filter(|rest| !rest.is_empty())?.as_ptr().cast();
        Some(())
    }

    /// The position of the first slot that it does not use.
    pub(super) fn end(&self) -> usize {
        // A method has at most 255 argument slots.
        self.base as usize + self.method.lowered.get().map_or(256, |lowered| lowered.frame_size.into())
    }
}

pub struct Stack {
    pub(super) frames: Vec<Frame>,
    slots: MmapRaw,
    /// No call is made from this depth.
    pub(super) max_depth: usize,
    /// The depth of the frames that wait for a call made from Rust. Returning to it ends that call.
    pub(super) floor: usize,
}

impl Stack {
    pub fn new() -> io::Result<Self> {
        Ok(Self {
            frames: Vec::with_capacity(MAX_DEPTH + SPARE_DEPTH),
            slots: reserve(SLOTS * size_of::<u64>())?,
            max_depth: MAX_DEPTH,
            floor: 0,
        })
    }

    /// The start of a mapping that extends more than 65,536 slots past `MAX_BASE`.
    pub(super) fn as_ptr(&self) -> *mut u64 {
        self.slots.as_mut_ptr().cast()
    }

    /// Outermost first.
    pub fn frames(&self) -> &[Frame] {
        &self.frames
    }

    /// Whether the frame at a depth waits inside a call, or stands before an operation that has yet to run. That decides
    /// which of its slots are live.
    #[inline]
    pub(super) fn phase(&self, depth: usize) -> Phase {
        let is_calling = self.frames.get(depth + 1).is_some_and(|callee| !callee.method.retries_caller);
        if is_calling { Phase::Calling } else { Phase::Before }
    }

    #[inline]
    pub fn slot(&self, frame: &Frame, slot: Slot) -> u64 {
        // SAFETY: the index is reduced to the length of the mapping, which holds initialised integers.
        unsafe { *self.as_ptr().add((frame.base as usize + usize::from(slot)) % SLOTS) }
    }

    #[inline]
    pub fn set_slot(&mut self, frame: &Frame, slot: Slot, value: u64) {
        // SAFETY: as in `slot`, and `&mut self` rules out other access.
        unsafe { *self.as_ptr().add((frame.base as usize + usize::from(slot)) % SLOTS) = value }
    }

    /// The slots below position `end`.
    pub(super) fn slots_mut(&mut self, end: usize) -> &mut [u64] {
        // SAFETY: as in `set_slot`.
        unsafe { std::slice::from_raw_parts_mut(self.as_ptr(), end.min(SLOTS)) }
    }

    /// Pushes a frame above all slots in use, at the method's entry. `None` if the stack is full.
    #[inline]
    pub(super) fn push(&mut self, method: &'static Method) -> Option<Frame> {
        (self.frames.len() < self.max_depth).then(|| self.push_restored(method))?
    }

    /// As [`Self::push`], but into the spare room too. The vector of frames never moves.
    #[inline]
    pub(super) fn push_restored(&mut self, method: &'static Method) -> Option<Frame> {
        let base = self.frames.last().map_or(0, Frame::end);
        let frame = Frame { method, ip: method.entry.get(), base: base as u32, result: 0 };
        (base < MAX_BASE && self.frames.len() < self.frames.capacity()).then(|| *self.frames.push_mut(frame))
    }
}

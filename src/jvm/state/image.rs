//! A raw copy of a state that has just been restored, so that each of its successors starts from a few `memcpy`s.
//!
//! An image is valid only until another state is restored or the base changes.

use super::Scalars;
use crate::jvm::class::{Class, Status};
use crate::jvm::draws::Draws;
use crate::jvm::fuel::Fuel;
use crate::jvm::heap::{FIRST_FIELD, Ref, YOUNG};
use crate::jvm::stack::Frame;
use crate::jvm::threads::Threads;
use crate::jvm::vm::Vm;

#[derive(Default)]
pub struct Image {
    frames: Vec<Frame>,
    slots: Vec<u64>,
    young: Vec<u32>,
    classes: Vec<(&'static Class, Status)>,
    statics: Vec<u32>,
    changes: Vec<(Ref, u32, u32)>,
    monitors: Vec<Ref>,
    output: Vec<u8>,
    scalars: Scalars,
    has_permit: bool,
    draws: Draws,
    threads: Threads,
    /// The machine's epoch when the copy was made.
    epoch: Option<u64>,
}

fn replace<T: Copy>(target: &mut Vec<T>, source: &[T]) {
    target.clear();
    target.extend_from_slice(source);
}

impl Vm {
    pub fn take_image(&mut self, image: &mut Image) {
        replace(&mut image.frames, &self.thread.stack.frames);
        replace(&mut image.slots, self.thread.stack.slots_mut(image.frames.last().map_or(0, Frame::end)));
        replace(&mut image.young, self.heap.words(Ref(YOUNG.start), 0..self.heap.top - YOUNG.start));
        image.classes.clear();
        image.statics.clear();
        for &class in &self.state.classes {
            image.classes.push((class, class.status.get()));
            image.statics.extend_from_slice(self.heap.words(class.holder, FIRST_FIELD..class.statics.words));
        }
        image.changes.clear();
        let changes = self.heap.changes().iter();
        image.changes.extend(changes.map(|it| (it.object, it.offset, self.heap.word(it.object, it.offset))));
        replace(&mut image.monitors, &self.thread.monitors);
        replace(&mut image.output, &self.state.output);
        image.draws.copy_from(&self.state.draws);
        image.threads.copy_from(&self.state.threads);
        (image.scalars, image.has_permit) = (self.state.scalars, self.thread.has_permit);
        image.epoch = Some(self.packing.epoch);
    }

    /// Makes the copied state the current one. Returns false, and does nothing, if it has to be restored instead.
    #[inline]
    pub fn rewind(&mut self, image: &Image) -> bool {
        if image.epoch != Some(self.packing.epoch) {
            return false;
        }
        self.clear();
        self.thread.stack.frames.extend_from_slice(&image.frames);
        self.thread.stack.slots_mut(image.slots.len()).copy_from_slice(&image.slots);
        self.heap.words_unlogged(Ref(YOUNG.start), 0..image.young.len() as u32).copy_from_slice(&image.young);
        self.heap.top += image.young.len() as u32;
        let mut statics = image.statics.as_slice();
        for &(class, status) in &image.classes {
            class.status.set(status);
            self.state.classes.push(class);
            let fields = self.heap.words_unlogged(class.holder, FIRST_FIELD..class.statics.words);
            let (own, rest) = statics.split_at(fields.len());
            fields.copy_from_slice(own);
            statics = rest;
        }
        for &(object, offset, value) in &image.changes {
            self.heap.set_word(object, offset, value);
        }
        if !image.monitors.is_empty() || !image.output.is_empty() {
            self.thread.monitors.extend_from_slice(&image.monitors);
            self.state.output.extend_from_slice(&image.output);
        }
        (self.state.scalars, self.thread.has_permit) = (image.scalars, image.has_permit);
        self.state.draws.copy_from(&image.draws);
        self.state.threads.copy_from(&image.threads);
        self.state.hashes.rewind();
        self.start_slice();
        true
    }

    #[inline]
    pub fn start_slice(&mut self) {
        self.fuel = Fuel::for_state(self.state_words());
        self.plan_collection();
    }
}

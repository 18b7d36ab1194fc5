//! Packs the roots of a state: its frames, its statics and its rarer parts. The objects that they reach follow them.

use std::ops::Range;

use super::background::flag;
use super::pack::Packer;
use super::{Scalars, part};
use crate::jvm::class::Class;
use crate::jvm::classfile::Kind;
use crate::jvm::heap::{FIRST_FIELD, Ref};
use crate::jvm::housekeeping::CountCopy;

impl Packer<'_> {
    /// The number of frames that follow, with a bit that says whether frames of the background lie below them.
    #[inline]
    pub fn frames(&mut self) {
        let depths = self.outer_depth..self.vm.thread.stack.frames.len();
        self.out.push((depths.len() as u32) << 1 | u32::from(depths.start > 0));
        if depths.start > 0 {
            self.outer_frames();
        }
        self.frame_range::<false>(depths);
    }

    /// Each frame is its class, its method, its operation and its live slots.
    #[inline]
    pub fn frame_range<const IN_BACKGROUND: bool>(&mut self, depths: Range<usize>) {
        for index in depths {
            let frame = self.vm.thread.stack.frames[index];
            let Some(site) = self.scratch.sites.of(self.vm, index) else { continue };
            let class = self.class_code(site.class);
            self.out.extend_from_slice(&[class, site.method, site.position]);
            self.scratch.candidates.keeps_counts |= site.count_copy == Some(CountCopy::Anywhere);
            for &(slot, kind) in site.live {
                let bits = self.vm.thread.stack.slot(&frame, slot);
                match kind {
                    Kind::Int | Kind::Float => self.out.push(bits as u32),
                    Kind::Long | Kind::Double => self.out.extend([bits as u32, (bits >> 32) as u32]),
                    Kind::Ref => {
                        let mut object = Ref(bits as u32);
                        if site.count_copy.is_some() {
                            self.scratch.candidates.holders.push(object);
                        }
                        if IN_BACKGROUND {
                            object = self.cut_exit_of_slot(index, slot, object);
                        }
                        self.reference(object);
                    }
                }
            }
        }
    }

    #[inline]
    pub fn statics(&mut self) {
        if self.is_renewing {
            let classes = std::mem::take(&mut self.scratch.draft.other_classes);
            self.out.push(classes.len() as u32);
            classes.into_iter().for_each(|class| self.statics_of::<false>(class));
        } else {
            self.out.push(self.vm.state.classes.len() as u32);
            (0..self.vm.state.classes.len()).for_each(|index| self.statics_of::<false>(self.vm.state.classes[index]));
        }
    }

    #[inline]
    pub fn statics_of<const IN_BACKGROUND: bool>(&mut self, class: &'static Class) {
        let code = self.class_code(class);
        self.out.extend([code, class.status.get() as u32]);
        let first = self.out.len();
        self.out.extend_from_slice(self.vm.heap.words(class.holder, FIRST_FIELD..class.statics.words));
        self.encode_references::<IN_BACKGROUND>(class.holder, first, class.statics.references.iter().copied());
    }

    /// Gives the sum of the revisions of the base objects that the state has changed.
    #[inline]
    pub fn rare_parts(&mut self) -> u32 {
        let (state, thread) = (&self.vm.state, &self.vm.thread);
        let flag = |present: bool, flag: u32| if present { flag } else { 0 };
        let parts = flag(!thread.monitors.is_empty(), part::MONITORS)
            | flag(state.scalars != Scalars::default() || thread.has_permit, part::SCALARS)
            | flag(!state.output.is_empty(), part::OUTPUT)
            | flag(self.has_changes(false), part::CHANGES)
            | flag(self.header.has(flag::HAS_IDENTITY), part::BACKGROUND)
            | flag(self.has_left_background, part::HAS_LEFT_BACKGROUND)
            | flag(state.threads.is_active(), part::THREADS);
        self.out.push(parts);
        if parts & part::BACKGROUND != 0 {
            // A new background has its fingerprint only when the traversal is over.
            self.out.extend([0; 4]);
        }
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
        if parts & part::CHANGES == 0 { 0 } else { self.changes() }
    }
}

//! Remembers what packing needs of the frame at each depth, since successive states mostly stop at the same places.

use crate::jvm::class::Class;
use crate::jvm::housekeeping::CountCopy;
use crate::jvm::lower::{Lowered, Op, Phase, Typed};
use crate::jvm::vm::Vm;

#[derive(Clone, Copy)]
pub struct Site {
    ip: *const Op,
    pub class: &'static Class,
    /// The method's index in its class.
    pub method: u32,
    /// The operation's index, then one bit that says whether it is a call that has not returned.
    pub position: u32,
    pub live: &'static [Typed],
    /// Which counts of modifications its slots may hold a copy of.
    pub count_copy: Option<CountCopy>,
}

/// A method has a copy if it reads a count, or if it is handed one, as the constructor of a spliterator is.
pub fn count_copy(class: &Class, lowered: &Lowered) -> Option<CountCopy> {
    let handed = class.instance.count_copy.map(|copy| copy.max(CountCopy::Near));
    handed.max(lowered.uses_modification_count.then_some(CountCopy::Near))
}

#[derive(Default)]
pub struct Sites(Vec<Option<Site>>);

impl Sites {
    #[inline(always)]
    pub fn of(&mut self, vm: &Vm, depth: usize) -> Option<Site> {
        let (frame, phase) = (vm.thread.stack.frames().get(depth)?, vm.thread.stack.phase(depth));
        let is_calling = matches!(phase, Phase::Calling);
        if let Some(&Some(site)) = self.0.get(depth)
            && site.ip == frame.ip
            && site.position & 1 == u32::from(is_calling)
        {
            return Some(site);
        }
        self.look_up(vm, depth)
    }

    #[inline(never)]
    fn look_up(&mut self, vm: &Vm, depth: usize) -> Option<Site> {
        let (frame, phase) = (vm.thread.stack.frames().get(depth)?, vm.thread.stack.phase(depth));
        let (lowered, op) = frame.position()?;
        let site = Site {
            ip: frame.ip,
            class: frame.method.class,
            method: frame.method.index,
            position: op.0 << 1 | u32::from(matches!(phase, Phase::Calling)),
            live: lowered.live(op, phase),
            count_copy: count_copy(frame.method.class, lowered),
        };
        self.0.resize(self.0.len().max(depth + 1), None);
        self.0[depth] = Some(site);
        Some(site)
    }
}

//! Packs the lazy draws that the live slots and the reached objects still use. They follow the first section's objects.

use super::pack::Packer;
use crate::jvm::draws::LiveSlot;

/// The words of a segment's fingerprint, which is all that can follow the objects of a state without draws.
pub const FINGERPRINT_WORDS: usize = 4;

impl Packer<'_> {
    #[inline(never)]
    pub(super) fn draws(&mut self, slots: Vec<LiveSlot>) {
        let vm = &*self.vm;
        let mut live = vm.state.draws.places().to_vec();
        live.retain(|&((object, _), _)| object.0 < self.movable || vm.is_reached(object));
        // Late objects of the base get their codes as they are met, and their addresses differ between machines.
        live.sort_by_key(|&((object, _), _)| self.is_late(object).then(|| vm.key_of(object)));
        let mut places: Vec<_> =
            live.into_iter().map(|((object, offset), it)| ((self.code(object), offset), it)).collect();
        places.sort_unstable_by_key(|entry| entry.0);
        self.vm.state.draws.write(self.out, &slots, &places);
        self.vm.put_slots(slots);
    }
}

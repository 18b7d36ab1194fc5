//! Chooses the states of a component that are solved together: the whole component, or its core of low-numbered states.
//!
//! Probability that moves to a state outside the part counts as leaving the part.

use std::ops::Range;

use super::precomputation::Layout;

/// Positions run from the last slot to the first, which is roughly the way that probability flows.
pub(super) enum Part {
    Whole(Range<usize>),
    /// Slots in descending order.
    Core(Vec<u32>),
}

impl Part {
    /// About `size` states of a component: those with the lowest numbers.
    pub fn core(layout: &Layout, slots: &Range<usize>, size: usize) -> Self {
        const SAMPLES_IN_CORE: usize = 64;
        let stride = (size / SAMPLES_IN_CORE).max(1);
        let mut sample: Vec<_> = slots.clone().step_by(stride).map(|slot| layout.state(slot)).collect();
        sample.sort_unstable();
        let last = sample[SAMPLES_IN_CORE.min(sample.len() - 1)];
        Self::Core(slots.clone().rev().filter(|&slot| layout.state(slot) <= last).map(|slot| slot as u32).collect())
    }

    pub fn len(&self) -> usize {
        match self {
            Self::Whole(slots) => slots.len(),
            Self::Core(slots) => slots.len(),
        }
    }

    pub fn bytes(&self) -> usize {
        if let Self::Core(slots) = self { size_of_val(&**slots) } else { 0 }
    }

    pub fn slots(&self) -> impl Iterator<Item = usize> {
        (0..self.len()).map(move |position| match self {
            Self::Whole(slots) => slots.end - 1 - position,
            Self::Core(slots) => slots[position] as usize,
        })
    }

    #[inline]
    pub fn position(&self, slot: usize) -> Option<usize> {
        match self {
            Self::Whole(slots) => slots.contains(&slot).then(|| slots.end - 1 - slot),
            Self::Core(slots) => slots.binary_search_by(|&other| slot.cmp(&(other as usize))).ok(),
        }
    }
}

//! Writes the labels of the states that the machine goes through between two waits.

use super::record::{self, Kind};
use super::watch::Lookout;
use crate::jvm::Vm;
use crate::pts::AtomId;

/// Each passing state holds the words of all that follow it, so after this many the machine is asked to wait.
const MAX_PASSING: u32 = 32;

#[derive(Default)]
pub struct Passage {
    /// The entry method has yet to be called.
    pub is_early: bool,
    /// No state has been written since the last draw.
    follows_draw: bool,
    passed: u32,
    /// If the last state only shows a change: where its words start, and whether it follows the draw.
    last_change: Option<(usize, bool)>,
    /// While a path is being explained, the number of remarks up to each passing state.
    pub remarks: Vec<usize>,
    atoms: Vec<AtomId>,
}

impl Passage {
    #[inline]
    pub fn begin(&mut self, is_early: bool, follows_draw: bool) {
        (self.is_early, self.follows_draw, self.passed, self.last_change) = (is_early, follows_draw, 0, None);
        self.remarks.clear();
    }

    /// Writes the first observed state.
    pub fn start(&mut self, words: &mut Vec<u32>, vm: &mut Vm, lookout: &Lookout) {
        (self.is_early, self.follows_draw) = (false, true);
        self.pass(words, vm, lookout, &[AtomId::INIT]);
    }

    /// Writes a state in which these events have just happened or, without any, a condition has just changed.
    pub fn pass(&mut self, words: &mut Vec<u32>, vm: &mut Vm, lookout: &Lookout, events: &[AtomId]) {
        self.last_change = events.is_empty().then_some((words.len(), self.follows_draw));
        self.write(words, Kind::Passing, lookout, events);
        self.remarks.extend(vm.narration.as_ref().map(Vec::len));
        self.passed += 1;
        if self.passed == MAX_PASSING {
            vm.meters.request_slice();
        }
    }

    /// Starts the state at which the machine waits. If a change was the last thing to happen, this state shows it.
    #[inline]
    pub fn wait(&mut self, words: &mut Vec<u32>, kind: Kind, lookout: &Lookout) {
        if self.is_early {
            return record::write_head(words, kind, &[AtomId::EARLY]);
        }
        if let Some((start, follows_draw)) = self.last_change {
            words.truncate(start);
            self.remarks.pop();
            self.follows_draw = follows_draw;
        }
        self.write(words, kind, lookout, &[]);
    }

    /// Starts the final state.
    pub fn end(&mut self, words: &mut Vec<u32>, died: bool, lookout: &Lookout) {
        let atoms = [AtomId::INIT, AtomId::END, AtomId::UNCAUGHT];
        self.follows_draw = true;
        self.write(words, Kind::Final, lookout, &atoms[usize::from(!self.is_early)..2 + usize::from(died)]);
    }

    #[inline]
    fn write(&mut self, words: &mut Vec<u32>, kind: Kind, lookout: &Lookout, others: &[AtomId]) {
        self.atoms.clear();
        if !std::mem::take(&mut self.follows_draw) {
            self.atoms.push(AtomId::QUIET);
        }
        self.atoms.extend(others.iter().copied().chain(lookout.holding()));
        if self.atoms.len() > 1 {
            self.atoms.sort_unstable();
            self.atoms.dedup();
        }
        record::write_head(words, kind, &self.atoms);
    }
}

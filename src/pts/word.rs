//! All that properties can see of one run: its labels, in order, and the draws between them.
//!
//! A draw is one step, in which the conditions stay as they were and no event holds. A word does not depend on where a
//! search would have stored states along the run.

use super::{Atom, AtomId, AtomKind, LabelSet};

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Word {
    /// The first is `init`. Draws before it count, but no property observes them.
    pub observations: Vec<Observation>,
    /// The draws since the last observation.
    pub draws: u32,
    /// The decisions of the scheduler since then, which no property observes.
    pub turns: u32,
    pub ending: Ending,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Observation {
    /// The draws since the observation before, and the decisions of the scheduler.
    pub draws: u32,
    pub turns: u32,
    /// Never with [`AtomId::QUIET`].
    pub labels: LabelSet,
}

/// What follows a word's last observation and draws.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Ending {
    /// Nothing is known.
    #[default]
    Open,
    /// The last observation is the end of the program.
    Final,
    /// The observations from this index on repeat forever with no draw. If there are none, nothing happens any more.
    Loop(usize),
}

impl Word {
    pub fn clear(&mut self) {
        self.observations.clear();
        (self.draws, self.turns, self.ending) = (0, 0, Ending::Open);
    }

    pub fn push(&mut self, mut labels: LabelSet) {
        labels.atoms.retain(|atom| *atom != AtomId::QUIET);
        if labels.contains(AtomId::END) {
            self.ending = Ending::Final;
        }
        let [draws, turns] = [&mut self.draws, &mut self.turns].map(std::mem::take);
        self.observations.push(Observation { draws, turns, labels });
    }

    /// How many answers are enough for the first `observations`, and for so many `draws` after them.
    pub fn answers_within(&self, observations: usize, draws: u32) -> u64 {
        let whole: u64 =
            self.observations.iter().take(observations).map(|it| u64::from(it.draws) + u64::from(it.turns)).sum();
        let turns = self.observations.get(observations).map_or(self.turns, |next| next.turns);
        whole + if draws == 0 { 0 } else { u64::from(draws) + u64::from(turns) }
    }
}

impl LabelSet {
    /// The labels without their events, which is what holds while nothing happens.
    pub fn conditions(&self, atoms: &[Atom]) -> Self {
        let lasts = |atom: &AtomId| atoms.get(atom.0 as usize).is_none_or(|atom| atom.kind == AtomKind::Condition);
        Self { atoms: self.atoms.iter().copied().filter(lasts).collect(), value: None }
    }
}

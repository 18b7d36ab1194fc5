//! Decides which letters one property observes along each step of a stored system.
//!
//! One search serves many properties, so it stores states that mean nothing to some of them. A property observes a step
//! unless its target is early ([`AtomId::EARLY`]), or is quiet ([`AtomId::QUIET`]) and shows nothing new in the
//! property's own atoms. Nor does a search store the moment just after a draw, so where the next state shows something
//! new, that moment is observed first.

use std::cell::OnceCell;

use bitvec::vec::BitVec;
use rustc_hash::FxHashMap;

use super::budget::Budget;
use super::mdp::{EndComponents, Runs};
use crate::logic::buchi::{Alphabet, Letter};
use crate::pts::{AtomId, AtomKind, Graph, LabelId, Pts, StateId, StateKind};
use crate::support::cancel;
use crate::support::scc::label_components;

/// A set of labels, as the property sees it.
#[derive(Clone, Copy)]
pub(super) struct Observation {
    pub letter: Letter,
    /// The letter without its events: what is seen while nothing happens.
    pub calm: Letter,
    pub early: bool,
    pub quiet: bool,
    pub end: bool,
}

/// The letters that a step shows.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Step {
    Unobserved,
    One(Letter),
    /// The moment after a draw, and then the target.
    Two(Letter, Letter),
}

impl Step {
    #[inline]
    pub fn letters(self) -> impl Iterator<Item = Letter> {
        match self {
            Self::Unobserved => [None, None],
            Self::One(only) => [None, Some(only)],
            Self::Two(first, second) => [Some(first), Some(second)],
        }
        .into_iter()
        .flatten()
    }
}

pub(super) struct View<'p> {
    pub pts: &'p Pts,
    observations: Vec<Observation>,
    alphabet: Vec<BitVec>,
    pub is_program: bool,
    /// The state that a draw adds to a run is the moment before the draw, and not the one after it. Runs keep their words,
    /// but a nested probability is then never asked between a draw and the first thing that the draw changes.
    pub shows_draws_first: bool,
    pub has_scheduling_points: bool,
    has_quiet_states: bool,
    has_losses: bool,
    /// The states on cycles in which nothing is ever observed. They are observed, so the last letter repeats forever. A
    /// cycle that only an unfair scheduler can stay on, such as a thread's wait for a spin lock, does not count.
    spinning: OnceCell<BitVec>,
}

impl<'p> View<'p> {
    /// The letter in which no atom holds.
    pub const BLANK: Letter = Letter(0);

    /// A letter has one bit for each of `atoms`.
    pub fn new(pts: &'p Pts, atoms: &[AtomId], is_program: bool) -> Self {
        let is_event =
            |atom: &AtomId| pts.atoms().get(atom.0 as usize).is_some_and(|atom| atom.kind == AtomKind::Event);
        let (mut alphabet, mut known) = (Vec::new(), FxHashMap::default());
        let mut intern = |bits: BitVec| {
            *known.entry(bits).or_insert_with_key(|bits| {
                alphabet.push(bits.clone());
                Letter(alphabet.len() as u32 - 1)
            })
        };
        intern(BitVec::repeat(false, atoms.len()));
        let observations = pts.label_sets().iter().map(|labels| {
            cancel::point(100);
            let [early, quiet, end] = [AtomId::EARLY, AtomId::QUIET, AtomId::END].map(|atom| labels.contains(atom));
            let letter = intern(atoms.iter().map(|&atom| !early && labels.contains(atom)).collect());
            let calm = intern(atoms.iter().map(|atom| !early && labels.contains(*atom) && !is_event(atom)).collect());
            Observation { letter, calm, early, quiet, end }
        });
        let observations: Vec<_> = observations.collect();
        let (has_quiet_states, has_losses) =
            (observations.iter().any(|observation| observation.quiet), !pts.losses().is_empty());
        Self {
            pts,
            observations,
            alphabet,
            is_program,
            shows_draws_first: false,
            has_scheduling_points: pts.has_scheduling_points(),
            has_quiet_states,
            has_losses,
            spinning: OnceCell::new(),
        }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.observations) + 4 * size_of_val(&*self.alphabet) + self.pts.states() / 8
    }

    pub fn alphabet(&self) -> &Alphabet {
        &self.alphabet
    }

    /// Indexed by [`LabelId`].
    pub fn observations(&self) -> &[Observation] {
        &self.observations
    }

    /// Whether some step may show other letters than just its target's.
    pub fn skips_or_adds(&self) -> bool {
        self.is_program || self.has_quiet_states
    }

    #[inline]
    pub fn observation(&self, state: StateId) -> Observation {
        let LabelId(labels) = self.pts.label_id(state);
        self.observations[labels as usize]
    }

    #[inline]
    pub fn is_lost(&self, state: StateId) -> bool {
        self.has_losses && matches!(self.pts.kind(state), StateKind::Lost(_))
    }

    /// Whether the program has ended or is deadlocked.
    #[inline]
    pub fn is_last(&self, state: StateId) -> bool {
        self.observation(state).end || self.pts.kind(state) == StateKind::Final
    }

    /// What a run that starts in `state` shows first.
    pub fn entry(&self, state: StateId) -> Option<Letter> {
        let observation = self.observation(state);
        (!observation.early && !self.is_lost(state)).then_some(observation.letter)
    }

    #[inline]
    pub fn step(&self, from: StateId, to: StateId) -> Step {
        let target = self.observation(to);
        if target.early || self.is_lost(to) {
            return Step::Unobserved;
        } else if !target.quiet && !self.is_program {
            return Step::One(target.letter);
        }
        let source = self.observation(from);
        let is_news = target.letter != source.calm;
        if source.early {
            Step::One(target.letter)
        } else if target.quiet {
            if is_news || self.is_spinning(to) { Step::One(target.letter) } else { Step::Unobserved }
        } else if is_news && (!self.is_last(to) || self.pts.successors(from).len() > 1) {
            Step::Two(source.calm, target.letter)
        } else {
            Step::One(target.letter)
        }
    }

    /// Whether the state's row is a draw that is shown before it is made.
    pub fn is_shown_first(&self, state: StateId) -> bool {
        let targets = self.pts.successors(state);
        let follows_draw = |&target: &StateId| {
            let next = self.observation(target);
            !self.is_lost(target) && !next.quiet && (!self.is_last(target) || targets.len() > 1)
        };
        self.shows_draws_first && !self.observation(state).early && targets.iter().any(follows_draw)
    }

    /// A step of a draw that has been shown already.
    pub fn step_after_draw(&self, from: StateId, to: StateId) -> Step {
        let target = self.observation(to);
        let is_news = self.is_last(to) || target.letter != self.observation(from).calm;
        if is_news && !self.is_lost(to) { Step::One(target.letter) } else { Step::Unobserved }
    }

    fn is_spinning(&self, state: StateId) -> bool {
        self.spinning.get_or_init(|| self.find_spinning())[state.index()]
    }

    fn find_spinning(&self) -> BitVec {
        let pts = self.pts;
        let is_idle = |state| {
            let observation = self.observation(state);
            observation.quiet && !observation.early && observation.letter == observation.calm
        };
        let successors = |state| {
            let goes_on = |&target: &StateId| {
                is_idle(target) && self.observation(target).letter == self.observation(state).letter
            };
            Some(pts.successors(state)).filter(|all| is_idle(state) && all.iter().any(goes_on)).unwrap_or_default()
        };
        let mut spinning = BitVec::repeat(false, pts.states());
        let roots = pts.state_ids().filter(|&state| !successors(state).is_empty());
        let mut fair = self.has_scheduling_points.then(|| EndComponents::new(pts, Runs::Possible, &Budget::UNLIMITED));
        label_components(pts.states(), roots, successors, |members, marks| {
            let first = members[0];
            let is_cycle = members.len() > 1 || successors(first).contains(&first);
            let letter = |state: &StateId| self.observation(*state).letter;
            members.iter().for_each(|&member| marks.set(member, 0));
            if let Some(fair) = fair.as_mut().filter(|_| is_cycle) {
                // A scheduler can keep a run on a part of the component, in which nothing changes.
                let mut members = members.to_vec();
                members.sort_unstable_by_key(letter);
                let alike = members.chunk_by(|one, other| letter(one) == letter(other));
                let cycles = alike.flat_map(|states| fair.fair(states).unwrap_or_default());
                cycles.flatten().for_each(|member| spinning.set(member.index(), true));
            } else if is_cycle && members.iter().all(|member| letter(member) == letter(&first)) {
                members.iter().for_each(|member| spinning.set(member.index(), true));
            }
        });
        spinning
    }
}

//! Whether a run of a program is a path of the system that a search has stored for it.
//!
//! The system has states that a run lacks: the ends of slices, and the splits of lazy draws. A split may go any way, so
//! the system is followed like a nondeterministic automaton. A run that leaves the explored part conforms.

use rustc_hash::FxHashSet;
use xxhash_rust::xxh3::xxh3_64;

use crate::pts::{Atom, AtomId, Chain, Ending, Graph, LabelSet, Pts, StateId, StateKind, Word};

/// A run conforms if this many pairs of a state and a position in the run have not shown otherwise.
const MOST_PAIRS: usize = 1 << 16;
/// A step to the next pair takes at most a draw and a change of labels, so no later tokens are looked at.
const MOST_TOKENS: usize = 2 * MOST_PAIRS + 8;
/// Where every decision of the scheduler may go several ways, the pairs are also bounded by the length of the run.
const PAIRS_PER_TOKEN: usize = 32;

/// What a path has gained, for each field of the records.
type Totals = smallvec::SmallVec<[i128; 2]>;

/// One draw of a run, or one decision of its scheduler.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Drawn {
    /// The position of its value among those that it can have, and their number.
    pub outcome: u64,
    pub outcomes: u64,
    /// A search may have kept it a range.
    pub may_be_lazy: bool,
    /// It is the scheduler's, so no property observes it.
    pub is_turn: bool,
}

#[derive(PartialEq)]
enum Token {
    Draw(Drawn),
    Labels(LabelSet),
}

/// Compares labels without the atoms whose timing depends on where states are stored.
pub struct Comparer<'a> {
    pub atoms: &'a [Atom],
    pub is_hidden: &'a dyn Fn(AtomId) -> bool,
    /// States hold records. A run has its totals at its end, whereas a search spreads them over the path as gains.
    pub has_records: bool,
    /// The system numbers its threads otherwise than a run does, so a decision may be any outcome of its row.
    pub renumbers_threads: bool,
}

impl Comparer<'_> {
    fn visible(&self, labels: &LabelSet) -> LabelSet {
        let mut labels = labels.clone();
        labels.atoms.retain(|&mut atom| atom != AtomId::QUIET && !(self.is_hidden)(atom));
        labels.value = labels.value.filter(|_| !self.has_records);
        labels
    }

    /// Adds the gains of a state that is not final.
    fn add_gains(&self, mut totals: Totals, labels: &LabelSet) -> Totals {
        if self.has_records && !labels.contains(AtomId::END) {
            for (position, gain) in labels.fields().enumerate() {
                totals.resize(totals.len().max(position + 1), 0);
                totals[position] += gain.parse::<i128>().unwrap_or(0);
            }
        }
        totals
    }

    /// Whether a path that has gained `totals` and ends with these labels has the values that the run ends with. Totals
    /// are compared as an `int` would hold them, since whether a counter overflows is decided elsewhere.
    fn has_values(&self, word: &Word, totals: &Totals, labels: &LabelSet) -> bool {
        let Some(last) = word
            .observations
            .last()
            .filter(|_| self.has_records && labels.contains(AtomId::END) && word.ending == Ending::Final)
        else {
            return true;
        };
        last.labels.fields().zip(labels.fields()).enumerate().all(|(position, (shown, stored))| {
            let total = totals.get(position).copied().unwrap_or(0);
            shown == stored && total == 0
                || stored.is_empty() && shown.parse::<i128>().is_ok_and(|it| it as i32 == total as i32)
        })
    }

    /// The visible labels of a state that follows `before`, if they show a change or an event.
    fn news(&self, before: Option<&LabelSet>, now: &LabelSet) -> Option<LabelSet> {
        let is_early = now.contains(AtomId::EARLY);
        let now = self.visible(now);
        (!is_early && before.is_none_or(|before| self.visible(before).conditions(self.atoms) != now)).then_some(now)
    }

    /// What some labels show one after the other, without repeats.
    pub fn changes<'l>(&self, labels: impl Iterator<Item = &'l LabelSet>) -> Vec<LabelSet> {
        let mut before = None;
        labels.filter_map(|now| self.news(before.replace(now), now)).collect()
    }

    fn tokens(&self, word: &Word, draws: &[Drawn]) -> Vec<Token> {
        let (mut tokens, mut before) = (Vec::new(), None);
        let mut draws = draws.iter().copied().map(Token::Draw).take(MOST_TOKENS);
        for observation in &word.observations {
            tokens.extend(draws.by_ref().take(observation.draws as usize + observation.turns as usize));
            if tokens.len() >= MOST_TOKENS {
                return tokens;
            }
            tokens.extend(self.news(before.replace(&observation.labels), &observation.labels).map(Token::Labels));
        }
        tokens.extend(draws.take(word.draws as usize + word.turns as usize));
        tokens
    }

    /// Whether `pts` has a path with these draws and this word, for as long as the run stays in the explored part.
    pub fn conforms(&self, pts: &Pts, word: &Word, draws: &[Drawn]) -> bool {
        let tokens = self.tokens(word, draws);
        let first_lazy = tokens.iter().position(|token| matches!(token, Token::Draw(drawn) if drawn.may_be_lazy));
        let mut pending =
            Vec::from_iter(self.enter(pts, None, pts.initial(), &tokens, 0).map(|it| (it, Totals::new())));
        let mut seen = FxHashSet::default();
        let most_pairs =
            if self.renumbers_threads { MOST_PAIRS.min(PAIRS_PER_TOKEN * tokens.len()) } else { MOST_PAIRS };
        while let Some(((state, at), totals)) = pending.pop() {
            let totals = self.add_gains(totals, pts.labels(state));
            if !self.has_values(word, &totals, pts.labels(state)) {
                continue;
            } else if at >= tokens.len() || pts.kind(state) != StateKind::Expanded || seen.len() > most_pairs {
                return true;
            }
            // A digest keeps the set small, since it may be made when the memory is nearly used up.
            let digest = if word.ending == Ending::Final { xxh3_64(bytemuck::cast_slice(&totals)) } else { 0 };
            if !seen.insert((state, at as u32, digest)) {
                continue;
            }
            let row = pts.successors(state);
            let may_be_silent = row.len() == 1 || first_lazy.is_some_and(|first| first < at);
            let drawn =
                match tokens[at] {
                    Token::Draw(drawn) if drawn.outcomes == row.len() as u64 => {
                        if drawn.is_turn && self.renumbers_threads { row } else { &row[drawn.outcome as usize..][..1] }
                    }
                    Token::Draw(drawn) if drawn.may_be_lazy && row.len() == 1 => row,
                    _ => &[],
                };
            // Only the labels of a state between the start and the end say whether a draw leads to it.
            let follows_draw = |target: StateId| {
                let is_inner = pts.kind(target) != StateKind::Final && !matches!(pts.kind(target), StateKind::Lost(_));
                let is_told = is_inner && !pts.labels(state).contains(AtomId::EARLY);
                is_told.then(|| !pts.labels(target).contains(AtomId::QUIET))
            };
            let silent = row.iter().filter(|&&target| may_be_silent && follows_draw(target) != Some(true));
            let is_turn = matches!(tokens[at], Token::Draw(Drawn { is_turn: true, .. }));
            let drawn = drawn.iter().copied().filter(|&target| follows_draw(target) != Some(is_turn));
            let steps = silent.map(|&target| (target, at)).chain(drawn.map(|target| (target, at + 1)));
            let entered = steps.filter_map(|(target, at)| self.enter(pts, Some(state), target, &tokens, at));
            pending.extend(entered.map(|place| (place, totals.clone())));
        }
        false
    }

    /// The position in `tokens` after a step into `state`, unless the state shows something else than the run did.
    fn enter(
        &self,
        pts: &Pts,
        from: Option<StateId>,
        state: StateId,
        tokens: &[Token],
        at: usize,
    ) -> Option<(StateId, usize)> {
        if at >= tokens.len() || matches!(pts.kind(state), StateKind::Lost(_)) {
            return Some((state, at));
        }
        match self.news(from.map(|from| pts.labels(from)), pts.labels(state)) {
            None => Some((state, at)),
            Some(labels) => (tokens[at] == Token::Labels(labels)).then_some((state, at + 1)),
        }
    }
}

/// What properties see of a path of a program's stored system. Tells whether that is at most `most` observations.
pub fn word_along(pts: &Pts, states: &[StateId], most: usize, word: &mut Word) -> bool {
    word.clear();
    for (index, &state) in states.iter().enumerate() {
        let labels = pts.labels(state);
        if labels.contains(AtomId::EARLY) || matches!(pts.kind(state), StateKind::Lost(_)) {
            continue;
        }
        let is_silent_end = labels.contains(AtomId::END) && index > 0 && pts.successors(states[index - 1]).len() == 1;
        word.draws += u32::from(!labels.contains(AtomId::QUIET) && !labels.contains(AtomId::INIT) && !is_silent_end);
        let conditions = word.observations.last().map(|last| last.labels.conditions(pts.atoms()));
        if conditions.is_none_or(|it| !labels.atoms.iter().filter(|&&atom| atom != AtomId::QUIET).eq(&it.atoms)) {
            if word.observations.len() == most {
                return false;
            }
            word.push(labels.clone());
        }
    }
    true
}

//! The choices about draws that have facts or get one.
//!
//! Which draws are dead is known only once a state has been packed, and a restored state must stop at a choice again. So
//! an operation only says what it wants, and each function here that serves it makes exactly one choice, even if that has
//! a single outcome. The operation then runs again.

use std::rc::Rc;

use dashu_int::ops::UnsignedAbs;
use dashu_int::{IBig, UBig};
use rustc_hash::FxHashMap;

use super::count::{GENEROUS, MODEST, Marginal, count};
use super::facts::{Component, Fact, Retired};
use super::ranks::{is_chain, weights_of_ranks};
use super::system::{MOST_VARIABLES, Signs, System, members};
use crate::jvm::choice::{Odds, Role};
use crate::jvm::draws::node::{Node, NodeId};
use crate::jvm::draws::table::Wanted;
use crate::jvm::range::Range;
use crate::jvm::shortcuts::Shortcut;
use crate::jvm::trap::{Result, Stop, Trap};
use crate::jvm::vm::Vm;

const TANGLED: &str = "looking closely at a wide draw that has been compared with so many others";
/// Halving draws of fewer points than this soon comes to single values, at which a loop closes. So they keep few dead draws:
/// the first number if those are summed into ranks, and otherwise the second.
const NARROW: u64 = 1 << 14;
const DEAD_IF_NARROW: (usize, usize) = (32, 5);
/// A draw of more periods than this is halved together with its neighbours. Cutting each into its periods would take as
/// many states as the product of their numbers.
const MOST_PERIODS: u64 = 4;
/// About the most bytes in remembered questions and their weights.
const REMEMBERED: usize = 1 << 20;

/// Each is about the first variable of a system.
#[derive(PartialEq, Eq, Hash)]
enum Question {
    /// In which of these parts of its range it lies.
    Part(Vec<Range>),
    /// In which of these ways it compares with the second variable.
    Relation(Vec<Signs>),
    Rank,
}

/// The odds of the outcomes that are possible, and their positions among all outcomes with the number of those.
#[derive(Clone)]
struct Weighing {
    odds: Odds,
    possible: Rc<[usize]>,
    outcomes: usize,
}

/// Recent answers, since a choice is asked for once more with each of its outcomes.
#[derive(Default)]
pub struct Weighings {
    known: FxHashMap<(System, Question), Option<Weighing>>,
    bytes: usize,
}

fn weights(system: &System, question: &Question) -> Option<Vec<IBig>> {
    match question {
        Question::Part(parts) => {
            let (marginal, budget, mut below) = (Marginal::new(system, 0), &mut { GENEROUS }, IBig::ZERO);
            let weight = |part: &Range| {
                let up_to = marginal.up_to(part.high, budget)?;
                Some(&up_to - std::mem::replace(&mut below, up_to.clone()))
            };
            parts.iter().map(weight).collect()
        }
        Question::Relation(classes) => {
            let weight = |&signs: &Signs| {
                let mut system = system.clone();
                system.require(0, 1, signs);
                count(system, &mut { MODEST })
            };
            classes.iter().map(weight).collect()
        }
        Question::Rank => weights_of_ranks(system, 0),
    }
}

impl Weighings {
    fn weigh(&mut self, system: &System, question: Question) -> Option<Weighing> {
        if self.bytes > REMEMBERED {
            *self = Self::default();
        }
        let weigh = |(system, question): &(System, Question)| {
            let size = system.ranges.len();
            self.bytes += size * (size + 64);
            let weights = weights(system, question)?;
            self.bytes += weights.len() * (8 * size + 64);
            let possible: Rc<[usize]> = (0..weights.len()).filter(|&it| !weights[it].is_zero()).collect();
            let masses: Rc<[UBig]> = possible.iter().map(|&it| (&weights[it]).unsigned_abs()).collect();
            let first = masses.first()?;
            let is_uniform = masses.iter().all(|mass| mass == first);
            let odds = if is_uniform { Odds::Uniform(masses.len() as u32) } else { Odds::Masses(masses) };
            Some(Weighing { odds, possible, outcomes: weights.len() })
        };
        self.known.entry((system.clone(), question)).or_insert_with_key(weigh).clone()
    }
}

impl Vm {
    /// Has a choice made before the running operation runs again.
    pub(in crate::jvm::draws) fn want(&mut self, wanted: Wanted) -> Trap {
        if self.is_nested() && !self.lazy.is_observing {
            return self.choose(Role::Split, Odds::Uniform(1)).err().unwrap_or(Trap::Resume);
        }
        self.state.draws.wanted = Some(wanted);
        if self.lazy.is_observing { Stop::Choice.into() } else { Trap::Resume }
    }

    /// The outcome and the number of outcomes, or `None` if they cannot be weighed.
    fn choose_weighed(&mut self, system: &System, question: Question) -> Result<Option<(usize, usize)>> {
        self.check_stop_flag()?;
        let Some(Weighing { odds, possible, outcomes }) = self.lazy.weighings.weigh(system, question) else {
            return Ok(None);
        };
        Ok(Some((possible[self.choose(Role::Split, odds)?], outcomes)))
    }

    /// Chooses among the adjacent parts of the whole range of a draw that has facts.
    pub(in crate::jvm::draws) fn choose_related_part(&mut self, draw: NodeId, parts: Vec<Range>) -> Result<usize> {
        let system = self.state.draws.component_of(draw).system;
        let chosen = self.choose_weighed(&system, Question::Part(parts))?;
        chosen.map(|it| it.0).ok_or_else(|| Trap::unsupported(TANGLED))
    }

    /// Takes a step towards knowing which of `answers`, for less, equal and greater, two draws have.
    pub(in crate::jvm::draws) fn choose_relation(&mut self, pair: [NodeId; 2], answers: [i8; 3]) -> Result<()> {
        self.note_reduction(Shortcut::Order);
        let sides = pair.map(|draw| self.state.draws.component_of(draw));
        for side in sides.iter().filter(|side| side.nodes.len() > 2 && !is_chain(&side.system)) {
            if self.is_alone_among_alike(side) && self.choose_rank(side)? {
                return Ok(());
            }
        }
        let draws = &self.state.draws;
        let nodes = draws.facts.connected(&pair);
        let most_dead = match sides.iter().all(|side| side.system.ranges[0].width() < NARROW) {
            true if sides.iter().all(|side| self.is_alone_among_alike(side)) => DEAD_IF_NARROW.0,
            true => DEAD_IF_NARROW.1,
            false => MOST_VARIABLES,
        };
        if nodes.len() > MOST_VARIABLES || nodes.iter().filter(|node| draws.dead.contains(node)).count() > most_dead {
            return self.halve_widest(&pair);
        }
        let mut component = draws.facts.component(&draws.graph, nodes);
        let mut classes: Vec<_> = answers.iter().map(|&answer| Signs::of(answers.map(|it| it == answer))).collect();
        classes.sort_unstable();
        classes.dedup();
        #[cfg(test)]
        classes.retain(|&class| class != Signs::EQUAL || !self.shortcuts().is_broken(Shortcut::Order));
        let Some((class, _)) = self.choose_weighed(&component.system, Question::Relation(classes.clone()))? else {
            return self.halve_widest(&pair);
        };
        component.system.require(0, 1, classes[class]);
        self.state.draws.adopt(component);
        self.update_witnesses();
        Ok(())
    }

    /// Whether all draws of a component but the first are dead, and have the range of the first.
    fn is_alone_among_alike(&self, Component { nodes, system }: &Component) -> bool {
        nodes[1..].iter().all(|node| self.state.draws.dead.contains(node))
            && system.ranges.iter().all(|&range| range == system.ranges[0])
    }

    /// Replaces the dead draws around a live one by a chain. Tells whether it could.
    fn choose_rank(&mut self, component: &Component) -> Result<bool> {
        let Some((rank, ranks)) = self.choose_weighed(&component.system, Question::Rank)? else { return Ok(false) };
        let (draws, Component { nodes, system }) = (&mut self.state.draws, component);
        draws.facts.0.retain(|fact| !nodes.contains(&fact.left));
        draws.retired.push(Retired { draws: nodes[1..].to_vec(), facts: component.facts() });
        let link = |place| if place == rank { nodes[0] } else { draws.graph.add(Node::Draw(system.ranges[0])) };
        let chain: Vec<_> = (0..ranks).map(link).collect();
        draws.facts.0.extend(chain.windows(2).map(|it| Fact { left: it[0], right: it[1], signs: Signs::LESS }));
        draws.dead.clear();
        Ok(true)
    }

    /// Takes a step towards a draw that has no facts, or at most `period` points. A fact goes once the ranges imply it.
    pub(in crate::jvm::draws) fn choose_towards_release(&mut self, draw: NodeId, period: u64) -> Result<()> {
        let Component { nodes, system } = self.state.draws.component_of(draw);
        let range = system.ranges[0];
        if nodes.len() == 1 {
            return self.choose(Role::Split, Odds::Uniform(1)).map(drop);
        }
        if range.width() / period >= MOST_PERIODS {
            return self.halve_widest(&members(system.neighbours(0) | 1).map(|it| nodes[it]).collect::<Vec<_>>());
        }
        let part = |index: u64| {
            let low = range.low.saturating_add_unsigned(index * period);
            Range { low, high: low.saturating_add_unsigned(period - 1).min(range.high), ..range }
        };
        Err(self.split(draw, &(0..=range.width() / period).map(part).collect::<Vec<_>>()))
    }

    /// One of the draws has more than one point.
    fn halve_widest(&mut self, draws: &[NodeId]) -> Result<()> {
        let ranges = draws.iter().rev().filter_map(|&draw| Some((draw, self.state.draws.graph.range(draw)?)));
        let (draw, range) = ranges.max_by_key(|it| it.1.width()).ok_or_else(|| Trap::unsupported(TANGLED))?;
        Err(self.split(draw, &range.halves()))
    }
}

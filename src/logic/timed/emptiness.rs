//! Whether an automaton accepts a timed word, decided on zones.
//!
//! Two searches take turns. The covering one merges a zone into any that includes it. Its graph is small and has every
//! run, so it proves emptiness, but a cycle in it counts only once delays for it are found. The exact one merges equal
//! zones only, decides both ways, and skips the zones from which the covering graph has no accepting run.

use std::collections::VecDeque;

use dashu_int::UBig;
use dashu_ratio::RBig;

use super::automaton::{Automaton, Location};
use super::cycles::{Arc, Cycles, Lasso};
use super::guard::Cut;
use super::plain::{Horizon, Plain};
use super::prune::prune;
use super::timing::Timing;
use super::word::Word;
use super::zone::Zone;
use crate::support::meter::{Meter, Spent};
use crate::support::numbering::Numbering;

/// Sums of a few hundred constants of this size fit in a bound.
const CONSTANT_LIMIT: i64 = 1 << 52;
/// The zones that each search expands in its first turn.
const FIRST_TURN: usize = 32;

/// Why a question has no answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Undecided {
    Spent(Spent),
    /// The constants, or their common denominator, exceed 2^52 when they are made whole.
    Range,
}

impl From<Spent> for Undecided {
    fn from(spent: Spent) -> Self {
        Self::Spent(spent)
    }
}

/// An accepting run along which time diverges.
#[derive(Clone, Debug)]
pub struct Witness {
    /// Edges of the automaton.
    pub run: Lasso,
    /// A word that it reads. Some runs need delays that change forever; then this only times their first rounds.
    pub word: Word,
}

/// The least number that makes each constant of the automata whole.
pub(super) fn common_denominator(automata: &[&Automaton]) -> Result<i64, Undecided> {
    let constants = || automata.iter().flat_map(|it| &it.edges).flat_map(|edge| edge.guard.constants());
    let (mut scale, limit) = (UBig::ONE, RBig::from(CONSTANT_LIMIT));
    for constant in constants() {
        scale *= (constant * RBig::from(scale.clone())).denominator();
        i64::try_from(&scale).map_err(|_| Undecided::Range)?;
    }
    let largest = constants().fold(&RBig::ONE, Ord::max) * RBig::from(scale.clone());
    i64::try_from(scale).ok().filter(|_| largest <= limit).ok_or(Undecided::Range)
}

/// `None` if the automaton accepts no word.
pub fn witness(automaton: &Automaton, meter: &Meter) -> Result<Option<Witness>, Undecided> {
    let scale = common_denominator(&[automaton])?;
    let place = |cut: &Cut| {
        let whole = i64::try_from((&cut.at * RBig::from(scale)).floor()).unwrap_or(CONSTANT_LIMIT);
        2 * whole + i64::from(cut.is_after)
    };
    let mut plain = Plain::new(automaton, place, meter)?;
    prune(&mut plain, meter)?;
    let found = search(&plain, &Timing { plain: &plain, scale, meter }, meter)?;
    let edges =
        |transitions: Vec<usize>| transitions.into_iter().map(|number| plain.transitions[number].edge).collect();
    Ok(found.map(|(run, word)| Witness { run: Lasso::new(edges(run.prefix), edges(run.cycle)), word }))
}

fn search(plain: &Plain, timing: &Timing, meter: &Meter) -> Result<Option<(Lasso, Word)>, Spent> {
    let (horizons, roots) = (plain.horizons(meter)?, plain.initial.len());
    let mut covering = Some(Graph::new(plain, &horizons, true));
    let mut exact = Graph::new(plain, &horizons, false);
    for round in 0.. {
        let turn = FIRST_TURN << round;
        if let Some(graph) = &mut covering {
            graph.expand(turn, VecDeque::pop_front, meter)?;
            let cycles = graph.cycles(meter)?;
            if let Some(run) = cycles.lasso(roots)
                && let Some(Some(word)) = meter.ration(1000 * turn as u64, || timing.periodic(&run))?
            {
                return Ok(Some((run, word)));
            }
            if graph.pending.is_empty() {
                let is_live = cycles.live_nodes();
                if !is_live[..roots].contains(&true) {
                    break;
                }
                for &node in graph.widest.iter().flatten().filter(|&&node| !is_live[node]) {
                    let (location, zone) = graph.nodes[node].clone();
                    exact.dead[location.0].push(zone);
                }
                covering = None;
            }
        }
        // Breadth finds short runs, and depth the cycles that close only when a clock has passed a large constant.
        exact.expand(turn / 2, VecDeque::pop_front, meter)?;
        exact.expand(turn / 2, VecDeque::pop_back, meter)?;
        if let Some(run) = exact.cycles(meter)?.lasso(roots) {
            let word = timing.best(&run);
            return Ok(Some((run, word)));
        } else if exact.pending.is_empty() {
            break;
        }
    }
    Ok(None)
}

/// A zone graph under construction. Its first nodes are the initial ones.
struct Graph<'a> {
    plain: &'a Plain,
    horizons: &'a [Vec<Horizon>],
    nodes: Numbering<(Location, Zone)>,
    arcs: Vec<Arc>,
    pending: VecDeque<usize>,
    /// For each location, the nodes that no other includes. It is empty in the exact graph.
    widest: Vec<Vec<usize>>,
    /// For each node, the node that replaces it: a later one that included it before it was expanded, or else the node
    /// itself.
    heirs: Vec<usize>,
    /// For each location, zones that have no accepting run.
    dead: Vec<Vec<Zone>>,
}

impl<'a> Graph<'a> {
    fn new(plain: &'a Plain, horizons: &'a [Vec<Horizon>], covers: bool) -> Self {
        let mut nodes = Numbering::default();
        let roots = plain.initial.iter().map(|&location| nodes.number((location, Zone::origin(plain.clocks))));
        let (heirs, locations): (Vec<_>, _) = (roots.collect(), plain.accepting.len());
        let (widest, dead) = (vec![Vec::new(); if covers { locations } else { 0 }], vec![Vec::new(); locations]);
        Self { plain, horizons, nodes, arcs: Vec::new(), pending: heirs.clone().into(), widest, heirs, dead }
    }

    fn expand(
        &mut self,
        count: usize,
        next: fn(&mut VecDeque<usize>) -> Option<usize>,
        meter: &Meter,
    ) -> Result<(), Spent> {
        for _ in 0..count {
            let Some(from) = next(&mut self.pending) else { break };
            if self.heirs[from] != from {
                continue;
            }
            for transition in self.plain.leaving(self.nodes[from].0) {
                let step = &self.plain.transitions[transition];
                let (dead, widest) = (&self.dead[step.to.0], self.widest.get(step.to.0));
                meter.tick((1 + self.plain.clocks).pow(2) + dead.len() + widest.map_or(0, Vec::len))?;
                let Some(zone) = self.nodes[from].1.after(step, &self.horizons[step.to.0]) else { continue };
                if !dead.iter().any(|dead| dead.includes(&zone)) {
                    let (to, is_exact) = self.enter(step.to, zone, from);
                    self.arcs.push(Arc { from, to, transition, is_exact });
                }
            }
            meter.hold(self.nodes.len())?;
        }
        Ok(())
    }

    /// The node that stands for a zone, and whether it is exactly that zone. In breadth-first order, the nodes after
    /// `current` are not expanded yet.
    fn enter(&mut self, location: Location, zone: Zone, current: usize) -> (usize, bool) {
        let (key, fresh) = ((location, zone), self.nodes.len());
        if let Some(known) = self.nodes.find(&key) {
            return (known, true);
        }
        if let Some(widest) = self.widest.get_mut(location.0) {
            if let Some(&wider) = widest.iter().rev().find(|&&node| self.nodes[node].1.includes(&key.1)) {
                return (wider, false);
            }
            for narrower in widest.extract_if(.., |node| key.1.includes(&self.nodes[*node].1)) {
                if narrower > current {
                    self.heirs[narrower] = fresh;
                }
            }
            widest.push(fresh);
        }
        self.heirs.push(fresh);
        self.pending.push_back(fresh);
        (self.nodes.number(key), true)
    }

    fn cycles(&self, meter: &Meter) -> Result<Cycles<'a>, Spent> {
        let mut last_heirs = self.heirs.clone();
        (0..last_heirs.len()).rev().for_each(|node| last_heirs[node] = last_heirs[last_heirs[node]]);
        let redirect =
            |arc: &Arc| Arc { to: last_heirs[arc.to], is_exact: arc.is_exact && last_heirs[arc.to] == arc.to, ..*arc };
        let locations = self.nodes.values().iter().map(|&(location, _)| location).collect();
        Cycles::new(self.plain, locations, self.arcs.iter().map(redirect).collect(), meter)
    }
}

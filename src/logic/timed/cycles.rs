//! Finds the accepting cycles of a graph along which time can diverge.
//!
//! Every delay is positive, so time can diverge exactly if each clock that the cycle bounds from above is also reset
//! on it (Herbreteau, Srivathsan and Walukiewicz, 2010). No extra clock is needed.

use std::collections::VecDeque;

use super::automaton::Location;
use super::plain::{Plain, Transition};
use super::word::shorten;
use crate::support::meter::{Meter, Spent};
use crate::support::scc::label_components;

#[derive(Clone, Copy)]
pub struct Arc {
    pub from: usize,
    pub to: usize,
    pub transition: usize,
    /// False if the target stands for more than the transition reaches.
    pub is_exact: bool,
}

/// Two lists of transitions or edges, of which the second repeats forever.
#[derive(Clone, Debug)]
pub struct Lasso {
    pub prefix: Vec<usize>,
    pub cycle: Vec<usize>,
}

impl Lasso {
    pub fn new(mut prefix: Vec<usize>, mut cycle: Vec<usize>) -> Self {
        shorten(&mut prefix, &mut cycle);
        Self { prefix, cycle }
    }
}

pub struct Cycles<'a> {
    plain: &'a Plain,
    locations: Vec<Location>,
    arcs: Vec<Arc>,
    /// For each node, the numbers of its arcs.
    leaving: Vec<Vec<usize>>,
    entering: Vec<Vec<usize>>,
    /// For each arc, whether it is on a cycle that lets time diverge.
    is_free: Vec<bool>,
}

impl<'a> Cycles<'a> {
    /// `locations` has one entry for each node.
    pub fn new(plain: &'a Plain, locations: Vec<Location>, arcs: Vec<Arc>, meter: &Meter) -> Result<Self, Spent> {
        let (mut leaving, mut entering) = (vec![Vec::new(); locations.len()], vec![Vec::new(); locations.len()]);
        for (number, arc) in arcs.iter().enumerate() {
            leaving[arc.from].push(number);
            entering[arc.to].push(number);
        }
        let mut cycles = Self { plain, locations, is_free: vec![true; arcs.len()], arcs, leaving, entering };
        while cycles.drop_blocked_arcs() {
            meter.tick(cycles.arcs.len())?;
        }
        Ok(cycles)
    }

    fn transition(&self, arc: usize) -> &'a Transition {
        &self.plain.transitions[self.arcs[arc].transition]
    }

    /// Drops the arcs between components, and the arcs that bound a clock which their component never resets. Tells
    /// whether there were any of the second kind.
    fn drop_blocked_arcs(&mut self) -> bool {
        let (component, clocks) = (self.components(), self.plain.clocks);
        self.arcs
            .iter()
            .zip(&mut self.is_free)
            .for_each(|(arc, free)| *free &= component[arc.from] == component[arc.to]);
        let inner: Vec<_> = (0..self.arcs.len()).filter(|&arc| self.is_free[arc]).collect();
        let place = |arc: usize, clock: usize| component[self.arcs[arc].from] * clocks + clock;
        let mut is_reset = vec![false; self.locations.len() * clocks];
        for &arc in &inner {
            self.transition(arc).resets.iter().for_each(|clock| is_reset[place(arc, clock.0)] = true);
        }
        let is_blocked = |&arc: &usize| self.transition(arc).bounded().any(|clock| !is_reset[place(arc, clock.0)]);
        let blocked: Vec<_> = inner.into_iter().filter(is_blocked).collect();
        blocked.iter().for_each(|&arc| self.is_free[arc] = false);
        !blocked.is_empty()
    }

    /// For each node, one member of its strongly connected component under the free arcs.
    fn components(&self) -> Vec<usize> {
        let nodes = self.locations.len();
        let (mut targets, mut starts) = (Vec::new(), vec![0]);
        for leaving in &self.leaving {
            targets.extend(leaving.iter().filter(|&&arc| self.is_free[arc]).map(|&arc| self.arcs[arc].to));
            starts.push(targets.len());
        }
        let successors = |node: usize| &targets[starts[node]..starts[node + 1]];
        let mut component = vec![0; nodes];
        label_components(nodes, 0..nodes, successors, |members, marks| {
            for &member in members {
                marks.set(member, 0);
                component[member] = members[0];
            }
        });
        component
    }

    fn is_goal(&self, node: usize) -> bool {
        self.plain.accepting[self.locations[node].0] && self.leaving[node].iter().any(|&arc| self.is_free[arc])
    }

    /// For each node, whether it reaches an accepting cycle that lets time diverge.
    pub fn live_nodes(&self) -> Vec<bool> {
        let mut is_live = vec![false; self.locations.len()];
        let mut pending: Vec<_> = (0..self.locations.len()).filter(|&node| self.is_goal(node)).collect();
        while let Some(node) = pending.pop() {
            if !std::mem::replace(&mut is_live[node], true) {
                pending.extend(self.entering[node].iter().map(|&arc| self.arcs[arc].from));
            }
        }
        is_live
    }

    /// A short lasso of transitions: a path of exact arcs from one of the first `roots` nodes to an accepting cycle
    /// that lets time diverge, and that cycle.
    pub fn lasso(&self, roots: usize) -> Option<Lasso> {
        let (goal, prefix) = self.path(0..roots, |arc| self.arcs[arc].is_exact, |node| self.is_goal(node))?;
        let mut cycle = self.round_trip(goal, |_| true)?;
        loop {
            let is_reset = |clock: &_| cycle.iter().any(|&arc| self.transition(arc).resets.contains(clock));
            let mut bounded = cycle.iter().flat_map(|&arc| self.transition(arc).bounded());
            let Some(blocking) = bounded.find(|clock| !is_reset(clock)) else { break };
            drop(bounded);
            cycle.extend(self.round_trip(goal, |arc| self.transition(arc).resets.contains(&blocking))?);
        }
        let transitions = |arcs: Vec<usize>| arcs.into_iter().map(|arc| self.arcs[arc].transition).collect();
        Some(Lasso::new(transitions(prefix), transitions(cycle)))
    }

    /// Free arcs from `home` back to it, among which is a wanted one.
    fn round_trip(&self, home: usize, is_wanted: impl Fn(usize) -> bool) -> Option<Vec<usize>> {
        let is_free = |arc: usize| self.is_free[arc];
        let wanted_at = |node: usize| self.leaving[node].iter().copied().find(|&arc| is_free(arc) && is_wanted(arc));
        let (turn, out) = self.path([home], is_free, |node| wanted_at(node).is_some())?;
        let wanted = wanted_at(turn)?;
        let (_, back) = self.path([self.arcs[wanted].to], is_free, |node| node == home)?;
        Some([out, vec![wanted], back].concat())
    }

    /// The nearest target, and the arcs that lead there.
    fn path(
        &self,
        sources: impl IntoIterator<Item = usize>,
        usable: impl Fn(usize) -> bool,
        is_target: impl Fn(usize) -> bool,
    ) -> Option<(usize, Vec<usize>)> {
        let mut came_by = vec![None; self.locations.len()];
        let mut queue: VecDeque<_> = sources.into_iter().map(|source| (source, None)).collect();
        while let Some((node, arc)) = queue.pop_front() {
            if came_by[node].is_some() {
                continue;
            }
            came_by[node] = Some(arc);
            if is_target(node) {
                let earlier = |&arc: &usize| came_by[self.arcs[arc].from].flatten();
                let mut arcs: Vec<_> = std::iter::successors(arc, earlier).collect();
                arcs.reverse();
                return Some((node, arcs));
            }
            queue.extend(
                self.leaving[node].iter().filter(|&&arc| usable(arc)).map(|&arc| (self.arcs[arc].to, Some(arc))),
            );
        }
        None
    }
}

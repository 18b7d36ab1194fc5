//! Finds an accepting cycle in a graph that is built on the fly, by Couvreur's iterative search for components.
//!
//! Unlike [`crate::support::scc`], this search never stores the graph's arcs, tracks the acceptance condition while
//! components are still growing, and can stop at the first accepting cycle.

use std::collections::VecDeque;

use bitvec::vec::BitVec;

use super::{PendingUntilSets, PendingUntils};

/// The search for a lasso looks at this many nodes even if it has found a cycle, in case a nearer one turns up.
const LEAST_LASSO_NODES: u32 = 20_000;
const UNSEEN: u32 = 0;
const DONE: u32 = u32::MAX;
const ACCEPTS: u32 = u32::MAX - 1;

#[derive(Clone, Copy, Debug)]
pub struct Arc {
    pub target: u32,
    pub promises: PendingUntils,
    /// What a [`Lasso`] records of this arc.
    pub choice: u32,
}

/// The runs of a Büchi automaton, alone or along the paths of a system. Nodes are small numbers.
pub trait Runs {
    type Error;

    /// Appends the arcs that leave `node`.
    fn arcs(&mut self, node: u32, arcs: &mut Vec<Arc>) -> Result<(), Self::Error>;

    fn promise_sets(&mut self) -> &mut PendingUntilSets;
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Lasso {
    pub stem: Vec<u32>,
    pub cycle: Vec<u32>,
}

type Sets = Vec<Vec<u32>>;

/// The first node of a set that is known to be strongly connected.
struct Root {
    /// The node's position in the list of open nodes.
    position: u32,
    /// The untils that the arc into the node leaves pending.
    entry: PendingUntils,
    /// The untils that every arc within the set leaves pending.
    within: PendingUntils,
}

/// An emptiness check that remembers its answers, so that all questions together visit each node once. It must not be
/// used again after an error.
#[derive(Default)]
pub struct Emptiness {
    /// [`UNSEEN`], [`DONE`], [`ACCEPTS`], or one more than the node's position in the list of open nodes.
    places: Vec<u32>,
}

impl Emptiness {
    /// Whether an accepting cycle can be reached from `start`.
    pub fn accepts<R: Runs>(&mut self, runs: &mut R, start: u32) -> Result<bool, R::Error> {
        self.search(runs, start, None)
    }

    /// A short path from `start` to an accepting cycle, and once around it.
    pub fn lasso<R: Runs>(runs: &mut R, start: u32) -> Result<Option<Lasso>, R::Error> {
        let mut sets = Vec::new();
        Self::default().search(runs, start, Some(&mut sets))?;
        let accepting = member_of(sets.iter().flatten());
        let stem = match accepting(start) {
            true => Vec::new(),
            false if sets.is_empty() => return Ok(None),
            false => shortest(runs, start, |_| true, |_, arc| accepting(arc.target))?,
        };
        let knot = stem.last().map_or(start, |arc| arc.target);
        let inside = &member_of(sets.iter().filter(|set| set.contains(&knot)).flatten());

        let (mut cycle, mut at, mut pending) = (Vec::new(), knot, PendingUntils::ALL);
        while pending != PendingUntils::NONE || at != knot {
            let leg = match pending {
                PendingUntils::NONE => shortest(runs, at, inside, |_, arc| arc.target == knot)?,
                _ => shortest(runs, at, inside, |sets, arc| sets.common(pending, arc.promises) != pending)?,
            };
            let Some(last) = leg.last() else { return Ok(None) };
            (at, pending) = (last.target, runs.promise_sets().common(pending, last.promises));
            cycle.extend(leg.iter().map(|arc| arc.choice));
        }
        Ok(Some(Lasso { stem: stem.iter().map(|arc| arc.choice).collect(), cycle }))
    }

    /// Whether there is an accepting cycle. `sets` gets disjoint, strongly connected sets of nodes that each hold one.
    fn search<R: Runs>(&mut self, runs: &mut R, start: u32, mut sets: Option<&mut Sets>) -> Result<bool, R::Error> {
        let least_nodes = if sets.is_some() { LEAST_LASSO_NODES } else { 0 };
        let (mut open, mut roots) = (Vec::<u32>::new(), Vec::<Root>::new());
        let mut arcs = vec![Arc { target: start, promises: PendingUntils::ALL, choice: 0 }];
        // The nodes being visited, by position, each with the number of entries of `arcs` that belong to earlier nodes.
        let mut visits: Vec<(u32, usize)> = Vec::new();
        let (mut seen, mut found) = (0, false);
        while !(found && seen >= least_nodes) {
            if let Some((position, _)) = visits.pop_if(|(_, earlier)| *earlier == arcs.len()) {
                if let Some(root) = roots.pop_if(|root| root.position == position) {
                    self.close(&root, DONE, &mut open, &mut sets);
                }
                continue;
            }
            let Some(arc) = arcs.pop() else { break };
            let target = arc.target as usize;
            if target >= self.places.len() {
                self.places.resize(target + 1, UNSEEN);
            }
            match self.places[target] {
                DONE => {}
                ACCEPTS => found = true,
                UNSEEN => {
                    let (position, earlier) = (open.len() as u32, arcs.len());
                    self.places[target] = position + 1;
                    open.push(arc.target);
                    roots.push(Root { position, entry: arc.promises, within: PendingUntils::ALL });
                    visits.push((position, earlier));
                    runs.arcs(arc.target, &mut arcs)?;
                    arcs[earlier..].reverse();
                    seen += 1;
                }
                place => found |= merge(&mut roots, place - 1, arc.promises, runs.promise_sets()),
            }
        }
        // Whatever is still open leads to where the search stopped.
        for root in roots.iter().rev() {
            self.close(root, ACCEPTS, &mut open, &mut sets);
        }
        Ok(found)
    }

    fn close(&mut self, root: &Root, answer: u32, open: &mut Vec<u32>, sets: &mut Option<&mut Sets>) {
        let members = &open[root.position as usize..];
        for &node in members {
            self.places[node as usize] = answer;
        }
        if let Some(sets) = sets.as_mut().filter(|_| root.within == PendingUntils::NONE) {
            sets.push(members.to_vec());
        }
        open.truncate(root.position as usize);
    }
}

/// Merges the sets that an arc back to the open node at `position` joins in a cycle. Tells whether the merged set
/// accepts.
fn merge(roots: &mut Vec<Root>, position: u32, mut pending: PendingUntils, sets: &mut PendingUntilSets) -> bool {
    while let Some(root) = roots.pop_if(|root| root.position > position) {
        let through = sets.common(root.entry, root.within);
        pending = sets.common(pending, through);
    }
    roots.last_mut().is_some_and(|root| {
        root.within = sets.common(root.within, pending);
        root.within == PendingUntils::NONE
    })
}

fn member_of<'a>(nodes: impl Iterator<Item = &'a u32> + Clone) -> impl Fn(u32) -> bool {
    let mut members: BitVec = BitVec::repeat(false, nodes.clone().max().map_or(0, |&last| last as usize + 1));
    nodes.for_each(|&node| members.set(node as usize, true));
    move |node| members.get(node as usize).is_some_and(|is_member| *is_member)
}

/// The fewest arcs that lead from `from` through `inside` and end with a `wanted` one, or none if there is no way.
fn shortest<R: Runs>(
    runs: &mut R,
    from: u32,
    inside: impl Fn(u32) -> bool,
    wanted: impl Fn(&mut PendingUntilSets, Arc) -> bool,
) -> Result<Vec<Arc>, R::Error> {
    let mut ways_in: Vec<Option<(u32, Arc)>> = Vec::new();
    let (mut queue, mut arcs) = (VecDeque::from([from]), Vec::new());
    while let Some(mut node) = queue.pop_front() {
        runs.arcs(node, &mut arcs)?;
        for arc in arcs.drain(..).filter(|arc| inside(arc.target)) {
            if wanted(runs.promise_sets(), arc) {
                let mut path = vec![arc];
                while let Some(&Some((previous, arc))) = ways_in.get(node as usize) {
                    path.push(arc);
                    node = previous;
                }
                path.reverse();
                return Ok(path);
            }
            let target = arc.target as usize;
            ways_in.resize(ways_in.len().max(target + 1), None);
            if ways_in[target].is_none() && arc.target != from {
                ways_in[target] = Some((node, arc));
                queue.push_back(arc.target);
            }
        }
    }
    Ok(Vec::new())
}

//! Follows all runs of an automaton along the events of a program, whose times are nanoseconds.
//!
//! The runs form a Safra tree, so whether one of them accepts is a matter of which nodes flash and which are removed
//! infinitely often. A node flashes when all of its runs have visited an accepting location since its last flash. A
//! deterministic automaton never needs more than the root.

use super::automaton::{Automaton, Letter, Location};
use super::discrete::{Configuration, Discrete};
use super::plain::ENDLESS;
use crate::logic::Formula;
use crate::support::meter::{Meter, Spent};

/// The constants are milliseconds.
const NANOS_PER_UNIT: i64 = 1_000_000;
/// Each node adds two operators to the formula.
const NODE_LIMIT: usize = 4;
const RUN_LIMIT: usize = 1024;

/// What a tracker tells of the letters that it has just read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// Holds for good: some run accepts, whatever follows.
    Accepted,
    /// Holds for good: no run is left.
    Rejected,
    /// Each run of this node has visited an accepting location since it last flashed.
    Flashed(usize),
    /// This node or an older one was removed.
    Removed(usize),
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Node {
    parent: usize,
    /// In ascending order.
    runs: Vec<Configuration>,
}

/// The state of a tracker.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Runs {
    /// The nodes of the Safra tree, the oldest first. There is none once the verdict is final.
    nodes: Vec<Node>,
    is_accepted: bool,
}

#[derive(Debug)]
pub struct Tracker {
    automaton: Discrete,
    most_nodes: usize,
    /// For each location, whether it accepts and no letter leaves it.
    is_trap: Vec<bool>,
    end: Option<Letter>,
    /// For each location, whether it accepts `end` repeated forever, each time after a very long wait.
    ends_well: Vec<bool>,
}

impl Tracker {
    pub fn new(automaton: &Automaton, meter: &Meter) -> Result<Self, Spent> {
        let most_nodes = if automaton.overlap(meter)?.is_none() { 1 } else { NODE_LIMIT };
        let end = automaton.letters.iter().position(|name| name == "end").map(Letter);
        let discrete = Discrete::new(automaton, NANOS_PER_UNIT, meter)?;
        let leaving = |location| discrete.plain.transitions[discrete.plain.leaving(Location(location))].iter();
        let is_trap = |location: usize| {
            let stays = |letter| {
                leaving(location).any(|it| (it.to.0, it.letter.0) == (location, letter) && it.limits.is_empty())
            };
            automaton.accepting[location] && (0..automaton.letters.len()).all(stays)
        };
        let late_ends = |from| leaving(from).filter(|it| Some(it.letter) == end && it.bounded().next().is_none());
        // The largest set of locations from which an accepting one of the set is one or more steps away.
        let mut ends_well = vec![true; automaton.locations.len()];
        loop {
            let mut reaches = vec![false; ends_well.len()];
            let leads = |reaches: &[bool], to: usize| reaches[to] || ends_well[to] && automaton.accepting[to];
            while let Some(from) =
                (0..reaches.len()).find(|&from| !reaches[from] && late_ends(from).any(|it| leads(&reaches, it.to.0)))
            {
                meter.tick(reaches.len())?;
                reaches[from] = true;
            }
            if std::mem::replace(&mut ends_well, reaches) == ends_well {
                break;
            }
        }
        let is_trap = (0..automaton.locations.len()).map(is_trap).collect();
        Ok(Self { automaton: discrete, most_nodes, is_trap, end, ends_well })
    }

    /// Holds on the runs of the program that the automaton accepts.
    pub fn acceptance(&self) -> Formula<Verdict> {
        use Formula::{Always, And, Atom, Eventually, Not, Or, Until};
        let often = |verdict| Always(Box::new(Eventually(Box::new(Atom(verdict)))));
        let alive = Box::new(Not(Box::new(Atom(Verdict::Rejected))));
        let lasting = |node| And(vec![often(Verdict::Flashed(node)), Not(Box::new(often(Verdict::Removed(node))))]);
        let recurs =
            (1..self.most_nodes).fold(often(Verdict::Flashed(0)), |older, node| Or(vec![older, lasting(node)]));
        Or(vec![Until(alive.clone(), Box::new(Atom(Verdict::Accepted))), And(vec![Always(alive), recurs])])
    }

    pub fn start(&self) -> Runs {
        let mut runs = Runs { nodes: vec![Node { parent: 0, runs: self.automaton.initial() }], is_accepted: false };
        runs.accept_if_in(&self.is_trap);
        runs
    }

    /// Drops the runs for which every edge has closed.
    pub fn elapse(&self, runs: &mut Runs, nanos: u64) {
        for node in &mut runs.nodes {
            node.runs.iter_mut().for_each(|run| self.automaton.elapse(run, nanos.try_into().unwrap_or(ENDLESS)));
            node.runs.retain(|run| self.automaton.can_go_on(run));
            node.runs.sort_unstable();
            node.runs.dedup();
        }
        if runs.nodes.first().is_some_and(|root| root.runs.is_empty()) {
            runs.nodes.clear();
        }
    }

    /// Reads a letter, and gives the nodes that flashed or were removed. `None` if the runs are too many to follow.
    pub fn read(&self, runs: &mut Runs, letter: Letter) -> Option<Vec<Verdict>> {
        let (old, nodes) = (0..runs.nodes.len(), &mut runs.nodes);
        nodes.iter_mut().for_each(|node| node.runs = self.automaton.read(&node.runs, letter));
        for parent in old.clone() {
            let accepting = nodes[parent].runs.iter().filter(|run| self.automaton.plain.accepting[run.location.0]);
            nodes.push(Node { parent, runs: accepting.cloned().collect() });
        }
        // A run belongs to the oldest child that has it.
        let mut unclaimed: Vec<Vec<Configuration>> = Vec::new();
        for node in nodes.iter_mut() {
            if let Some(rest) = unclaimed.get_mut(node.parent) {
                node.runs = rest.extract_if(.., |run| node.runs.binary_search(run).is_ok()).collect();
            }
            unclaimed.push(node.runs.clone());
        }
        let (mut verdicts, mut places, mut kept) = (Vec::new(), Vec::<Option<usize>>::new(), Vec::new());
        for (number, node) in nodes.drain(..).enumerate() {
            let parent =
                if number == 0 { Some(0) } else { places[node.parent].filter(|_| !unclaimed[node.parent].is_empty()) };
            let parent = parent.filter(|_| !node.runs.is_empty());
            places.push(parent.map(|_| kept.len()));
            kept.extend(parent.map(|parent| Node { parent, ..node }));
            match places[number] {
                Some(place) if place == number && unclaimed[number].is_empty() => {
                    verdicts.push(Verdict::Flashed(number))
                }
                Some(place) if place == number => {}
                _ => verdicts.extend((number > 0 && old.contains(&number)).then_some(Verdict::Removed(number))),
            }
        }
        runs.nodes = kept;
        runs.accept_if_in(&self.is_trap);
        let fits = runs.nodes.len() <= self.most_nodes && runs.nodes.iter().all(|node| node.runs.len() <= RUN_LIMIT);
        if !fits {
            runs.nodes.clear();
        }
        fits.then_some(verdicts)
    }

    /// Reads `end` now, and then forever.
    pub fn finish(&self, runs: &mut Runs) {
        if let (Some(root), Some(end)) = (runs.nodes.first_mut(), self.end) {
            root.runs = self.automaton.read(&root.runs, end);
            runs.accept_if_in(&self.ends_well);
        }
        runs.nodes.clear();
    }

    /// Reads what [`Runs::numbers`] wrote.
    pub fn runs(&self, numbers: &[u64]) -> Runs {
        let (mut runs, mut rest) = (Runs { nodes: Vec::new(), is_accepted: numbers == [1] }, numbers);
        while let [parent, count, tail @ ..] = rest {
            let width = 1 + self.automaton.plain.clocks;
            let (members, tail) = tail.split_at(*count as usize * width);
            let run = |numbers: &[u64]| Configuration {
                location: Location(numbers[0] as usize),
                clocks: numbers[1..].iter().map(|&clock| clock as i64).collect(),
            };
            runs.nodes.push(Node { parent: *parent as usize, runs: members.chunks(width).map(run).collect() });
            rest = tail;
        }
        runs
    }
}

impl Runs {
    fn accept_if_in(&mut self, locations: &[bool]) {
        if self.nodes.first().is_some_and(|root| root.runs.iter().any(|run| locations[run.location.0])) {
            *self = Self { nodes: Vec::new(), is_accepted: true };
        }
    }

    /// The verdict, once it is final.
    pub fn verdict(&self) -> Option<Verdict> {
        self.nodes.is_empty().then_some(if self.is_accepted { Verdict::Accepted } else { Verdict::Rejected })
    }

    pub fn numbers(&self) -> Vec<u64> {
        let mut numbers = Vec::from_iter(self.is_accepted.then_some(1));
        for node in &self.nodes {
            numbers.extend([node.parent as u64, node.runs.len() as u64]);
            for run in &node.runs {
                numbers.push(run.location.0 as u64);
                numbers.extend(run.clocks.iter().map(|&clock| clock as u64));
            }
        }
        numbers
    }
}

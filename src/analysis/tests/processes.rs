//! Random decision processes, and what their schedulers can do, found by trying every set of states and every policy.

use dashu_ratio::RBig;
use rand::Rng;

use super::samples::{ATOMS, Dice, State, System};
use crate::analysis::Trace;
use crate::pts::{AtomId, Pts, ThreadId, Weights};
use crate::support::numbering::Numbering;

#[derive(Clone, Debug)]
pub struct Process {
    pub system: System,
    /// By state, the thread of each outcome. Empty for a draw.
    pub threads: Vec<Vec<ThreadId>>,
}

impl Dice {
    /// Half of the states are scheduling points, with two threads and outcomes that are owed nothing.
    pub fn process(&mut self) -> Process {
        let system = self.system();
        let mut threads = |state: &State| {
            let outcomes = if self.0.random() { state.row.len() } else { 0 };
            (0..outcomes).map(|_| [0, 0, 1, 1, ThreadId::NONE.0].map(ThreadId)[self.below(5)]).collect()
        };
        Process { threads: system.0.iter().map(&mut threads).collect(), system }
    }
}

pub fn members(set: u32) -> impl Iterator<Item = usize> + Clone {
    (0..32).filter(move |state| set >> state & 1 == 1)
}

impl Process {
    pub fn pts(&self) -> Pts {
        let schedule =
            |state: usize| Some(Weights::Schedule(self.threads[state][..].into())).filter(|it| it.outcomes() > 0);
        let mut pts = self.system.pts_with(schedule);
        // The system counts as a decision process even if it happens to have no scheduling point.
        pts.intern_weights(&Weights::Schedule([ThreadId::NONE].into()));
        pts
    }

    pub fn len(&self) -> usize {
        self.threads.len()
    }

    pub fn targets(&self, state: usize) -> impl Iterator<Item = usize> + Clone {
        self.system.0[state].row.iter().map(|&(_, target)| target)
    }

    /// The states that paths of at least one step within `within` lead to.
    pub fn after(&self, state: usize, within: u32) -> u32 {
        let step = |set: u32| members(set).flat_map(|it| self.targets(it)).fold(0, |all, it| all | 1 << it) & within;
        (0..self.len()).fold(step(1 << state), |set, _| set | step(set))
    }

    /// Every set of states that a fair run can visit infinitely often. Unless `is_probable`, draws may be unlucky.
    pub fn fair_sets(&self, is_probable: bool) -> Vec<u32> {
        let is_fair = |&set: &u32| {
            let stays = |target: usize| set >> target & 1 == 1;
            let steps = members(set).flat_map(|state| self.threads[state].iter().zip(self.targets(state)));
            members(set).all(|it| self.targets(it).any(stays))
                && members(set).all(|it| !is_probable || !self.threads[it].is_empty() || self.targets(it).all(stays))
                && steps.clone().all(|(owed, _)| {
                    *owed == ThreadId::NONE || steps.clone().any(|(thread, target)| thread == owed && stays(target))
                })
                && members(set).all(|state| self.after(state, set) == set)
        };
        (1..1 << self.len()).filter(is_fair).collect()
    }

    /// For each memoryless policy, the chain that it makes.
    pub fn chains(&self) -> Vec<System> {
        let points = (0..self.len()).filter(|&state| !self.threads[state].is_empty());
        points.fold(vec![self.system.clone()], |chains, state| {
            let fix = |(mut chain, target): (System, usize)| {
                chain.0[state].row = vec![(1, target)];
                chain
            };
            chains.iter().flat_map(|chain| self.targets(state).map(|it| (chain.clone(), it))).map(fix).collect()
        })
    }

    /// The greatest probability of coming to one of these states.
    pub fn greatest_reach(&self, goal: u32) -> RBig {
        let reach = |mut chain: System| {
            let labels = |state: usize| if goal >> state & 1 == 1 { vec![ATOMS[0]] } else { Vec::new() };
            chain.0.iter_mut().enumerate().for_each(|(index, state)| state.atoms = labels(index));
            let [probability, _] =
                super::exact_violation(&chain.pts(), &super::formula("G !a", crate::logic::Logic::Ltl));
            probability
        };
        self.chains().into_iter().map(reach).max().unwrap()
    }

    /// The product with a deterministic automaton that starts in 0, and the automaton's state after each node.
    pub fn product(&self, step: impl Fn(u8, &[AtomId]) -> u8) -> (Self, Vec<u8>) {
        let atoms = |state: usize| &self.system.0[state].atoms;
        let (mut pairs, mut product) = (Numbering::default(), Self { system: System(Vec::new()), threads: Vec::new() });
        pairs.number((0, step(0, atoms(0))));
        while let Some(&(state, tag)) = pairs.values().get(product.len()) {
            let row =
                self.system.0[state].row.iter().map(|&(count, to)| (count, pairs.number((to, step(tag, atoms(to))))));
            product.system.0.push(State { atoms: atoms(state).clone(), row: row.collect() });
            product.threads.push(self.threads[state].clone());
        }
        (product, pairs.values().iter().map(|&(_, tag)| tag).collect())
    }

    /// Whether each thread that can run on the loop of a trace does so.
    pub fn is_fair(&self, trace: &Trace) -> bool {
        let steps = trace.states.iter().zip(&trace.outcomes).skip(trace.loop_start.unwrap_or(usize::MAX));
        let runs =
            |thread| steps.clone().any(|(it, &outcome)| self.threads[it.index()].get(outcome as usize) == Some(thread));
        steps
            .clone()
            .flat_map(|(it, _)| &self.threads[it.index()])
            .all(|thread| *thread == ThreadId::NONE || runs(thread))
    }
}

/// The shared coin of Aspnes and Herlihy. `a` holds when all threads have decided and disagree.
pub fn shared_coin(threads: usize, factor: i32) -> Process {
    #[derive(Clone, Copy, PartialEq, Eq, Hash)]
    enum Next {
        Flip,
        Add(i32),
        Check,
        Decided(bool),
    }
    let barrier = threads as i32 * factor;
    let (mut states, mut process) = (Numbering::default(), Process { system: System(Vec::new()), threads: Vec::new() });
    // The counter, what each thread does next, and the thread that is about to flip.
    states.number((0, vec![Next::Flip; threads], None::<usize>));
    while let Some((counter, nexts, flipping)) = states.values().get(process.len()).cloned() {
        let mut after = |thread: usize, counter: i32, next: Next, flipping| {
            let mut nexts = nexts.clone();
            nexts[thread] = next;
            (1, states.number((counter, nexts, flipping)))
        };
        let running = (0..threads).filter(|&it| flipping.is_none() && !matches!(nexts[it], Next::Decided(_)));
        let step = |thread: usize| match nexts[thread] {
            Next::Add(amount) => after(thread, counter + amount, Next::Check, None),
            Next::Check if counter.abs() >= barrier => after(thread, counter, Next::Decided(counter > 0), None),
            Next::Check => after(thread, counter, Next::Flip, None),
            _ => after(thread, counter, Next::Flip, Some(thread)),
        };
        let mut state = State { atoms: Vec::new(), row: running.clone().map(step).collect() };
        if let Some(thread) = flipping {
            state.row = [1, -1].map(|amount| after(thread, counter, Next::Add(amount), None)).into();
        } else if state.row.is_empty() {
            state.atoms =
                [AtomId::END].into_iter().chain(nexts.iter().any(|it| *it != nexts[0]).then_some(ATOMS[0])).collect();
        }
        process.system.0.push(state);
        process.threads.push(running.map(|thread| ThreadId(thread as u32)).collect());
    }
    process
}

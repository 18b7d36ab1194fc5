//! Decides what the fair runs that stay in one component of the product can do with their residual.
//!
//! Whether some fair path violates the residual is a search for a fair accepting cycle in the product with the Büchi
//! automaton. That automaton guesses at the future, which a scheduler may not. So whether a scheduler can violate the
//! residual with positive probability is decided with the breakpoint construction (Courcoubetis and Yannakakis): after
//! one last guess it follows all runs at once, and accepts if it passes infinitely many *breakpoints*, at which every run
//! descends from one that has fulfilled the awaited until since the breakpoint before. From that guess on it is
//! deterministic, so a fair end component with a breakpoint is just what a fair scheduler needs.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::product::ResidualChain;
use crate::analysis::closure;
use crate::analysis::mdp::{self, EndComponents, Runs, Unfolding};
use crate::analysis::path::Path;
use crate::analysis::product::{Pair, Pairs};
use crate::analysis::view::{Step, View};
use crate::analysis::{Budget, Limitation};
use crate::logic::buchi::{BuchiState, Exhausted, NodeId, PendingUntils, Residuals};
use crate::pts::{Chain, Graph, StateId};
use crate::support::numbering::Numbering;

/// The outcomes that lead to a cycle, and those that go round it.
type Outcomes = (Vec<u32>, Vec<u32>);

/// What is asked of the runs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Aim {
    Violate,
    Satisfy,
}

/// The tag of a node in the product with the Büchi automaton.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Guess {
    /// The automaton is in this state, by an edge that has left these untils pending.
    Made(BuchiState, PendingUntils),
    /// The automaton has yet to pick one of these edges. With none, the run is over.
    Open(Moves),
}

type Moves = Rc<[(BuchiState, PendingUntils)]>;

/// The tag of a node in the product with the breakpoint automaton. With no runs, it rejects.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Subsets {
    /// The states of all runs, ascending.
    all: SmallVec<[u32; 4]>,
    /// The states of the runs that have fulfilled the awaited until, ascending.
    fulfilled: SmallVec<[u32; 4]>,
    /// The position of the awaited until among all that can be pending.
    awaited: usize,
    is_breakpoint: bool,
}

/// The node for all runs that are over. Both kinds of tag are numbered so that it has theirs.
const OVER: Pair = Pair { state: StateId(0), tag: 0 };

/// What a tag takes in its table.
const TAG_BYTES: usize = 160;

pub(super) struct Staying<'a, 'r, P> {
    view: &'a View<'a>,
    product: &'a P,
    pub residuals: &'a mut Residuals<'r>,
    moves: FxHashMap<(BuchiState, Step), Moves>,
    budget: Budget<'a>,
}

/// The product of a part of the chain with the Büchi automaton.
struct Guesses<'a> {
    graph: Unfolding<'a>,
    tags: Numbering<Guess>,
    /// The maximal fair components in which no until stays pending.
    accepting: Vec<Vec<StateId>>,
}

impl Guesses<'_> {
    fn made(&self, node: StateId) -> Option<(BuchiState, PendingUntils)> {
        match self.tags[self.graph.pair(node).tag as usize] {
            Guess::Made(state, pending) => Some((state, pending)),
            Guess::Open(_) => None,
        }
    }
}

impl<'a, 'r, P: ResidualChain> Staying<'a, 'r, P> {
    pub fn new(view: &'a View<'a>, product: &'a P, residuals: &'a mut Residuals<'r>, budget: &Budget<'a>) -> Self {
        Self { view, product, residuals, moves: FxHashMap::default(), budget: *budget }
    }

    /// Whether a fair component that runs of this kind can stay in has such runs that fulfil the aim.
    pub fn can(&mut self, aim: Aim, runs: Runs, members: &[StateId]) -> Result<bool, Limitation> {
        let mut sorted = members.to_vec();
        sorted.sort_unstable();
        let inside = |node: StateId| sorted.binary_search(&node).is_ok();
        let (view, product) = (self.view, self.product);
        let steps = members.iter().flat_map(|&from| {
            let targets = product.chain().successors(from).iter().filter(|&&to| inside(to));
            targets.map(move |&to| view.step(product.state(from), product.state(to)))
        });
        let mut letters = steps.flat_map(Step::letters);
        // A run that never starts shows no letter, and is taken to show the blank one.
        let first = letters.next().unwrap_or(View::BLANK);
        if letters.all(|letter| letter == first) {
            return Ok(self.residuals.holds_on_repeated(product.residual(members[0]), first) == (aim == Aim::Satisfy));
        }
        let guesses = self.guesses(aim, members[0], members.len(), &inside)?;
        match runs {
            _ if guesses.accepting.is_empty() => Ok(false),
            Runs::Possible => Ok(true),
            Runs::Probable => self.has_breakpoints(guesses, members.len(), &inside),
        }
    }

    /// A fair lasso from a node that violates its residual and stays `inside`.
    pub fn lasso(&mut self, start: StateId, inside: impl Fn(StateId) -> bool) -> Result<Option<Outcomes>, Limitation> {
        let guesses = self.guesses(Aim::Violate, start, self.product.chain().states(), &inside)?;
        let untils = self.untils(&guesses);
        let (graph, sets) = (&guesses.graph.chain, &*self.residuals.buchi().promise_sets());
        let mut components = FxHashMap::default();
        for component in &guesses.accepting {
            components
                .extend(component.iter().filter(|&&node| guesses.made(node).is_some()).map(|&it| (it, component)));
        }
        let fulfils = |duty: usize, node| guesses.made(node).is_some_and(|(_, it)| !sets.leaves(it, untils[duty]));
        let outcomes = |path: Path| {
            let steps = path.states.into_iter().zip(path.outcomes);
            steps.filter(|&(node, _)| guesses.made(node).is_some()).map(|(_, outcome)| outcome).collect()
        };
        let stem = mdp::best_path(graph, StateId(0), |node| components.contains_key(&node), |_| true);
        Ok(stem.and_then(|stem| {
            let knot = *stem.states.last()?;
            let cycle = mdp::fair_cycle(graph, components[&knot], knot, untils.len(), fulfils)?;
            Some((outcomes(stem), outcomes(cycle)))
        }))
    }

    /// The edges of the Büchi automaton that read the letters of one step.
    fn moves(&mut self, from: BuchiState, step: Step) -> Result<Moves, Exhausted> {
        if let Some(known) = self.moves.get(&(from, step)) {
            return Ok(Rc::clone(known));
        }
        let (buchi, mut moves) = (self.residuals.buchi(), vec![(from, PendingUntils::ALL)]);
        for letter in step.letters() {
            for (state, pending) in std::mem::take(&mut moves) {
                for edge in SmallVec::<[_; 4]>::from_slice(buchi.edges(state, Some(letter))?) {
                    moves.push((edge.target, buchi.promise_sets().common(pending, edge.promises)));
                }
            }
        }
        Ok(Rc::clone(self.moves.entry((from, step)).or_insert(moves.into())))
    }

    fn step(&self, from: StateId, to: StateId) -> Step {
        self.view.step(self.product.state(from), self.product.state(to))
    }

    /// About `size` nodes are `inside`.
    fn pairs(&self, size: usize) -> Pairs {
        Pairs::new(self.product.chain().states(), self.budget.memory.min(size.saturating_mul(64)))
    }

    fn guesses(
        &mut self,
        aim: Aim,
        start: StateId,
        size: usize,
        inside: &impl Fn(StateId) -> bool,
    ) -> Result<Guesses<'a>, Limitation> {
        let (product, budget) = (self.product, self.budget);
        let (chain, residual) = (product.chain(), product.residual(start));
        let first = match aim {
            Aim::Violate => self.residuals.violations(residual),
            Aim::Satisfy => self.residuals.satisfactions(residual),
        };
        let mut tags = Numbering::default();
        tags.number(Guess::Open(Moves::default()));
        let start = Pair { state: start, tag: tags.number(Guess::Made(first, PendingUntils::ALL)) as u32 };
        let mut known = FxHashMap::default();
        let graph = Unfolding::explore(self.pairs(size), [start], &budget, |Pair { state: node, tag }, row| {
            budget.fits(tags.len() * TAG_BYTES)?;
            let from = match tags[tag as usize].clone() {
                Guess::Made(from, _) => from,
                Guess::Open(moves) => {
                    let made = moves.iter().map(|&(to, pending)| tags.number(Guess::Made(to, pending)) as u32);
                    row.extend(made.map(|tag| Pair { state: node, tag }));
                    return Ok::<_, Limitation>(None);
                }
            };
            for &target in chain.successors(node) {
                let mut tag = OVER.tag;
                if inside(target) {
                    let step = self.step(node, target);
                    tag = match known.get(&(from, step)) {
                        Some(&tag) => tag,
                        None => {
                            let moves = self.moves(from, step)?;
                            let guess = if let [(to, it)] = *moves { Guess::Made(to, it) } else { Guess::Open(moves) };
                            *known.entry((from, step)).or_insert(tags.number(guess) as u32)
                        }
                    };
                }
                row.push(if tag == OVER.tag { OVER } else { Pair { state: target, tag } });
            }
            Ok(Some(chain.distribution(node)))
        })?;
        let (mut guesses, mut accepting) = (Guesses { graph, tags, accepting: Vec::new() }, Vec::new());
        let sets = self.residuals.buchi().promise_sets();
        let mut components =
            EndComponents::new(&guesses.graph.chain, Runs::Possible, &budget.less(guesses.graph.bytes()));
        components.for_each_fair(
            [StateId(0)],
            |_| true,
            |members| {
                let made = members.iter().filter_map(|&member| guesses.made(member));
                if made.fold(PendingUntils::ALL, |all, (_, pending)| sets.common(all, pending)) == PendingUntils::NONE {
                    accepting.push(members.to_vec());
                }
            },
        )?;
        guesses.accepting = accepting;
        Ok(guesses)
    }

    /// The untils that some edge leaves pending. If there are none, a stand-in that every letter fulfils.
    fn untils(&mut self, guesses: &Guesses) -> Vec<NodeId> {
        let sets = self.residuals.buchi().promise_sets();
        let pending = guesses.tags.values().iter().flat_map(|guess| match *guess {
            Guess::Made(_, pending) => sets.listed(pending),
            Guess::Open(_) => &[],
        });
        let mut untils: Vec<_> = pending.copied().collect();
        untils.sort_unstable();
        untils.dedup();
        if untils.is_empty() { vec![NodeId::TRUE] } else { untils }
    }

    /// An accepting run ends in an accepting component, and its last guess can be put off until it is there.
    fn has_breakpoints(
        &mut self,
        guesses: Guesses,
        size: usize,
        inside: &impl Fn(StateId) -> bool,
    ) -> Result<bool, Limitation> {
        let (product, budget, untils) = (self.product, self.budget, self.untils(&guesses));
        let (chain, mut tags) = (product.chain(), Numbering::default());
        tags.number(Subsets::default());
        let start = |&node: &StateId| {
            let all = SmallVec::from_slice(&[guesses.made(node)?.0.0]);
            Some(Pair { tag: tags.number(Subsets { all, ..Subsets::default() }) as u32, ..guesses.graph.pair(node) })
        };
        let starts: Vec<_> = guesses.accepting.iter().flatten().filter_map(start).collect();
        drop(guesses);
        let mut known = FxHashMap::default();
        let graph = Unfolding::explore(self.pairs(size), starts, &budget, |Pair { state: node, tag: from }, row| {
            budget.fits((tags.len() + known.len()) * TAG_BYTES)?;
            if from == OVER.tag {
                return Ok::<_, Limitation>(None);
            }
            for &target in chain.successors(node) {
                let mut tag = OVER.tag;
                if inside(target) {
                    let step = self.step(node, target);
                    tag = match known.get(&(from, step)) {
                        Some(&tag) => tag,
                        None => {
                            let next = self.follow(&tags[from as usize], step, &untils)?;
                            *known.entry((from, step)).or_insert(tags.number(next) as u32)
                        }
                    };
                }
                row.push(if tag == OVER.tag { OVER } else { Pair { state: target, tag } });
            }
            Ok(Some(chain.distribution(node)))
        })?;
        let (mut components, mut accepts) =
            (EndComponents::new(&graph.chain, Runs::Probable, &budget.less(graph.bytes())), false);
        components.for_each_fair(
            closure::nodes(&graph.chain),
            |_| true,
            |members| {
                accepts |= members.iter().any(|&member| tags[graph.pair(member).tag as usize].is_breakpoint);
            },
        )?;
        Ok(accepts)
    }

    /// One step of the breakpoint automaton.
    fn follow(&mut self, from: &Subsets, step: Step, untils: &[NodeId]) -> Result<Subsets, Exhausted> {
        let mut next = Subsets { awaited: from.awaited, ..Subsets::default() };
        for state in &from.all {
            for &(BuchiState(target), pending) in &*self.moves(BuchiState(*state), step)? {
                let waits = self.residuals.buchi().promise_sets().leaves(pending, untils[from.awaited]);
                next.all.push(target);
                next.fulfilled.extend((!waits || from.fulfilled.contains(state)).then_some(target));
            }
        }
        for states in [&mut next.all, &mut next.fulfilled] {
            states.sort_unstable();
            states.dedup();
        }
        Ok(match next.fulfilled == next.all {
            _ if next.all.is_empty() => Subsets::default(),
            true => {
                let awaited = (from.awaited + 1) % untils.len();
                Subsets { all: next.all, fulfilled: SmallVec::new(), awaited, is_breakpoint: true }
            }
            false => next,
        })
    }
}

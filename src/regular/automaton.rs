//! Nondeterministic bottom-up tree automata. A symbol always has the same number of children.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::hash::Hash;

use smallvec::SmallVec;

/// What labels a node.
pub trait Symbol: Copy + Ord + Hash {}

impl<T: Copy + Ord + Hash> Symbol for T {}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct State(pub u32);

impl State {
    pub fn new(index: usize) -> Self {
        Self(index as u32)
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

pub type Children = SmallVec<[State; 4]>;

/// A node with `symbol` whose children are in the states `children` may be in the state `target`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Rule<S> {
    pub symbol: S,
    pub children: Children,
    pub target: State,
}

#[derive(Clone, Debug)]
pub struct Automaton<S> {
    pub rules: Vec<Rule<S>>,
    /// One for each state.
    pub accepting: Vec<bool>,
}

/// A place where a state is the child of a rule.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Use<K> {
    pub key: K,
    pub position: u32,
    pub rule: u32,
}

impl<K: Symbol> Use<K> {
    pub fn is_like(&self, other: &Self) -> bool {
        (self.key, self.position) == (other.key, other.position)
    }
}

/// The rules of an automaton by their children, sorted by a key of their symbols.
pub(super) struct Uses<K> {
    pub leaves: Vec<Use<K>>,
    pub of_state: Vec<Vec<Use<K>>>,
}

/// For a state, the number of nodes in the smallest tree that reaches it, and the rule at that tree's root.
type Smallest = Option<(usize, usize)>;

impl<S: Symbol> Automaton<S> {
    pub fn nothing() -> Self {
        Self { rules: Vec::new(), accepting: Vec::new() }
    }

    /// Accepts one tree, given as its symbols, each after those of its children.
    pub fn only(symbols: impl IntoIterator<Item = S>, arity: impl Fn(S) -> usize) -> Self {
        let (mut only, mut roots) = (Self::nothing(), Vec::new());
        for symbol in symbols {
            let target = only.add_state(false);
            let children = roots.drain(roots.len() - arity(symbol)..).collect();
            only.rules.push(Rule { symbol, children, target });
            roots.push(target);
        }
        roots.iter().for_each(|root| only.accepting[root.index()] = true);
        only
    }

    pub fn states(&self) -> usize {
        self.accepting.len()
    }

    pub fn add_state(&mut self, accepting: bool) -> State {
        self.accepting.push(accepting);
        State::new(self.states() - 1)
    }

    pub fn add_rule(&mut self, symbol: S, children: &[State], target: State) {
        self.rules.push(Rule { symbol, children: Children::from_slice(children), target });
    }

    pub fn accepting_states(&self) -> impl Iterator<Item = State> {
        (0..self.states()).filter(|&state| self.accepting[state]).map(State::new)
    }

    pub fn map<T>(&self, relabel: impl Fn(S) -> T) -> Automaton<T> {
        let rule = |rule: &Rule<S>| Rule {
            symbol: relabel(rule.symbol),
            children: rule.children.clone(),
            target: rule.target,
        };
        Automaton { rules: self.rules.iter().map(rule).collect(), accepting: self.accepting.clone() }
    }

    /// The states of `other` follow those of `self`.
    pub fn union(mut self, other: &Self) -> Self {
        let offset = self.states();
        self.rules.extend(other.renamed_rules(|state| Some(State::new(state.index() + offset))));
        self.accepting.extend(&other.accepting);
        self
    }

    /// Merges the states of each class, and drops those that have none. Classes are numbered without gaps.
    pub(super) fn quotient(&self, class: impl Fn(State) -> Option<State>) -> Self {
        let classes = (0..self.states()).filter_map(|state| class(State::new(state))).max();
        let mut accepting = vec![false; classes.map_or(0, |last| last.index() + 1)];
        self.accepting_states().filter_map(&class).for_each(|class| accepting[class.index()] = true);
        let mut rules: Vec<_> = self.renamed_rules(class).collect();
        rules.sort_unstable();
        rules.dedup();
        Self { rules, accepting }
    }

    fn renamed_rules(&self, rename: impl Fn(State) -> Option<State>) -> impl Iterator<Item = Rule<S>> {
        self.rules.iter().filter_map(move |rule| {
            let children = rule.children.iter().map(|&child| rename(child)).collect::<Option<_>>()?;
            Some(Rule { symbol: rule.symbol, children, target: rename(rule.target)? })
        })
    }

    /// Keeps the states that some accepting run passes through.
    pub fn trimmed(&self) -> Self {
        let smallest = self.smallest_trees();
        let is_inhabited = |state: &State| smallest[state.index()].is_some();
        let mut below = vec![Vec::new(); self.states()];
        for rule in self.rules.iter().filter(|rule| rule.children.iter().all(is_inhabited)) {
            below[rule.target.index()].extend_from_slice(&rule.children);
        }
        let mut useful = vec![false; self.states()];
        let mut pending: Vec<_> = self.accepting_states().filter(is_inhabited).collect();
        while let Some(state) = pending.pop() {
            useful[state.index()] = true;
            pending.append(&mut below[state.index()]);
        }
        let mut fresh = (0..).map(State);
        let names: Vec<_> = useful.iter().map(|&useful| if useful { fresh.next() } else { None }).collect();
        self.quotient(|state| names[state.index()])
    }

    pub fn is_empty(&self) -> bool {
        self.fewest_nodes().is_none()
    }

    /// The number of nodes in the smallest accepted tree.
    pub fn fewest_nodes(&self) -> Option<usize> {
        let smallest = self.smallest_trees();
        self.accepting_states().filter_map(|state| smallest[state.index()]).min().map(|(nodes, _)| nodes)
    }

    /// A smallest accepted tree, as its symbols, each after those of its children.
    pub fn example(&self) -> Option<Vec<S>> {
        let smallest = self.smallest_trees();
        let (_, root) = self.accepting_states().filter_map(|state| smallest[state.index()]).min()?;
        let (mut symbols, mut pending) = (Vec::new(), vec![root]);
        while let Some(rule) = pending.pop() {
            symbols.push(self.rules[rule].symbol);
            pending.extend(self.rules[rule].children.iter().filter_map(|child| Some(smallest[child.index()]?.1)));
        }
        symbols.reverse();
        Some(symbols)
    }

    /// Knuth's generalisation of Dijkstra's algorithm.
    fn smallest_trees(&self) -> Vec<Smallest> {
        let uses = self.uses(|_| ());
        let mut smallest: Vec<Smallest> = vec![None; self.states()];
        let mut missing: Vec<_> = self.rules.iter().map(|rule| rule.children.len()).collect();
        let mut nodes = vec![1_usize; self.rules.len()];
        let mut ready: BinaryHeap<_> = uses.leaves.iter().map(|leaf| Reverse((1, leaf.rule as usize))).collect();
        while let Some(Reverse((size, rule))) = ready.pop() {
            let state = self.rules[rule].target.index();
            if smallest[state].is_some() {
                continue;
            }
            smallest[state] = Some((size, rule));
            for parent in uses.of_state[state].iter().map(|found| found.rule as usize) {
                nodes[parent] = nodes[parent].saturating_add(size);
                missing[parent] -= 1;
                if missing[parent] == 0 && smallest[self.rules[parent].target.index()].is_none() {
                    ready.push(Reverse((nodes[parent], parent)));
                }
            }
        }
        smallest
    }

    pub(super) fn uses<K: Symbol>(&self, key: impl Fn(S) -> K) -> Uses<K> {
        let mut uses = Uses { leaves: Vec::new(), of_state: vec![Vec::new(); self.states()] };
        for (number, rule) in (0..).zip(&self.rules) {
            let at = |position| Use { key: key(rule.symbol), position, rule: number };
            if rule.children.is_empty() {
                uses.leaves.push(at(0));
            }
            (0..).zip(&rule.children).for_each(|(position, child)| uses.of_state[child.index()].push(at(position)));
        }
        uses.of_state.iter_mut().chain([&mut uses.leaves]).for_each(|list| list.sort_unstable());
        uses
    }

    pub(super) fn rule<K>(&self, found: &Use<K>) -> &Rule<S> {
        &self.rules[found.rule as usize]
    }
}

/// Calls `visit` on each sequence of `length` states below `bound`.
pub(super) fn for_each_tuple<E>(
    length: usize,
    bound: usize,
    mut visit: impl FnMut(&[State]) -> Result<(), E>,
) -> Result<(), E> {
    let mut tuple = vec![State(0); length];
    if bound == 0 && length > 0 {
        return Ok(());
    }
    loop {
        visit(&tuple)?;
        let Some(position) = tuple.iter().rposition(|state| state.index() + 1 < bound) else { return Ok(()) };
        tuple[position].0 += 1;
        tuple[position + 1..].fill(State(0));
    }
}

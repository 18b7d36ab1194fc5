//! A generalised Büchi automaton with acceptance on its edges, by Couvreur's tableau.
//!
//! A state is a set of formulas, and accepts the words that satisfy them all. Its edges come from unfolding each
//! formula into what must hold now, a BDD, and what must hold next. Asked about one letter, the automaton unfolds for
//! that letter alone, which keeps a conjunction of many formulas from multiplying out.

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::bdd::Function;
use super::{Arc, Emptiness, Exhausted, Letter, Node, NodeId, NormalForm, PendingUntilSets, PendingUntils, Runs};

/// Comparing every two terms is worth its cost up to this many.
const PRUNED_TERMS: usize = 128;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct BuchiState(pub u32);

#[derive(Clone, Copy, Debug)]
pub struct Edge {
    pub target: BuchiState,
    pub promises: PendingUntils,
}

/// A set of formulas, in ascending order and without repeats.
type Set = SmallVec<[NodeId; 4]>;

/// What one way of satisfying a formula leaves for later.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Obligations {
    /// The formulas that must hold from the next letter on.
    next: Set,
    /// The until formulas that are left pending.
    put_off: Set,
}

/// The ways of satisfying a formula, each with the letters that allow it.
type Terms = BTreeMap<Obligations, Function>;

pub struct Buchi<'a> {
    pub(super) form: NormalForm<'a>,
    states: Vec<Set>,
    ids: FxHashMap<Set, BuchiState>,
    unfolded: FxHashMap<(NodeId, Option<Letter>), Rc<Terms>>,
    rows: FxHashMap<(BuchiState, Option<Letter>), (usize, usize)>,
    edges: Vec<Edge>,
    promises: PendingUntilSets,
}

impl<'a> Buchi<'a> {
    pub(super) fn new(form: NormalForm<'a>) -> Self {
        let (states, ids, unfolded, rows, edges) = Default::default();
        Self { form, states, ids, unfolded, rows, edges, promises: PendingUntilSets::new() }
    }

    pub fn promise_sets(&mut self) -> &mut PendingUntilSets {
        &mut self.promises
    }

    /// The state that accepts the words that satisfy `formula`.
    pub(super) fn start(&mut self, formula: NodeId) -> BuchiState {
        self.state(Set::from_slice(&[formula]))
    }

    /// Whether some word satisfies `formula`.
    pub(super) fn is_satisfiable(&mut self, formula: NodeId) -> Result<bool, Exhausted> {
        let start = self.start(formula);
        Emptiness::default().accepts(self, start.0)
    }

    /// The edges that read `letter`, or with `None`, those that read any letter at all.
    #[inline]
    pub fn edges(&mut self, state: BuchiState, letter: Option<Letter>) -> Result<&[Edge], Exhausted> {
        let letter = letter.map(|letter| self.form.representative(letter));
        let (start, end) = match self.rows.get(&(state, letter)) {
            Some(&row) => row,
            None => self.add_row(state, letter)?,
        };
        Ok(&self.edges[start..end])
    }

    #[cold]
    fn add_row(&mut self, state: BuchiState, letter: Option<Letter>) -> Result<(usize, usize), Exhausted> {
        let formulas = self.states[state.0 as usize].clone();
        let terms = self.unfold_all(&formulas, letter)?;
        self.form.quota.charge((1 + terms.len()) * size_of::<Obligations>())?;
        let start = self.edges.len();
        for Obligations { next, put_off } in terms.into_keys() {
            let edge = Edge { target: self.state(next), promises: self.promises.intern(&put_off) };
            self.edges.push(edge);
        }
        self.rows.insert((state, letter), (start, self.edges.len()));
        Ok((start, self.edges.len()))
    }

    fn state(&mut self, mut formulas: Set) -> BuchiState {
        // `G p` unfolds `p` anyway, so with or without `p` beside it the state has the same edges.
        let implied = |formula: &NodeId| match *self.form.node(*formula) {
            Node::Release(_, inner) if let Node::And(parts) = self.form.node(inner) => parts.to_vec(),
            Node::Release(_, inner) => vec![inner],
            _ => Vec::new(),
        };
        let implied: Vec<_> = formulas.iter().flat_map(implied).collect();
        formulas.retain(|formula| !implied.contains(formula));
        *self.ids.entry(formulas).or_insert_with_key(|formulas| {
            self.states.push(formulas.clone());
            BuchiState(self.states.len() as u32 - 1)
        })
    }

    fn unfold_all(&mut self, formulas: &[NodeId], letter: Option<Letter>) -> Result<Terms, Exhausted> {
        let mut all = term(Obligations::default(), Function::TRUE);
        for &formula in formulas {
            let one = self.unfold(formula, letter)?;
            all = self.both(&all, &one)?;
        }
        Ok(all)
    }

    fn unfold(&mut self, formula: NodeId, letter: Option<Letter>) -> Result<Rc<Terms>, Exhausted> {
        if let Some(known) = self.unfolded.get(&(formula, letter)) {
            return Ok(Rc::clone(known));
        }
        let later = |next: NodeId, put_off: &[NodeId]| {
            term(Obligations { next: Set::from_slice(&[next]), put_off: Set::from_slice(put_off) }, Function::TRUE)
        };
        let terms = match self.form.node(formula).clone() {
            Node::Guard(guard) => {
                let now = letter.map_or(guard, |letter| Function::constant(self.form.admits(guard, letter)));
                term(Obligations::default(), now)
            }
            Node::And(operands) => self.unfold_all(&operands, letter)?,
            Node::Or(operands) => operands.iter().try_fold(Terms::new(), |any, &operand| {
                let one = self.unfold(operand, letter)?;
                self.either(any, &one)
            })?,
            Node::Next(operand) => later(operand, &[]),
            Node::Until(left, right) => {
                let (left, right) = (self.unfold(left, letter)?, self.unfold(right, letter)?);
                let waiting = self.both(&left, &later(formula, &[formula]))?;
                self.either(waiting, &right)?
            }
            Node::Release(left, right) => {
                let (left, right) = (self.unfold(left, letter)?, self.unfold(right, letter)?);
                let released = self.either(later(formula, &[]), &left)?;
                self.both(&right, &released)?
            }
        };
        // The smallest map has room for eleven terms.
        self.form.quota.charge((11 + terms.len()) * size_of::<Obligations>())?;
        let terms = Rc::new(terms);
        self.unfolded.insert((formula, letter), Rc::clone(&terms));
        Ok(terms)
    }

    fn both(&mut self, left: &Terms, right: &Terms) -> Result<Terms, Exhausted> {
        let mut terms = Terms::new();
        for (one, &first) in left {
            for (other, &second) in right {
                let guard = self.form.guards.and(first, second)?;
                let obligations =
                    Obligations { next: union(&one.next, &other.next), put_off: union(&one.put_off, &other.put_off) };
                self.insert(&mut terms, obligations, guard)?;
            }
        }
        self.pruned(terms)
    }

    fn either(&mut self, mut terms: Terms, more: &Terms) -> Result<Terms, Exhausted> {
        for (obligations, &guard) in more {
            self.insert(&mut terms, obligations.clone(), guard)?;
        }
        self.pruned(terms)
    }

    fn insert(&mut self, terms: &mut Terms, obligations: Obligations, guard: Function) -> Result<(), Exhausted> {
        self.form
            .quota
            .charge(size_of::<Obligations>() + size_of_val(&*obligations.next) + size_of_val(&*obligations.put_off))?;
        if guard != Function::FALSE {
            let merged = terms.entry(obligations).or_insert(Function::FALSE);
            *merged = self.form.guards.or(*merged, guard)?;
        }
        Ok(())
    }

    /// Removes from each term the letters for which another term has a strict subset of its obligations.
    fn pruned(&mut self, terms: Terms) -> Result<Terms, Exhausted> {
        if !(2..=PRUNED_TERMS).contains(&terms.len()) {
            return Ok(terms);
        }
        self.form.quota.charge(terms.len() * terms.len())?;
        let within = |part: &Set, whole: &Set| part.iter().all(|formula| whole.binary_search(formula).is_ok());
        let mut kept = Terms::new();
        for (obligations, &guard) in &terms {
            let mut guard = guard;
            for (less, &allowed) in &terms {
                if less != obligations
                    && within(&less.next, &obligations.next)
                    && within(&less.put_off, &obligations.put_off)
                {
                    let others = self.form.guards.not(allowed)?;
                    guard = self.form.guards.and(guard, others)?;
                }
            }
            kept.extend(term(obligations.clone(), guard));
        }
        Ok(kept)
    }
}

/// The automaton alone, over all words.
impl Runs for Buchi<'_> {
    type Error = Exhausted;

    fn arcs(&mut self, node: u32, arcs: &mut Vec<Arc>) -> Result<(), Exhausted> {
        let quota = self.form.quota;
        let edges = self.edges(BuchiState(node), None)?;
        arcs.extend(edges.iter().map(|edge| Arc { target: edge.target.0, promises: edge.promises, choice: 0 }));
        quota.charge(edges.len() * size_of::<Arc>())
    }

    fn promise_sets(&mut self) -> &mut PendingUntilSets {
        &mut self.promises
    }
}

fn term(obligations: Obligations, guard: Function) -> Terms {
    if guard == Function::FALSE { Terms::new() } else { Terms::from([(obligations, guard)]) }
}

fn union(one: &Set, other: &Set) -> Set {
    let mut all: Set = one.iter().chain(other).copied().collect();
    all.sort_unstable();
    all.dedup();
    all
}

//! Decides an LTL formula in a bottom component, by the refinement of Courcoubetis and Yannakakis.
//!
//! From the innermost subformula outward, each node is split by whether the subformula will hold from there. What
//! results is again the graph of a Markov chain, in which the subformula is a label.

use bitvec::vec::BitVec;
use rustc_hash::FxHashMap;

use crate::analysis::closure::{self, nodes};
use crate::analysis::observed::Observed;
use crate::analysis::view::View;
use crate::analysis::{Budget, OverBudget};
use crate::logic::buchi::{Letter, Node, NodeId, NormalForm, Residual, Residuals};
use crate::pts::{Graph, StateId};

/// Whether `residual` holds of what follows `start`, in a bottom component of at most so many `states`. It must do so
/// with probability 0 or 1.
pub(super) fn holds(
    view: &View,
    residuals: &Residuals,
    residual: Residual,
    start: StateId,
    states: usize,
    budget: &Budget,
) -> Result<bool, OverBudget> {
    let observed = Observed::new(view, start, false, states, budget);
    observed.chain.cut_short.map_or(Ok(()), Err)?;
    let mut graph = Refined::default();
    for node in nodes(&observed.chain) {
        graph.add(observed.letter(node), observed.chain.successors(node).iter().copied());
    }
    drop(observed);
    let mut refiner = Refiner { form: residuals.form(), graph, labels: FxHashMap::default(), budget };
    for subformula in residuals.subformulas(residual) {
        refiner.label(subformula)?;
    }
    // The first node is a copy of `start`, and any next observation will do.
    let Refiner { graph, labels, .. } = refiner;
    let passed: BitVec = graph.letters.iter().map(Option::is_none).collect();
    let satisfies = |node: usize| !passed[node] && residuals.evaluate(residual, |subformula| labels[&subformula][node]);
    Ok(closure::until(&graph, &passed, &(0..graph.states()).map(satisfies).collect(), false)[0])
}

#[derive(Default)]
struct Refined {
    /// `None` in a node that is passed without being observed. Its labels mean nothing.
    letters: Vec<Option<Letter>>,
    ends: Vec<usize>,
    targets: Vec<StateId>,
}

impl Refined {
    fn add(&mut self, letter: Option<Letter>, targets: impl Iterator<Item = StateId>) {
        self.letters.push(letter);
        self.targets.extend(targets);
        self.ends.push(self.targets.len());
    }

    fn bytes(&self) -> usize {
        size_of_val(&*self.letters) + size_of_val(&*self.ends) + size_of_val(&*self.targets)
    }
}

impl Graph for Refined {
    fn states(&self) -> usize {
        self.letters.len()
    }

    fn successors(&self, node: StateId) -> &[StateId] {
        let start = node.index().checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.targets[start..self.ends[node.index()]]
    }
}

struct Refiner<'a> {
    form: &'a NormalForm<'a>,
    graph: Refined,
    labels: FxHashMap<NodeId, BitVec>,
    budget: &'a Budget<'a>,
}

impl Refiner<'_> {
    /// Up to this many nodes get their answer even after the time is up.
    const SMALL: usize = 1 << 12;

    fn label(&mut self, formula: NodeId) -> Result<(), OverBudget> {
        if self.labels.contains_key(&formula) {
            return Ok(());
        }
        let form = self.form;
        let node = form.node(formula);
        node.operands().into_iter().try_for_each(|operand| self.label(operand))?;
        let count = self.graph.states();
        let is_numbered = 2 * count < StateId::LIMIT;
        let bytes = 3 * self.graph.bytes() + count * (closure::BYTES_PER_NODE + self.labels.len() / 2);
        self.budget.fits(if is_numbered { bytes } else { usize::MAX })?;
        if count > Self::SMALL {
            self.budget.check()?;
        }
        let label = |operand: &NodeId| self.labels[operand].clone();
        let truth = match node {
            Node::Guard(guard) => self
                .graph
                .letters
                .iter()
                .map(|letter| letter.is_some_and(|letter| form.admits(*guard, letter)))
                .collect(),
            Node::And(operands) => operands.iter().fold(BitVec::repeat(true, count), |all, one| all & label(one)),
            Node::Or(operands) => operands.iter().fold(BitVec::repeat(false, count), |any, one| any | label(one)),
            Node::Next(operand) => {
                let when_observed = self.until(BitVec::repeat(false, count), label(operand));
                self.next(&when_observed)
            }
            Node::Until(left, right) => self.until(label(left), label(right)),
            Node::Release(left, right) => !self.until(!label(left), !label(right)),
        };
        self.labels.insert(formula.negated(), !truth.clone());
        self.labels.insert(formula, truth);
        Ok(())
    }

    /// In a node that is not observed, the result is the truth at the next one that is.
    fn until(&mut self, left: BitVec, right: BitVec) -> BitVec {
        let passed: BitVec = self.graph.letters.iter().map(Option::is_none).collect();
        let met = right & !passed.clone();
        let waiting = (left | passed) & !met.clone();
        let may_hold = closure::until(&self.graph, &waiting, &met, false);
        let may_fail = closure::until(&self.graph, &waiting, &!may_hold.clone(), false);
        self.split([may_fail, may_hold], |node, value, _, next_value| !waiting[node] || value == next_value)
    }

    fn next(&mut self, operand: &BitVec) -> BitVec {
        let possible = [closure::before(&self.graph, &!operand.clone()), closure::before(&self.graph, operand)];
        self.split(possible, |_, value, target, _| operand[target] == value)
    }

    /// Makes a copy of each node for each value that is `possible` there, and gives the value of each copy.
    /// `follows` tells whether a node with one value can go to a target with another.
    fn split(&mut self, possible: [BitVec; 2], follows: impl Fn(usize, bool, usize, bool) -> bool) -> BitVec {
        if (possible[0].clone() & &possible[1]).not_any() {
            let [_, holds] = possible;
            return holds;
        }
        let old = std::mem::take(&mut self.graph);
        let possible = &possible;
        let values = |node: usize| [false, true].into_iter().filter(move |&value| possible[usize::from(value)][node]);
        let copies = || (0..old.states()).flat_map(|node| values(node).map(move |value| (node, value)));
        let counted =
            (0..old.states()).scan(0, |next, node| Some(std::mem::replace(next, *next + values(node).count() as u32)));
        let first_copy: Vec<u32> = counted.collect();
        for (node, value) in copies() {
            let targets = old.successors(StateId(node as u32)).iter().map(|target| target.index());
            let copies =
                targets.flat_map(|target| (first_copy[target]..).zip(values(target)).map(move |copy| (target, copy)));
            let allowed = copies.filter(|&(target, (_, next_value))| follows(node, value, target, next_value));
            self.graph.add(old.letters[node], allowed.map(|(_, (copy, _))| StateId(copy)));
        }
        for label in self.labels.values_mut() {
            *label = copies().map(|(node, _)| label[node]).collect();
        }
        copies().map(|(_, value)| value).collect()
    }
}

//! Checks a CTL formula by labelling states, with three truth values.
//!
//! Each subformula gets the set of nodes where it is certainly true, and the set where it is possibly true. Every exit
//! leads to one extra node, of which nothing is known, so no further search can overturn a pass or a failure. Nodes
//! that the property does not observe are passed through, and do not affect the result.
//!
//! In a decision process the path quantifiers range over fair paths. Every finite path can go on fairly, so only `EG`
//! can tell.
//!
//! After a lazy draw a node can stand for several states of the program, as [`splits`](super::splits) explains. A
//! subformula is then certain at the node only if it is true in all of them, so the verdict is that of the program with
//! concrete draws, or unknown.

mod evidence;

use bitvec::vec::BitVec;
use dashu_ratio::RBig;

use super::budget::{Budget, OverBudget};
use super::closure;
use super::mdp::{EndComponents, Runs};
use super::observed::Observed;
use super::pctl::{self, PathSet};
use super::splits::Mixed;
use super::view::View;
use super::{Finding, Holds, Limitation, Options, Verdict};
use crate::logic::{Formula, Quantifier, Threshold};
use crate::pts::{Chain, Graph, StateId};

pub(super) fn analyse(view: &View, formula: &Formula<usize>, options: Options, budget: &Budget) -> Finding {
    let (start, states) = (view.pts.initial(), view.pts.states());
    let is_seen = view.entry(start).is_some();
    let observed = Observed::new(view, start, is_seen, states, budget);
    let (finding, has_mixed_nodes) = decide(view, &observed, formula, options, budget);
    if finding.verdict != Verdict::Unknown || !has_mixed_nodes {
        return finding;
    }
    // Where no draw comes between a letter and a split, the split can be made first, as it is with concrete draws. This
    // is the second attempt because it can multiply the nodes.
    drop(observed);
    let before_splits = view.states_before_splits();
    let observed = Observed::holding_back(view, (start, is_seen), states, budget, |state| before_splits[state.index()]);
    decide(view, &observed, formula, options, budget).0
}

/// Also tells whether some node was mixed.
fn decide(
    view: &View,
    observed: &Observed,
    formula: &Formula<usize>,
    options: Options,
    budget: &Budget,
) -> (Finding, bool) {
    let chain = &observed.chain;
    let exits: BitVec = closure::nodes(chain).map(|node| chain.distribution(node).has_exit()).collect();
    let passed = observed.nodes(|letter| letter.is_none());
    let mixed = Mixed::find(view, observed);
    let budget = budget.less(chain.bytes() + mixed.as_ref().map_or(0, Mixed::bytes));
    let laziness = (mixed.is_some() && exits.not_any()).then_some(Limitation::LazyDraws);
    let mut labeller = Labeller { view, observed, exits, passed, mixed, labels: Vec::new(), budget };
    let (mut finding, cut_short) = match labeller.add(formula) {
        Ok(root) => (labeller.judge(root, !options.brief), chain.cut_short),
        Err(reason) => (Finding::new(Verdict::Unknown, Holds::Unknown, None), Some(reason)),
    };
    finding.limitation = cut_short.map(Into::into).or(laziness).filter(|_| finding.verdict == Verdict::Unknown);
    (finding, labeller.mixed.is_some())
}

/// How true a claim is at a node. Each degree implies the next.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Degree {
    /// It is true in every state of the program that the node stands for.
    Certain,
    /// It is true in at least one of them. This differs from `Certain` only at mixed nodes.
    Partial,
    /// It is not known to be false in all of them.
    Possible,
}

/// A labelled subformula, or its negation.
#[derive(Clone, Copy)]
struct Claim {
    label: usize,
    positive: bool,
}

impl std::ops::Not for Claim {
    type Output = Self;

    fn not(self) -> Self {
        Self { positive: !self.positive, ..self }
    }
}

/// The operators that all of CTL is written in.
#[derive(Clone)]
enum Operator {
    /// A proposition or a nested probability, which no path explains.
    Propositional,
    Or(Vec<Claim>),
    ExistsNext(Claim),
    ExistsUntil(Claim, Claim),
    ExistsAlways(Claim),
}

#[derive(Clone)]
struct Set {
    nodes: BitVec,
    /// Whether the unknown node behind the exits is in it.
    beyond: bool,
}

struct Label {
    operator: Operator,
    certain: Set,
    possible: Set,
    /// Where its negation is partly true, and where it is itself. `None` where that is the same as being certain.
    partial: [Option<Set>; 2],
}

struct Labeller<'a> {
    view: &'a View<'a>,
    observed: &'a Observed<'a>,
    /// The nodes that have an exit.
    exits: BitVec,
    /// The nodes that the property does not observe.
    passed: BitVec,
    mixed: Option<Mixed>,
    labels: Vec<Label>,
    budget: Budget<'a>,
}

impl Labeller<'_> {
    /// Up to this many nodes get their answer even after the time is up.
    const SMALL: usize = 1 << 12;

    /// The property must hold in the first observed state of every run.
    fn judge(&self, root: Claim, with_paths: bool) -> Finding {
        let initial = self.observed.chain.initial();
        let fails = |degree| self.first_observed(&self.set(!root, degree))[initial.index()];
        let (verdict, holds, shown) = match (fails(Degree::Partial), fails(Degree::Possible)) {
            (true, _) => (Verdict::Fail, Holds::No, !root),
            (_, false) => (Verdict::Pass, Holds::Surely, root),
            _ => return Finding::new(Verdict::Unknown, Holds::Unknown, None),
        };
        let trace = with_paths.then(|| self.trace(shown, verdict)).flatten();
        let (counterexample, witness) = if verdict == Verdict::Fail { (trace, None) } else { (None, trace) };
        Finding { counterexample, witness, ..Finding::new(verdict, holds, None) }
    }

    fn add(&mut self, formula: &Formula<usize>) -> Result<Claim, OverBudget> {
        if formula.is_propositional() {
            return self.add_proposition(formula);
        }
        let (quantifier, inner) = match formula {
            Formula::Quantified(quantifier, path) => (quantifier, &**path),
            _ => (&Quantifier::All, formula),
        };
        let operands = inner.operands().into_iter().map(|operand| self.add(operand));
        let operands = operands.collect::<Result<Vec<_>, _>>()?;
        let (Some(&p), Some(&q)) = (operands.first(), operands.last()) else { return self.add(inner) };
        if let Quantifier::Probability(threshold) = quantifier {
            return self.add_probability(threshold, inner, p, q);
        }
        // `A path` is `!E !path`, so each arm gives `E path` or `E !path`.
        let exists = *quantifier == Quantifier::Exists;
        let signed = |claim: Claim| if exists { claim } else { !claim };
        let path = match inner {
            Formula::Not(_) => return Ok(!p),
            Formula::And(_) => return self.and(&operands),
            Formula::Or(_) => return self.label(Operator::Or(operands)),
            Formula::Implies(..) => return self.label(Operator::Or(vec![!p, q])),
            Formula::Iff(..) => {
                let cases = vec![self.and(&[p, q])?, self.and(&[!p, !q])?];
                return self.label(Operator::Or(cases));
            }
            Formula::Constant(_) | Formula::Atom(_) | Formula::Quantified(..) => return self.add(inner),
            Formula::Next(_) => self.label(Operator::ExistsNext(signed(p)))?,
            Formula::Eventually(_) | Formula::EventuallyWithin(..) if !exists => {
                self.label(Operator::ExistsAlways(!p))?
            }
            Formula::Always(_) | Formula::AlwaysWithin(..) if exists => self.label(Operator::ExistsAlways(p))?,
            Formula::Eventually(_) | Formula::EventuallyWithin(..) => self.exists_eventually(p)?,
            Formula::Always(_) | Formula::AlwaysWithin(..) => self.exists_eventually(!p)?,
            Formula::Until(..) if exists => self.label(Operator::ExistsUntil(p, q))?,
            Formula::Until(..) => self.exists_release(!p, !q)?,
            Formula::Release(..) if exists => self.exists_release(p, q)?,
            Formula::Release(..) => self.label(Operator::ExistsUntil(!p, !q))?,
            Formula::WeakUntil(..) => {
                let either = self.label(Operator::Or(vec![p, q]))?;
                if exists { self.exists_release(q, either)? } else { self.label(Operator::ExistsUntil(!q, !either))? }
            }
        };
        Ok(signed(path))
    }

    /// `p` and `q` are the first and the last operand of `path`. `G`, `R` and `W` are the complements of untils.
    fn add_probability(
        &mut self,
        threshold: &Threshold,
        path: &Formula<usize>,
        p: Claim,
        q: Claim,
    ) -> Result<Claim, OverBudget> {
        let anywhere = self.add_proposition(&Formula::Constant(true))?;
        let (through, goal, is_complement) = match path {
            Formula::Next(_) => (!anywhere, p, false),
            Formula::Until(..) => (p, q, false),
            Formula::Always(_) => (anywhere, !p, true),
            Formula::Release(..) => (!p, !q, true),
            Formula::WeakUntil(..) => (!q, !self.label(Operator::Or(vec![p, q]))?, true),
            _ => (anywhere, p, false),
        };
        let paths = [Degree::Certain, Degree::Possible].map(|degree| {
            let Set { nodes, beyond } = self.set(goal, degree);
            let through = self.set(through, degree).nodes | &self.passed;
            PathSet { through, goal: nodes, beyond, is_next: matches!(path, Formula::Next(_)) }
        });
        let mirrored = Threshold { relation: threshold.relation.mirrored(), value: RBig::ONE - &threshold.value };
        let threshold = if is_complement { &mirrored } else { threshold };
        let mixed = self.mixed.as_ref().map(|mixed| &mixed.nodes);
        let mut answers = pctl::decide(
            (&self.observed.chain, self.view.has_scheduling_points),
            &paths,
            threshold,
            mixed,
            &self.budget,
        )?;
        let beyond = answers.pop().flatten();
        let set = |holds: fn(&Option<bool>) -> bool| Set {
            nodes: answers.iter().map(holds).collect(),
            beyond: holds(&beyond),
        };
        let (certain, possible) = (set(|it| *it == Some(true)), set(|it| *it != Some(false)));
        Ok(self.push(Label { operator: Operator::Propositional, certain, possible, partial: [None, None] }))
    }

    fn add_proposition(&mut self, formula: &Formula<usize>) -> Result<Claim, OverBudget> {
        self.make_room()?;
        let alphabet = self.view.alphabet().iter();
        let holds: Vec<_> = alphabet.map(|letter| formula.evaluate(&|&bit| letter[bit]) == Some(true)).collect();
        let nodes = self.observed.nodes(|letter| letter.is_some_and(|letter| holds[letter.0 as usize]));
        let constant = formula.atoms().next().is_none().then_some(holds[0]);
        let certain = Set { nodes: nodes.clone(), beyond: constant == Some(true) };
        let possible = Set { nodes, beyond: constant != Some(false) };
        Ok(self.push(Label { operator: Operator::Propositional, certain, possible, partial: [None, None] }))
    }

    fn and(&mut self, operands: &[Claim]) -> Result<Claim, OverBudget> {
        Ok(!self.label(Operator::Or(operands.iter().map(|&operand| !operand).collect()))?)
    }

    fn exists_eventually(&mut self, goal: Claim) -> Result<Claim, OverBudget> {
        let anywhere = self.add_proposition(&Formula::Constant(true))?;
        self.label(Operator::ExistsUntil(anywhere, goal))
    }

    fn exists_release(&mut self, left: Claim, right: Claim) -> Result<Claim, OverBudget> {
        let both = self.and(&[left, right])?;
        let ways = vec![self.label(Operator::ExistsUntil(right, both))?, self.label(Operator::ExistsAlways(right))?];
        self.label(Operator::Or(ways))
    }

    fn label(&mut self, operator: Operator) -> Result<Claim, OverBudget> {
        self.make_room()?;
        let partial = self.apply(&operator, Degree::Partial)?;
        let is_open = self.exits.any() || self.mixed.is_some();
        let possible = if is_open { self.apply(&operator, Degree::Possible)? } else { partial.clone() };
        let (certain, partial) = match &self.mixed {
            None => (partial, [None, None]),
            Some(mixed) => {
                let nodes = self.certain_despite(mixed, &operator, &partial.nodes);
                (Set { nodes, beyond: partial.beyond }, [self.partly_false(&operator), Some(partial)])
            }
        };
        Ok(self.push(Label { operator, certain, possible, partial }))
    }

    fn push(&mut self, label: Label) -> Claim {
        self.labels.push(label);
        Claim { label: self.labels.len() - 1, positive: true }
    }

    fn make_room(&self) -> Result<(), OverBudget> {
        let (nodes, sets) = (self.passed.len(), if self.mixed.is_some() { 4 } else { 2 });
        self.budget.fits(nodes * closure::BYTES_PER_NODE + (self.labels.len() + 4) * (nodes * sets / 8))?;
        if nodes > Self::SMALL { self.budget.check() } else { Ok(()) }
    }

    fn operator(&self, claim: Claim) -> &Operator {
        &self.labels[claim.label].operator
    }

    /// The observed nodes at which a claim is true to this degree.
    fn set(&self, claim: Claim, degree: Degree) -> Set {
        let Label { certain, possible, partial, .. } = &self.labels[claim.label];
        let Set { nodes, beyond } = match (degree, &partial[usize::from(claim.positive)]) {
            (Degree::Partial, Some(set)) => set.clone(),
            _ => {
                let Set { nodes, beyond } =
                    if (degree == Degree::Possible) == claim.positive { possible } else { certain };
                Set {
                    nodes: if claim.positive { nodes.clone() } else { !nodes.clone() },
                    beyond: *beyond == claim.positive,
                }
            }
        };
        Set { nodes: nodes & !self.passed.clone(), beyond }
    }

    /// Where an operator is partly true, or where it is possibly true. Every state of the program that a path's last node
    /// stands for is reached along that path, so a goal need only be partly true, but the way there must be certain.
    fn apply(&self, operator: &Operator, degree: Degree) -> Result<Set, OverBudget> {
        let set = |claim| self.set(claim, degree);
        let throughout = |claim| self.set(claim, if degree == Degree::Partial { Degree::Certain } else { degree });
        let nothing = Set { nodes: BitVec::repeat(false, self.passed.len()), beyond: false };
        Ok(match *operator {
            Operator::Propositional => nothing,
            Operator::Or(ref operands) => operands
                .iter()
                .map(|&operand| set(operand))
                .fold(nothing, |any, one| Set { nodes: any.nodes | one.nodes, beyond: any.beyond || one.beyond }),
            Operator::ExistsNext(operand) => {
                let goal = set(operand);
                let nodes = closure::before(&self.observed.chain, &self.first_observed(&goal));
                Set { nodes: if goal.beyond { nodes | &self.exits } else { nodes }, ..goal }
            }
            Operator::ExistsUntil(through, goal) => self.until(throughout(through).nodes, &set(goal), false),
            Operator::ExistsAlways(through) => {
                let Set { nodes, beyond } = throughout(through);
                if !self.view.has_scheduling_points {
                    return Ok(self.until(nodes, &Set { beyond, ..nothing }, true));
                }
                let (through, mut goal) = (nodes | &self.passed, Set { beyond, ..nothing });
                self.for_each_fair(closure::nodes(&self.observed.chain), &through, |members| {
                    members.iter().for_each(|member| goal.nodes.set(member.index(), true));
                })?;
                self.until(through, &goal, false)
            }
        })
    }

    /// Visits each maximal set within `through` in which a fair path from one of the `roots` can stay forever.
    fn for_each_fair(
        &self,
        roots: impl IntoIterator<Item = StateId>,
        through: &BitVec,
        visit: impl FnMut(&[StateId]),
    ) -> Result<(), OverBudget> {
        let budget = self.budget.less(self.passed.len() * (closure::BYTES_PER_NODE + size_of::<u32>()));
        let mut components = EndComponents::new(&self.observed.chain, Runs::Possible, &budget);
        components.for_each_fair(roots, |node| through[node.index()], visit)
    }

    /// Where an operator is certain, given the nodes where it is partly true.
    fn certain_despite(&self, mixed: &Mixed, operator: &Operator, partial: &BitVec) -> BitVec {
        let chain = &self.observed.chain;
        let certain = |claim| self.set(claim, Degree::Certain).nodes;
        let unmixed = |nodes: BitVec| nodes & !mixed.nodes.clone();
        let known = unmixed(partial.clone());
        match *operator {
            Operator::Propositional => known,
            Operator::Or(ref operands) => operands.iter().fold(known, |any, &operand| any | certain(operand)),
            Operator::ExistsNext(goal) => {
                let seen_next = unmixed(self.first_observed(&self.set(goal, Degree::Partial))) | certain(goal);
                known | mixed.before(chain, &mixed.until(chain, &self.passed, seen_next, false))
            }
            Operator::ExistsUntil(through, goal) => {
                mixed.until(chain, &(certain(through) | &self.passed), known | certain(goal), false)
            }
            // A path that stays among the mixed nodes of a decision process need not be fair.
            Operator::ExistsAlways(through) => {
                mixed.until(chain, &(certain(through) | &self.passed), known, !self.view.has_scheduling_points)
            }
        }
    }

    /// A disjunction is partly false where one operand is, and all the others are certainly false.
    fn partly_false(&self, operator: &Operator) -> Option<Set> {
        let Operator::Or(operands) = operator else { return None };
        let [mut certain, mut partial] =
            [Degree::Certain, Degree::Partial].map(|degree| self.set(!operands[0], degree));
        for &operand in &operands[1..] {
            let [also_certain, also_partial] = [Degree::Certain, Degree::Partial].map(|it| self.set(!operand, it));
            partial.nodes = (partial.nodes & &also_certain.nodes) | (also_partial.nodes & &certain.nodes);
            partial.beyond &= also_certain.beyond;
            certain.nodes &= also_certain.nodes;
        }
        Some(partial)
    }

    fn until(&self, through: BitVec, goal: &Set, or_forever: bool) -> Set {
        let through = through | &self.passed;
        let goals = if goal.beyond { (through.clone() & &self.exits) | &goal.nodes } else { goal.nodes.clone() };
        Set { nodes: closure::until(&self.observed.chain, &through, &goals, or_forever), beyond: goal.beyond }
    }

    /// The nodes from which the first observed node, perhaps the node itself, can be one of `goal`.
    fn first_observed(&self, goal: &Set) -> BitVec {
        self.until(self.passed.clone(), goal, false).nodes
    }
}

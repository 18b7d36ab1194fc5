//! The deterministic automaton of what a formula still asks after a prefix.
//!
//! A residual is a monotone Boolean function of the formula's subformulas, so there are finitely many. The word
//! `letter · rest` satisfies a residual exactly when `rest` satisfies its successor. A residual that every word
//! satisfies is [`Residual::SATISFIED`], and one that none does is [`Residual::VIOLATED`].

use rustc_hash::FxHashMap;

use super::bdd::{Function, Functions};
use super::{Alphabet, Buchi, BuchiState, ByteQuota, Exhausted, Letter, Node, NodeId, NormalForm};
use crate::logic::Formula;

/// Steps from the first residuals are cached in an array of at most this length, and all other steps in a map.
const DENSE_STEPS: usize = 1 << 18;
/// What an entry in a map costs, with the room that growing takes.
const ENTRY_BYTES: usize = 40;
const UNKNOWN: Residual = Residual(u32::MAX);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Residual(pub u32);

impl Residual {
    pub const VIOLATED: Self = Self(0);
    pub const SATISFIED: Self = Self(1);

    #[inline]
    pub fn is_decided(self) -> bool {
        self.0 <= Self::SATISFIED.0
    }
}

/// One residual, as a function of subformulas and as a formula.
#[derive(Clone, Copy)]
struct Meaning {
    function: Function,
    formula: NodeId,
}

pub struct Residuals<'a> {
    buchi: Buchi<'a>,
    /// The residuals as BDDs, whose variables are the nodes of the formula.
    functions: Functions<'a>,
    meanings: Vec<Meaning>,
    ids: FxHashMap<Function, Residual>,
    initial: Residual,
    letters: usize,
    dense_steps: Vec<Residual>,
    other_steps: FxHashMap<(Residual, Letter), Residual>,
    derivatives: FxHashMap<(NodeId, Letter), Function>,
    /// The bytes left for telling whether residuals are valid or unsatisfiable, which only sharpens the result.
    quota_for_deciding: usize,
    may_miss_decisions: bool,
}

impl<'a> Residuals<'a> {
    /// The formula's atoms index the bits of a letter.
    pub fn new(formula: &Formula<usize>, alphabet: &'a Alphabet, quota: &'a ByteQuota<'a>) -> Result<Self, Exhausted> {
        let mut form = NormalForm::new(formula.atoms().copied().collect(), alphabet, quota)?;
        let root = form.add(formula)?;
        let decided = [(Function::FALSE, NodeId::FALSE), (Function::TRUE, NodeId::TRUE)];
        let mut residuals = Self {
            functions: Functions::new(form.len(), quota)?,
            buchi: Buchi::new(form),
            meanings: decided.map(|(function, formula)| Meaning { function, formula }).into(),
            ids: [(Function::FALSE, Residual::VIOLATED), (Function::TRUE, Residual::SATISFIED)].into_iter().collect(),
            initial: UNKNOWN,
            letters: alphabet.len(),
            dense_steps: Vec::new(),
            other_steps: FxHashMap::default(),
            derivatives: FxHashMap::default(),
            quota_for_deciding: quota.left() / 8,
            may_miss_decisions: false,
        };
        let whole = residuals.function(root)?;
        residuals.initial = residuals.intern(whole)?;
        Ok(residuals)
    }

    pub fn initial(&self) -> Residual {
        self.initial
    }

    pub fn form(&self) -> &NormalForm<'a> {
        &self.buchi.form
    }

    pub fn buchi(&mut self) -> &mut Buchi<'a> {
        &mut self.buchi
    }

    /// Whether the quota for deciding ran out, so that a residual that is not decided may yet be valid or
    /// unsatisfiable.
    pub fn may_miss_decisions(&self) -> bool {
        self.may_miss_decisions
    }

    #[inline]
    pub fn step(&mut self, residual: Residual, letter: Letter) -> Result<Residual, Exhausted> {
        let letter = self.form().representative(letter);
        match self.dense_steps.get(residual.0 as usize * self.letters + letter.0 as usize) {
            Some(&next) if next != UNKNOWN => Ok(next),
            _ => self.rare_step(residual, letter),
        }
    }

    /// Whether `letter`, repeated forever, satisfies the residual.
    pub fn holds_on_repeated(&self, residual: Residual, letter: Letter) -> bool {
        self.form().admits(self.form().repeated(self.meaning(residual).formula), letter)
    }

    /// Whether every word that violates the residual leads to [`Residual::VIOLATED`].
    pub fn is_safety(&self, residual: Residual) -> bool {
        self.subformulas(residual).all(|subformula| self.form().is_safety(subformula))
    }

    /// The state of the Büchi automaton that accepts the words that violate the residual.
    pub fn violations(&mut self, residual: Residual) -> BuchiState {
        self.buchi.start(self.meaning(residual).formula.negated())
    }

    /// The state of the Büchi automaton that accepts the words that satisfy the residual.
    pub fn satisfactions(&mut self, residual: Residual) -> BuchiState {
        self.buchi.start(self.meaning(residual).formula)
    }

    /// The subformulas that the residual is a function of. They may repeat.
    pub fn subformulas(&self, residual: Residual) -> impl Iterator<Item = NodeId> + use<> {
        self.functions.decisions(self.meaning(residual).function).map(|decision| NodeId(decision.variable as u32))
    }

    pub fn evaluate(&self, residual: Residual, holds: impl Fn(NodeId) -> bool) -> bool {
        self.functions.evaluate(self.meaning(residual).function, |variable| holds(NodeId(variable as u32)))
    }

    fn meaning(&self, residual: Residual) -> Meaning {
        self.meanings[residual.0 as usize]
    }

    #[cold]
    fn rare_step(&mut self, residual: Residual, letter: Letter) -> Result<Residual, Exhausted> {
        if let Some(&next) = self.other_steps.get(&(residual, letter)) {
            return Ok(next);
        }
        if residual.is_decided() {
            return Ok(residual);
        }
        self.form().quota.charge(ENTRY_BYTES)?;
        let mut parts = vec![Function::FALSE, Function::TRUE];
        for decision in self.functions.decisions(self.meaning(residual).function) {
            // In a monotone function the low branch implies the high one.
            let derivative = self.derivative(NodeId(decision.variable as u32), letter)?;
            let high = self.functions.and(derivative, parts[decision.high])?;
            parts.push(self.functions.or(high, parts[decision.low])?);
        }
        let next = self.intern(parts[parts.len() - 1])?;
        let slot = residual.0 as usize * self.letters + letter.0 as usize;
        if slot < DENSE_STEPS {
            self.dense_steps.resize(self.dense_steps.len().max(slot + 1), UNKNOWN);
            self.dense_steps[slot] = next;
        } else {
            self.other_steps.insert((residual, letter), next);
        }
        Ok(next)
    }

    /// `formula` as a function of its outermost subformulas that are not conjunctions or disjunctions.
    fn function(&mut self, formula: NodeId) -> Result<Function, Exhausted> {
        match self.form().node(formula) {
            Node::Guard(constant @ (Function::FALSE | Function::TRUE)) => Ok(*constant),
            Node::And(_) | Node::Or(_) => {
                // Shared operands are visited once for each way to them, and the quota keeps that in bounds.
                self.form().quota.charge(ENTRY_BYTES)?;
                self.combine(formula, Self::function)
            }
            _ => self.functions.variable(formula.index()),
        }
    }

    /// What the rest of a word must satisfy for `letter · rest` to satisfy `formula`.
    fn derivative(&mut self, formula: NodeId, letter: Letter) -> Result<Function, Exhausted> {
        if let Some(&known) = self.derivatives.get(&(formula, letter)) {
            return Ok(known);
        }
        let derivative = match *self.form().node(formula) {
            _ if self.form().ignores_prefix(formula) => self.function(formula)?,
            Node::Guard(guard) => Function::constant(self.form().admits(guard, letter)),
            Node::And(_) | Node::Or(_) => self.combine(formula, |this, operand| this.derivative(operand, letter))?,
            Node::Next(operand) => self.function(operand)?,
            Node::Until(left, right) => {
                let (left, right) = (self.derivative(left, letter)?, self.derivative(right, letter)?);
                let again = self.function(formula)?;
                let waiting = self.functions.and(left, again)?;
                self.functions.or(right, waiting)?
            }
            Node::Release(left, right) => {
                let (left, right) = (self.derivative(left, letter)?, self.derivative(right, letter)?);
                let again = self.function(formula)?;
                let released = self.functions.or(left, again)?;
                self.functions.and(right, released)?
            }
        };
        self.form().quota.charge(ENTRY_BYTES)?;
        self.derivatives.insert((formula, letter), derivative);
        Ok(derivative)
    }

    /// The conjunction or disjunction `formula`, with `part` of each operand in its place.
    fn combine(
        &mut self,
        formula: NodeId,
        part: impl Fn(&mut Self, NodeId) -> Result<Function, Exhausted>,
    ) -> Result<Function, Exhausted> {
        let conjunction = matches!(self.form().node(formula), Node::And(_));
        self.form().node(formula).operands().into_iter().try_fold(Function::constant(conjunction), |so_far, operand| {
            let part = part(self, operand)?;
            if conjunction { self.functions.and(so_far, part) } else { self.functions.or(so_far, part) }
        })
    }

    fn intern(&mut self, function: Function) -> Result<Residual, Exhausted> {
        if let Some(&known) = self.ids.get(&function) {
            return Ok(known);
        }
        let mut parts = vec![NodeId::FALSE, NodeId::TRUE];
        for decision in self.functions.decisions(function) {
            let high = self.buchi.form.and(&[NodeId(decision.variable as u32), parts[decision.high]])?;
            parts.push(self.buchi.form.or(&[high, parts[decision.low]])?);
        }
        let formula = parts[parts.len() - 1];
        self.form().quota.charge(2 * ENTRY_BYTES)?;
        let residual = if !self.may_hold(formula) {
            Residual::VIOLATED
        } else if !self.may_hold(formula.negated()) {
            Residual::SATISFIED
        } else {
            self.meanings.push(Meaning { function, formula });
            Residual(self.meanings.len() as u32 - 1)
        };
        self.ids.insert(function, residual);
        Ok(residual)
    }

    /// False only if no word satisfies `formula`. Most formulas have a model of one repeated letter.
    fn may_hold(&mut self, formula: NodeId) -> bool {
        if formula == NodeId::FALSE || self.form().repeated(formula) != Function::FALSE {
            return formula != NodeId::FALSE;
        }
        let quota = self.form().quota;
        let before = quota.spent();
        let answer = quota.within(self.quota_for_deciding, || self.buchi.is_satisfiable(formula));
        self.quota_for_deciding = self.quota_for_deciding.saturating_sub(quota.spent() - before);
        self.may_miss_decisions |= answer.is_err();
        answer != Ok(false)
    }
}

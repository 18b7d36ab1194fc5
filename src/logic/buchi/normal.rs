//! LTL in negation normal form, with equal subformulas shared and each propositional part as one BDD.
//!
//! A node is created together with its negation, and after its operands.

use bitvec::vec::BitVec;
use rustc_hash::FxHashMap;

use super::bdd::{Function, Functions};
use super::{Alphabet, ByteQuota, Exhausted, Letter};
use crate::logic::Formula;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeId(pub u32);

impl NodeId {
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);

    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub fn negated(self) -> Self {
        Self(self.0 ^ 1)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    Guard(Function),
    /// Two or more operands, ascending.
    And(Box<[NodeId]>),
    /// Two or more operands, ascending.
    Or(Box<[NodeId]>),
    Next(NodeId),
    Until(NodeId, NodeId),
    Release(NodeId, NodeId),
}

impl Node {
    pub fn operands(&self) -> Vec<NodeId> {
        match self {
            Self::Guard(_) => Vec::new(),
            Self::And(operands) | Self::Or(operands) => operands.to_vec(),
            Self::Next(operand) => vec![*operand],
            Self::Until(left, right) | Self::Release(left, right) => vec![*left, *right],
        }
    }
}

/// What the shape of a formula shows of its meaning.
#[derive(Clone, Copy)]
struct Class {
    /// It stays true when letters are put before the word, like `F p`.
    eventual: bool,
    /// It has no until, so every violation shows after finitely many letters.
    safety: bool,
    /// The letters that satisfy it when they repeat forever.
    repeated: Function,
}

pub struct NormalForm<'a> {
    nodes: Vec<Node>,
    classes: Vec<Class>,
    ids: FxHashMap<Node, NodeId>,
    alphabet: &'a Alphabet,
    /// For each letter, the first that agrees with it on the formula's atoms.
    representatives: Vec<Letter>,
    pub(super) guards: Functions<'a>,
    pub(super) quota: &'a ByteQuota<'a>,
}

impl<'a> NormalForm<'a> {
    pub(super) fn new(
        mut atoms: Vec<usize>,
        alphabet: &'a Alphabet,
        quota: &'a ByteQuota<'a>,
    ) -> Result<Self, Exhausted> {
        atoms.sort_unstable();
        atoms.dedup();
        let guards = Functions::new(atoms.last().map_or(0, |last| last + 1), quota)?;
        let mut first = FxHashMap::<BitVec, Letter>::default();
        let represent = |(index, bits): (u32, &BitVec)| {
            *first.entry(atoms.iter().map(|&atom| bits[atom]).collect()).or_insert(Letter(index))
        };
        let representatives = (0..).zip(alphabet).map(represent).collect();
        let (nodes, classes, ids) = Default::default();
        let mut form = Self { nodes, classes, ids, alphabet, representatives, guards, quota };
        form.intern(Node::Guard(Function::FALSE))?;
        Ok(form)
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn node(&self, id: NodeId) -> &Node {
        &self.nodes[id.index()]
    }

    #[inline]
    pub(super) fn representative(&self, letter: Letter) -> Letter {
        self.representatives[letter.0 as usize]
    }

    pub fn admits(&self, guard: Function, letter: Letter) -> bool {
        let atoms = &self.alphabet[letter.0 as usize];
        self.guards.evaluate(guard, |atom| atoms[atom])
    }

    pub(super) fn is_safety(&self, id: NodeId) -> bool {
        self.classes[id.index()].safety
    }

    /// Whether no finite prefix affects the formula's truth, as with `G F p` and `F G p`.
    pub(super) fn ignores_prefix(&self, id: NodeId) -> bool {
        self.classes[id.index()].eventual && self.classes[id.negated().index()].eventual
    }

    /// The letters that satisfy the formula when they repeat forever.
    pub(super) fn repeated(&self, id: NodeId) -> Function {
        self.classes[id.index()].repeated
    }

    /// Adds a formula and gives its node. Quantifiers and deadlines, which plain LTL does not have, are ignored.
    pub(super) fn add(&mut self, formula: &Formula<usize>) -> Result<NodeId, Exhausted> {
        let operands = formula.operands().into_iter().map(|operand| self.add(operand));
        let operands = operands.collect::<Result<Vec<_>, _>>()?;
        let (p, q) =
            (operands.first().copied().unwrap_or(NodeId::TRUE), operands.last().copied().unwrap_or(NodeId::TRUE));
        match formula {
            Formula::Constant(value) => self.intern(Node::Guard(Function::constant(*value))),
            Formula::Atom(atom) => {
                let guard = self.guards.variable(*atom)?;
                self.intern(Node::Guard(guard))
            }
            Formula::Not(_) => Ok(p.negated()),
            Formula::And(_) => self.and(&operands),
            Formula::Or(_) => self.or(&operands),
            Formula::Implies(..) => self.or(&[p.negated(), q]),
            Formula::Iff(..) => {
                let cases = [self.and(&[p, q])?, self.and(&[p.negated(), q.negated()])?];
                self.or(&cases)
            }
            Formula::Next(_) if self.ignores_prefix(p) => Ok(p),
            Formula::Next(_) => self.intern(Node::Next(p)),
            Formula::Eventually(_) | Formula::EventuallyWithin(..) => self.until(NodeId::TRUE, p),
            Formula::Always(_) | Formula::AlwaysWithin(..) => self.release(NodeId::FALSE, p),
            Formula::Until(..) => self.until(p, q),
            Formula::Release(..) => self.release(p, q),
            Formula::WeakUntil(..) => {
                let either = self.or(&[p, q])?;
                self.release(q, either)
            }
            Formula::Quantified(..) => Ok(p),
        }
    }

    /// The conjunction of `operands`. Guards are merged into one guard, and `G p && G q` into `G (p && q)`.
    pub(super) fn and(&mut self, operands: &[NodeId]) -> Result<NodeId, Exhausted> {
        let (mut now, mut always) = (Function::TRUE, Function::TRUE);
        let (mut pending, mut kept) = (operands.to_vec(), Vec::new());
        while let Some(operand) = pending.pop() {
            match &self.nodes[operand.index()] {
                Node::And(inner) => pending.extend(inner),
                Node::Guard(guard) => now = self.guards.and(now, *guard)?,
                Node::Release(NodeId::FALSE, inner) if let Node::Guard(guard) = self.nodes[inner.index()] => {
                    always = self.guards.and(always, guard)?;
                }
                _ => kept.push(operand),
            }
        }
        let invariant = self.intern(Node::Guard(always))?;
        kept.extend([self.intern(Node::Guard(now))?, self.release(NodeId::FALSE, invariant)?]);
        kept.retain(|&operand| operand != NodeId::TRUE);
        kept.sort_unstable();
        kept.dedup();
        match kept[..] {
            [] => Ok(NodeId::TRUE),
            [only] => Ok(only),
            [NodeId::FALSE, ..] => Ok(NodeId::FALSE),
            _ if kept.windows(2).any(|pair| pair[0] == pair[1].negated()) => Ok(NodeId::FALSE),
            _ => self.intern(Node::And(kept.into())),
        }
    }

    pub(super) fn or(&mut self, operands: &[NodeId]) -> Result<NodeId, Exhausted> {
        let negations: Vec<_> = operands.iter().map(|operand| operand.negated()).collect();
        Ok(self.and(&negations)?.negated())
    }

    fn until(&mut self, left: NodeId, right: NodeId) -> Result<NodeId, Exhausted> {
        if left == NodeId::FALSE || left == right || self.classes[right.index()].eventual {
            return Ok(right);
        }
        self.intern(Node::Until(left, right))
    }

    fn release(&mut self, left: NodeId, right: NodeId) -> Result<NodeId, Exhausted> {
        Ok(self.until(left.negated(), right.negated())?.negated())
    }

    fn intern(&mut self, node: Node) -> Result<NodeId, Exhausted> {
        if let Some(&known) = self.ids.get(&node) {
            return Ok(known);
        }
        // No two operands are each other's negation, so negating them keeps their order.
        let negated = |operands: &[NodeId]| operands.iter().map(|operand| operand.negated()).collect();
        let negation = match &node {
            Node::Guard(guard) => Node::Guard(self.guards.not(*guard)?),
            Node::And(operands) => Node::Or(negated(operands)),
            Node::Or(operands) => Node::And(negated(operands)),
            Node::Next(operand) => Node::Next(operand.negated()),
            Node::Until(left, right) => Node::Release(left.negated(), right.negated()),
            Node::Release(left, right) => Node::Until(left.negated(), right.negated()),
        };
        self.quota.charge(8 * size_of::<Node>() + 4 * size_of_val(&*node.operands()))?;
        let classes = [self.classify(&node)?, self.classify(&negation)?];
        let id = NodeId(self.nodes.len() as u32);
        self.classes.extend(classes);
        self.ids.extend([(node.clone(), id), (negation.clone(), id.negated())]);
        self.nodes.extend([node, negation]);
        Ok(id)
    }

    fn classify(&mut self, node: &Node) -> Result<Class, Exhausted> {
        let operands: Vec<_> = node.operands().iter().map(|operand| self.classes[operand.index()]).collect();
        let mut repeats = operands.iter().map(|operand| operand.repeated);
        let repeated = match node {
            Node::Guard(guard) => *guard,
            Node::And(_) => repeats.try_fold(Function::TRUE, |all, one| self.guards.and(all, one))?,
            Node::Or(_) => repeats.try_fold(Function::FALSE, |any, one| self.guards.or(any, one))?,
            Node::Next(last) | Node::Until(_, last) | Node::Release(_, last) => self.repeated(*last),
        };
        let eventual = match node {
            Node::Guard(guard) => [Function::FALSE, Function::TRUE].contains(guard),
            Node::Until(left, _) => *left == NodeId::TRUE,
            _ => operands.iter().all(|operand| operand.eventual),
        };
        let safety = !matches!(node, Node::Until(..)) && operands.iter().all(|operand| operand.safety);
        Ok(Class { eventual, safety, repeated })
    }
}

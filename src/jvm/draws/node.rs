//! Values that are computed from draws, as a graph of expressions.
//!
//! Each draw in a graph is independent of the others, but for the facts of [`order`](super::order) and for its bound.

use std::ops::Index;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::function::Function;
use crate::jvm::range::{Law, Range};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeId(pub u32);

/// A node is an integer of any size, or a double. A float is the double that equals it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    Draw(Range),
    /// A draw of an integer from this origin up to the value of a node, which is greater.
    Below(i64, NodeId),
    /// Has turned out to be another node. No copy of a graph has one.
    Same(NodeId),
    /// The bits of a double.
    Real(u64),
    Sum(Form),
    /// A function of one argument has it twice.
    Apply(Function, [NodeId; 2]),
}

/// A constant plus multiples of integer nodes. No factor is zero, and no node is there twice.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Form {
    pub constant: i128,
    pub terms: SmallVec<[(i128, NodeId); 2]>,
}

impl From<i128> for Form {
    fn from(constant: i128) -> Self {
        Self { constant, ..Self::default() }
    }
}

impl From<NodeId> for Form {
    fn from(node: NodeId) -> Self {
        Self { constant: 0, terms: [(1, node)].into_iter().collect() }
    }
}

impl Form {
    pub fn as_constant(&self) -> Option<i128> {
        self.terms.is_empty().then_some(self.constant)
    }

    /// Adds a multiple of another form.
    pub fn plus(mut self, factor: i128, other: &Self) -> Self {
        self.constant += factor * other.constant;
        for &(multiple, node) in &other.terms {
            match self.terms.iter_mut().find(|term| term.1 == node) {
                Some(term) => term.0 += factor * multiple,
                None => self.terms.push((factor * multiple, node)),
            }
        }
        self.terms.retain(|term| term.0 != 0);
        self
    }

    pub fn times(&self, factor: i128) -> Self {
        Self::default().plus(factor, self)
    }

    /// Changes the constant and each factor.
    pub fn map(&self, change: impl Fn(i128) -> i128) -> Self {
        let terms = self.terms.iter().map(|&(factor, node)| (change(factor), node));
        Self { constant: change(self.constant), terms: terms.filter(|term| term.0 != 0).collect() }
    }
}

impl Node {
    /// A draw, or a constant if the range has one point.
    pub fn within(range: Range) -> Self {
        match range.law {
            _ if range.low < range.high => Self::Draw(range),
            Law::Whole => Self::Sum(i128::from(range.low).into()),
            law => Self::Real(law.number(range.low).to_bits()),
        }
    }

    fn operands_mut(&mut self) -> impl DoubleEndedIterator<Item = &mut NodeId> {
        let (terms, arguments): (&mut [_], &mut [_]) = match self {
            Self::Sum(form) => (&mut form.terms, &mut []),
            Self::Apply(_, arguments) => (&mut [], arguments),
            Self::Below(_, node) | Self::Same(node) => (&mut [], std::slice::from_mut(node)),
            Self::Draw(_) | Self::Real(_) => (&mut [], &mut []),
        };
        terms.iter_mut().map(|term| &mut term.1).chain(arguments)
    }
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Graph(pub Vec<Node>);

impl Index<NodeId> for Graph {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        &self.0[id.0 as usize]
    }
}

impl Graph {
    pub fn add(&mut self, node: Node) -> NodeId {
        self.0.push(node);
        NodeId(self.0.len() as u32 - 1)
    }

    pub fn replace(&mut self, id: NodeId, node: Node) {
        self.0[id.0 as usize] = node;
    }

    #[inline]
    pub fn resolved(&self, mut id: NodeId) -> NodeId {
        while let Node::Same(other) = self[id] {
            id = other;
        }
        id
    }

    /// The range of a node that is a draw.
    pub fn range(&self, id: NodeId) -> Option<Range> {
        if let Node::Draw(range) = self[id] { Some(range) } else { None }
    }

    /// An integer node in terms of nodes that are not sums.
    pub fn form(&self, id: NodeId) -> Form {
        let id = self.resolved(id);
        let Node::Sum(form) = &self[id] else { return id.into() };
        form.terms.iter().fold(form.constant.into(), |sum: Form, &(factor, node)| sum.plus(factor, &self.form(node)))
    }
}

/// Copies the parts of a graph that some roots reach, operands first, in an order that depends only on their structure.
#[derive(Default)]
pub struct Subgraph {
    pub graph: Graph,
    /// Each draw here, and in the whole graph.
    pub draws: Vec<(NodeId, NodeId)>,
    /// The draws with lazy bounds, in the whole graph.
    pub bounded: Vec<NodeId>,
    copies: FxHashMap<NodeId, NodeId>,
    /// If present, nodes that compute the same are copied once.
    distinct: Option<FxHashMap<Node, NodeId>>,
}

impl Subgraph {
    pub fn of(whole: &Graph, root: NodeId) -> Self {
        let mut excerpt = Self { distinct: Some(FxHashMap::default()), ..Self::default() };
        excerpt.copy(whole, root);
        excerpt
    }

    pub fn has(&self, original: NodeId) -> bool {
        self.copies.contains_key(&original)
    }

    pub fn copy_of(&self, original: NodeId) -> Option<NodeId> {
        self.copies.get(&original).copied()
    }

    /// Whether a node depends on a draw that has been copied.
    pub fn shares_draw(&self, whole: &Graph, node: NodeId) -> bool {
        let Self { draws, bounded, .. } = Self::of(whole, node);
        draws.iter().map(|draw| draw.1).chain(bounded).any(|draw| self.has(draw))
    }

    pub fn copy(&mut self, whole: &Graph, root: NodeId) -> NodeId {
        let mut pending: SmallVec<[NodeId; 16]> = [root].into_iter().collect();
        while let Some(&original) = pending.last() {
            if self.has(original) {
                pending.pop();
                continue;
            }
            let (mut node, waiting) = (whole[original].clone(), pending.len());
            for operand in node.operands_mut().rev() {
                match self.copies.get(operand) {
                    Some(&copy) => *operand = copy,
                    None => pending.push(*operand),
                }
            }
            if pending.len() == waiting {
                let copy = self.add(node, original);
                self.copies.insert(original, copy);
            }
        }
        self.copies[&root]
    }

    fn add(&mut self, node: Node, original: NodeId) -> NodeId {
        match (&node, &mut self.distinct) {
            (Node::Draw(_), _) => self.draws.push_mut((self.graph.add(node), original)).0,
            (&Node::Same(copy), _) => copy,
            (Node::Below(..), _) => {
                self.bounded.push(original);
                self.graph.add(node)
            }
            (_, Some(distinct)) => *distinct.entry(node).or_insert_with_key(|node| self.graph.add(node.clone())),
            (_, None) => self.graph.add(node),
        }
    }
}

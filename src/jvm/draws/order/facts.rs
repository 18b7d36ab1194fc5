//! What a state knows about pairs of its draws.
//!
//! Both ends of a fact are uniform draws of one law. Equal draws are one node, so no fact says "equal". The facts always
//! have a solution, and no more than [`MOST_VARIABLES`](super::system::MOST_VARIABLES) draws are connected by them.

use rustc_hash::FxHashMap;

use super::system::{Signs, System, members};
use crate::jvm::draws::node::{Graph, Node, NodeId};
use crate::jvm::draws::table::Draws;
use crate::jvm::range::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Fact {
    pub left: NodeId,
    pub right: NodeId,
    pub signs: Signs,
}

#[derive(Clone, Default)]
pub struct Facts(pub Vec<Fact>);

/// Facts that the search has forgotten, and a counterexample must still satisfy. Whatever values the other nodes in them
/// get, `draws` have values that do.
#[derive(Clone)]
pub struct Retired {
    pub draws: Vec<NodeId>,
    pub facts: Facts,
}

/// Some nodes, as the variables of a system.
#[derive(Clone)]
pub struct Component {
    pub nodes: Vec<NodeId>,
    pub system: System,
}

impl Facts {
    pub fn mention(&self, draw: NodeId) -> bool {
        self.0.iter().any(|fact| fact.left == draw || fact.right == draw)
    }

    /// Some different nodes, and after them all that facts connect them with.
    pub fn connected(&self, starts: &[NodeId]) -> Vec<NodeId> {
        let mut nodes = starts.to_vec();
        let mut index = 0;
        while let Some(&node) = nodes.get(index) {
            for fact in self.0.iter().filter(|fact| fact.left == node || fact.right == node) {
                let other = if fact.left == node { fact.right } else { fact.left };
                if !nodes.contains(&other) {
                    nodes.push(other);
                }
            }
            index += 1;
        }
        nodes
    }

    /// The system of the facts among some nodes, which have these ranges.
    pub fn system(&self, nodes: &[NodeId], ranges: Vec<Range>) -> System {
        let variables: FxHashMap<NodeId, usize> = nodes.iter().copied().zip(0..).collect();
        let mut system = System::new(ranges);
        for fact in &self.0 {
            if let (Some(&left), Some(&right)) = (variables.get(&fact.left), variables.get(&fact.right)) {
                system.require(left, right, fact.signs);
            }
        }
        system
    }

    pub fn component(&self, graph: &Graph, nodes: Vec<NodeId>) -> Component {
        let ranges = nodes.iter().map(|&node| graph.range(node).unwrap_or(Range::whole(0, 0))).collect();
        Component { system: self.system(&nodes, ranges), nodes }
    }
}

impl Component {
    pub fn fact(&self, left: usize, right: usize) -> Fact {
        Fact { left: self.nodes[left], right: self.nodes[right], signs: self.system.fact(left, right) }
    }

    pub fn facts(&self) -> Facts {
        Facts(self.system.pairs().into_iter().map(|(left, right)| self.fact(left, right)).collect())
    }
}

impl Draws {
    /// A draw as the first variable, with all that facts connect it with.
    pub(in crate::jvm::draws) fn component_of(&self, draw: NodeId) -> Component {
        self.facts.component(&self.graph, self.facts.connected(&[draw]))
    }

    /// Simplifies a component that has got a new fact or a narrower range, and makes the state agree with it.
    pub(super) fn adopt(&mut self, mut component: Component) {
        self.facts.0.retain(|fact| !component.nodes.contains(&fact.left));
        self.bytes.retain(|byte| !component.nodes.contains(byte));
        self.dead.clear();
        for (removed, kept) in component.system.simplify().unwrap_or_default() {
            self.graph.replace(component.nodes[removed], Node::Same(component.nodes[kept]));
        }
        for variable in members(component.system.present) {
            let range = component.system.ranges[variable];
            self.graph.replace(component.nodes[variable], Node::within(range));
            // The program sees a constant, and other draws may still have to differ from it.
            if range.width() == 0 && component.system.neighbours(variable) != 0 {
                component.nodes[variable] = self.graph.add(Node::Draw(range));
            }
        }
        self.facts.0.extend(component.facts().0);
    }

    pub(in crate::jvm::draws) fn narrow_related(&mut self, draw: NodeId, range: Range) {
        let mut component = self.component_of(draw);
        component.system.ranges[0] = range;
        self.adopt(component);
    }
}

//! Boolean functions as small handles to BDDs. Equal functions have equal handles, and no operation is done twice.

use std::rc::Rc;

use biodivine_lib_bdd::{Bdd, BddPointer, BddVariable, BddVariableSet, op_function};
use rustc_hash::FxHashMap;

use super::{ByteQuota, Exhausted};

/// What one node costs while an operation runs: the node, its task and their table entries.
const NODE_BYTES: usize = 96;
const RESULT_BYTES: usize = 40;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Function(u32);

impl Function {
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);

    pub fn constant(value: bool) -> Self {
        Self(value.into())
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Operation {
    And,
    Or,
    Not,
}

/// A decision node. Its branches are positions in the list that [`Functions::decisions`] gives, counted from 2:
/// 0 is false and 1 is true.
#[derive(Clone, Copy)]
pub struct Decision {
    pub variable: usize,
    pub low: usize,
    pub high: usize,
}

pub struct Functions<'a> {
    variables: BddVariableSet,
    diagrams: Vec<Rc<Bdd>>,
    handles: FxHashMap<Rc<Bdd>, Function>,
    results: FxHashMap<(Operation, Function, Function), Function>,
    quota: &'a ByteQuota<'a>,
}

impl<'a> Functions<'a> {
    pub fn new(variables: usize, quota: &'a ByteQuota<'a>) -> Result<Self, Exhausted> {
        // The library keeps the last two numbers for itself.
        let count = u16::try_from(variables).ok().filter(|&count| count < u16::MAX - 2).ok_or(Exhausted)?;
        let variables = BddVariableSet::new_anonymous(count);
        let constants = [variables.mk_false(), variables.mk_true()];
        let (handles, results) = Default::default();
        let mut functions = Self { variables, diagrams: Vec::new(), handles, results, quota };
        for constant in constants {
            functions.intern(constant)?;
        }
        Ok(functions)
    }

    pub fn variable(&mut self, index: usize) -> Result<Function, Exhausted> {
        self.intern(self.variables.mk_var(BddVariable::from_index(index)))
    }

    pub fn not(&mut self, function: Function) -> Result<Function, Exhausted> {
        self.apply(Operation::Not, function, function)
    }

    pub fn and(&mut self, one: Function, other: Function) -> Result<Function, Exhausted> {
        match (one.min(other), one.max(other)) {
            (Function::FALSE, _) => Ok(Function::FALSE),
            (first, second) if first == Function::TRUE || first == second => Ok(second),
            (first, second) => self.apply(Operation::And, first, second),
        }
    }

    pub fn or(&mut self, one: Function, other: Function) -> Result<Function, Exhausted> {
        match (one.min(other), one.max(other)) {
            (first, second) if first == Function::FALSE || first == second => Ok(second),
            (Function::TRUE, _) => Ok(Function::TRUE),
            (first, second) => self.apply(Operation::Or, first, second),
        }
    }

    pub fn evaluate(&self, function: Function, mut value: impl FnMut(usize) -> bool) -> bool {
        let diagram = &self.diagrams[function.0 as usize];
        let mut node = diagram.root_pointer();
        while !node.is_terminal() {
            let high = value(diagram.var_of(node).to_index());
            node = if high { diagram.high_link_of(node) } else { diagram.low_link_of(node) };
        }
        node.is_one()
    }

    /// The decision nodes, each after its branches. The last is the root, and a constant has none.
    pub fn decisions(&self, function: Function) -> impl Iterator<Item = Decision> + use<> {
        let diagram = Rc::clone(&self.diagrams[function.0 as usize]);
        (2..diagram.size()).map(BddPointer::from_index).map(move |node| Decision {
            variable: diagram.var_of(node).to_index(),
            low: diagram.low_link_of(node).to_index(),
            high: diagram.high_link_of(node).to_index(),
        })
    }

    fn apply(&mut self, operation: Operation, first: Function, second: Function) -> Result<Function, Exhausted> {
        if let Some(&known) = self.results.get(&(operation, first, second)) {
            return Ok(known);
        }
        let (left, right) = (&self.diagrams[first.0 as usize], &self.diagrams[second.0 as usize]);
        let limit = self.quota.left() / NODE_BYTES;
        let diagram = match operation {
            Operation::And => Bdd::binary_op_with_limit(limit, left, right, op_function::and),
            Operation::Or => Bdd::binary_op_with_limit(limit, left, right, op_function::or),
            Operation::Not => Some(left.not()),
        };
        let Some(diagram) = diagram else {
            self.quota.charge(self.quota.left())?;
            return Err(Exhausted);
        };
        self.quota.charge(RESULT_BYTES)?;
        let result = self.intern(diagram)?;
        self.results.insert((operation, first, second), result);
        Ok(result)
    }

    fn intern(&mut self, diagram: Bdd) -> Result<Function, Exhausted> {
        if let Some(&known) = self.handles.get(&diagram) {
            return Ok(known);
        }
        self.quota.charge(diagram.size() * NODE_BYTES / 4 + RESULT_BYTES)?;
        let (handle, diagram) = (Function(self.diagrams.len() as u32), Rc::new(diagram));
        self.diagrams.push(Rc::clone(&diagram));
        self.handles.insert(diagram, handle);
        Ok(handle)
    }
}

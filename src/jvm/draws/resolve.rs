//! Looks at a value: finds out what it is, by a choice among the parts of its draws if need be.
//!
//! An operation that looks may be abandoned at any question, to run again later, so it asks before it has any effect.

use std::rc::Rc;

use super::function::{Function, Library};
use super::interval::{Span, evaluate};
use super::node::{Graph, Node, NodeId, Subgraph};
use super::split::Plan;
use super::table::Wanted;
use crate::jvm::choice::{Odds, Role};
use crate::jvm::range::Range;
use crate::jvm::shortcuts::Shortcut;
use crate::jvm::trap::{Result, Trap};
use crate::jvm::vm::Vm;

const HOPELESS: &str = "using all the digits of a random floating-point number";

impl Vm {
    /// An integer, or the bits of a double.
    pub(super) fn ask(&mut self, node: NodeId) -> Result<i128> {
        let Subgraph { graph, draws, bounded, .. } = Subgraph::of(&self.state.draws.graph, node);
        if let Some(&oldest) = bounded.first() {
            return self.ask_bounded(node, oldest);
        }
        let plan = self.plan(&graph)?;
        let split = match &*plan {
            Plan::Known(value) => return Ok(*value),
            Plan::Hopeless => return Err(Trap::unsupported(HOPELESS)),
            Plan::Split(split) => split,
        };
        if self.shortcuts().has(Shortcut::Order)
            && let Some(answer) = self.relate(node, &graph, draws.len())?
        {
            return Ok(answer.into());
        }
        let parts = || split.parts.iter().map(|part| part.0).collect();
        let draw = draws[split.draw].1;
        let (range, value) = split.parts[self.choose_part(draw, split.odds.clone(), parts)?];
        self.narrow(draw, range);
        value.ok_or(Trap::Resume)
    }

    /// `answers` are those for less, equal, greater and not comparable.
    pub(super) fn order(&mut self, answers: [i8; 4], left: NodeId, right: NodeId) -> Result<i8> {
        let question = self.state.draws.graph.add(Node::Apply(Function::Order(answers), [left, right]));
        self.ask(question).map(|answer| answer as i8)
    }

    /// Narrows a draw to one of these parts, and has the operation run again.
    pub(super) fn split(&mut self, draw: NodeId, parts: &[Range]) -> Trap {
        let odds = self.lazy.planner.integrals.odds(parts);
        self.choose_part(draw, odds, || parts.to_vec()).map_or_else(
            |trap| trap,
            |part| {
                self.narrow(draw, parts[part]);
                Trap::Resume
            },
        )
    }

    fn choose_part(&mut self, draw: NodeId, odds: Odds, parts: impl Fn() -> Vec<Range>) -> Result<usize> {
        // The choice must be the first thing that the operation does when it runs again.
        if std::mem::take(&mut self.lazy.has_narrowed) {
            return Err(Trap::Resume);
        }
        self.require_secret(draw, &parts)?;
        if self.lazy.is_observing {
            return Err(self.want(Wanted::Part(draw, parts())));
        }
        if self.state.draws.facts.mention(draw) {
            return self.choose_related_part(draw, parts());
        }
        self.choose(Role::Split, odds)
    }

    fn narrow(&mut self, draw: NodeId, range: Range) {
        let draws = &mut self.state.draws;
        if draws.facts.mention(draw) {
            draws.narrow_related(draw, range);
        } else {
            draws.graph.replace(draw, Node::within(range));
        }
        self.lazy.has_narrowed = true;
        self.update_witnesses();
    }

    fn plan(&mut self, question: &Graph) -> Result<Rc<Plan>> {
        if let Some(plan) = self.lazy.planner.recall(question) {
            return Ok(plan);
        }
        // A plan can take as long as a whole slice of plain code.
        self.check_stop_flag()?;
        let mut planner = std::mem::take(&mut self.lazy.planner);
        let plan = self.with_library(|library| Rc::new(planner.plan(question, library)));
        if let Ok(plan) = &plan {
            planner.remember(question.clone(), plan.clone());
        }
        self.lazy.planner = planner;
        plan
    }

    /// What a value can be, and the number of draws that it depends on. One with a lazy bound counts twice.
    pub(super) fn span(&mut self, node: NodeId) -> Result<(Span, usize)> {
        let excerpt = Subgraph::of(&self.state.draws.graph, node);
        let span = self.with_library(|library| evaluate(&excerpt.graph, &mut Vec::new(), library))?;
        Ok((span, excerpt.draws.len() + 2 * excerpt.bounded.len()))
    }

    fn with_library<T>(&mut self, work: impl FnOnce(Library<'_>) -> T) -> Result<T> {
        let mut failure = None;
        let result = work(&mut |function, x, y| {
            let descriptor = if function == Function::Cbrt { "(D)D" } else { "(DD)D" };
            let (name, draws) = (Function::ALL[function.index()].1, std::mem::take(&mut self.state.draws));
            let call =
                |vm: &mut Self| vm.call_named("java/lang/StrictMath", name, descriptor, &[x, y].map(f64::to_bits));
            let bits = self.with_spare_room(call);
            self.state.draws = draws;
            bits.map_err(|trap| failure.get_or_insert(trap)).map_or(f64::NAN, f64::from_bits)
        });
        failure.map_or(Ok(result), Err)
    }
}

//! What watching a program with threads takes: the atoms `deadlock` and `race`, and scheduling points before all that
//! properties observe.
//!
//! Two observed operations of different threads can then happen in either order, even if no thread can tell.

use super::{FinalValue, Trigger, Watches, Watchlist};
use crate::jvm::classfile::Storage;
use crate::jvm::{Discovery, Interleaving, Point, Tag, Timing};
use crate::logic::{Expr, ExprKind, Formula};
use crate::program::term::Reads;
use crate::pts::{AtomId, AtomKind};

pub const DEADLOCK: &str = "deadlock";
pub const RACE: &str = "race";

/// The built-in atoms of threads, each if a formula has it.
#[derive(Clone, Copy, Default)]
pub struct ThreadAtoms {
    pub deadlock: Option<AtomId>,
    pub race: Option<AtomId>,
}

impl Watchlist {
    pub fn deadlock(&mut self) -> AtomId {
        let atom = self.watches.threads.deadlock.unwrap_or_else(|| self.own_atom(DEADLOCK, AtomKind::Condition));
        *self.watches.threads.deadlock.insert(atom)
    }

    pub fn race(&mut self) -> AtomId {
        let atom = self.watches.threads.race.unwrap_or_else(|| self.own_atom(RACE, AtomKind::Event));
        *self.watches.threads.race.insert(atom)
    }

    /// Whether a formula that has been resolved so far speaks of races.
    pub fn watches_races(&self) -> bool {
        self.watches.threads.race.is_some()
    }

    /// A condition or a label of the program keeps the bare name.
    fn own_atom(&mut self, name: &str, kind: AtomKind) -> AtomId {
        let is_taken = self.watches.table().find(name).is_some();
        self.new_atom(&if is_taken { format!("<{name}>") } else { name.to_owned() }, kind)
    }

    /// The built-in atom that an expression names, unless the program has a member of that name.
    pub(super) fn thread_atom(&mut self, expr: &Expr, homes: &[String]) -> Option<AtomId> {
        let ExprKind::Name(name) = &expr.kind else { return None };
        let scope = self.scope(homes);
        let is_free = [DEADLOCK, RACE].contains(&&*name.text)
            && scope.bare_field(&name.text).is_none()
            && scope.bare_methods(&name.text).is_empty();
        is_free.then(|| if name.text == DEADLOCK { self.deadlock() } else { self.race() })
    }
}

/// What puts a scheduling point before each write to something that a term reads.
fn points_for_writes(reads: &Reads) -> Vec<Discovery> {
    let names = reads.statics.iter().chain(&reads.fields).cloned();
    // One instruction stores both bytes and booleans.
    let bytes = reads.elements.iter().any(|it| it.bytes() == 1).then_some([Storage::Boolean, Storage::Byte]);
    let arrays = reads.elements.iter().chain(bytes.iter().flatten()).map(|storage| format!("{storage:?}"));
    let places = names.chain(arrays).map(|name| Discovery::Racy(Tag::of_write(&name)));
    places.chain(reads.anything.then_some(Discovery::Point(Point::Write))).collect()
}

impl Watches {
    /// Adds the scheduling points that the watches need. Those of calls and of locals come with their probes.
    pub fn add_points(&self, rules: &mut Interleaving) {
        for needed in self.conditions.iter().flat_map(|condition| points_for_writes(&condition.reads)) {
            rules.learn(&needed);
        }
        for (_, reads) in self.final_reads() {
            for needed in points_for_writes(reads) {
                // A value with locals is taken when the entry method ends, and no thread need have ended by then.
                if !reads.locals.is_empty() {
                    rules.learn(&needed);
                } else if rules.clone().learn(&needed) {
                    rules.at_early_end.push(needed);
                }
            }
        }
        let takes_locals = self.fields_of_locals().next().is_some();
        if takes_locals || self.events.iter().any(|event| matches!(event.trigger, Trigger::Thrown { .. })) {
            rules.add(Point::Throw);
        }
        if self.keeps_output() {
            rules.add(Point::Print);
        }
        if self.is_timed() {
            rules.add(Point::Draw);
        }
        if self.is_timed() || self.finals.iter().any(|value| matches!(value, FinalValue::Elapsed)) {
            rules.timing = Timing::Exact;
        }
    }

    /// Whether a formula can tell when one thread draws, relative to what the others do. A draw repeats the conditions
    /// and ends an event, and it makes the system branch.
    pub fn sees_draws(&self, formula: &Formula<AtomId>) -> bool {
        let atoms = self.atoms();
        let has_event = formula.atoms().any(|atom| atoms[atom.0 as usize].kind == AtomKind::Event);
        match formula {
            Formula::Always(operand) | Formula::Eventually(operand) if operand.is_propositional() => {
                has_event && {
                    // A draw is a step in which no event holds, which must not decide the formula.
                    let is_event = |atom: &AtomId| atoms[atom.0 as usize].kind == AtomKind::Event;
                    let is_alone = |operand: &Formula<AtomId>| matches!(operand, Formula::Atom(atom) if is_event(atom));
                    match (formula, &**operand) {
                        (Formula::Always(_), Formula::Not(event)) => !is_alone(event),
                        (Formula::Always(_), Formula::Implies(event, _)) => !is_alone(event),
                        (Formula::Eventually(_), event) => !is_alone(event),
                        _ => true,
                    }
                }
            }
            _ => has_event || formula.subformulas().any(|it| matches!(it, Formula::Next(_) | Formula::Quantified(..))),
        }
    }
}

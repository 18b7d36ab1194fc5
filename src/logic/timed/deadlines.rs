//! Turns a formula with deadlines into plain LTL over the signals of some timers.
//!
//! A deadline looks ahead, and a timer looks back. `G (p -> G[<=d] q)` says that `q` holds whenever `p` has held within
//! the last `d`. `G (p -> F[<=d] q)` says that each `p` gets a `q`, and that the oldest `p` never waits longer than `d`.

use crate::logic::Deadline;
use crate::logic::Formula::{
    self, Always, AlwaysWithin, And, Atom, Constant, Eventually, EventuallyWithin, Iff, Implies, Not, Or, Until,
    WeakUntil,
};

const TIMER_LIMIT: usize = 32;
/// The span of a timer that never runs down.
const FOREVER: u64 = u64::MAX - 1;
/// What is left on a timer whose deadline was missed.
const MISSED: u64 = u64::MAX;

/// An atom of the formula that was written, or the signal of a timer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Signal<A> {
    Atom(A),
    Timer(usize),
}

type Plain<A> = Formula<Signal<A>>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Refusal {
    #[error("a deadline cannot stand under `X`, `U`, `R` or `W`, nor under both an `F` and a `G`")]
    Operator,
    #[error("under `G`, the operand of `F[..]` must have no temporal operator, and so must that of `G[..]` under `F`")]
    Operand,
    #[error(
        "under `G` or `F`, a deadline can be joined only with conditions and events, not with a temporal alternative"
    )]
    Alternative,
    #[error("the formula has more than {TIMER_LIMIT} deadlines")]
    Size,
}

#[derive(Debug)]
enum Role<A> {
    /// Signals while the run is younger than the span.
    Start,
    /// Signals while the last state that satisfied this formula is younger than the span.
    Recent(Plain<A>),
    /// Signals for good once a state that satisfied `trigger` has waited the span for one that satisfies `goal`.
    Overdue { trigger: Plain<A>, goal: Plain<A> },
}

#[derive(Debug)]
struct Timer<A> {
    role: Role<A>,
    /// The least number of nanoseconds that is too late.
    span: u64,
}

/// The state of the timers is one number for each: the nanoseconds that it has left, which is 0 at rest.
#[derive(Debug)]
pub struct Timers<A>(Vec<Timer<A>>);

fn not<A>(formula: Formula<A>) -> Formula<A> {
    Not(Box::new(formula))
}

fn span(deadline: Deadline) -> u64 {
    u64::try_from(deadline.limit.as_nanos() + u128::from(!deadline.strict)).map_or(FOREVER, |span| span.min(FOREVER))
}

/// An equivalent formula whose top operator is no implication, no equivalence and, where it can be pushed inward, no
/// negation.
fn exposed<A: Clone>(formula: &Formula<A>) -> Formula<A> {
    let negated = |operand: &Formula<A>| Box::new(not(operand.clone()));
    let each_negated = |operands: &[Formula<A>]| operands.iter().cloned().map(not).collect();
    match formula {
        Implies(p, q) => Or(vec![*negated(p), *q.clone()]),
        Iff(p, q) => And(vec![Implies(p.clone(), q.clone()), Implies(q.clone(), p.clone())]),
        Not(operand) => match &**operand {
            Not(p) => exposed(p),
            And(all) => Or(each_negated(all)),
            Or(any) => And(each_negated(any)),
            Implies(p, q) => And(vec![*p.clone(), *negated(q)]),
            Iff(p, q) => exposed(&Iff(p.clone(), negated(q))),
            Always(p) => Eventually(negated(p)),
            Eventually(p) => Always(negated(p)),
            AlwaysWithin(deadline, p) => EventuallyWithin(*deadline, negated(p)),
            EventuallyWithin(deadline, p) => AlwaysWithin(*deadline, negated(p)),
            _ => formula.clone(),
        },
        _ => formula.clone(),
    }
}

impl<A: Clone> Timers<A> {
    /// The timers, and a formula without deadlines that holds on the same runs.
    pub fn compile(formula: &Formula<A>) -> Result<(Self, Plain<A>), Refusal> {
        let mut timers = Self(Vec::new());
        let plain = timers.at_first(&formula.map(|atom| Signal::Atom(atom.clone())))?;
        Ok((timers, plain))
    }

    fn add(&mut self, role: Role<A>, span: u64) -> Result<Plain<A>, Refusal> {
        self.0.push(Timer { role, span });
        if self.0.len() > TIMER_LIMIT { Err(Refusal::Size) } else { Ok(Atom(Signal::Timer(self.0.len() - 1))) }
    }

    /// A formula without deadlines that says that `formula` holds in the first state.
    fn at_first(&mut self, formula: &Plain<A>) -> Result<Plain<A>, Refusal> {
        if !formula.has_deadline() {
            return Ok(formula.clone());
        }
        let mut each = |operands: &[Plain<A>]| operands.iter().map(|p| self.at_first(p)).collect::<Result<_, _>>();
        Ok(match exposed(formula) {
            And(all) => And(each(&all)?),
            Or(any) => Or(each(&any)?),
            Always(p) => self.whenever(Constant(true), &p)?,
            Eventually(p) => not(self.whenever(Constant(true), &Not(p))?),
            AlwaysWithin(deadline, p) => {
                let young = self.add(Role::Start, span(deadline))?;
                if p.has_deadline() { self.whenever(young, &p)? } else { WeakUntil(p, Box::new(not(young))) }
            }
            EventuallyWithin(deadline, p) => {
                let young = self.add(Role::Start, span(deadline))?;
                if p.has_deadline() {
                    not(self.whenever(young, &Not(p))?)
                } else {
                    Until(Box::new(young.clone()), Box::new(And(vec![young, *p])))
                }
            }
            _ => return Err(Refusal::Operator),
        })
    }

    /// `G (trigger -> formula)`, where `trigger` speaks of one state.
    fn whenever(&mut self, trigger: Plain<A>, formula: &Plain<A>) -> Result<Plain<A>, Refusal> {
        let always = |trigger, formula| Always(Box::new(Implies(Box::new(trigger), Box::new(formula))));
        if !formula.has_deadline() {
            return Ok(always(trigger, formula.clone()));
        }
        match exposed(formula) {
            And(all) => all.iter().map(|p| self.whenever(trigger.clone(), p)).collect::<Result<_, _>>().map(And),
            Or(any) => {
                let (simple, temporal): (Vec<_>, Vec<_>) = any.into_iter().partition(Formula::is_propositional);
                let [only] = temporal.as_slice() else { return Err(Refusal::Alternative) };
                self.whenever(And(simple.into_iter().map(not).chain([trigger]).collect()), only)
            }
            Always(p) => self.after(trigger, FOREVER, &p),
            AlwaysWithin(deadline, p) => self.after(trigger, span(deadline), &p),
            EventuallyWithin(deadline, _) if span(deadline) == 0 => Ok(always(trigger, Constant(false))),
            EventuallyWithin(deadline, goal) if goal.is_propositional() => {
                let overdue =
                    self.add(Role::Overdue { trigger: trigger.clone(), goal: *goal.clone() }, span(deadline))?;
                // The timer misses a run that waits forever while time stands still, or that has ended.
                Ok(And(vec![Always(Box::new(not(overdue))), always(trigger, Eventually(goal))]))
            }
            EventuallyWithin(..) => Err(Refusal::Operand),
            _ => Err(Refusal::Operator),
        }
    }

    /// `formula` holds in each state that is less than `span` after one that satisfies `trigger`.
    fn after(&mut self, trigger: Plain<A>, span: u64, formula: &Plain<A>) -> Result<Plain<A>, Refusal> {
        if span == 0 {
            return Ok(Constant(true));
        }
        let recent = self.add(Role::Recent(trigger.clone()), span)?;
        // The trigger stays in the formula, which observes only the states where an atom of its own is concerned.
        self.whenever(Or(vec![recent, trigger]), formula)
    }

    /// The state before the run begins.
    pub fn start(&self) -> Vec<u64> {
        self.0.iter().map(|timer| if matches!(timer.role, Role::Start) { timer.span } else { 0 }).collect()
    }

    /// Lets `nanos` pass. Tells whether a deadline has just been missed, or the start of the run has just become too
    /// old.
    pub fn elapse(&self, state: &mut [u64], nanos: u64) -> bool {
        let mut is_too_late = false;
        for (timer, left) in self.0.iter().zip(state).filter(|(_, left)| (1..FOREVER).contains(*left)) {
            let runs_out = nanos >= *left && matches!(timer.role, Role::Overdue { .. });
            *left = if runs_out { MISSED } else { left.saturating_sub(nanos) };
            is_too_late |= runs_out || *left == 0 && matches!(timer.role, Role::Start);
        }
        is_too_late
    }

    /// Takes in the next state of the run.
    pub fn observe(&self, state: &mut [u64], holds: impl Fn(&A) -> bool) {
        for (number, timer) in self.0.iter().enumerate() {
            let signal = |signal: &Signal<A>| match signal {
                Signal::Atom(atom) => holds(atom),
                Signal::Timer(earlier) => self.signals(state, *earlier),
            };
            let is_true = |formula: &Plain<A>| formula.evaluate(&signal) == Some(true);
            state[number] = match (&timer.role, state[number]) {
                (Role::Recent(trigger), _) if is_true(trigger) => timer.span,
                (Role::Overdue { goal, .. }, ..=FOREVER) if is_true(goal) => 0,
                (Role::Overdue { trigger, .. }, 0) if is_true(trigger) => timer.span,
                (_, left) => left,
            };
        }
    }

    pub fn is_missed(&self, state: &[u64], timer: usize) -> bool {
        state[timer] == MISSED
    }

    pub fn signals(&self, state: &[u64], timer: usize) -> bool {
        if matches!(self.0[timer].role, Role::Overdue { .. }) { state[timer] == MISSED } else { state[timer] > 0 }
    }
}

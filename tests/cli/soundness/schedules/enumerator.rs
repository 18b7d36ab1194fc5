//! The least and the greatest probabilities of a program in the small language, from all of its schedules.
//!
//! It shares nothing with surely: every instruction is a scheduling point, and happens-before is kept as sets of accesses.

use std::collections::{BTreeSet, HashMap};

use dashu_ratio::RBig;

use super::language::Instruction::{self, *};
use super::language::{FIELDS, PLAIN, Program};

/// A set of plain accesses, with one bit for each instruction that makes one. No instruction runs twice.
type Accesses = u128;

#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Thread {
    has_started: bool,
    next: usize,
    accumulator: u8,
    seen: u8,
    /// How often it has entered each monitor.
    entries: [u8; 2],
    /// The monitor that it has released in `wait`, and whether it has been notified.
    waiting: Option<(usize, bool)>,
    /// The accesses that happen before its next instruction.
    before: Accesses,
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct State {
    threads: Vec<Thread>,
    pub fields: [u8; FIELDS.len()],
    reads: [Accesses; FIELDS.len()],
    writes: [Accesses; FIELDS.len()],
    /// What happens before the writes of each volatile field, and before the releases of each monitor.
    published: [Accesses; FIELDS.len()],
    released: [Accesses; 2],
    pub has_raced: bool,
    pub has_had_event: bool,
    pub is_deadlocked: bool,
    pub result: Option<u64>,
}

/// The states that can follow one decision of the scheduler, all equally likely.
type Action<S> = Vec<S>;

/// All reachable states, each after those that it leads to. The initial state is the last.
pub struct Schedules(Vec<(State, Vec<Action<usize>>)>);

impl Schedules {
    pub fn of(program: &Program) -> Self {
        let mut initial = State { threads: vec![Thread::default(); program.threads.len()], ..State::default() };
        initial.threads[0].has_started = true;
        let mut schedules = Self(Vec::new());
        schedules.visit(initial, &program.threads, &mut HashMap::new());
        schedules
    }

    fn visit(&mut self, state: State, code: &[Vec<Instruction>], numbers: &mut HashMap<State, usize>) -> usize {
        if let Some(&number) = numbers.get(&state) {
            return number;
        }
        let actions: Vec<Action<usize>> = (0..code.len())
            .flat_map(|thread| state.actions(thread, code))
            .map(|action| action.into_iter().map(|next| self.visit(next, code, numbers)).collect())
            .collect();
        let has_ended = state.threads[0].next == code[0].len();
        let result = has_ended.then(|| state.digits());
        self.0.push((State { is_deadlocked: actions.is_empty() && !has_ended, result, ..state.clone() }, actions));
        numbers.insert(state, self.0.len() - 1);
        self.0.len() - 1
    }

    pub fn results(&self) -> BTreeSet<u64> {
        self.0.iter().filter_map(|(state, _)| state.result).collect()
    }

    /// The least and the greatest probability of reaching a state that is a goal.
    pub fn reaching(&self, is_goal: impl Fn(&State) -> bool) -> [RBig; 2] {
        [RBig::min as fn(_, _) -> _, RBig::max].map(|better| {
            let mut values: Vec<RBig> = Vec::new();
            for (state, actions) in &self.0 {
                let mean = |action: &Action<usize>| {
                    action.iter().fold(RBig::ZERO, |sum, &next| sum + &values[next]) / RBig::from(action.len())
                };
                let best = actions.iter().map(mean).reduce(better).unwrap_or_default();
                values.push(if is_goal(state) { RBig::ONE } else { best });
            }
            values.pop().unwrap()
        })
    }
}

impl State {
    /// What `Base.finish` makes of this state.
    fn digits(&self) -> u64 {
        let seen = (0..4).map(|thread| self.threads.get(thread).map_or(0, |thread| thread.seen));
        seen.chain(self.fields[..4].iter().copied()).fold(0, |digits, value| 10 * digits + u64::from(value % 10))
    }

    /// None if the thread cannot run, and several if `notify` has a choice.
    fn actions(&self, number: usize, code: &[Vec<Instruction>]) -> Vec<Action<Self>> {
        let own = &self.threads[number];
        let Some(&instruction) = code[number].get(own.next).filter(|_| own.has_started) else { return Vec::new() };
        let is_free = |monitor: usize| {
            let holds = |it: &Thread| it.entries[monitor] > 0 && it.waiting.is_none_or(|(on, _)| on != monitor);
            self.threads.iter().enumerate().all(|(other, thread)| other == number || !holds(thread))
        };
        let waiters = |monitor| (0..code.len()).filter(move |&it| self.threads[it].waiting == Some((monitor, false)));
        let after = |choice| self.after(number, instruction, choice, code);
        match instruction {
            Enter(monitor) if !is_free(monitor) => Vec::new(),
            Resume(monitor) if !is_free(monitor) || own.waiting == Some((monitor, false)) => Vec::new(),
            Join(other) if self.threads[other].next < code[other].len() => Vec::new(),
            Draw(values) => vec![(0..values.into()).map(after).collect()],
            Notify(monitor) if waiters(monitor).count() > 0 => waiters(monitor).map(|it| vec![after(it)]).collect(),
            _ => vec![vec![after(0)]],
        }
    }

    /// `choice` is the value of a draw, or the thread that `notify` wakes if it waits.
    fn after(&self, number: usize, instruction: Instruction, choice: usize, code: &[Vec<Instruction>]) -> Self {
        let (mut state, mut own) = (self.clone(), self.threads[number].clone());
        let earlier = code[..number].iter().flatten().chain(&code[number][..own.next]);
        let access: Accesses = 1 << earlier.filter(|it| matches!(it, Load(_) | Store(_))).count();
        own.next += 1;
        match instruction {
            Constant(value) => own.accumulator = value,
            Draw(_) => own.accumulator = choice as u8,
            Increment => own.accumulator += 1,
            IsBelow(limit) => own.accumulator = u8::from(own.accumulator < limit),
            Note => own.seen = (3 * own.seen + std::mem::take(&mut own.accumulator)) % 7,
            IfZero(length) => own.next += length * usize::from(std::mem::take(&mut own.accumulator) != 0),
            Event => state.has_had_event = true,
            Load(field) => {
                own.accumulator = state.fields[field];
                own.before |= state.published[field];
                if PLAIN.contains(&field) {
                    state.has_raced |= state.writes[field] & !own.before != 0;
                    state.reads[field] |= access;
                    own.before |= access;
                }
            }
            Store(field) => {
                state.fields[field] = std::mem::take(&mut own.accumulator);
                if PLAIN.contains(&field) {
                    state.has_raced |= (state.reads[field] | state.writes[field]) & !own.before != 0;
                    state.writes[field] |= access;
                    own.before |= access;
                } else {
                    state.published[field] |= own.before;
                }
            }
            Enter(monitor) => {
                own.entries[monitor] += 1;
                own.before |= state.released[monitor];
            }
            Exit(monitor) => {
                own.entries[monitor] -= 1;
                state.released[monitor] |= own.before;
            }
            Wait(monitor) => {
                own.waiting = Some((monitor, false));
                state.released[monitor] |= own.before;
            }
            Resume(monitor) => {
                own.waiting = None;
                own.before |= state.released[monitor];
            }
            Notify(monitor) | NotifyAll(monitor) => {
                for (other, thread) in state.threads.iter_mut().enumerate() {
                    let is_chosen = other == choice || matches!(instruction, NotifyAll(_));
                    if is_chosen && thread.waiting == Some((monitor, false)) {
                        thread.waiting = Some((monitor, true));
                    }
                }
            }
            Start(other) => {
                state.threads[other] = Thread { has_started: true, before: own.before, ..Thread::default() };
            }
            Join(other) => own.before |= state.threads[other].before,
        }
        state.threads[number] = own;
        state
    }
}

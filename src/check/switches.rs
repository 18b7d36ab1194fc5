//! Reorders a violating run of several threads so that it switches between them less often.
//!
//! Every candidate is run plainly, so the result is a real violation. The work is counted in ticks, so it repeats.

use std::time::Instant;

use super::Error;
use super::audit::Auditor;
use super::shrink::{SHRINKING_WORK, Shrunk, violation};
use crate::jvm::{Odds, Role, Vm};
use crate::program::{Chooser, Limits, Noting, Rest, Script, first_answer};

/// The decisions in a row for one thread.
#[derive(Clone, Default)]
struct Stretch {
    thread: u64,
    turns: usize,
}

/// Follows stretches for as long as their threads can run. After the last, a thread goes on for as long as it can.
struct Follower<'a> {
    stretches: &'a [Stretch],
    /// The answers to all but the scheduler's decisions, in their order.
    answers: &'a [u64],
    /// The current stretch, the turns that it has had, and the answers that have been given.
    position: (usize, usize, usize),
    last: u64,
}

impl Chooser for Follower<'_> {
    fn begin(&mut self) {
        (self.position, self.last) = ((0, 0, 0), 0);
    }

    fn choose(&mut self, vm: &Vm) -> Option<u64> {
        let (odds, (index, turns, given)) = (&vm.choice().odds, &mut self.position);
        let (Odds::Threads(threads), Role::Schedule) = (odds, vm.choice().role) else {
            *given += 1;
            return first_answer(odds, self.answers.get(*given - 1).copied());
        };
        let can_run = |thread: u64| threads.iter().any(|it| u64::from(it.0) == thread);
        while self.stretches.get(*index).is_some_and(|it| *turns >= it.turns || !can_run(it.thread)) {
            (*index, *turns) = (*index + 1, 0);
        }
        *turns += 1;
        self.last = first_answer(odds, Some(self.stretches.get(*index).map_or(self.last, |it| it.thread)))?;
        Some(self.last)
    }
}

/// A run as its stretches and its other answers.
fn take_apart(auditor: &mut Auditor, run: &Shrunk) -> Result<(Vec<Stretch>, Vec<u64>), Error> {
    let mut chooser = Noting::new(Script::new(&run.choices, Rest::Stop), |vm, it| (vm.choice().role, it));
    auditor.run(&mut chooser, &run.limits)?;
    let (turns, others): (Vec<_>, Vec<_>) = chooser.notes.into_iter().partition(|it| it.0 == Role::Schedule);
    let stretches = turns.chunk_by(|one, other| one == other).map(|it| Stretch { thread: it[0].1, turns: it.len() });
    Ok((stretches.collect(), others.into_iter().map(|it| it.1).collect()))
}

/// The ways to do without the stretch at `index`: leave it out with those that follow, or join it to the stretch of its
/// thread that comes before or after it.
fn variants(stretches: &[Stretch], index: usize) -> Vec<Vec<Stretch>> {
    let is_own = |&other: &usize| stretches[other].thread == stretches[index].thread;
    let mut variants = Vec::new();
    for length in [stretches.len() / 4, 1].into_iter().filter(|&length| length > 0 && index.is_multiple_of(length)) {
        variants.push([&stretches[..index], stretches.get(index + length..).unwrap_or_default()].concat());
    }
    for other in (0..index).rfind(is_own).into_iter().chain((index + 1..stretches.len()).find(is_own)) {
        let joined = variants.push_mut(stretches.to_vec());
        joined[other].turns += stretches[index].turns;
        joined.remove(index);
    }
    variants
}

/// Goes on until no variant has fewer switches, or until `deadline`.
pub fn minimise(
    auditor: &mut Auditor,
    property: usize,
    mut best: Shrunk,
    deadline: Option<Instant>,
) -> Result<Shrunk, Error> {
    let (mut stretches, mut answers) = take_apart(auditor, &best)?;
    let (mut work_left, mut index, mut fruitless) = (4 * SHRINKING_WORK, 0, 0);
    while fruitless < stretches.len() && work_left > 0 && deadline.is_none_or(|it| Instant::now() < it) {
        (index, fruitless) = (index % stretches.len(), fruitless + 1);
        for variant in variants(&stretches, index) {
            let limits = Limits { draws: 2 * best.choices.len() as u64 + 16, deadline, ..best.limits };
            let follower = Follower { stretches: &variant, answers: &answers, position: (0, 0, 0), last: 0 };
            let found = violation(auditor, property, follower, limits)?.1;
            work_left = work_left.saturating_sub(auditor.machine.work());
            let Some(found) = found.map(|found| Shrunk { limits: best.limits, ..found }) else { continue };
            let parts = take_apart(auditor, &found)?;
            if (parts.0.len(), found.choices.len()) < (stretches.len(), best.choices.len()) {
                (best, (stretches, answers), fruitless) = (found, parts, 0);
                break;
            }
        }
        index += usize::from(fruitless > 0);
    }
    Ok(best)
}

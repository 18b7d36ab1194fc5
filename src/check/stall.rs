//! Finds what multiplies the states of a search that has run out of time or memory, for the report's advice.
//!
//! Some plain runs are stopped about as deep as the search has got. The draws that they have made, and the variables in
//! which they then differ, are what the search has had to tell apart.

use std::collections::{BTreeMap, BTreeSet};

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::Error;
use super::audit::Auditor;
use super::clock::Phase;
use super::reporting::Analysed;
use crate::analysis::draws_to_frontier;
use crate::jvm::{Variable, Vm};
use crate::program::{Limits, Noting, Rest, RunEnd, Script, position};
use crate::report::{GrowingDraw, GrowingVariable, Growth};
use crate::search::StopReason;

const RUNS: u64 = 64;
/// The runs get this many ticks between them.
const WORK: u64 = 1 << 22;
/// A run's objects may take this many bytes.
const HEAP_BYTES: u64 = 2 << 20;
/// A run makes at most this many draws.
const DEEPEST: u64 = 1 << 12;
/// The advice names at most this many draws, and as many variables.
const NAMED: usize = 3;
/// An interval narrower than this needs no advice.
const NARROW: f64 = 1e-3;

pub fn diagnose(analysed: &mut Analysed, auditor: &mut Auditor) -> Result<(), Error> {
    // With threads it is the schedules that multiply the states, and most variables are in parked frames.
    if analysed.plan.prepared.program.interleaving().expects_threads {
        return Ok(());
    }
    let Analysed { report, pts, record, plan, .. } = analysed;
    let has_stalled =
        matches!(record.stopped_by, StopReason::Time | StopReason::Memory | StopReason::States | StopReason::Interrupt);
    let Some(pts) = pts.as_deref().filter(|_| has_stalled && report.search.unexplored > NARROW) else { return Ok(()) };
    let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
    let depths = (0..4 * RUNS).filter_map(|_| draws_to_frontier(pts, &mut random, 4 * DEEPEST as usize));
    let depth = depths.max().unwrap_or(DEEPEST).clamp(1, DEEPEST);

    // For each line, the draws made there and their greatest number of values. For each variable, its values.
    let mut draws = BTreeMap::<String, (u64, u64)>::new();
    let mut values = BTreeMap::<(String, Option<String>), BTreeSet<u64>>::new();
    let (mut runs, mut stopped, mut work) = (0, 0, 0);
    while stopped < RUNS && work < WORK && auditor.lacks().is_none() {
        let draws_allowed = random.random_range(depth.div_ceil(2)..=depth);
        let limits = Limits {
            draws: draws_allowed,
            probes: WORK >> 3,
            program_ticks: WORK,
            library_ticks: WORK,
            heap_bytes: HEAP_BYTES,
            observations: 4 * DEEPEST as usize,
            deadline: plan.clock.deadline(Phase::Extras),
        };
        let note = |vm: &Vm, answer| {
            (vm.source_position(), position(&vm.choice().odds, answer).1.wrapping_sub(1).saturating_add(1))
        };
        let mut chooser = Noting::new(Script::new(&[], Rest::Random(random.random())), note);
        let (end, _) = auditor.run(&mut chooser, &limits)?;
        (runs, work) = (runs + 1, work + auditor.machine.work() + 16 * chooser.notes.len() as u64);
        for (at, outcomes) in chooser.notes {
            let (count, most) = draws.entry(at.unwrap_or_default()).or_default();
            (*count, *most) = (*count + 1, outcomes.max(*most));
        }
        if end == RunEnd::CutOff {
            stopped += 1;
            for Variable { name, at, digest } in auditor.machine.vm().variables() {
                values.entry((name, at)).or_default().insert(digest);
            }
        }
    }

    let draws = draws.into_iter().filter(|(at, (_, most))| !at.is_empty() && *most > 1);
    let mut draws: Vec<_> =
        draws.map(|(at, (count, values))| GrowingDraw { at, values, times: count.div_ceil(runs) }).collect();
    let bits = |draw: &GrowingDraw| draw.times as f64 * (draw.values as f64).log2();
    draws.sort_by(|one, other| bits(other).total_cmp(&bits(one)));
    let variables = values.into_iter().map(|((name, at), values)| GrowingVariable {
        name,
        at,
        values: (values.len() as u64).min(stopped),
    });
    let mut variables: Vec<_> = variables.filter(|variable| variable.values > 2).collect();
    variables.sort_by_key(|variable| std::cmp::Reverse(variable.values));
    draws.truncate(NAMED);
    variables.truncate(NAMED);
    report.growth = (!draws.is_empty() || !variables.is_empty()).then_some(Growth { draws, variables, runs: stopped });
    Ok(())
}

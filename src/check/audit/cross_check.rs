//! Compares random plain runs with what a search has stored and reported.
//!
//! The runs depend on the seed and on the size of the search, and not on the budgets, which can only leave out or shorten some.

use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::{Audit, Auditor, Run, comparing};
use crate::analysis::Drawn;
use crate::check::Error;
use crate::check::clock::Phase;
use crate::check::plan::Plan;
use crate::jvm::{Odds, Shortcut, Vm};
use crate::program::{Limits, Noting, Rest, RunEnd, Script, position};
use crate::pts::Pts;
use crate::report::{Holds, Report};
use crate::search;

/// The runs of the smallest search get this many ticks between them, which is a few milliseconds.
const LEAST_WORK: u64 = 1 << 18;
/// The runs of a larger search get this fraction of its work.
const WORK_FRACTION: u64 = 48;
/// What storing a transition costs, in ticks.
const TRANSITION_TICKS: u64 = 16;
/// The first run may take as long as the search did, up to this many ticks, so that most programs are run to an end.
const FIRST_RUN_TICKS: u64 = 1 << 22;
/// A plain run fills the library's caches afresh.
const LIBRARY_TICKS: u64 = 1 << 23;
/// A run's objects may take this fraction of what a state's may, since the stored system is still in memory.
const HEAP_FRACTION: u64 = 2;
const MOST_RUNS: u64 = 1 << 12;
/// A run's draws and observations are kept for the comparison.
const MOST_STEPS: u64 = 1 << 15;
/// They are fewer if the memory lacks this much for each.
const STEP_BYTES: usize = 512;
const LEAST_STEPS: u64 = 1 << 11;

/// The work of a search in ticks. It is rounded to a power of two, since workers may repeat a little of it.
pub(super) fn search_work(plan: &Plan, report: &Report) -> u64 {
    let work = plan.prepared.program.ticks() + TRANSITION_TICKS * report.search.transitions as u64;
    1 << work.max(1).ilog2()
}

fn drawn(vm: &Vm, answer: u64) -> (u64, Drawn) {
    let odds = &vm.choice().odds;
    let (outcome, outcomes) = position(odds, answer);
    (
        answer,
        Drawn { outcome, outcomes, may_be_lazy: matches!(odds, Odds::Value(_)), is_turn: !vm.choice().role.is_draw() },
    )
}

/// With the reduction `order`, a search keeps a draw of few values lazy too, if its bound is lazy.
fn allow_for_lazy_bounds(report: &Report, draws: &mut [Drawn]) {
    if Shortcut::Order.reduction_name().is_some_and(|name| report.search.reductions.contains(name)) {
        draws.iter_mut().for_each(|drawn| drawn.may_be_lazy |= !drawn.is_turn);
    }
}

impl Auditor {
    /// Runs the example of each failed measure plainly. It must be a path of the system, with the same values.
    pub(super) fn confirm_examples(
        &mut self,
        plan: &Plan,
        report: &Report,
        pts: Option<&Pts>,
        audit: &mut Audit,
    ) -> Result<(), Error> {
        for (measure, example) in report.measures.iter().filter_map(|it| Some((it, it.example.as_ref()?))) {
            let (choices, ticks) = (&example.trace.choices, (2 * search_work(plan, report)).max(LIBRARY_TICKS));
            let limits = Limits {
                observations: MOST_STEPS as usize,
                program_ticks: ticks,
                library_ticks: ticks,
                ..Limits::NONE
            };
            let mut chooser = Noting::new(Script::new(choices, Rest::Stop), drawn);
            let (_, judgements) = self.run(&mut chooser, &limits)?;
            let mut draws: Vec<_> = chooser.notes.into_iter().map(|(_, drawn)| drawn).collect();
            allow_for_lazy_bounds(report, &mut draws);
            let run =
                Run { choices: choices[..].into(), surroundings: self.machine.surroundings, work: self.machine.work() };
            self.runs += 1;
            if pts.is_some_and(|pts| !comparing(plan, |it| it.conforms(pts, &self.machine.word, &draws))) {
                audit.disagree(&run, || {
                    format!("a plain run does not show the path that the search gives for `{}`", measure.name)
                });
            }
            self.note_reader(choices, Rest::Stop, limits, judgements);
        }
        Ok(())
    }

    pub(super) fn cross_check(
        &mut self,
        plan: &Plan,
        report: &Report,
        pts: Option<&Pts>,
        audit: &mut Audit,
    ) -> Result<(), Error> {
        let searched = search_work(plan, report);
        let mut work_left = LEAST_WORK.max(searched / WORK_FRACTION);
        let room = self.clock.most_resident(Phase::Extras).saturating_sub(search::resident());
        let most_steps = ((room / STEP_BYTES) as u64).clamp(LEAST_STEPS, MOST_STEPS);
        for number in 0..MOST_RUNS {
            if self.must_stop() {
                break;
            }
            let ticks = if number == 0 { work_left.max((2 * searched).min(FIRST_RUN_TICKS)) } else { work_left };
            let steps = (ticks >> 7).min(most_steps);
            let limits = Limits {
                draws: steps,
                observations: steps as usize,
                probes: ticks >> 2,
                program_ticks: ticks,
                library_ticks: if number == 0 { ticks.max(LIBRARY_TICKS) } else { ticks },
                heap_bytes: plan.prepared.program.spec.settings.heap_bytes / HEAP_FRACTION,
                ..Limits::NONE
            };
            let seed = xxh3_64_with_seed(&[&number.to_le_bytes()[..], b"audit"].concat(), plan.options.seed);
            // A run must conform however improbable it is, and faults gather at the ends of ranges.
            let rest = if number % 2 == 0 { Rest::Random(seed) } else { Rest::Skewed(seed) };
            let mut chooser = Noting::new(Script::new(&[], rest), drawn);
            let (end, judgements) = self.run(&mut chooser, &limits)?;
            let (choices, mut draws): (Vec<_>, Vec<_>) = chooser.notes.into_iter().unzip();
            allow_for_lazy_bounds(report, &mut draws);
            let run =
                Run { choices: choices.into(), surroundings: self.machine.surroundings, work: self.machine.work() };
            self.runs += 1;
            audit.first_run.get_or_insert((draws.len() as u64, matches!(end, RunEnd::Exited(_) | RunEnd::Loops)));
            audit.note_violations(&run, &judgements);

            let word = &self.machine.word;
            if pts.is_some_and(|pts| !comparing(plan, |it| it.conforms(pts, word, &draws))) {
                audit.disagree(&run, || "a plain run takes a path that the search does not have".to_owned());
            }
            for (property, judgement) in report.properties.iter().zip(&judgements) {
                if judgement.is_violated() && matches!(property.holds, Holds::Surely | Holds::AlmostSurely) {
                    audit.disagree(&run, || {
                        format!("a plain run violates `{}`, and the search says none does", property.name)
                    });
                }
            }
            self.note_reader(&[], rest, limits, judgements);
            work_left = work_left.saturating_sub(self.machine.work() + 4 * draws.len() as u64);
            if draws.is_empty() || audit.disagreement.is_some() || (work_left < LEAST_WORK / 16 && number > 0) {
                break;
            }
            work_left = work_left.max(LEAST_WORK / 16);
        }
        Ok(())
    }
}

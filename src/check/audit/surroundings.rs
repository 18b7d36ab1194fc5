//! Repeats plain runs with the same draws in other surroundings, if they have read the clock, an identity hash or the
//! order of `Set.of`. A search knows only one set of surroundings, whereas a real JVM has others at each start.

use rustc_hash::FxHashSet;

use super::cross_check::search_work;
use super::{Auditor, Run};
use crate::analysis::Judgement;
use crate::check::Error;
use crate::check::plan::Plan;
use crate::jvm::comparisons::Side;
use crate::jvm::{Entropy, Surroundings};
use crate::program::{Limits, Noting, Rest, Script};
use crate::pts::Word;
use crate::report::Report;

/// The runs of the smallest search are repeated for this many ticks, and those of a larger one for a fraction of its work.
const LEAST_WORK: u64 = 1 << 18;
const WORK_FRACTION: u64 = 64;
/// A test gets more, since JUnit takes a share of each run.
const LEAST_TEST_WORK: u64 = 1 << 21;
/// The starts of a test class in other surroundings get about this many ticks.
const START_WORK: u64 = 1 << 23;
/// There are at least and at most this many repeats, whatever they cost.
const REPEATS: std::ops::RangeInclusive<u64> = 6..=96;
/// At most this many runs are repeated that cover something new. Others fill their number up to half of it.
const MOST_READERS: usize = 32;
/// At most this many surroundings are kept for a property.
const MOST_SUSPECTS: usize = 3;

/// The runs that will be repeated.
#[derive(Default)]
pub(super) struct Readers {
    /// Each of these was the first to take some branch, or to read some part of the surroundings at some line.
    novel: Vec<Reader>,
    others: Vec<Reader>,
    sides: FxHashSet<Side>,
    reads: Vec<(Entropy, Option<String>)>,
}

/// A run that has read its surroundings, and what it showed.
struct Reader {
    given: Vec<u64>,
    rest: Rest,
    limits: Limits,
    reads: Vec<(Entropy, Option<String>)>,
    path: Vec<(Side, u32)>,
    word: Word,
    judgements: Vec<Judgement>,
}

/// How runs with the same draws differ between surroundings.
#[derive(Default)]
pub struct Dependence {
    /// What those runs have read, and where, as a noun phrase. It is empty if no two runs differ.
    pub cause: String,
    /// The first line at which two runs branch differently.
    pub branch: Option<String>,
    /// For each property.
    pub properties: Vec<PropertyDependence>,
    /// Surroundings in which a run ends with another value of the expression whose distribution is asked for.
    pub value_suspects: Vec<Surroundings>,
    /// Surroundings in which a run shows other labels or values, and so may change a measure.
    pub measure_suspects: Vec<Surroundings>,
    /// What the repeated runs have read.
    pub varied: Vec<Entropy>,
}

#[derive(Clone, Default)]
pub struct PropertyDependence {
    /// Surroundings in which a run may differ for this property from the same run in the search's.
    pub suspects: Vec<Surroundings>,
    /// Some run violates the property in one set of surroundings and satisfies it in another.
    pub is_certain: bool,
    /// A run in other surroundings that violates the property.
    pub violation: Option<Run>,
}

impl Auditor {
    /// Keeps the last run, which a script with `given` and `rest` has made, if it has read its surroundings.
    pub(super) fn note_reader(&mut self, given: &[u64], rest: Rest, limits: Limits, judgements: Vec<Judgement>) {
        let (vm, Readers { novel, others, sides, reads: known_reads }) = (self.machine.vm(), &mut self.readers);
        let (reads, path) = (vm.entropy_read(), vm.comparisons().path());
        if reads.is_empty() || novel.len() == MOST_READERS {
            return;
        }
        let covered = sides.len() + known_reads.len();
        sides.extend(path.iter().map(|&(side, _)| side));
        for read in reads {
            if !known_reads.contains(read) {
                known_reads.push(read.clone());
            }
        }
        let is_novel = sides.len() + known_reads.len() > covered;
        if is_novel || novel.len() + others.len() < MOST_READERS / 2 {
            let (given, reads, path, word) = (given.to_vec(), reads.to_vec(), path.to_vec(), self.machine.word.clone());
            if is_novel { novel } else { others }.push(Reader { given, rest, limits, reads, path, word, judgements });
        }
    }

    pub(super) fn vary_surroundings(&mut self, plan: &Plan, report: &Report) -> Result<Dependence, Error> {
        let Readers { novel, others, reads, .. } = std::mem::take(&mut self.readers);
        let mut dependence = Dependence {
            properties: vec![PropertyDependence::default(); report.properties.len()],
            varied: reads.into_iter().map(|(entropy, _)| entropy).collect(),
            ..Dependence::default()
        };
        let least_work = if plan.launch.test.is_some() { LEAST_TEST_WORK } else { LEAST_WORK };
        let mut work_left = least_work.max(search_work(plan, report) / WORK_FRACTION);
        // JUnit prepares a test's class anew for each surroundings. The rounding hides what earlier tests have cached.
        let affordable = START_WORK >> self.machine.vm().start_ticks().max(1).ilog2();
        for (number, reader) in
            (1..=affordable.clamp(*REPEATS.start(), *REPEATS.end())).zip(novel.iter().chain(&others).cycle())
        {
            if self.must_stop() {
                break;
            }
            self.machine.surroundings = Surroundings(number);
            let mut chooser = Noting::answers(Script::new(&reader.given, reader.rest));
            let Some((_, judgements)) = self.audit_step(|it| it.run(&mut chooser, &reader.limits))? else { break };
            self.runs += 1;
            self.compare(
                reader,
                &Run { choices: chooser.notes.into(), surroundings: Surroundings(number), work: self.machine.work() },
                &judgements,
                &mut dependence,
            );
            work_left = work_left.saturating_sub(self.machine.work());
            if work_left == 0 && number >= *REPEATS.start() {
                break;
            }
        }
        self.machine.surroundings = Surroundings::default();
        Ok(dependence)
    }

    /// Notes how the last run, which is `run`, differs from the one that it repeats.
    fn compare(&self, reader: &Reader, run: &Run, judgements: &[Judgement], dependence: &mut Dependence) {
        let (comparisons, word) = (self.machine.vm().comparisons(), &self.machine.word);
        // Either run may have been cut off, and a little sooner than the other.
        let branch = reader.path.iter().zip(comparisons.path()).find(|(before, now)| before != now);
        let looks_different =
            reader.word.observations.iter().zip(&word.observations).any(|(before, now)| before != now);
        let mut differs = branch.is_some() || looks_different;
        if looks_different && dependence.measure_suspects.len() < MOST_SUSPECTS {
            dependence.measure_suspects.push(run.surroundings);
        }
        let values = [&reader.word, word].map(|word| word.observations.last().and_then(|it| it.labels.value.as_ref()));
        if matches!(values, [Some(before), Some(now)] if before != now) {
            differs = true;
            if dependence.value_suspects.len() < MOST_SUSPECTS {
                dependence.value_suspects.push(run.surroundings);
            }
        }
        for ((property, &before), &now) in dependence.properties.iter_mut().zip(&reader.judgements).zip(judgements) {
            let is_open = before == Judgement::Undecided || now == Judgement::Undecided;
            let is_opposite = !is_open && before.is_violated() != now.is_violated();
            if now.is_violated() && !before.is_violated() {
                property.violation.get_or_insert_with(|| run.clone());
            }
            if is_opposite || (is_open && looks_different) || now.is_violated() && !before.is_violated() {
                differs = true;
                property.is_certain |= is_opposite;
                if property.suspects.len() < MOST_SUSPECTS {
                    property.suspects.push(run.surroundings);
                }
            }
        }
        if differs && dependence.cause.is_empty() {
            let read = |(entropy, at): &(Entropy, Option<String>)| match at {
                Some(at) => format!("{} (read at {at})", entropy.name()),
                None => entropy.name().to_owned(),
            };
            dependence.cause = reader.reads.iter().map(read).collect::<Vec<_>>().join(" or ");
        }
        if dependence.branch.is_none() {
            dependence.branch = branch.and_then(|(&(side, _), _)| comparisons.position(side));
        }
    }
}

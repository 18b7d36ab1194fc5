//! Shrinks a run that violates a property: looks for fewer draws and smaller answers that violate it too.
//!
//! Every candidate is run plainly, so the result is a real violation. The work is counted in ticks, so it repeats.

use std::time::Instant;

use super::Error;
use super::audit::{Auditor, Run};
use crate::analysis::{Extent, Judgement};
use crate::program::{Chooser, Limits, Noting, Rest, RunEnd, Script};

/// Shrinking stops after this many ticks, which is some tenths of a second.
pub(super) const SHRINKING_WORK: u64 = 1 << 24;
/// A run that is known to violate a property is cut off after this many ticks at first. It may go on long after the
/// violation, so the limit is raised only while the violation has not shown.
const FIRST_TICKS: u64 = 1 << 20;
const MOST_TICKS: u64 = 1 << 40;

/// A violating run in its simplest form.
pub struct Shrunk {
    /// Its answers up to the violation.
    pub choices: Vec<u64>,
    pub extent: Extent,
    /// Within these the run shows the violation.
    pub limits: Limits,
}

/// Shrinks a run until `deadline` at the latest. Gives nothing if the run does not violate the property.
pub fn shrink(
    auditor: &mut Auditor,
    property: usize,
    run: &Run,
    deadline: Option<Instant>,
) -> Result<Option<Shrunk>, Error> {
    let mut ticks = FIRST_TICKS.max(2 * run.work);
    loop {
        let limits = Limits {
            observations: (ticks >> 4) as usize,
            program_ticks: ticks,
            library_ticks: ticks << 5,
            ..Limits::NONE
        };
        let (end, found) = violation(auditor, property, Script::new(&run.choices, Rest::Stop), limits)?;
        if let Some(best) = found {
            // Lower numbers of threads make a run no simpler.
            if auditor.machine.vm().has_threads() {
                return super::switches::minimise(auditor, property, best, deadline).map(Some);
            }
            let work_left = SHRINKING_WORK.saturating_sub(auditor.machine.work());
            let mut shrinker = Shrinker { auditor, property, best, work_left, deadline };
            shrinker.shrink()?;
            return Ok(Some(shrinker.best));
        } else if end != RunEnd::CutOff || ticks >= MOST_TICKS {
            return Ok(None);
        }
        ticks <<= 3;
    }
}

/// Runs a script, and gives the run up to its violation if there is one.
pub(super) fn violation(
    auditor: &mut Auditor,
    property: usize,
    script: impl Chooser,
    limits: Limits,
) -> Result<(RunEnd, Option<Shrunk>), Error> {
    let mut chooser = Noting::answers(script);
    let (end, judgements) = auditor.run(&mut chooser, &limits)?;
    let Judgement::Violated(mut extent) = judgements[property] else { return Ok((end, None)) };
    let word = &auditor.machine.word;
    if extent.loops {
        (extent.observations, extent.draws) = (word.observations.len(), 0);
    } else {
        chooser.notes.truncate(word.answers_within(extent.observations, extent.draws) as usize);
    }
    Ok((end, Some(Shrunk { choices: chooser.notes, extent, limits: Limits { deadline: None, ..limits } })))
}

struct Shrinker<'a> {
    auditor: &'a mut Auditor,
    property: usize,
    best: Shrunk,
    work_left: u64,
    deadline: Option<Instant>,
}

impl Shrinker<'_> {
    /// Keeps the run with these edited answers if it violates the property and is simpler, and tells whether it did.
    fn attempt(&mut self, edit: impl FnOnce(&mut Vec<u64>)) -> Result<bool, Error> {
        let mut edited = self.best.choices.clone();
        edit(&mut edited);
        // Copying the answers is work too.
        self.work_left = self.work_left.saturating_sub(edited.len() as u64 / 16);
        if self.work_left == 0 || edited == self.best.choices {
            return Ok(false);
        }
        let limits = Limits { draws: self.best.choices.len() as u64, deadline: self.deadline, ..self.best.limits };
        let (_, found) = violation(self.auditor, self.property, Script::new(&edited, Rest::First), limits)?;
        let is_late = self.deadline.is_some_and(|deadline| Instant::now() >= deadline);
        self.work_left = if is_late { 0 } else { self.work_left.saturating_sub(self.auditor.machine.work()) };
        let simpler =
            found.filter(|it| (it.choices.len(), &it.choices) < (self.best.choices.len(), &self.best.choices));
        Ok(simpler.map(|found| self.best = found).is_some())
    }

    fn shrink(&mut self) -> Result<(), Error> {
        loop {
            let before = self.best.choices.clone();
            self.edit_blocks(|choices, block| drop(choices.drain(block)))?;
            self.edit_blocks(|choices, block| choices[block].fill(0))?;
            self.lower_each()?;
            if self.best.choices == before || self.work_left == 0 {
                return Ok(());
            }
        }
    }

    /// Tries an edit on blocks of answers, from all of them down to single ones.
    fn edit_blocks(&mut self, edit: impl Fn(&mut Vec<u64>, std::ops::Range<usize>)) -> Result<(), Error> {
        let mut size = self.best.choices.len().next_power_of_two();
        while size > 0 {
            let mut start = 0;
            while start < self.best.choices.len() && self.work_left > 0 {
                let (length, block) = (self.best.choices.len(), start..self.best.choices.len().min(start + size));
                self.attempt(|choices| edit(choices, block))?;
                start += if self.best.choices.len() < length { 0 } else { size };
            }
            // A draw often belongs with one or two others, so small blocks come in every size.
            size = if size > 4 { size / 2 } else { size - 1 };
        }
        Ok(())
    }

    /// Lowers each answer by bisection, together with all later answers that equal it, and then alone.
    fn lower_each(&mut self) -> Result<(), Error> {
        for with_equals in [true, false] {
            let mut index = 0;
            while index < self.best.choices.len() && self.work_left > 0 {
                let mut least = 0;
                while let Some(&old) = self.best.choices.get(index).filter(|&&old| least < old && self.work_left > 0) {
                    let new = if least == 0 { 0 } else { least.midpoint(old) };
                    let end = if with_equals { self.best.choices.len() } else { index + 1 };
                    let lower = |choices: &mut Vec<u64>| {
                        choices[index..end].iter_mut().filter(|it| **it == old).for_each(|it| *it = new)
                    };
                    if !self.attempt(lower)? {
                        least = new + 1;
                    }
                }
                index += 1;
            }
        }
        Ok(())
    }
}

//! Shrinks a run that violates a property: looks for fewer draws and smaller answers that violate it too.
//!
//! Every candidate is run plainly, so the result is a real violation. The work is counted in ticks, so it repeats.

use super::Error;
use super::audit::Auditor;
use crate::analysis::Judgement;
use crate::program::{Limits, Noting, Rest, RunEnd, Script};

/// Shrinking stops after this many ticks, which is some tenths of a second.
const SHRINKING_WORK: u64 = 1 << 24;
/// A run that is known to violate a property is cut off after this many ticks at first. It may go on long after the
/// violation, so the limit is raised only while the violation has not shown.
const FIRST_TICKS: u64 = 1 << 20;
const MOST_TICKS: u64 = 1 << 40;

/// The simplest answers found, up to the violation, and limits within which a run shows it. There are none if the run
/// with `choices` does not violate the property.
pub fn shrink(auditor: &mut Auditor, property: usize, choices: &[u64]) -> Result<Option<(Vec<u64>, Limits)>, Error> {
    let mut shrinker =
        Shrinker { auditor, property, limits: Limits::NONE, choices: choices.to_vec(), work_left: SHRINKING_WORK };
    if !shrinker.find_limits()? {
        return Ok(None);
    }
    shrinker.shrink()?;
    Ok(Some((shrinker.choices, shrinker.limits)))
}

struct Shrinker<'a> {
    auditor: &'a mut Auditor,
    property: usize,
    limits: Limits,
    /// Those of the simplest violating run so far, up to its violation.
    choices: Vec<u64>,
    work_left: u64,
}

impl Shrinker<'_> {
    /// Finds limits within which the run shows its violation, and tells whether there are any.
    fn find_limits(&mut self) -> Result<bool, Error> {
        let mut ticks = FIRST_TICKS;
        loop {
            let observations = (ticks >> 6) as usize;
            self.limits = Limits { observations, program_ticks: ticks, library_ticks: ticks << 5, ..Limits::NONE };
            let (end, violating) = self.violating_choices(&self.choices.clone(), Rest::Stop)?;
            if let Some(choices) = violating {
                self.choices = choices;
                return Ok(true);
            } else if end != RunEnd::CutOff || ticks >= MOST_TICKS {
                return Ok(false);
            }
            ticks <<= 3;
        }
    }

    /// Runs the program, and gives its answers up to the violation if there is one.
    fn violating_choices(&mut self, given: &[u64], rest: Rest) -> Result<(RunEnd, Option<Vec<u64>>), Error> {
        let mut chooser = Noting::answers(Script::new(given, rest));
        let limits = Limits { draws: self.choices.len() as u64 + u64::from(rest == Rest::Stop), ..self.limits };
        let (end, judgements) = self.auditor.run(&mut chooser, &limits)?;
        self.work_left = self.work_left.saturating_sub(self.auditor.machine.work());
        let Judgement::Violated(extent) = judgements[self.property] else { return Ok((end, None)) };
        if !extent.loops {
            let draws = self.auditor.machine.word.draws_within(extent.observations) + u64::from(extent.draws);
            chooser.notes.truncate(draws as usize);
        }
        Ok((end, Some(chooser.notes)))
    }

    /// Keeps the run with these edited answers if it violates the property and is simpler, and tells whether it did.
    fn attempt(&mut self, edit: impl FnOnce(&mut Vec<u64>)) -> Result<bool, Error> {
        let mut edited = self.choices.clone();
        edit(&mut edited);
        if self.work_left == 0 || edited == self.choices {
            return Ok(false);
        }
        let simpler = self.violating_choices(&edited, Rest::First)?.1;
        let simpler = simpler.filter(|it| (it.len(), it) < (self.choices.len(), &self.choices));
        Ok(simpler.map(|choices| self.choices = choices).is_some())
    }

    fn shrink(&mut self) -> Result<(), Error> {
        loop {
            let before = self.choices.clone();
            self.edit_blocks(|choices, block| drop(choices.drain(block)))?;
            self.edit_blocks(|choices, block| choices[block].fill(0))?;
            self.lower_each()?;
            if self.choices == before || self.work_left == 0 {
                return Ok(());
            }
        }
    }

    /// Tries an edit on blocks of answers, from all of them down to single ones.
    fn edit_blocks(&mut self, edit: impl Fn(&mut Vec<u64>, std::ops::Range<usize>)) -> Result<(), Error> {
        let mut size = self.choices.len().next_power_of_two();
        while size > 0 {
            let mut start = 0;
            while start < self.choices.len() && self.work_left > 0 {
                let (length, block) = (self.choices.len(), start..self.choices.len().min(start + size));
                self.attempt(|choices| edit(choices, block))?;
                start += if self.choices.len() < length { 0 } else { size };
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
            while index < self.choices.len() && self.work_left > 0 {
                let mut least = 0;
                while let Some(&old) = self.choices.get(index).filter(|&&old| least < old && self.work_left > 0) {
                    let new = if least == 0 { 0 } else { least.midpoint(old) };
                    let end = if with_equals { self.choices.len() } else { index + 1 };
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

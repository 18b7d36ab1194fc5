//! One execution of a program, whose choices are given or drawn.

use std::io::Write;

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::model::JavaModel;
use super::trace::Place;
use super::{Program, ProgramSpec, Watches};
use crate::jvm::{Odds, Stop, Trap};
use crate::pts::Loss;
use crate::search::{ModelError, ModelFactory};

#[derive(Debug, thiserror::Error)]
pub enum RunError {
    #[error("{0}")]
    Unusable(String),
    #[error("{}{} is not supported", .0.at.as_ref().map_or_else(String::new, |at| format!("{at}: ")), .0.what)]
    Unsupported(Loss),
    #[error("the run was interrupted")]
    Interrupted,
}

impl From<ModelError> for RunError {
    fn from(error: ModelError) -> Self {
        match error {
            ModelError::Interrupted => Self::Interrupted,
            error => Self::Unusable(error.to_string()),
        }
    }
}

/// Gives the program's exit status. With `choices`, it runs exactly as in a search, and draws once they are used up.
pub fn run(spec: ProgramSpec, seed: u64, choices: Option<&[u64]>) -> Result<i32, RunError> {
    let status = match choices {
        Some(choices) => {
            Program::new(spec, Watches::default()).model()?.retry_while_stale(|model| model.replay(choices, seed))?
        }
        None => run_freely(&spec, seed),
    };
    // Java's own streams do not report a failure to write either.
    _ = std::io::stdout().flush();
    status
}

fn draw(odds: &Odds, random: &mut impl Rng) -> usize {
    match odds {
        Odds::Uniform(outcomes) => random.random_range(0..*outcomes) as usize,
        Odds::Value(range) => range.sample(random) as usize,
        // Only a search has lazy draws to split.
        Odds::Counts(_) | Odds::Masses(_) => 0,
        Odds::Weights(weights) => {
            rand::distr::weighted::WeightedIndex::new(weights).map_or(0, |index| random.sample(index))
        }
    }
}

fn run_freely(spec: &ProgramSpec, seed: u64) -> Result<i32, RunError> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let (mut vm, _) = spec.boot(None, Default::default()).map_err(RunError::Unusable)?;
    vm.launch().map_err(|trap: Trap| RunError::Unusable(vm.describe(&trap)))?;
    let mut stop = vm.resume();
    loop {
        stop = match stop {
            Stop::Choice => vm.resume_with(draw(&vm.choice().odds, &mut random)),
            Stop::Slice | Stop::Started | Stop::Probe { .. } | Stop::Thrown(_) | Stop::Slept | Stop::Stale => {
                vm.resume()
            }
            Stop::Exit(status) => return Ok(status),
            Stop::Unsupported(what) => {
                return Err(RunError::Unsupported(Loss { what: what.into(), at: vm.source_position() }));
            }
            Stop::Invalid(message) => return Err(RunError::Unusable(message.into())),
            Stop::Interrupted => return Err(RunError::Interrupted),
        }
    }
}

impl JavaModel {
    fn replay(&mut self, choices: &[u64], seed: u64) -> Result<Result<i32, RunError>, ModelError> {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let mut choices = (1..).zip(choices);
        let mut impossible = String::new();
        self.vm.turn_off_lazy_draws();
        let place = self.walk(|model| {
            if !model.is_at_choice() {
                return Some(0);
            }
            let odds = &model.vm.choice().odds;
            let Some((number, &choice)) = choices.next() else {
                return model.outcomes.with_answer(odds, draw(odds, &mut random));
            };
            model.outcomes.with_answer(odds, choice as usize).or_else(|| {
                let at = model.vm.source_position().unwrap_or_default();
                impossible = format!(
                    "choice {number} of --choices is {choice}, which the draw at {at} cannot give; replay with the \
                     program and the arguments that were checked"
                );
                None
            })
        })?;
        Ok(match place {
            Place::End => Ok(self.exit_status),
            Place::Lost(loss) => Err(RunError::Unsupported(loss)),
            Place::State(..) => Err(RunError::Unusable(impossible)),
        })
    }
}

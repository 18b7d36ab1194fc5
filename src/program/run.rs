//! One execution of a program, whose choices are given or drawn.
//!
//! Nothing is packed or kept lazy, and the program's output goes to this process's own streams.

use std::io::Write;

use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::ProgramSpec;
use super::chooser::{Rest, Script, draw};
use super::plain::{Limits, PlainMachine, RunEnd};
use crate::jvm::comparisons::Recording;
use crate::jvm::{Stop, TraceLine, Trap, Vm};
use crate::pts::Loss;
use crate::search::ModelError;

#[derive(Debug, thiserror::Error)]
pub enum RunError {
    #[error("{0}")]
    Unusable(String),
    #[error("{}{} is not supported", .0.at.as_ref().map_or_else(String::new, |at| format!("{at}: ")), .0.what)]
    Unsupported(Loss),
    #[error("the program is in a deadlock{0}")]
    Deadlock(String),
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

/// Gives the program's exit status. With `choices`, it runs as the audit of a check does, and draws once they are used up.
pub fn run(spec: &ProgramSpec, seed: u64, choices: Option<&[u64]>, warn: impl FnOnce(String)) -> Result<i32, RunError> {
    let status = choices.map_or_else(|| run_freely(spec, seed), |choices| replay(spec, choices, seed, warn));
    // Java's own streams do not report a failure to write either.
    _ = std::io::stdout().flush();
    status
}

fn replay(spec: &ProgramSpec, choices: &[u64], seed: u64, warn: impl FnOnce(String)) -> Result<i32, RunError> {
    let mut machine = PlainMachine::new(spec, &Default::default(), Recording::Nothing)?;
    machine.ends_loops = false;
    let mut script = Script::new(choices, Rest::Random(seed));
    let end = machine.run(&mut script, &Limits::NONE)?;
    // A real JVM ends well after either, but a replay tells that it has failed.
    let has_failed = machine.vm().has_threads() && machine.vm().has_died() || machine.vm().has_raced();
    match end {
        RunEnd::Exited(status) => {
            if script.position < choices.len() {
                _ = std::io::stdout().flush();
                warn(format!(
                    "the program ended with {} of the {} choices left over; replay with the program and the arguments \
                     that were checked",
                    choices.len() - script.position,
                    choices.len()
                ));
            } else if machine.vm().has_raced() {
                warn("the run has had a data race".to_owned());
            }
            Ok(if status == 0 { has_failed.into() } else { status })
        }
        RunEnd::Loops => {
            _ = std::io::stdout().flush();
            warn(deadlock(machine.vm()).to_string());
            Ok(1)
        }
        RunEnd::Lost(_) if has_failed && spec.settings.interleaving.has_peers() => {
            warn("the replay ends after its failure, since the check has not followed the threads further".to_owned());
            Ok(1)
        }
        RunEnd::Lost(loss) => Err(RunError::Unsupported(loss)),
        RunEnd::Stopped | RunEnd::CutOff => Err(RunError::Unusable(format!(
            "choice {} of --choices is {}, which the draw or the scheduler at {} cannot give; replay with the program and the arguments \
             that were checked",
            script.position + 1,
            choices.get(script.position).copied().unwrap_or_default(),
            machine.vm().source_position().unwrap_or_default()
        ))),
    }
}

fn deadlock(vm: &Vm) -> RunError {
    let line = |line: TraceLine| {
        format!("\n  {} {}", line.thread.unwrap_or_default(), line.text.trim_start_matches("deadlock: "))
    };
    RunError::Deadlock(vm.deadlock_lines().into_iter().map(line).collect())
}

fn run_freely(spec: &ProgramSpec, seed: u64) -> Result<i32, RunError> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let (mut vm, _) = spec.boot(None, Default::default()).map_err(RunError::Unusable)?;
    vm.launch().map_err(|trap: Trap| RunError::Unusable(vm.describe(&trap)))?;
    let mut stop = vm.resume();
    loop {
        stop = match stop {
            Stop::Choice => vm.resume_with(draw(&vm.choice().odds, &mut random) as usize),
            Stop::Slice | Stop::Incident if vm.take_incidents().deadlock => return Err(deadlock(&vm)),
            Stop::Slice
            | Stop::Incident
            | Stop::Prepared
            | Stop::Started
            | Stop::Probe { .. }
            | Stop::Thrown(_)
            | Stop::Slept
            | Stop::Stale => vm.resume(),
            Stop::Exit(status) => return Ok(status),
            Stop::Unsupported(what) => {
                return Err(RunError::Unsupported(Loss { what: what.into(), at: vm.source_position() }));
            }
            Stop::Invalid(message) => return Err(RunError::Unusable(message.into())),
            Stop::Interrupted => return Err(RunError::Interrupted),
        }
    }
}

//! Plain runs: whole executions with concrete draws, in which no state is packed, compared or kept lazy.
//!
//! They are the reference that a search is audited against, and the fastest way to sample. A plain machine shares nothing
//! with the machines of a search but the interpreter and the watched propositions.

use std::sync::Arc;
use std::time::Instant;

use super::chooser::Chooser;
use super::encoding::{self, Kind};
use super::lease::Lease;
use super::model::JavaModel;
use super::{Explanation, ProgramSpec, Watches};
use crate::jvm::comparisons::Recording;
use crate::jvm::{Discovery, Interleaving, Notice, Stop, Surroundings, Tank, Trap, Vm};
use crate::pts::{AtomId, Ending, LabelSet, Loss, Word};
use crate::search::ModelError;

/// A run's limits are checked after at most this many calls and loop iterations.
const QUANTUM: i32 = 1 << 14;
/// A probe or a draw takes about as long as this many calls and loop iterations.
const STOP_TICKS: u64 = 8;
/// Launching and judging a run take about as long as this many.
const LAUNCH_TICKS: u64 = 500;
/// JUnit may take this many to prepare a test class, whatever the limits of the run.
const START_TICKS: u64 = 1 << 26;
/// A run is tested for a loop after this many slices without a draw, and again whenever their number doubles.
const SILENT_SLICES: u64 = 16;
/// The test finds loops of at most this many ticks, in states of at most so many words.
const LOOP_TICKS: usize = 64;
const LOOP_WORDS: usize = 1 << 14;

/// Where a run is cut off.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// The decisions of the scheduler count too.
    pub draws: u64,
    pub observations: usize,
    pub probes: u64,
    /// The calls and loop iterations of the program, and those of the library.
    pub program_ticks: u64,
    pub library_ticks: u64,
    /// A run whose objects take more bytes is lost, even if the machine's settings allow more.
    pub heap_bytes: u64,
    pub deadline: Option<Instant>,
}

impl Limits {
    pub const NONE: Self = Self {
        draws: u64::MAX,
        observations: usize::MAX,
        probes: u64::MAX,
        program_ticks: u64::MAX,
        library_ticks: u64::MAX,
        heap_bytes: u64::MAX,
        deadline: None,
    };
}

/// Why a run is over.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum RunEnd {
    Exited(i32),
    /// It has come back to a state without a draw, and so goes on forever. So does a deadlock.
    Loops,
    /// The chooser gave no answer.
    Stopped,
    CutOff,
    Lost(Loss),
}

pub struct PlainMachine {
    model: Lease,
    pub surroundings: Surroundings,
    /// Whether a run is over once it is known to loop forever.
    pub(super) ends_loops: bool,
    /// What the last run showed.
    pub word: Word,
    draws: u64,
    /// What its settings allow a run's objects.
    heap_bytes: u64,
    /// While a run is explained, the number of lines up to each of its observations.
    lines: Vec<usize>,
}

impl PlainMachine {
    pub(super) fn new(spec: &ProgramSpec, watches: &Arc<Watches>, recording: Recording) -> Result<Self, ModelError> {
        let mut model = spec.lease(Some(recording), (Arc::default(), Arc::default()), watches)?;
        model.vm.run_plainly(recording);
        let surroundings = spec.settings.surroundings;
        Ok(Self {
            model,
            surroundings,
            ends_loops: true,
            word: Word::default(),
            draws: 0,
            heap_bytes: spec.settings.heap_bytes,
            lines: Vec::new(),
        })
    }

    /// The machine as the last run left it.
    pub fn vm(&self) -> &Vm {
        &self.model.vm
    }

    /// What its runs so far have shown about threads that their rules did not allow for.
    pub fn discoveries(&self) -> impl Iterator<Item = &Discovery> {
        self.vm().notices().iter().filter_map(Notice::discovery)
    }

    /// Has later runs follow wider rules.
    pub fn set_interleaving(&mut self, rules: Arc<Interleaving>) {
        self.model.vm.set_interleaving(rules);
    }

    /// What the last run cost, in ticks.
    pub fn work(&self) -> u64 {
        let vm = self.vm();
        LAUNCH_TICKS
            + vm.ticks(Tank::Program)
            + vm.ticks(Tank::Library)
            + STOP_TICKS * (vm.probes_passed() + self.draws)
    }

    /// Runs the program from its start, and leaves what it showed in [`Self::word`].
    pub fn run(&mut self, chooser: &mut impl Chooser, limits: &Limits) -> Result<RunEnd, ModelError> {
        loop {
            return match self.attempt(chooser, limits) {
                Ok(end) => Ok(end),
                // A library class has been initialised for the first time, which happens only so often.
                Err(Stop::Stale) => {
                    self.model.vm.restart_transcript();
                    continue;
                }
                Err(Stop::Unsupported(what)) => {
                    self.read_labels();
                    Ok(RunEnd::Lost(Loss { what: what.into(), at: self.vm().source_position() }))
                }
                Err(Stop::Invalid(message)) => Err(ModelError::Unusable(message.into())),
                Err(_) => Err(ModelError::Interrupted),
            };
        }
    }

    /// As [`Self::run`], and tells what happens in the run's first `observations` and the `draws` after them. The lines
    /// mention only the conditions and events of `focus`. The explanation lacks its choices.
    pub fn explain(
        &mut self,
        chooser: &mut impl Chooser,
        limits: &Limits,
        focus: impl Iterator<Item = AtomId>,
        (observations, draws): (usize, u32),
    ) -> Result<Explanation, ModelError> {
        self.model.focus(focus);
        self.model.vm.replace_trace(Some(Default::default()));
        let end = self.run(chooser, limits);
        let mut steps = self.model.vm.replace_trace(None).unwrap_or_default();
        end?;
        let lines_before = |observation: usize| self.lines.get(observation.wrapping_sub(1)).copied();
        let loop_start = match self.word.ending {
            Ending::Loop(start) if start == self.word.observations.len() => Some(steps.len()),
            Ending::Loop(start) => lines_before(start),
            _ => None,
        };
        let is_whole = loop_start.is_some() && observations == self.word.observations.len();
        if draws == 0 && !is_whole {
            steps.truncate(lines_before(observations).unwrap_or(usize::MAX));
        }
        let loop_start = loop_start.filter(|_| is_whole).map(|line| (self.draws as usize, line));
        Ok(Explanation { steps, loop_start, rules: self.vm().rules_as_choices(), ..Explanation::default() })
    }

    fn attempt(&mut self, chooser: &mut impl Chooser, limits: &Limits) -> Result<RunEnd, Stop> {
        self.model.vm.limit_heap(self.heap_bytes.min(limits.heap_bytes));
        self.begin()?;
        chooser.begin();
        let (mut silent_slices, mut pending) = (0u64, None);
        let ignores_draws = self.model.tracker.ignores_draws();
        loop {
            match self.advance(pending.take())? {
                None => return Ok(RunEnd::Exited(self.model.exit_status)),
                // One draw follows another in this inner loop for as long as nothing else happens.
                Some(Kind::Choice) => loop {
                    if self.draws >= limits.draws {
                        return Ok(RunEnd::CutOff);
                    }
                    let Some(answer) = chooser.choose(&self.model.vm) else { return Ok(RunEnd::Stopped) };
                    self.answer(answer);
                    silent_slices = 0;
                    match self.model.vm.resume() {
                        Stop::Choice if ignores_draws && !self.model.vm.has_incidents() => {}
                        stop => {
                            pending = Some(stop);
                            break;
                        }
                    }
                },
                // A plain run has no joins but that of a deadlock.
                Some(Kind::Join) => {
                    self.word.ending = Ending::Loop(self.word.observations.len());
                    return Ok(RunEnd::Loops);
                }
                Some(_) => {
                    silent_slices += 1;
                    let may_loop = self.ends_loops && silent_slices >= SILENT_SLICES && silent_slices.is_power_of_two();
                    if may_loop && self.find_loop()? {
                        return Ok(RunEnd::Loops);
                    } else if self.word.ending == Ending::Final {
                        return Ok(RunEnd::Exited(self.model.exit_status));
                    } else if self.exceeds(limits) {
                        return Ok(RunEnd::CutOff);
                    }
                    self.model.vm.end_slice_after(QUANTUM);
                }
            }
        }
    }

    fn begin(&mut self) -> Result<(), Stop> {
        self.word.clear();
        self.lines.clear();
        self.draws = 0;
        self.model.vm.begin_run(self.surroundings);
        self.model.launch().map_err(|trap| match trap {
            Trap::Stop(stop) => stop,
            trap => Stop::Invalid(self.model.vm.describe(&trap).into()),
        })?;
        self.model.vm.end_slice_after(QUANTUM);
        Ok(())
    }

    fn exceeds(&self, limits: &Limits) -> bool {
        // JUnit's start is made once and kept, so cutting it off would only make the next run begin it again.
        let is_starting = self.vm().is_starting_test() && self.vm().ticks(Tank::Library) < START_TICKS;
        self.word.observations.len() >= limits.observations
            || self.vm().probes_passed() >= limits.probes
            || self.vm().ticks(Tank::Program) >= limits.program_ticks
            || !is_starting && self.vm().ticks(Tank::Library) >= limits.library_ticks
            || !is_starting && limits.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    /// Runs to the next draw or the end of a slice, and gives which it was, unless the program is over. A stop that the
    /// machine has already come to is `pending`.
    fn advance(&mut self, pending: Option<Stop>) -> Result<Option<Kind>, Stop> {
        let kind = self.model.go_on_to_wait(pending)?;
        let JavaModel { vm, tracker, label_writer, words, .. } = &mut *self.model;
        // A timed property may signal after a draw, when nothing else is observed.
        if kind == Some(Kind::Choice) && tracker.watches.is_timed() && !label_writer.is_early {
            label_writer.pass(words, vm, tracker, &[]);
        }
        if !words.is_empty() {
            self.model.check_clocks()?;
            self.read_labels();
        }
        Ok(kind)
    }

    #[inline]
    fn answer(&mut self, answer: u64) {
        let JavaModel { vm, tracker, label_writer, .. } = &mut *self.model;
        vm.answer(answer as usize);
        self.draws += 1;
        if !vm.choice().role.is_draw() {
            self.word.turns = self.word.turns.saturating_add(1);
            return;
        } else if tracker.watches.is_timed() && !label_writer.is_early {
            label_writer.clocks.draw(&tracker.watches);
        }
        self.word.draws = self.word.draws.saturating_add(1);
    }

    /// Moves the labels that the model has written into the word.
    fn read_labels(&mut self) {
        let JavaModel { vm, label_writer, words, .. } = &mut *self.model;
        let (mut rest, mut labels) = (&words[..], LabelSet::default());
        while let Some((kind, after)) = encoding::read_head(rest, &mut labels) {
            rest = after;
            labels.value = (kind == Kind::Final).then(|| encoding::read_text(&mut rest)).flatten().map(Box::from);
            self.word.push(std::mem::take(&mut labels));
        }
        if let Some(trace) = vm.trace() {
            self.lines.append(&mut label_writer.trace_lines);
            self.lines.resize(self.word.observations.len(), trace.len());
        }
        words.clear();
        label_writer.begin(label_writer.is_early, false);
    }

    /// Goes on a tick at a time, and ends the word with a loop if the machine comes back to its present state.
    #[cold]
    fn find_loop(&mut self) -> Result<bool, Stop> {
        // The clocks of timed properties are no part of the machine's fingerprint.
        let is_timed = self.model.tracker.watches.is_timed();
        let Some(mark) = self.model.vm.fingerprint(LOOP_WORDS).filter(|_| !is_timed) else { return Ok(false) };
        let start = self.word.observations.len();
        for _ in 0..LOOP_TICKS {
            self.model.vm.end_slice_after(1);
            // A draw that is left without an answer is asked again.
            if self.advance(None)? != Some(Kind::Slice) {
                break;
            } else if self.model.vm.fingerprint(LOOP_WORDS) == Some(mark) {
                self.word.ending = Ending::Loop(start);
                return Ok(true);
            }
        }
        Ok(false)
    }
}

//! Runs the machine from one stored state to the next.
//!
//! A successor depends only on the selected snapshot and the outcome, whatever the machine ran before.

use std::collections::BTreeSet;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use smallvec::SmallVec;

use super::encoding::{self, Kind};
use super::label_writer::LabelWriter;
use super::outcomes::Outcomes;
use super::watch::LabelTracker;
use crate::jvm::{Bulk, Image, Notice, Odds, Role, Stale, Stop, Tank, Trap, Vm};
use crate::pts::{AtomId, LabelSet, Loss, Weights};
use crate::search::{Model, ModelError, Reached, SharedPart, Snapshot};

const UNSPLIT: &str = "a condition that reads a random number at a sleep or a throw";
const TOO_MANY_RUNS: &str = "following so many runs of a nondeterministic timed automaton";

/// What all the models of one program have met and done.
#[derive(Default)]
pub(super) struct Totals {
    pub notices: Mutex<BTreeSet<Notice>>,
    /// The calls and loop iterations of the models that are gone.
    pub ticks: AtomicU64,
    pub has_discoveries: AtomicBool,
}

pub struct JavaModel {
    pub(super) vm: Vm,
    pub(super) tracker: LabelTracker,
    pub(super) label_writer: LabelWriter,
    pub(super) outcomes: Outcomes,
    /// The status of the last run that ended.
    pub(super) exit_status: i32,
    selected: Selected,
    /// The state that has been reached.
    pub(super) words: Vec<u32>,
    shared: Option<Arc<SharedPart>>,
    labels: LabelSet,
    loss: Loss,
    totals: Arc<Totals>,
    notices_shared: usize,
    /// The ticks that have yet to be added to the totals.
    pub(super) ticks: u64,
}

struct Selected {
    kind: Kind,
    /// The role of its choice, if it is at one.
    role: Role,
    /// Its snapshot without the head.
    words: Vec<u32>,
    shared: Option<Arc<SharedPart>>,
    /// The same as the machine takes it.
    bulk: Option<Bulk>,
    atoms: SmallVec<[AtomId; 4]>,
    /// The clocks of the timed properties, as its head holds them.
    clocks: Vec<u32>,
    /// The final values that were taken when the entry method ended, if it has.
    taken: Option<String>,
    image: Image,
    /// The machine has not run since it was put in this state.
    is_current: bool,
}

impl From<Stale> for ModelError {
    fn from(_: Stale) -> Self {
        Self::Stale
    }
}

impl JavaModel {
    pub(super) fn new(vm: Vm, tracker: LabelTracker, totals: Arc<Totals>) -> Self {
        let selected = Selected {
            kind: Kind::Slice,
            role: Role::Draw,
            words: Vec::new(),
            shared: None,
            bulk: None,
            atoms: SmallVec::new(),
            clocks: Vec::new(),
            taken: None,
            image: Image::default(),
            is_current: false,
        };
        Self {
            vm,
            tracker,
            label_writer: LabelWriter::default(),
            outcomes: Outcomes::new(),
            exit_status: 0,
            selected,
            words: Vec::new(),
            shared: None,
            labels: LabelSet::default(),
            loss: Loss { what: String::new(), at: None },
            totals,
            notices_shared: 0,
            ticks: 0,
        }
    }

    /// Adds its work to the totals, and gives its machine.
    pub(super) fn finish(self) -> Vm {
        self.totals.ticks.fetch_add(self.ticks, Ordering::Relaxed);
        self.vm
    }

    /// Whether the selected state's outcomes are those of a choice.
    pub(super) fn is_at_choice(&self) -> bool {
        self.selected.kind == Kind::Choice
    }

    /// Whether the selected state is one that the machine has already run past.
    pub(super) fn is_passing(&self) -> bool {
        self.selected.kind == Kind::Passing
    }

    pub(super) fn is_at_start(&self) -> bool {
        self.selected.atoms.contains(&AtomId::INIT)
    }

    fn restore_selected(&mut self) -> Result<(), ModelError> {
        self.vm.forgo_shared_start();
        self.vm.restore(&self.selected.words, self.selected.bulk.as_ref())?;
        if self.is_at_choice() {
            // The operation had no effect before it asked, so it asks again.
            let Stop::Choice = self.vm.resume() else { return Err(ModelError::Stale) };
            self.vm.take_image(&mut self.selected.image);
        }
        Ok(())
    }

    /// Runs to the next state at which the machine waits or ends, writing it after the states that it passes.
    fn advance(&mut self) -> Result<(), ModelError> {
        let reached = self.run_to_wait();
        self.ticks += self.vm.ticks(Tank::Program) + self.vm.ticks(Tank::Library);
        let reached = reached.and_then(|kind| self.check_clocks().map(|()| kind));
        if !matches!(reached, Ok(Some(_))) {
            self.shared = None;
        }
        match reached {
            Ok(Some(kind)) => self.pack(kind),
            Ok(None) => Ok(()),
            Err(Stop::Unsupported(what)) => {
                encoding::write_loss(&mut self.words, &Loss { what: what.into(), at: self.vm.source_position() });
                Ok(())
            }
            Err(Stop::Choice) => {
                encoding::write_loss(&mut self.words, &Loss { what: UNSPLIT.into(), at: self.vm.source_position() });
                Ok(())
            }
            Err(Stop::Invalid(message)) => Err(ModelError::Unusable(message.into())),
            Err(Stop::Interrupted) => Err(ModelError::Interrupted),
            Err(_) => Err(ModelError::Stale),
        }
    }

    /// Fails, and drops the labels that have been written, if a timed automaton had more runs than can be followed.
    #[inline]
    pub(super) fn check_clocks(&mut self) -> Result<(), Stop> {
        if std::mem::take(&mut self.label_writer.clocks.is_overwhelmed) {
            self.words.clear();
            return Err(Stop::Unsupported(TOO_MANY_RUNS.into()));
        }
        Ok(())
    }

    /// Puts the machine before the program's first instruction.
    pub(super) fn launch(&mut self) -> Result<(), Trap> {
        self.words.clear();
        self.shared = None;
        self.tracker.resume(&[]);
        self.label_writer.begin(true, false);
        self.vm.launch()
    }

    /// Runs a test only until JUnit has prepared its class, so that the machine keeps that state. A fault shows again
    /// when the test is run.
    pub(super) fn prepare_test_class(&mut self) {
        while self.launch().is_ok() && self.vm.is_starting_test() {
            match self.vm.resume() {
                Stop::Stale => {}
                Stop::Prepared if self.vm.keep_shared_start().is_err() => {}
                _ => return,
            }
        }
    }

    /// Leaves out of later traces the conditions and events that are not among `atoms`.
    pub(super) fn focus(&mut self, atoms: impl Iterator<Item = AtomId>) {
        let atoms: Vec<_> = atoms.chain([AtomId::INIT]).collect();
        self.tracker.focus = [self.tracker.watches.behind(&atoms), atoms].concat();
    }

    /// Gives the kind of state to pack, unless the program is over. An error is a stop that it cannot go on from.
    #[inline]
    fn run_to_wait(&mut self) -> Result<Option<Kind>, Stop> {
        self.go_on_to_wait(None)
    }

    /// As [`Self::run_to_wait`], beginning with a stop that the machine has already come to, if there is one.
    #[inline(always)]
    pub(super) fn go_on_to_wait(&mut self, mut pending: Option<Stop>) -> Result<Option<Kind>, Stop> {
        let Self { vm, tracker, label_writer, words, .. } = self;
        loop {
            let stop = pending.take().unwrap_or_else(|| vm.resume());
            if vm.has_incidents() {
                label_writer.pass_incidents(words, vm, tracker, &stop)?;
            }
            if vm.draws().is_active() && tracker.needs_split(vm, &stop, label_writer.is_early) {
                return Ok(Some(Kind::Choice));
            }
            if let Stop::Probe { probe, .. } = stop {
                tracker.count(vm, probe, false)?;
                // What a counter has gained so far is no part of the machine, so a shared start would lose it.
                if label_writer.is_early && tracker.watches.has_records() {
                    vm.forgo_shared_start();
                }
            }
            let observation = match stop {
                Stop::Slice => return Ok(Some(if vm.is_at_join() { Kind::Join } else { Kind::Slice })),
                Stop::Choice => {
                    if label_writer.is_early {
                        vm.forgo_shared_start();
                    } else if vm.choice().role != Role::Split
                        && let Some(observation) = tracker.observe_polled(vm)?
                    {
                        label_writer.pass(words, vm, tracker, &observation.events);
                    }
                    return Ok(Some(Kind::Choice));
                }
                Stop::Prepared => {
                    vm.keep_shared_start()?;
                    // Keeping the start begins a slice, and a plain run sets the length of its slices itself.
                    if vm.is_plain() {
                        return Ok(Some(Kind::Slice));
                    }
                    continue;
                }
                Stop::Incident => continue,
                Stop::Started => {
                    tracker.observe_start(vm)?;
                    label_writer.start(words, vm, tracker);
                    continue;
                }
                Stop::Probe { .. } | Stop::Thrown(_) | Stop::Slept if label_writer.is_early => continue,
                Stop::Slept => {
                    let is_too_late = label_writer.catch_up(vm, tracker);
                    tracker.observe_polled(vm)?.or(is_too_late.then(Default::default))
                }
                Stop::Probe { probe, operand } => {
                    tracker.observe_probe(vm, probe, operand, |tracker, vm, it| {
                        label_writer.pass(words, vm, tracker, &it.events)
                    })?;
                    continue;
                }
                Stop::Thrown(exception) => tracker.observe_throw(vm, exception)?,
                Stop::Exit(status) => {
                    self.exit_status = status;
                    if status != 0 && !vm.has_died() {
                        vm.notice(Notice::ExitStatus(status));
                    }
                    // The analysis takes a choice that leads straight to the end for a draw among its outcomes. A lazy
                    // draw has only one outcome and a split is no draw, so a state must come in between.
                    let follows_lazy_choice =
                        words.is_empty() && self.selected.kind == Kind::Choice && self.selected.role != Role::Draw;
                    if (tracker.observe_all(vm)?.is_some() || follows_lazy_choice) && !label_writer.is_early {
                        label_writer.pass(words, vm, tracker, &[]);
                    }
                    if tracker.watches.has_records() {
                        tracker.count_rest(vm)?;
                        label_writer.pass_gains(words, vm, tracker, None);
                    }
                    let value = tracker.final_value(vm)?;
                    label_writer.end(words, vm, tracker);
                    encoding::write_text(words, value.as_deref());
                    return Ok(None);
                }
                stop => return Err(stop),
            };
            if let Some(observation) = observation {
                label_writer.pass(words, vm, tracker, &observation.events);
            }
        }
    }

    #[inline]
    fn pack(&mut self, kind: Kind) -> Result<(), ModelError> {
        self.label_writer.wait(&mut self.words, kind, &mut self.vm, &self.tracker);
        let bulk = self.vm.pack(&mut self.words, kind == Kind::Choice)?;
        // Workers would contend for the count of a part's references, so it is left alone while the part stays.
        if self.shared.as_ref().map(|part| part.id) != bulk.map(|bulk| bulk.id) {
            self.shared = bulk.map(|Bulk { id, words }| {
                let unchanged = self.selected.shared.as_ref().filter(|part| part.id == *id);
                unchanged.cloned().unwrap_or_else(|| Arc::new(SharedPart { id: *id, words: words.clone() }))
            });
        }
        Ok(())
    }

    /// Reads the state that `words` starts with.
    #[inline]
    fn reached(&mut self) -> Result<Reached<'_>, ModelError> {
        if self.vm.notices().len() != self.notices_shared {
            self.notices_shared = self.vm.notices().len();
            self.totals
                .notices
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .extend(self.vm.notices().iter().cloned());
            let has_discoveries = self.vm.notices().iter().any(|notice| matches!(notice, Notice::Discovery(_)));
            self.totals.has_discoveries.fetch_or(has_discoveries, Ordering::Relaxed);
        }
        let (kind, mut rest) = encoding::read_head(&self.words, &mut self.labels).ok_or(Stale)?;
        let caches = match (kind, encoding::destination(&self.words).ok_or(Stale)?) {
            (Kind::Final, _) => {
                self.labels.value = encoding::read_text(&mut rest).map(Box::from);
                return Ok(Reached::Final(&self.labels));
            }
            (Kind::Lost, _) => {
                self.loss = encoding::read_loss(rest);
                return Ok(Reached::Lost(&self.loss));
            }
            (_, (Kind::Choice | Kind::Slice | Kind::Join, machine)) => machine.len() - Vm::identity_length(machine),
            _ => 0,
        };
        Ok(Reached::State {
            labels: &self.labels,
            snapshot: Snapshot { words: &self.words, shared: self.shared.as_ref() },
            identity: self.words.len() - caches,
            slice: kind == Kind::Slice,
        })
    }
}

impl Model for JavaModel {
    fn initial(&mut self) -> Result<Reached<'_>, ModelError> {
        (self.selected.kind, self.selected.is_current) = (Kind::Slice, false);
        loop {
            match self.launch() {
                Ok(()) => {}
                Err(Trap::Stop(Stop::Interrupted)) => return Err(ModelError::Interrupted),
                Err(trap) => return Err(ModelError::Unusable(self.vm.describe(&trap))),
            }
            match self.advance() {
                Err(ModelError::Stale) => self.vm.restart_transcript(),
                outcome => return outcome.and_then(|()| self.reached()),
            }
        }
    }

    fn select(&mut self, snapshot: Snapshot<'_>) -> Result<&Weights, ModelError> {
        let (kind, rest) = encoding::read_head(snapshot.words, &mut self.labels).ok_or(Stale)?;
        let selected = &mut self.selected;
        (selected.kind, selected.is_current) = (kind, false);
        std::mem::swap(&mut selected.atoms, &mut self.labels.atoms);
        selected.words.clear();
        selected.words.extend_from_slice(rest);
        if selected.shared.as_ref().map(Arc::as_ptr) != snapshot.shared.map(Arc::as_ptr) {
            selected.shared = snapshot.shared.cloned();
            selected.bulk = snapshot.shared.map(|part| Bulk { id: part.id, words: part.words.clone() });
            self.shared.clone_from(&selected.shared);
        }
        if self.tracker.watches.is_timed() {
            encoding::split_head(snapshot.words).ok_or(Stale)?.1[1].clone_into(&mut selected.clocks);
        }
        if !self.tracker.watches.has_no_final_value() {
            selected.taken = encoding::read_text(&mut encoding::split_head(snapshot.words).ok_or(Stale)?.1[3]);
        }
        if kind == Kind::Choice {
            self.restore_selected()?;
            (self.selected.is_current, self.selected.role) = (true, self.vm.choice().role);
            self.outcomes.set_choice(&self.vm);
        } else {
            self.outcomes.set(&Odds::Uniform(1));
        }
        Ok(&self.outcomes.weights)
    }

    fn successor(&mut self, outcome: usize) -> Result<Reached<'_>, ModelError> {
        self.words.clear();
        if self.selected.kind == Kind::Passing {
            self.words.extend_from_slice(&self.selected.words);
            self.shared.clone_from(&self.selected.shared);
            return self.reached();
        }
        let is_choice = self.is_at_choice();
        if !(is_choice && (std::mem::take(&mut self.selected.is_current) || self.vm.rewind(&self.selected.image))) {
            self.restore_selected()?;
        }
        let follows_draw = is_choice && self.selected.role.is_draw();
        if is_choice {
            self.vm.answer(self.outcomes.answer(outcome));
        }
        self.tracker.resume(&self.selected.atoms);
        if let Some(record) = &self.selected.taken {
            self.tracker.resume_taken(record);
        }
        if self.tracker.watches.has_records() {
            self.vm.take_slept();
        }
        self.label_writer.begin(self.selected.atoms.first() == Some(&AtomId::EARLY), follows_draw);
        if self.tracker.watches.is_timed() && !self.label_writer.is_early {
            let (clocks, watches) = (&mut self.label_writer.clocks, &self.tracker.watches);
            self.vm.take_slept();
            clocks.resume(watches, &self.selected.clocks, &self.selected.atoms);
            if follows_draw {
                clocks.draw(watches);
            }
        }
        self.advance()?;
        self.reached()
    }
}

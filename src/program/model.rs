//! Runs the machine from one stored state to the next.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex, PoisonError};

use super::odds::Outcomes;
use super::record::{self, Kind};
use crate::jvm::{Image, Odds, Segment, Stale, Stop, Trap, Vm};
use crate::pts::{AtomId, LabelSet, Loss, Weights};
use crate::search::{Model, ModelError, Reached, SharedPart, Snapshot};

pub struct JavaModel {
    pub(super) vm: Vm,
    pub(super) outcomes: Outcomes,
    /// The status of the last run that ended.
    pub(super) exit_status: i32,
    selected: Selected,
    /// The state that has been reached.
    words: Vec<u32>,
    shared: Option<Arc<SharedPart>>,
    labels: LabelSet,
    loss: Loss,
    assumptions: Arc<Mutex<BTreeSet<&'static str>>>,
    assumptions_shared: usize,
}

struct Selected {
    kind: Kind,
    /// What follows the head.
    words: Vec<u32>,
    shared: Option<Arc<SharedPart>>,
    is_early: bool,
    image: Image,
    /// The machine has not run since it was put in this state.
    is_current: bool,
}

/// What the labels of the next state depend on besides the machine.
#[derive(Clone, Copy)]
struct Arrival {
    is_early: bool,
    follows_draw: bool,
}

impl From<Stale> for ModelError {
    fn from(_: Stale) -> Self {
        Self::Stale
    }
}

impl JavaModel {
    pub(super) fn new(vm: Vm, assumptions: Arc<Mutex<BTreeSet<&'static str>>>) -> Self {
        let selected = Selected {
            kind: Kind::Slice,
            words: Vec::new(),
            shared: None,
            is_early: true,
            image: Image::default(),
            is_current: false,
        };
        Self {
            vm,
            outcomes: Outcomes::new(),
            exit_status: 0,
            selected,
            words: Vec::new(),
            shared: None,
            labels: LabelSet::default(),
            loss: Loss { what: String::new(), at: None },
            assumptions,
            assumptions_shared: 0,
        }
    }

    /// Whether the selected state's outcomes are those of a choice.
    pub(super) fn is_at_choice(&self) -> bool {
        self.selected.kind == Kind::Choice
    }

    fn restore_selected(&mut self) -> Result<(), ModelError> {
        let Selected { words, shared, .. } = &self.selected;
        let segment = shared.as_ref().map(|part| Segment { id: part.id, words: part.words.clone() });
        self.vm.restore(words, segment.as_ref())?;
        if self.is_at_choice() {
            // The operation had no effect before it asked, so it asks again.
            let Stop::Choice = self.vm.resume() else { return Err(ModelError::Stale) };
            self.vm.take_image(&mut self.selected.image);
        }
        Ok(())
    }

    /// Runs to the next state at which the machine waits or ends, writing it after the states that it passes.
    fn advance(&mut self, mut arrival: Arrival) -> Result<(), ModelError> {
        loop {
            match self.vm.resume() {
                Stop::Choice => return self.pack(Kind::Choice, arrival),
                Stop::Slice => return self.pack(Kind::Slice, arrival),
                Stop::Started => {
                    arrival = Arrival { is_early: false, follows_draw: false };
                    record::write_head(&mut self.words, Kind::Passing, &[AtomId::INIT]);
                }
                Stop::Probe { .. } | Stop::Thrown(_) => {}
                Stop::Exit(status) => {
                    self.exit_status = status;
                    let atoms = [AtomId::INIT, AtomId::END, AtomId::UNCAUGHT];
                    let holding = usize::from(!arrival.is_early)..2 + usize::from(self.vm.state.scalars.died);
                    record::write_head(&mut self.words, Kind::Final, &atoms[holding]);
                    record::write_text(&mut self.words, None);
                    return Ok(());
                }
                Stop::Unsupported(what) => {
                    record::write_loss(&mut self.words, &Loss { what: what.into(), at: self.vm.source_position() });
                    return Ok(());
                }
                Stop::Invalid(message) => return Err(ModelError::Unusable(message.into())),
                Stop::Stale => return Err(ModelError::Stale),
                Stop::Interrupted => return Err(ModelError::Interrupted),
            }
        }
    }

    #[inline]
    fn pack(&mut self, kind: Kind, arrival: Arrival) -> Result<(), ModelError> {
        let atoms: &[AtomId] = match arrival {
            Arrival { is_early: true, .. } => &[AtomId::EARLY],
            Arrival { follows_draw: true, .. } => &[],
            Arrival { follows_draw: false, .. } => &[AtomId::QUIET],
        };
        record::write_head(&mut self.words, kind, atoms);
        self.shared = self.vm.pack(&mut self.words, kind == Kind::Choice)?.map(|Segment { id, words }| {
            let unchanged = self.selected.shared.as_ref().filter(|part| part.id == id);
            unchanged.cloned().unwrap_or_else(|| Arc::new(SharedPart { id, words }))
        });
        Ok(())
    }

    /// Reads the state that `words` starts with.
    #[inline]
    fn reached(&mut self) -> Result<Reached<'_>, ModelError> {
        if self.vm.assumptions.len() != self.assumptions_shared {
            self.assumptions_shared = self.vm.assumptions.len();
            self.assumptions.lock().unwrap_or_else(PoisonError::into_inner).extend(&self.vm.assumptions);
        }
        let (kind, mut rest) = record::read_head(&self.words, &mut self.labels).ok_or(Stale)?;
        let caches = match (kind, record::destination(&self.words).ok_or(Stale)?) {
            (Kind::Final, _) => {
                self.labels.value = record::read_text(&mut rest).map(Box::from);
                return Ok(Reached::Final(&self.labels));
            }
            (Kind::Lost, _) => {
                self.loss = record::read_loss(rest);
                return Ok(Reached::Lost(&self.loss));
            }
            (_, (Kind::Choice | Kind::Slice, machine)) => machine.len() - Vm::identity_length(machine),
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
        self.selected.is_current = false;
        loop {
            self.words.clear();
            self.shared = None;
            match self.vm.launch() {
                Ok(()) => {}
                Err(Trap::Stop(Stop::Interrupted)) => return Err(ModelError::Interrupted),
                Err(trap) => return Err(ModelError::Unusable(self.vm.describe(&trap))),
            }
            match self.advance(Arrival { is_early: true, follows_draw: false }) {
                Err(ModelError::Stale) => self.vm.restart_transcript(),
                outcome => return outcome.and_then(|()| self.reached()),
            }
        }
    }

    fn select(&mut self, snapshot: Snapshot<'_>) -> Result<&Weights, ModelError> {
        let (kind, rest) = record::read_head(snapshot.words, &mut self.labels).ok_or(Stale)?;
        let selected = &mut self.selected;
        (selected.kind, selected.is_early, selected.is_current) = (kind, self.labels.contains(AtomId::EARLY), false);
        selected.words.clear();
        selected.words.extend_from_slice(rest);
        selected.shared = snapshot.shared.cloned();
        if kind == Kind::Choice {
            self.restore_selected()?;
            self.selected.is_current = true;
            self.outcomes.set(&self.vm.choice.odds);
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
        let follows_draw = self.is_at_choice();
        if !(follows_draw && (std::mem::take(&mut self.selected.is_current) || self.vm.rewind(&self.selected.image))) {
            self.restore_selected()?;
        }
        self.shared = None;
        self.vm.answer = follows_draw.then(|| self.outcomes.answer(outcome));
        self.advance(Arrival { is_early: self.selected.is_early, follows_draw })?;
        self.reached()
    }
}

//! Takes each step to the process that owns its target, and brings back the target's number.
//!
//! The owner follows from a hash: of a state's fingerprint, of a final state's labels, or of the reason for a loss. A
//! step that is sent to its owner is called an offer. A row is stored only once all of its offers are answered. An
//! owner that is full stops answering, and the rows with unanswered offers stay unexplored.

use std::hash::BuildHasher;
use std::ops::Range;
use std::sync::Arc;

use rustc_hash::{FxBuildHasher, FxHashMap};
use serde::{Deserialize, Serialize};

use super::dataflow::Messages;
use crate::pts::{Graph, LabelId, LabelSet, Loss, StateId, WeightsId};
use crate::search::address::{Address, Process};
use crate::search::batch::{Batch, Step};
use crate::search::frontier::Packed;
use crate::search::mass::Mass;
use crate::search::memory_budget::{Growth, MemoryBudget};
use crate::search::store::{Arrival, Origin, Store};
use crate::search::table::{Fingerprint, Table};
use crate::search::varint::unpack;
use crate::search::wire::{Malformed, WireLabels, WireLoss, WirePart, put, take};
use crate::search::{Observer, SharedPart, StopReason};

/// Room is made for this many offers at a time, and their slots of the table are loaded together.
const AT_ONCE: usize = 64;

/// One item of a message. Label sets and shared parts are sent once in a message, and then named by their position.
#[derive(Serialize, Deserialize)]
enum Record<'a> {
    Labels(WireLabels),
    #[serde(borrow)]
    Part(WirePart<'a>),
    /// A shared part, by its fingerprint, that was in the sender's last message with shared parts.
    RecentPart([u8; 16]),
    /// The source of the offers that follow, and the probability that each carries.
    From {
        parent: u32,
        mass: [u8; 8],
    },
    State(Offer<'a>),
    Final {
        labels: u32,
    },
    Lost(WireLoss),
}

/// A step into a state with successors, as it is sent to the state's owner.
#[derive(Serialize, Deserialize)]
struct Offer<'a> {
    fingerprint: [u8; 16],
    outcome: u32,
    labels: u32,
    slices: u32,
    part: Option<u32>,
    /// The number of words that exact matching compares, and otherwise 0.
    identity: u32,
    #[serde(with = "serde_bytes")]
    snapshot: &'a [u8],
}

/// The message under construction for one process.
#[derive(Default)]
struct Outgoing {
    bytes: Vec<u8>,
    labels: FxHashMap<LabelSet, u32>,
    parts: FxHashMap<u128, u32>,
    recent_parts: FxHashMap<u128, u32>,
    from: Option<(u32, Mass)>,
}

impl Outgoing {
    fn labels(&mut self, labels: &LabelSet) -> u32 {
        self.labels.get(labels).copied().unwrap_or_else(|| {
            put(&mut self.bytes, &Record::Labels(labels.into()));
            let position = self.labels.len() as u32;
            self.labels.insert(labels.clone(), position);
            position
        })
    }

    fn part(&mut self, part: &SharedPart) -> u32 {
        let position = self.parts.len() as u32;
        *self.parts.entry(part.id).or_insert_with(|| {
            let is_recent = self.recent_parts.contains_key(&part.id);
            put(
                &mut self.bytes,
                &if is_recent { Record::RecentPart(part.id.to_le_bytes()) } else { Record::Part(part.into()) },
            );
            position
        })
    }
}

/// Outcomes of one state whose offers are on their way.
struct Pending {
    state: StateId,
    weights: WeightsId,
    first_outcome: usize,
    /// A range of [`Outbox::owners`].
    offers: Range<usize>,
    ends_row: bool,
}

/// The offers that this process makes in one round, and the rows that wait for the answers.
pub struct Outbox {
    outgoing: Vec<Outgoing>,
    /// To whom each offer went.
    owners: Vec<Process>,
    pending: Vec<Pending>,
    /// The first targets of the rows that take more than one batch.
    beginnings: FxHashMap<StateId, Vec<Address>>,
}

impl Outbox {
    pub fn new(processes: usize) -> Self {
        let outgoing = (0..processes).map(|_| Outgoing::default()).collect();
        Self { outgoing, owners: Vec::new(), pending: Vec::new(), beginnings: FxHashMap::default() }
    }

    pub fn bytes(&self) -> usize {
        self.outgoing.iter().map(|outgoing| outgoing.bytes.len()).sum()
    }

    pub fn offers(&self) -> usize {
        self.owners.len()
    }

    /// Offers the only step of a packed batch as the initial state.
    pub fn add_initial(&mut self, store: &Store, batch: &Batch) {
        self.offer(store, batch, batch.steps[0], (Origin::NONE, 0), Mass::ONE);
    }

    /// Offers the steps of a packed batch.
    pub fn add(&mut self, store: &mut Store, batch: &mut Batch) {
        for index in 0..batch.pieces.len() {
            let weights = batch.weights.id(batch.pieces[index].weights, |weights| store.pts.intern_weights(weights));
            let (piece, first) = (&batch.pieces[index], self.owners.len());
            let (state, distribution) = (piece.job.state, &store.pts.distributions()[weights.0 as usize]);
            let mass = store.frontier.mass(state);
            for (outcome, &step) in (piece.first_outcome..).zip(&batch.steps[piece.steps.clone()]) {
                let share = mass * distribution.probability(outcome).into();
                self.offer(store, batch, step, (Origin::new(state, outcome), piece.job.slices), share);
            }
            let (first_outcome, offers) = (piece.first_outcome, first..self.owners.len());
            self.pending.push(Pending { state, weights, first_outcome, offers, ends_row: piece.ends_row });
        }
    }

    fn offer(&mut self, store: &Store, batch: &Batch, step: Step, (origin, slices): (Origin, u32), mass: Mass) {
        let hash = match step {
            Step::Unknown(candidate) => candidate.fingerprint.tail[0],
            Step::Final(labels) => FxBuildHasher.hash_one(batch.labels.value(labels)) as u32,
            Step::Lost(loss) => FxBuildHasher.hash_one(batch.losses.value(loss)) as u32,
            Step::Known(_) => unreachable!("a batch that goes to other processes is not looked up"),
        };
        let owner = Process(((u64::from(hash) * self.outgoing.len() as u64) >> 32) as u8);
        self.owners.push(owner);
        let outgoing = &mut self.outgoing[owner.index()];
        let record = match step {
            Step::Unknown(candidate) => {
                if outgoing.from.replace((origin.parent, mass)) != Some((origin.parent, mass)) {
                    put(&mut outgoing.bytes, &Record::From { parent: origin.parent, mass: mass.0.to_le_bytes() });
                }
                let Packed { bytes, shared } = batch.snapshots.packed(&candidate);
                let Fingerprint { head, tail: [a, b, c] } = candidate.fingerprint;
                Record::State(Offer {
                    fingerprint: bytemuck::cast([head, a, b, c]),
                    outcome: origin.outcome,
                    labels: outgoing.labels(batch.labels.value(candidate.labels)),
                    slices: if candidate.slice { slices.saturating_add(1) } else { 0 },
                    part: shared.map(|part| outgoing.part(part)),
                    identity: store
                        .identities
                        .as_ref()
                        .map_or(0, |_| batch.snapshots.identity(&candidate).len() as u32),
                    snapshot: bytes,
                })
            }
            Step::Final(labels) => Record::Final { labels: outgoing.labels(batch.labels.value(labels)) },
            Step::Lost(loss) => Record::Lost(batch.losses.value(loss).into()),
            Step::Known(_) => return,
        };
        put(&mut outgoing.bytes, &record);
    }

    /// Takes out the message for each process. Each begins with `preface`.
    pub fn seal(&mut self, preface: &[u8]) -> Messages {
        let seal = |outgoing: &mut Outgoing| {
            if !outgoing.parts.is_empty() {
                outgoing.recent_parts = std::mem::take(&mut outgoing.parts);
            }
            outgoing.labels.clear();
            outgoing.from = None;
            let message = [preface, &outgoing.bytes].concat();
            outgoing.bytes.clear();
            message
        };
        self.outgoing.iter_mut().map(seal).collect()
    }

    /// Stores the rows whose offers were all answered. Each answer is the number of a state.
    pub fn settle(&mut self, store: &mut Store, mut answers: Vec<&[u8]>) {
        let mut targets = Vec::new();
        for Pending { state, weights, first_outcome, offers, ends_row } in self.pending.drain(..) {
            let mut row = self.beginnings.remove(&state).unwrap_or_default();
            row.truncate(first_outcome);
            let outcomes = first_outcome + offers.len();
            let answer = |&owner: &Process| Some(Address::new(owner, StateId(take(&mut answers[owner.index()]).ok()?)));
            row.extend(self.owners[offers].iter().filter_map(answer));
            if row.len() == outcomes && ends_row {
                targets.clear();
                targets.extend(row.iter().map(|target| target.state()));
                store.pts.set_row(state, weights, &targets);
                store.frontier.finish(state);
                store
                    .owners
                    .iter_mut()
                    .for_each(|owners| owners.of_targets.extend(row.iter().map(|target| target.owner)));
            } else if row.len() == outcomes {
                self.beginnings.insert(state, row);
            }
        }
        self.owners.clear();
    }
}

/// Takes in the offers of all processes.
pub struct Inbox {
    me: Process,
    /// For each process, the shared parts of its last message that had any.
    recent_parts: Vec<Vec<Arc<SharedPart>>>,
    words: Vec<u32>,
}

/// The store that takes in offers, and the limits on its growth.
pub struct Receiver<'a> {
    pub store: &'a mut Store,
    pub memory_budget: &'a mut MemoryBudget,
    pub observer: &'a dyn Observer,
    pub most_states: usize,
    /// The number of transitions in the rows that this process is about to store.
    pub transitions: usize,
}

/// What the records of a message have said so far.
struct Context {
    sender: Process,
    labels: Vec<LabelId>,
    parts: Vec<Arc<SharedPart>>,
    parent: u32,
    mass: Mass,
}

impl Inbox {
    pub fn new(me: Process, processes: usize) -> Self {
        Self { me, recent_parts: vec![Vec::new(); processes], words: Vec::new() }
    }

    /// Appends the answers to one process's offers. Gives the reason if it could not answer all.
    pub fn receive(
        &mut self,
        receiver: &mut Receiver<'_>,
        (sender, mut message): (Process, &[u8]),
        answers: &mut Vec<u8>,
    ) -> Result<Option<StopReason>, Malformed> {
        let mut context = Context { sender, labels: Vec::new(), parts: Vec::new(), parent: 0, mass: Mass::ONE };
        let (mut records, table) = (Vec::with_capacity(AT_ONCE), receiver.store.table.clone());
        while !message.is_empty() {
            let before = message.len();
            while records.len() < AT_ONCE && !message.is_empty() {
                records.push(take::<Record<'_>>(&mut message)?);
            }
            let growth = Growth {
                states: AT_ONCE,
                transitions: receiver.transitions + AT_ONCE,
                snapshot_bytes: before - message.len(),
            };
            if receiver.make_room(growth).is_err() {
                return Ok(Some(StopReason::Memory));
            }
            let table = table.read();
            for record in &records {
                if let Record::State(offer) = record {
                    table.prefetch_slot(offer.fingerprint().head);
                }
            }
            for record in records.drain(..) {
                let is_offer = matches!(record, Record::State(_) | Record::Final { .. } | Record::Lost(_));
                if is_offer && receiver.store.pts.states() >= receiver.most_states {
                    return Ok(Some(StopReason::States));
                }
                self.read(record, &mut context, receiver, &table)?.inspect(|state| put(answers, &state.0));
            }
        }
        if !context.parts.is_empty() {
            self.recent_parts[sender.index()] = context.parts;
        }
        Ok(None)
    }

    /// Gives the state that an offer leads to.
    fn read(
        &mut self,
        record: Record<'_>,
        context: &mut Context,
        Receiver { store, observer, .. }: &mut Receiver<'_>,
        table: &Table,
    ) -> Result<Option<StateId>, Malformed> {
        let labels = |position: u32| context.labels.get(position as usize).copied().ok_or(Malformed);
        let mut state = None;
        match record {
            Record::Labels(labels) => context.labels.push(store.pts.intern_labels(&labels.try_into()?)),
            Record::Part(part) => context.parts.push(Arc::new(part.into())),
            Record::RecentPart(id) => {
                let part = self.recent_parts[context.sender.index()].iter().find(|part| part.id.to_le_bytes() == id);
                context.parts.push(Arc::clone(part.ok_or(Malformed)?));
            }
            Record::From { parent, mass } => (context.parent, context.mass) = (parent, Mass(u64::from_le_bytes(mass))),
            Record::Final { labels: position } => state = Some(store.final_state(labels(position)?)),
            Record::Lost(loss) => state = Some(store.lost_state(&Loss::from(loss))),
            Record::State(offer) => {
                if offer.identity > 0 {
                    unpack(offer.snapshot, &mut self.words);
                }
                let shared = offer.part.map(|part| context.parts.get(part as usize).ok_or(Malformed)).transpose()?;
                let arrival = Arrival {
                    fingerprint: offer.fingerprint(),
                    labels: labels(offer.labels)?,
                    snapshot: Packed { bytes: offer.snapshot, shared },
                    identity: self.words.get(..offer.identity as usize).ok_or(Malformed)?,
                    slices: offer.slices,
                    origin: Origin { parent: context.parent, outcome: offer.outcome },
                    mass: context.mass,
                };
                state = Some(store.arrive(table, &arrival, &|labels| observer.is_decided(labels)));
            }
        }
        if let Some(owners) = &mut store.owners {
            owners.of_parents.resize(store.pts.states(), context.sender);
            // A final state comes with its loop.
            owners.of_targets.resize(store.pts.transitions(), self.me);
        }
        Ok(state)
    }
}

impl Receiver<'_> {
    pub fn make_room(&mut self, growth: Growth) -> Result<(), StopReason> {
        let reserve = self.observer.reserve(&self.store.pts);
        self.memory_budget.make_room(self.store, growth, reserve).map_err(|_| StopReason::Memory)
    }
}

impl Offer<'_> {
    fn fingerprint(&self) -> Fingerprint {
        let [head, tail @ ..]: [u32; 4] = bytemuck::cast(self.fingerprint);
        Fingerprint { head, tail }
    }
}

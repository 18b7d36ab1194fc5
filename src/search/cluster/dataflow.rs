//! The timely dataflow that carries all messages, on a thread of its own.
//!
//! Each exchange is one epoch. Messages are routed to their processes, and timely's progress tracking tells when all of
//! an epoch's messages have arrived. The thread also sends heartbeats while its process computes or writes a
//! checkpoint. Timely holds a message back until its epoch ends, so heartbeats have a stream and epochs of their own.

use std::collections::BTreeMap;
use std::mem::ManuallyDrop;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, Sender, TryRecvError};
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};
use timely::communication::allocator::Allocator;
use timely::communication::allocator::zero_copy::allocator::TcpBuilder;
use timely::container::CapacityContainerBuilder;
use timely::dataflow::InputHandle;
use timely::dataflow::channels::pact::Exchange;
use timely::dataflow::operators::Operator;
use timely::worker::Worker;

use super::Hosts;
use super::socket::Health;
use crate::search::address::Process;

/// The longest time between two checks that all peers are alive.
const POLL: Duration = Duration::from_millis(50);
/// A peer is sent this many heartbeats within the time that it waits for one.
const HEARTBEATS: u32 = 8;
/// A peer may wait less long than this process does, so heartbeats are never further apart than this.
const LONGEST_PAUSE: Duration = Duration::from_secs(1);

/// The bytes for, or from, each process. Most may be empty.
pub type Messages = Vec<Vec<u8>>;

/// A message on its way between two processes.
#[derive(Clone, Serialize, Deserialize)]
struct Envelope {
    from: Process,
    to: Process,
    #[serde(with = "serde_bytes")]
    bytes: Vec<u8>,
}

/// A sign of life, which also passes Ctrl-C on.
#[derive(Clone, Serialize, Deserialize)]
struct Heartbeat {
    to: Process,
    is_interrupted: bool,
}

pub struct Dataflow<'a> {
    pub hosts: &'a Hosts,
    pub health: &'a Health,
    pub patience: Duration,
    /// Once it is raised in one process, it is raised in all.
    pub interrupt: Arc<AtomicBool>,
    pub outgoing: Receiver<Messages>,
    pub incoming: Sender<Messages>,
}

impl Dataflow<'_> {
    /// Carries messages until no more come to be sent. Tells whether it then ended in order, with all its peers.
    pub fn run(self, builder: TcpBuilder) -> bool {
        // Timely cannot be taken down while a peer is lost, so it is dropped only after an orderly end.
        let allocator = Allocator::Tcp(builder.build());
        // A worker without a clock never parks.
        let mut worker =
            ManuallyDrop::new(Worker::new(timely::WorkerConfig::default(), allocator, Some(Instant::now())));
        let mut input = ManuallyDrop::new(InputHandle::<u64, CapacityContainerBuilder<Vec<Envelope>>>::new());
        let mut beats = ManuallyDrop::new(InputHandle::<u64, CapacityContainerBuilder<Vec<Heartbeat>>>::new());
        let (count, incoming, interrupt) = (self.hosts.count(), self.incoming.clone(), Arc::clone(&self.interrupt));
        let mut arrived = BTreeMap::<u64, Messages>::new();
        worker.dataflow::<u64, _, _>(|scope| {
            let by_process = Exchange::new(|beat: &Heartbeat| beat.to.0.into());
            beats.to_stream(scope).sink(by_process, "heartbeats", move |(beats, _)| {
                beats.for_each(|_, beats| {
                    interrupt.fetch_or(beats.iter().any(|beat| beat.is_interrupted), Ordering::SeqCst);
                });
            });
            let mut next = 0;
            let by_process = Exchange::new(|envelope: &Envelope| envelope.to.0.into());
            input.to_stream(scope).sink(by_process, "messages", move |(envelopes, frontier)| {
                envelopes.for_each(|capability, envelopes| {
                    let epoch = capability.stamp().least().copied().unwrap_or(next);
                    for envelope in envelopes.drain(..) {
                        let messages = arrived.entry(epoch).or_insert_with(|| vec![Vec::new(); count]);
                        if let Some(message) = messages.get_mut(envelope.from.index()) {
                            *message = envelope.bytes;
                        }
                    }
                });
                if !frontier.is_empty() && !frontier.less_equal(&next) {
                    _ = incoming.send(arrived.remove(&next).unwrap_or_else(|| vec![Vec::new(); count]));
                    next += 1;
                }
            });
        });

        let (from, mut last_beat, mut was_interrupted) = (self.hosts.me, Instant::now(), false);
        loop {
            match self.outgoing.try_recv() {
                Ok(messages) => {
                    let envelopes = self.hosts.all().zip(messages).map(|(to, bytes)| Envelope { from, to, bytes });
                    input.send_batch(&mut envelopes.filter(|envelope| !envelope.bytes.is_empty()).collect());
                    let epoch = input.time() + 1;
                    input.advance_to(epoch);
                }
                Err(TryRecvError::Empty) => {}
                Err(TryRecvError::Disconnected) => break,
            }
            let is_interrupted = self.interrupt.load(Ordering::Relaxed);
            if last_beat.elapsed() >= LONGEST_PAUSE.min(self.patience / HEARTBEATS) || is_interrupted != was_interrupted
            {
                beats.send_batch(&mut self.hosts.peers().map(|to| Heartbeat { to, is_interrupted }).collect());
                let epoch = beats.time() + 1;
                beats.advance_to(epoch);
                (last_beat, was_interrupted) = (Instant::now(), is_interrupted);
            }
            if !self.all_are_alive() {
                return false;
            }
            worker.step_or_park(Some(POLL.min(self.patience / HEARTBEATS)));
        }
        if !self.health.is_closing.load(Ordering::SeqCst) {
            return false;
        }
        drop((ManuallyDrop::into_inner(input), ManuallyDrop::into_inner(beats)));
        while worker.step_or_park(Some(POLL)) {
            if !self.all_are_alive() {
                return false;
            }
        }
        drop(ManuallyDrop::into_inner(worker));
        true
    }

    fn all_are_alive(&self) -> bool {
        if let Some(peer) = self.hosts.peers().find(|&peer| self.health.silence(peer) > self.patience) {
            _ = self.health.loss.set((peer, format!("it has been silent for {:?}", self.patience)));
        }
        self.health.loss.get().is_none()
    }
}

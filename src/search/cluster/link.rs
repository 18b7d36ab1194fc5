//! The collective operations of a cluster: exchanging, sharing and agreeing on values.
//!
//! Every process must make the same calls in the same order. A call fails if a peer is lost, and never waits for it
//! forever.

use std::fmt::Display;
use std::net::{Shutdown, TcpStream};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use serde::Serialize;
use serde::de::DeserializeOwned;
use timely::communication::Hooks;
use timely::communication::allocator::ProcessBuilder;
use timely::communication::allocator::zero_copy::initialize::initialize_networking_from_sockets;

use super::dataflow::{Dataflow, Messages};
use super::socket::{Health, Socket};
use super::{ClusterError, Hosts, Terms, handshake};
use crate::search::address::Process;
use crate::search::wire::{put, take};

/// How often a process that waits for an exchange looks whether a peer was lost.
const POLL: Duration = Duration::from_millis(100);

pub struct Link {
    pub hosts: Hosts,
    /// The number of exchanges so far, which is the same in every process.
    pub exchanges: u64,
    health: Arc<Health>,
    patience: Duration,
    /// Dropping it ends the dataflow.
    outgoing: Option<Sender<Messages>>,
    incoming: Receiver<Messages>,
    dataflow: JoinHandle<()>,
    /// Disconnected once all has been sent.
    ended: Receiver<()>,
    sockets: Vec<Arc<TcpStream>>,
}

impl Link {
    /// How long a process waits for a peer to arrive, or to give a sign of life.
    pub const DEFAULT_PATIENCE: Duration = Duration::from_secs(30);

    /// Waits for all the other processes, whose `terms` must be the same. From then on, raising `interrupt` in one process
    /// raises it in all.
    pub fn open(
        hosts: Hosts,
        terms: Terms,
        patience: Duration,
        interrupt: Arc<AtomicBool>,
    ) -> Result<Self, ClusterError> {
        let connected = handshake::connect_all(&hosts, terms, patience, &interrupt)?;
        let sockets = connected.iter().flatten().map(|channel| Arc::clone(&channel.socket)).collect();
        let health = Arc::new(Health::new(hosts.count()));
        let wrap = |(peer, channel): (Process, Option<_>)| {
            Some(Socket { channel: Arc::new(channel?), peer, health: Arc::clone(&health) })
        };
        let wrapped = hosts.all().zip(connected).map(wrap).collect();

        let mut hooks = Hooks::default();
        hooks.refill.limit = Some(1);
        let local = ProcessBuilder::new_typed_vector(1, hooks.refill.clone(), None);
        let (mut builders, guard) = initialize_networking_from_sockets(local, wrapped, hosts.me.index(), 1, hooks)?;
        let ((outgoing, to_send), (received, incoming), (ending, ended)) = (channel(), channel(), channel());
        let dataflow = thread::Builder::new().spawn({
            let (hosts, health, guard) = (hosts.clone(), Arc::clone(&health), std::mem::ManuallyDrop::new(guard));
            move || {
                let dataflow = Dataflow {
                    hosts: &hosts,
                    health: &health,
                    patience,
                    interrupt,
                    outgoing: to_send,
                    incoming: received,
                };
                if builders.pop().is_some_and(|builder| dataflow.run(builder)) {
                    drop(std::mem::ManuallyDrop::into_inner(guard));
                }
                drop::<Sender<()>>(ending);
            }
        })?;
        Ok(Self { hosts, exchanges: 0, health, patience, outgoing: Some(outgoing), incoming, dataflow, ended, sockets })
    }

    pub fn me(&self) -> Process {
        self.hosts.me
    }

    /// An empty message for each process.
    pub fn messages(&self) -> Messages {
        vec![Vec::new(); self.hosts.count()]
    }

    /// Sends one message to each process, and gives the message that each process sent to this one.
    pub fn exchange(&mut self, mut messages: Messages) -> Result<Messages, ClusterError> {
        let own = std::mem::take(&mut messages[self.me().index()]);
        self.exchanges += 1;
        _ = self.outgoing.as_ref().map(|outgoing| outgoing.send(messages));
        self.dataflow.thread().unpark();
        loop {
            match (self.incoming.recv_timeout(POLL), self.health.loss.get()) {
                (Ok(mut messages), _) => {
                    messages[self.me().index()] = own;
                    return Ok(messages);
                }
                (Err(_), Some((peer, cause))) => {
                    return Err(ClusterError::Lost { peer: self.hosts.name(*peer), cause: cause.clone() });
                }
                (Err(RecvTimeoutError::Timeout), None) if !self.dataflow.is_finished() => {}
                (Err(_), None) => return Err(ClusterError::Garbled),
            }
        }
    }

    /// Sends `value` to all processes, and gives the value of each, in the order of the hosts file.
    pub fn share<T: Serialize + DeserializeOwned>(&mut self, value: &T) -> Result<Vec<T>, ClusterError> {
        let mut bytes = Vec::new();
        put(&mut bytes, value);
        let messages = self.exchange(vec![bytes; self.hosts.count()])?;
        messages.iter().map(|message| Ok(take(&mut &message[..])?)).collect()
    }

    /// Gives the value of one process, which alone has one.
    pub fn announce<T: Serialize + DeserializeOwned>(&mut self, value: Option<T>) -> Result<T, ClusterError> {
        self.share(&value)?.into_iter().flatten().next().ok_or(ClusterError::Garbled)
    }

    /// Whether `condition` holds in any process.
    pub fn any(&mut self, condition: bool) -> Result<bool, ClusterError> {
        Ok(self.share(&condition)?.contains(&true))
    }

    /// Fails in every process if it failed in any. The inner error is this process's own.
    pub fn agree<T, E: Display>(&mut self, result: Result<T, E>) -> Result<Result<T, E>, ClusterError> {
        let failures = self.share(&result.as_ref().err().map(E::to_string))?;
        match self.hosts.all().zip(failures).find_map(|(peer, cause)| Some((peer, cause?))) {
            Some((peer, cause)) if result.is_ok() => Err(ClusterError::Failed { peer: self.hosts.name(peer), cause }),
            _ => Ok(result),
        }
    }

    /// The bytes that this process has written to its sockets.
    pub fn bytes_sent(&self) -> u64 {
        self.health.bytes_sent.load(Ordering::Relaxed)
    }

    /// Waits until every process has come to its end, and hangs up.
    pub fn close(mut self) -> Result<(), ClusterError> {
        // No peer can get past the last exchange before this process has entered it.
        self.health.is_closing.store(true, Ordering::SeqCst);
        self.exchange(self.messages())?;
        self.outgoing = None;
        self.dataflow.thread().unpark();
        _ = self.ended.recv_timeout(self.patience);
        Ok(())
    }
}

impl Drop for Link {
    /// Peers that still wait for this process learn at once that it is gone.
    fn drop(&mut self) {
        self.sockets.iter().for_each(|socket| _ = socket.shutdown(Shutdown::Both));
    }
}

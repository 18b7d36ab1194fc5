//! Connects every pair of processes, and makes sure that all of them run the same search.
//!
//! Timely would wait for a peer forever, and take any caller for one. So it is handed channels that are open already.
//! Each connection is greeted on a thread of its own, so one that is silent or slow holds up no other.

use std::collections::VecDeque;
use std::io;
use std::net::{Shutdown, TcpListener, TcpStream, ToSocketAddrs};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Sender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use super::channel::Channel;
use super::greeting::{Meeting, Peer};
use super::{ClusterError, Hosts, Terms};
use crate::search::address::Process;
use crate::search::compatibility;

const POLL: Duration = Duration::from_millis(5);
/// How long one attempt to reach a peer may take.
const ATTEMPT: Duration = Duration::from_secs(2);
/// After a mismatch, the peers that are yet to come get this long to hear of it.
const LINGER: Duration = Duration::from_secs(5);
/// With more callers than this who have yet to greet, the oldest is hung up on. If it was a peer, it calls again.
const MOST_STRANGERS: usize = 64;

/// A channel for each process but this one.
pub fn connect_all(
    hosts: &Hosts,
    mut terms: Terms,
    patience: Duration,
    stop: &AtomicBool,
) -> Result<Vec<Option<Channel>>, ClusterError> {
    let addresses = hosts.all().map(|process| hosts.address(process)).collect::<Vec<_>>().join(" ");
    terms.options.splice(..0, [("version".into(), compatibility::build().into()), ("hosts".into(), addresses)]);
    let address = hosts.address(hosts.me);
    let listener =
        TcpListener::bind(address).map_err(|cause| ClusterError::Listen { address: address.into(), cause })?;
    listener.set_nonblocking(true)?;

    let (results, meetings) = mpsc::channel();
    let (strangers, is_over) = Default::default();
    let greeter = Arc::new(Greeter { hosts: hosts.clone(), terms, strangers, is_over, results });
    let mut roll = Roll::new(hosts);
    let mut wait = || {
        // Each process calls those before it, and answers those after it.
        hosts.peers().filter(|&peer| peer < hosts.me).try_for_each(|peer| greeter.call(peer, patience))?;
        let began = Instant::now();
        while roll.is_waiting() && began.elapsed() <= patience {
            if stop.load(Ordering::Relaxed) {
                return Err(ClusterError::Unusable("interrupted while waiting for the other processes".into()));
            }
            listener
                .incoming()
                .map_while(Result::ok)
                .take(MOST_STRANGERS / 4)
                .for_each(|socket| greeter.answer(socket));
            let first = meetings.recv_timeout(POLL).ok();
            first.into_iter().chain(meetings.try_iter()).for_each(|(called, meeting)| roll.enter(called, meeting));
        }
        Ok(())
    };
    let waited = wait();
    greeter.end();
    waited.and_then(|()| roll.finish(patience))
}

/// What the threads that greet have in common.
struct Greeter {
    hosts: Hosts,
    terms: Terms,
    /// The callers that have yet to greet, the oldest first.
    strangers: Mutex<VecDeque<Arc<TcpStream>>>,
    is_over: AtomicBool,
    /// Each meeting, with the process that was called if this one was the caller.
    results: Sender<(Option<Process>, Meeting)>,
}

impl Greeter {
    fn strangers(&self) -> MutexGuard<'_, VecDeque<Arc<TcpStream>>> {
        self.strangers.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Keeps calling until a process answers.
    fn call(self: &Arc<Self>, peer: Process, patience: Duration) -> io::Result<()> {
        let greeter = Arc::clone(self);
        let keep_calling = move || {
            while !greeter.is_over.load(Ordering::Relaxed) {
                if let Some(meeting) = greeter.call_once(peer, patience) {
                    _ = greeter.results.send((Some(peer), meeting));
                    break;
                }
                thread::sleep(POLL);
            }
        };
        thread::Builder::new().spawn(keep_calling).map(drop)
    }

    fn call_once(&self, peer: Process, patience: Duration) -> Option<Meeting> {
        let mut addresses = self.hosts.address(peer).to_socket_addrs().ok()?;
        let socket = addresses.find_map(|address| TcpStream::connect_timeout(&address, ATTEMPT).ok())?;
        // A call to a free port of this machine can be put through to itself.
        (socket.local_addr().ok()? != socket.peer_addr().ok()?).then_some(())?;
        socket.set_nodelay(true).and_then(|()| socket.set_read_timeout(Some(patience))).ok()?;
        let socket = Arc::new(socket);
        let meeting = self.terms.call(self.hosts.me, Arc::clone(&socket)).ok()?;
        socket.set_read_timeout(None).ok().map(|()| meeting)
    }

    /// A caller that does not greet like a peer is hung up on.
    fn answer(self: &Arc<Self>, socket: TcpStream) {
        let (greeter, socket) = (Arc::clone(self), Arc::new(socket));
        let mut strangers = self.strangers();
        strangers.push_back(Arc::clone(&socket));
        let surplus = strangers.len().saturating_sub(MOST_STRANGERS);
        strangers.drain(..surplus).for_each(|oldest| _ = oldest.shutdown(Shutdown::Both));
        let hear = move || {
            let ready = socket.set_nonblocking(false).and_then(|()| socket.set_nodelay(true));
            let is_still_wanted = || greeter.strike_off(&socket);
            let meeting = ready.and_then(|()| greeter.terms.answer(greeter.hosts.me, socket.clone(), is_still_wanted));
            greeter.strike_off(&socket);
            meeting.into_iter().for_each(|meeting| _ = greeter.results.send((None, meeting)));
        };
        if thread::Builder::new().spawn(hear).is_err() {
            strangers.pop_back();
        }
    }

    /// Takes a caller off the list of strangers, and tells whether it was still on it.
    fn strike_off(&self, socket: &Arc<TcpStream>) -> bool {
        let mut strangers = self.strangers();
        let position = strangers.iter().position(|stranger| Arc::ptr_eq(stranger, socket));
        position.and_then(|position| strangers.remove(position)).is_some()
    }

    fn end(&self) {
        self.is_over.store(true, Ordering::Relaxed);
        self.strangers().drain(..).for_each(|stranger| _ = stranger.shutdown(Shutdown::Both));
    }
}

/// Who has arrived so far.
struct Roll<'a> {
    hosts: &'a Hosts,
    channels: Vec<Option<Channel>>,
    /// The first mismatch with a peer, and when it was found.
    mismatch: Option<(Instant, ClusterError)>,
    /// Some caller was refused for its secret. Anybody can call, so that is no reason to give up.
    has_refused: bool,
}

impl<'a> Roll<'a> {
    fn new(hosts: &'a Hosts) -> Self {
        Self { hosts, channels: hosts.all().map(|_| None).collect(), mismatch: None, has_refused: false }
    }

    fn absent(&self) -> impl Iterator<Item = Process> {
        self.hosts.peers().filter(|peer| self.channels[peer.index()].is_none())
    }

    fn is_waiting(&self) -> bool {
        let has_lingered = |(at, mismatch): &(Instant, ClusterError)| {
            at.elapsed() > LINGER || matches!(mismatch, ClusterError::OtherSecret { .. })
        };
        self.absent().next().is_some() && !self.mismatch.as_ref().is_some_and(has_lingered)
    }

    fn enter(&mut self, called: Option<Process>, meeting: Meeting) {
        let Peer { process, channel, differences } = match (meeting, called) {
            (Meeting::Peer(peer), _) => *peer,
            (Meeting::OtherSecret, None) => {
                self.has_refused = true;
                return;
            }
            (Meeting::OtherSecret, Some(peer)) => {
                return self.note(ClusterError::OtherSecret { peer: self.hosts.name(peer) });
            }
        };
        let is_expected = called.map_or(process > self.hosts.me, |called| process == called);
        let place = self.channels.get_mut(process.index()).filter(|place| place.is_none() && is_expected);
        let is_second = place.map(|place| *place = Some(channel)).is_none();
        let twice = || format!("\n  --process {} was given to more than one process", process.0);
        if let Some(differences) = differences.or_else(|| is_second.then(twice)) {
            self.note(ClusterError::Mismatch { peer: self.hosts.name(process), differences });
        }
    }

    fn note(&mut self, mismatch: ClusterError) {
        self.mismatch.get_or_insert((Instant::now(), mismatch));
    }

    fn finish(self, patience: Duration) -> Result<Vec<Option<Channel>>, ClusterError> {
        let peers = self.absent().map(|peer| self.hosts.name(peer)).collect::<Vec<_>>().join(", ");
        match self.mismatch {
            Some((_, mismatch)) => Err(mismatch),
            None if peers.is_empty() => Ok(self.channels),
            None if self.has_refused => Err(ClusterError::Refused { peers, patience }),
            None => Err(ClusterError::Absent { peers, patience }),
        }
    }
}

//! Connects every pair of processes, and makes sure that all of them run the same search.
//!
//! Timely would wait for a peer forever, and take any caller for one. So it is handed sockets that are open already.

use std::io::{self, Read, Write};
use std::net::{TcpListener, TcpStream, ToSocketAddrs};
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use super::{ClusterError, Hosts};
use crate::search::address::Process;
use crate::search::compatibility::{self, Identity, differences};

const MAGIC: &[u8; 12] = b"surely peer\n";
const LONGEST_GREETING: u32 = 16 << 20;
const POLL: Duration = Duration::from_millis(5);
/// How long one attempt to call a peer, or to hear a caller, may take.
const ATTEMPT: Duration = Duration::from_secs(2);
/// After a mismatch, the peers that are yet to come get this long to hear of it.
const LINGER: Duration = Duration::from_secs(5);

/// What a process first says to a peer. It is sent as JSON, so that any two versions can tell each other apart.
#[derive(Serialize, Deserialize)]
struct Greeting {
    process: Process,
    identity: Identity,
}

/// A socket for each process but this one.
pub fn connect_all(
    hosts: &Hosts,
    identity: &Identity,
    patience: Duration,
    stop: &AtomicBool,
) -> Result<Vec<Option<TcpStream>>, ClusterError> {
    let addresses = hosts.all().map(|process| hosts.address(process)).collect::<Vec<_>>().join(" ");
    let own = [("version".into(), compatibility::build().into()), ("hosts".into(), addresses)];
    let greeting = Greeting { process: hosts.me, identity: own.into_iter().chain(identity.iter().cloned()).collect() };
    let address = hosts.address(hosts.me);
    let listener =
        TcpListener::bind(address).map_err(|cause| ClusterError::Listen { address: address.into(), cause })?;
    listener.set_nonblocking(true)?;

    let mut handshake = Handshake { hosts, greeting, sockets: hosts.all().map(|_| None).collect(), mismatch: None };
    let (began, mut calls) = (Instant::now(), Vec::new());
    while handshake.absent().next().is_some() {
        if stop.load(Ordering::Relaxed) {
            return Err(ClusterError::Unusable("interrupted while waiting for the other processes".into()));
        } else if began.elapsed() > patience || handshake.mismatch.as_ref().is_some_and(|(at, _)| at.elapsed() > LINGER)
        {
            break;
        }
        // Each process calls those before it, and answers those after it.
        for peer in handshake.absent().filter(|&peer| peer < hosts.me) {
            if !calls.iter().any(|&(called, _)| called == peer) {
                calls.extend(handshake.call(peer).map(|socket| (peer, socket)));
            }
        }
        while let Ok((socket, _)) = listener.accept() {
            handshake.answer(socket);
        }
        for (peer, socket) in calls.extract_if(.., |(_, socket)| has_spoken(socket)) {
            handshake.hear(socket, |process| process == peer);
        }
        thread::sleep(POLL);
    }
    let peers = handshake.absent().map(|peer| hosts.name(peer)).collect::<Vec<_>>().join(", ");
    match handshake.mismatch {
        Some((_, mismatch)) => Err(mismatch),
        None if peers.is_empty() => Ok(handshake.sockets),
        None => Err(ClusterError::Absent { peers, patience }),
    }
}

struct Handshake<'a> {
    hosts: &'a Hosts,
    greeting: Greeting,
    sockets: Vec<Option<TcpStream>>,
    /// The first mismatch with a peer, and when it was found.
    mismatch: Option<(Instant, ClusterError)>,
}

impl Handshake<'_> {
    fn absent(&self) -> impl Iterator<Item = Process> {
        self.hosts.peers().filter(|peer| self.sockets[peer.index()].is_none())
    }

    fn call(&self, peer: Process) -> Option<TcpStream> {
        let mut addresses = self.hosts.address(peer).to_socket_addrs().ok()?;
        let mut socket = addresses.find_map(|address| TcpStream::connect_timeout(&address, ATTEMPT).ok())?;
        // A call to a free port of this machine can be put through to itself.
        (socket.local_addr().ok()? != socket.peer_addr().ok()?).then_some(())?;
        self.greet(&mut socket).ok()?;
        socket.set_nonblocking(true).ok()?;
        Some(socket)
    }

    fn answer(&mut self, mut socket: TcpStream) {
        let me = self.hosts.me;
        if self.greet(&mut socket).is_ok() {
            self.hear(socket, |process| process > me);
        }
    }

    fn greet(&self, socket: &mut TcpStream) -> io::Result<()> {
        let text = serde_json::to_vec(&self.greeting)?;
        socket.set_nonblocking(false)?;
        socket.set_nodelay(true)?;
        socket.set_write_timeout(Some(ATTEMPT))?;
        socket.write_all(&[&MAGIC[..], &(text.len() as u32).to_le_bytes(), &text].concat())?;
        socket.set_write_timeout(None)
    }

    /// Reads a greeting and keeps the socket. A caller that does not greet like a peer is hung up on.
    fn hear(&mut self, mut socket: TcpStream, is_expected: impl Fn(Process) -> bool) {
        let Ok(Greeting { process, identity }) = read_greeting(&mut socket) else { return };
        let place = self.sockets.get_mut(process.index()).filter(|place| place.is_none() && is_expected(process));
        let found = differences([("there", &identity), ("here", &self.greeting.identity)]);
        let twice = || format!("\n  --process {} was given to more than one process", process.0);
        if let Some(differences) = found.or_else(|| place.is_none().then(twice)) {
            let mismatch = ClusterError::Mismatch { peer: self.hosts.name(process), differences };
            self.mismatch.get_or_insert((Instant::now(), mismatch));
        }
        if let Some(place) = place {
            *place = Some(socket);
        }
    }
}

fn has_spoken(socket: &TcpStream) -> bool {
    !socket.peek(&mut [0]).is_err_and(|error| error.kind() == io::ErrorKind::WouldBlock)
}

fn read_greeting(socket: &mut TcpStream) -> io::Result<Greeting> {
    socket.set_nonblocking(false)?;
    socket.set_read_timeout(Some(ATTEMPT))?;
    let mut head = [0; MAGIC.len() + 4];
    socket.read_exact(&mut head)?;
    let length = head.strip_prefix(MAGIC).and_then(|length| length.try_into().ok()).map(u32::from_le_bytes);
    let mut text =
        vec![0; length.filter(|&length| length <= LONGEST_GREETING).ok_or(io::ErrorKind::InvalidData)? as usize];
    socket.read_exact(&mut text)?;
    socket.set_read_timeout(None)?;
    Ok(serde_json::from_slice(&text)?)
}

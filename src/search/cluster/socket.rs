//! A socket as timely sees it, which notes when the peer was last heard and whether it is gone.
//!
//! Timely's threads panic when a socket fails. Here they are put to sleep instead, and the failure is reported.

use std::io::{self, Read, Write};
use std::net::Shutdown;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};
use std::thread;
use std::time::{Duration, Instant};

use timely::communication::allocator::zero_copy::stream::Stream;

use super::channel::Channel;
use crate::search::address::Process;

/// What the sockets of one process know about its peers.
pub struct Health {
    began: Instant,
    /// For each process, the milliseconds from `began` until it was last heard.
    heard: Vec<AtomicU64>,
    /// The first peer that was lost, and how.
    pub loss: OnceLock<(Process, String)>,
    /// From now on, a peer may hang up.
    pub is_closing: AtomicBool,
    pub bytes_sent: AtomicU64,
}

impl Health {
    pub fn new(processes: usize) -> Self {
        Self {
            began: Instant::now(),
            heard: (0..processes).map(|_| AtomicU64::new(0)).collect(),
            loss: OnceLock::new(),
            is_closing: AtomicBool::new(false),
            bytes_sent: AtomicU64::new(0),
        }
    }

    pub fn silence(&self, peer: Process) -> Duration {
        self.began.elapsed().saturating_sub(Duration::from_millis(self.heard[peer.index()].load(Ordering::Relaxed)))
    }
}

#[derive(Clone)]
pub struct Socket {
    pub channel: Arc<Channel>,
    pub peer: Process,
    pub health: Arc<Health>,
}

impl Socket {
    fn attempt<T>(&self, mut operation: impl FnMut(&Channel) -> io::Result<T>) -> io::Result<T> {
        let cause = loop {
            match operation(&self.channel) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => break error,
                done => return done,
            }
        };
        _ = self.health.loss.set((self.peer, format!("the connection ended ({cause})")));
        loop {
            thread::park();
        }
    }
}

impl Read for Socket {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Health { began, heard, is_closing, .. } = &*self.health;
        let length = self.attempt(|mut channel| match channel.read(buffer)? {
            0 if !is_closing.load(Ordering::SeqCst) => Err(io::Error::other("closed by the peer")),
            length => Ok(length),
        })?;
        heard[self.peer.index()].store(began.elapsed().as_millis() as u64, Ordering::Relaxed);
        Ok(length)
    }
}

impl Write for Socket {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let length = self.attempt(|mut channel| channel.write(bytes))?;
        self.health.bytes_sent.fetch_add((length + self.channel.overhead()) as u64, Ordering::Relaxed);
        Ok(length)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Stream for Socket {
    fn try_clone(&self) -> io::Result<Self> {
        Ok(self.clone())
    }

    fn set_nonblocking(&self, nonblocking: bool) -> io::Result<()> {
        self.attempt(|channel| channel.socket.set_nonblocking(nonblocking))
    }

    fn shutdown(&self, how: Shutdown) -> io::Result<()> {
        // All has been sent by now, so it does not matter if the peer has left already.
        _ = self.channel.socket.shutdown(how);
        Ok(())
    }
}

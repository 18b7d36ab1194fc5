//! What two processes say on a new connection, to learn whether they run the same search.
//!
//! A listener says nothing until the caller has greeted it, and greetings hold only digests. With a secret, all of this is
//! encrypted, and a caller without the secret learns only that it was refused.

use std::io::{self, Read, Write};
use std::net::{Shutdown, TcpStream};
use std::sync::Arc;
use std::time::Duration;

use blake2::{Blake2s256, Digest};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::Secret;
use super::channel::{Channel, HANDSHAKE_BYTES, KeyExchange, Side};
use crate::search::address::Process;
use crate::search::compatibility::{Identity, differences, value_of};

/// What starts a message and tells its kind.
type Mark = [u8; 12];
/// A length and that much JSON follow, so that any two versions can tell each other apart.
const MESSAGE: Mark = *b"surely peer\n";
/// A message of the exchange of keys follows.
const KEY: Mark = *b"surely keys\n";
/// The listener has another secret than the caller, or only one of them has one.
const REFUSAL: Mark = *b"surely deny\n";

const LONGEST_MESSAGE: u32 = 256 << 10;
/// How long a process waits for the last words of one that it will not work with.
const FAREWELL: Duration = Duration::from_secs(2);

/// All that the processes of one search must have in common.
#[derive(Clone, Default)]
pub struct Terms {
    /// The program and its inputs. Without a secret, they never leave the process.
    pub program: Identity,
    /// How it is searched. A peer that has the same program is told those in which it differs.
    pub options: Identity,
    pub secret: Option<Secret>,
}

#[derive(Serialize, Deserialize)]
struct Greeting {
    process: Process,
    /// A digest in place of each value.
    identity: Identity,
}

/// A process that has greeted this one.
pub struct Peer {
    pub process: Process,
    pub channel: Channel,
    /// A line for each of the terms that it does not share.
    pub differences: Option<String>,
}

pub enum Meeting {
    Peer(Box<Peer>),
    OtherSecret,
}

impl Terms {
    /// Greets a listener. An error means that no process of a cluster has answered.
    pub(super) fn call(&self, me: Process, socket: Arc<TcpStream>) -> io::Result<Meeting> {
        let channel = match &self.secret {
            None => Channel::plain(socket),
            Some(secret) => {
                let mut exchange = KeyExchange::new(secret, Side::Caller)?;
                (&*socket).write_all(&[&KEY[..], &exchange.speak()?].concat())?;
                match read_array(&*socket)? {
                    KEY if exchange.hear(&read_array(&*socket)?) => Channel::encrypted(socket, exchange)?,
                    KEY | MESSAGE | REFUSAL => return Ok(Meeting::OtherSecret),
                    _ => return Err(io::ErrorKind::InvalidData.into()),
                }
            }
        };
        send(&channel, &self.greeting(me, Side::Caller))?;
        match read_array(&channel)? {
            REFUSAL => Ok(Meeting::OtherSecret),
            mark => self.compare(receive(mark, &channel)?, Side::Listener, channel),
        }
    }

    /// Hears a caller, and greets it if it has greeted like a peer and `is_still_wanted`.
    pub(super) fn answer(
        &self,
        me: Process,
        socket: Arc<TcpStream>,
        is_still_wanted: impl FnOnce() -> bool,
    ) -> io::Result<Meeting> {
        let (mark, channel) = match (read_array(&*socket)?, &self.secret) {
            (MESSAGE, None) => (MESSAGE, Channel::plain(socket)),
            (KEY, Some(secret)) => {
                let mut exchange = KeyExchange::new(secret, Side::Listener)?;
                if !exchange.hear(&read_array::<HANDSHAKE_BYTES>(&*socket)?) {
                    return refuse(&socket);
                }
                (&*socket).write_all(&[&KEY[..], &exchange.speak()?].concat())?;
                // The first message may be a recording. Only the greeting proves that the caller has the secret.
                let channel = Channel::encrypted(socket, exchange)?;
                (read_array(&channel)?, channel)
            }
            (MESSAGE | KEY, _) => return refuse(&socket),
            _ => return Err(io::ErrorKind::InvalidData.into()),
        };
        let theirs = receive(mark, &channel)?;
        if !is_still_wanted() {
            return Err(io::ErrorKind::ConnectionAborted.into());
        }
        send(&channel, &self.greeting(me, Side::Listener))?;
        self.compare(theirs, Side::Caller, channel)
    }

    fn facts(&self) -> impl Iterator<Item = &(String, String)> {
        self.program.iter().chain(&self.options)
    }

    fn greeting(&self, process: Process, side: Side) -> Greeting {
        let identity = self.facts().map(|(name, value)| (name.clone(), digest(side, name, value))).collect();
        Greeting { process, identity }
    }

    /// If the two differ, each tells the other the values that it may, so that both can name the difference.
    fn compare(&self, theirs: Greeting, their_side: Side, channel: Channel) -> io::Result<Meeting> {
        let Greeting { process, identity: digests } = theirs;
        let is_shared =
            |(name, value): &(String, String)| value_of(&digests, name) == Some(&digest(their_side, name, value));
        if self.facts().all(is_shared) && digests.len() == self.facts().count() {
            return Ok(Meeting::Peer(Box::new(Peer { process, channel, differences: None })));
        }
        let told: Vec<_> = match self.secret {
            Some(_) => self.facts().filter(|fact| !is_shared(fact)).collect(),
            None if self.program.iter().all(is_shared) => self.options.iter().filter(|fact| !is_shared(fact)).collect(),
            None => Vec::new(),
        };
        channel.socket.set_read_timeout(Some(FAREWELL))?;
        channel.socket.set_write_timeout(Some(FAREWELL))?;
        let heard = send(&channel, &told).and_then(|()| receive(read_array(&channel)?, &channel));
        let (heard, ours): (Identity, Identity) = (heard.unwrap_or_default(), self.facts().cloned().collect());
        let reveal = |(name, their_digest): &(String, String)| {
            let guesses = [value_of(&ours, name), value_of(&heard, name), Some("")];
            let value = guesses.into_iter().flatten().find(|value| digest(their_side, name, value) == *their_digest);
            (name.clone(), value.map_or_else(|| format!("digest {their_digest:.16}"), str::to_owned))
        };
        let differences = differences([("there", &digests.iter().map(reveal).collect()), ("here", &ours)]);
        Ok(Meeting::Peer(Box::new(Peer { process, channel, differences: Some(differences.unwrap_or_default()) })))
    }
}

/// The two sides have different digests, so a caller cannot pass for a peer by repeating what a listener has said.
fn digest(side: Side, name: &str, value: &str) -> String {
    let hash = Blake2s256::new().chain_update([side as u8]).chain_update(name).chain_update([0]).chain_update(value);
    hash.finalize()[..16].iter().map(|byte| format!("{byte:02x}")).collect()
}

fn refuse(mut socket: &TcpStream) -> io::Result<Meeting> {
    socket.write_all(&REFUSAL)?;
    socket.shutdown(Shutdown::Write)?;
    // Closing a socket with unread bytes resets it, and the refusal might be lost.
    socket.set_read_timeout(Some(FAREWELL))?;
    _ = io::copy(&mut socket.take(LONGEST_MESSAGE.into()), &mut io::sink());
    Ok(Meeting::OtherSecret)
}

fn read_array<const N: usize>(mut source: impl Read) -> io::Result<[u8; N]> {
    let mut bytes = [0; N];
    source.read_exact(&mut bytes).map(|()| bytes)
}

fn send(mut channel: &Channel, message: &impl Serialize) -> io::Result<()> {
    let text = serde_json::to_vec(message)?;
    channel.write_all(&[&MESSAGE[..], &(text.len() as u32).to_le_bytes(), &text].concat())
}

/// Reads the message that starts with `mark`, which has been read already.
fn receive<T: DeserializeOwned>(mark: Mark, channel: &Channel) -> io::Result<T> {
    let length = u32::from_le_bytes(read_array(channel)?);
    if mark != MESSAGE || length > LONGEST_MESSAGE {
        return Err(io::ErrorKind::InvalidData.into());
    }
    let mut text = Vec::new();
    channel.take(length.into()).read_to_end(&mut text)?;
    Ok(serde_json::from_slice(&text)?)
}

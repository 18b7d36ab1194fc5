//! A connection between two processes, which is encrypted and authenticated if they share a secret.
//!
//! With a secret, all bytes after the Noise handshake travel in numbered frames. A frame that was changed, repeated, left
//! out or made without the secret is an error, and none of it is handed on.

use std::io::{self, Cursor, Read, Write};
use std::net::TcpStream;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use snow::{Builder, HandshakeState, StatelessTransportState};

use super::Secret;

/// Both sides are known by the secret alone, and fresh keys keep a recording safe even if the secret leaks later.
const NOISE: &str = "Noise_NNpsk0_25519_ChaChaPoly_BLAKE2s";
const TAG_BYTES: usize = 16;
/// Each of the two messages of the handshake is a public key and a tag.
pub const HANDSHAKE_BYTES: usize = 32 + TAG_BYTES;
/// A frame is its length in two bytes, the encrypted bytes, and a tag.
const LENGTH_BYTES: usize = 2;
const MOST_IN_A_FRAME: usize = u16::MAX as usize - TAG_BYTES;

/// Which end of a connection a process is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Side {
    Caller,
    Listener,
}

/// The exchange of keys. The caller speaks first, and then the listener.
pub struct KeyExchange(HandshakeState);

impl KeyExchange {
    pub fn new(secret: &Secret, side: Side) -> io::Result<Self> {
        let start = || {
            let builder = Builder::new(NOISE.parse()?).psk(0, secret.key())?;
            if side == Side::Caller { builder.build_initiator() } else { builder.build_responder() }
        };
        start().map(Self).map_err(io::Error::other)
    }

    pub fn speak(&mut self) -> io::Result<[u8; HANDSHAKE_BYTES]> {
        let mut message = [0; HANDSHAKE_BYTES];
        self.0.write_message(&[], &mut message).map_err(io::Error::other)?;
        Ok(message)
    }

    /// Tells whether the message was made with the same secret.
    pub fn hear(&mut self, message: &[u8; HANDSHAKE_BYTES]) -> bool {
        self.0.read_message(message, &mut []).is_ok()
    }
}

/// One thread may read it while another writes.
pub struct Channel {
    pub socket: Arc<TcpStream>,
    cipher: Option<Cipher>,
}

struct Cipher {
    keys: StatelessTransportState,
    sending: Mutex<Direction>,
    receiving: Mutex<(Direction, Cursor<Vec<u8>>)>,
}

#[derive(Default)]
struct Direction {
    /// The number of frames so far, which is the next one's nonce.
    frames: u64,
    frame: Vec<u8>,
}

impl Channel {
    pub fn plain(socket: Arc<TcpStream>) -> Self {
        Self { socket, cipher: None }
    }

    pub fn encrypted(socket: Arc<TcpStream>, finished: KeyExchange) -> io::Result<Self> {
        let keys = finished.0.into_stateless_transport_mode().map_err(io::Error::other)?;
        Ok(Self { socket, cipher: Some(Cipher { keys, sending: Mutex::default(), receiving: Mutex::default() }) })
    }

    /// The bytes that each write sends beyond those that it was given.
    pub fn overhead(&self) -> usize {
        if self.cipher.is_some() { LENGTH_BYTES + TAG_BYTES } else { 0 }
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Write for &Channel {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut socket = &*self.socket;
        let Some(Cipher { keys, sending, .. }) = &self.cipher else { return socket.write(bytes) };
        let Direction { frames, frame } = &mut *lock(sending);
        let bytes = &bytes[..bytes.len().min(MOST_IN_A_FRAME)];
        frame.resize(LENGTH_BYTES + bytes.len() + TAG_BYTES, 0);
        let length = keys.write_message(*frames, bytes, &mut frame[LENGTH_BYTES..]).map_err(io::Error::other)?;
        *frames += 1;
        frame[..LENGTH_BYTES].copy_from_slice(&(length as u16).to_be_bytes());
        socket.write_all(frame).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Read for &Channel {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut socket = &*self.socket;
        let Some(Cipher { keys, receiving, .. }) = &self.cipher else { return socket.read(buffer) };
        let (Direction { frames, frame }, unread) = &mut *lock(receiving);
        while unread.position() == unread.get_ref().len() as u64 {
            let mut length = [0; LENGTH_BYTES];
            match socket.read(&mut length)? {
                0 => return Ok(0),
                arrived => socket.read_exact(&mut length[arrived..])?,
            }
            frame.resize(u16::from_be_bytes(length).into(), 0);
            socket.read_exact(frame)?;
            let mut plain = std::mem::take(unread).into_inner();
            plain.resize(frame.len(), 0);
            let forged = |_| io::Error::other("a message was changed on its way");
            let length = keys.read_message(*frames, frame, &mut plain).map_err(forged)?;
            *frames += 1;
            plain.truncate(length);
            *unread = Cursor::new(plain);
        }
        unread.read(buffer)
    }
}

#[cfg(test)]
mod tests {
    use std::net::{Shutdown, TcpListener};

    use super::*;

    fn connected() -> [Arc<TcpStream>; 2] {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        [TcpStream::connect(listener.local_addr().unwrap()).unwrap(), listener.accept().unwrap().0].map(Arc::new)
    }

    /// Sends each part with a write of its own. `meddle` gets the bytes on the wire.
    fn transmit(parts: &[&[u8]], meddle: impl FnOnce(&mut Vec<u8>) + Send) -> io::Result<Vec<u8>> {
        let secret = Secret::new(vec![b's'; 16]).unwrap();
        let [mut caller, mut listener] =
            [Side::Caller, Side::Listener].map(|it| KeyExchange::new(&secret, it).unwrap());
        assert!(listener.hear(&caller.speak().unwrap()) && caller.hear(&listener.speak().unwrap()));
        let ([start, tap], [onward, end]) = (connected(), connected());
        let (sender, receiver) =
            (Channel::encrypted(start, caller).unwrap(), Channel::encrypted(end, listener).unwrap());
        std::thread::scope(|scope| {
            scope.spawn(|| {
                parts.iter().for_each(|part| (&sender).write_all(part).unwrap());
                sender.socket.shutdown(Shutdown::Write).unwrap();
            });
            scope.spawn(move || {
                let mut wire = Vec::new();
                (&*tap).read_to_end(&mut wire).unwrap();
                meddle(&mut wire);
                (&*onward).write_all(&wire).unwrap();
            });
            let mut received = Vec::new();
            (&receiver).read_to_end(&mut received).map(|_| received)
        })
    }

    #[test]
    fn bytes_arrive_as_they_were_sent_and_are_hidden_on_the_way() {
        let long = b"password".repeat(30_000);
        let parts = [b"a", &long[..], &long[..MOST_IN_A_FRAME]];
        let is_hidden = |wire: &mut Vec<u8>| assert!(!wire.windows(8).any(|word| word == b"password"));
        assert!(transmit(&parts, is_hidden).unwrap() == parts.concat());
    }

    #[test]
    fn a_changed_repeated_dropped_or_cut_frame_is_an_error() {
        const FRAME: usize = LENGTH_BYTES + 3 + TAG_BYTES;
        let meddlings: [fn(&mut Vec<u8>); 5] = [
            |wire| wire[FRAME + 3] ^= 1,
            |wire| wire.extend_from_within(..FRAME),
            |wire| _ = wire.drain(..FRAME),
            |wire| wire.truncate(2 * FRAME - 1),
            |wire| wire.extend([0, 0]),
        ];
        for meddle in meddlings {
            assert!(transmit(&[b"one", b"two"], meddle).is_err());
        }
    }
}

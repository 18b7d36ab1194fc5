//! A sequence of values in checksummed frames. No value is decoded before its frame has been checked.

use std::io::{self, Read, Write};

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::Fault;
use crate::pts::Pts;
use crate::search::wire::{put, require, take};
use crate::support::cancel;

const MAGIC: &[u8; 12] = b"\x89surely pts\n";
/// The latest format version. It differs from the first only in that the system may have scheduling points.
pub const VERSION: u32 = 2;
/// A chain is still written in this version, so that earlier releases open it.
const CHAIN_VERSION: u32 = 1;
/// A frame ends with the first value that takes it past this size.
const FRAME_BYTES: usize = 128 << 10;

pub struct Writer<W> {
    sink: W,
    frame: Vec<u8>,
    /// The checksum of the frame before, which seeds the next. So frames cannot be dropped, swapped or mixed.
    checksum: u64,
}

impl<W: Write> Writer<W> {
    /// Starts a file in the earliest version that can hold `pts`.
    pub fn new(mut sink: W, pts: &Pts) -> io::Result<Self> {
        let version = if pts.has_scheduling_points() { VERSION } else { CHAIN_VERSION };
        sink.write_all(&[&MAGIC[..], &version.to_le_bytes()].concat())?;
        Ok(Self { sink, frame: Vec::new(), checksum: 0 })
    }

    #[inline]
    pub fn put<T: Serialize + ?Sized>(&mut self, value: &T) -> io::Result<()> {
        put(&mut self.frame, value);
        if self.frame.len() >= FRAME_BYTES { self.end_frame() } else { Ok(()) }
    }

    /// The number of items, and then each as a value of its own.
    pub fn put_all<T: Serialize>(&mut self, count: usize, mut items: impl Iterator<Item = T>) -> io::Result<()> {
        self.put(&count)?;
        items.try_for_each(|item| self.put(&item))
    }

    fn end_frame(&mut self) -> io::Result<()> {
        cancel::point(4 * self.frame.len());
        let length = u32::try_from(self.frame.len()).map_err(|_| io::ErrorKind::FileTooLarge)?;
        self.checksum = xxh3_64_with_seed(&self.frame, self.checksum);
        self.sink
            .write_all(&[&length.to_le_bytes()[..], &(!length).to_le_bytes(), &self.checksum.to_le_bytes()].concat())?;
        self.sink.write_all(&self.frame)?;
        self.frame.clear();
        Ok(())
    }

    /// Ends with an empty frame.
    pub fn finish(mut self) -> io::Result<W> {
        if !self.frame.is_empty() {
            self.end_frame()?;
        }
        self.end_frame()?;
        Ok(self.sink)
    }
}

pub struct Reader<R> {
    source: R,
    frame: Vec<u8>,
    position: usize,
    checksum: u64,
}

impl<R: Read> Reader<R> {
    pub fn new(mut source: R) -> Result<Self, Fault> {
        let mut start = Vec::new();
        source.by_ref().take(MAGIC.len() as u64).read_to_end(&mut start).map_err(Fault::Read)?;
        if !MAGIC.starts_with(&start) {
            return Err(Fault::Foreign);
        }
        let mut reader = Self { source, frame: Vec::new(), position: 0, checksum: 0 };
        match u32::from_le_bytes(reader.array()?) {
            CHAIN_VERSION..=VERSION => Ok(reader),
            version => Err(Fault::Version(version)),
        }
    }

    #[inline]
    pub fn take<'a, T: Deserialize<'a>>(&'a mut self) -> Result<T, Fault> {
        if self.position == self.frame.len() {
            self.next_frame()?;
        }
        let mut rest = &self.frame[self.position..];
        let value = take(&mut rest)?;
        self.position = self.frame.len() - rest.len();
        Ok(value)
    }

    /// Checks the frames that are left, without decoding them.
    pub fn finish(mut self) -> Result<(), Fault> {
        self.next_frame()?;
        while !self.frame.is_empty() {
            self.next_frame()?;
        }
        Ok(require(self.source.read(&mut [0]).map_err(Fault::Read)? == 0)?)
    }

    fn next_frame(&mut self) -> Result<(), Fault> {
        let length = u32::from_le_bytes(self.array()?);
        require(u32::from_le_bytes(self.array()?) == !length)?;
        let checksum = u64::from_le_bytes(self.array()?);
        self.frame.clear();
        self.position = 0;
        if self.source.by_ref().take(length.into()).read_to_end(&mut self.frame).map_err(Fault::Read)? < length as usize
        {
            return Err(Fault::Truncated);
        }
        cancel::point(10 * self.frame.len());
        self.checksum = xxh3_64_with_seed(&self.frame, self.checksum);
        Ok(require(self.checksum == checksum)?)
    }

    fn array<const N: usize>(&mut self) -> Result<[u8; N], Fault> {
        let mut bytes = [0; N];
        match self.source.read_exact(&mut bytes) {
            Ok(()) => Ok(bytes),
            Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => Err(Fault::Truncated),
            Err(error) => Err(Fault::Read(error)),
        }
    }
}

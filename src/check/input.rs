//! Reads the file that `--stdin` names. It is held once, and shared by all machines.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;

use super::Error;
use crate::support::{cancel, text};

/// What a check needs of its memory beside the input: two machines and a small search.
const LEAST_WORKING_MEMORY: usize = 40 << 20;

/// Fails without reading on if the input leaves too little of `memory`.
pub fn read(file: &Path, memory: usize) -> Result<Vec<u8>, Error> {
    let room = memory.saturating_sub(LEAST_WORKING_MEMORY).max(memory / 8) as u64;
    let limit = room.min(text::SIZE_LIMIT);
    let bytes = read_aside(file, limit).map_err(|cause| Error::io("read", file, &cause))?;
    bytes.ok_or_else(|| {
        let (what, remedy) = match room < text::SIZE_LIMIT {
            true => ("that --memory leaves for it", "raise --memory, or check the program on a smaller input"),
            false => ("that are the limit", "check the program on a smaller input"),
        };
        Error::in_file(file, None, format!("the input is larger than the {} MiB {what}", limit >> 20)).remedy(remedy)
    })
}

/// A pipe may keep its reader waiting forever, so the reader is a thread that can be left behind.
fn read_aside(file: &Path, limit: u64) -> io::Result<Option<Vec<u8>>> {
    let (file, (sender, receiver)) = (file.to_owned(), mpsc::channel());
    thread::Builder::new().spawn(move || sender.send(read_at_most(&file, limit)))?;
    loop {
        match receiver.recv_timeout(cancel::NAP) {
            Ok(outcome) => return outcome,
            Err(RecvTimeoutError::Timeout) => cancel::napped(),
            Err(RecvTimeoutError::Disconnected) => return Err(io::ErrorKind::UnexpectedEof.into()),
        }
    }
}

fn read_at_most(path: &Path, limit: u64) -> io::Result<Option<Vec<u8>>> {
    let (source, size): (Box<dyn Read>, _) = match path == "-" {
        true => (Box::new(io::stdin()), 0),
        false => File::open(path)
            .and_then(|file| Ok((file.metadata()?.len(), file)))
            .map(|it| (Box::new(it.1) as _, it.0))?,
    };
    if size > limit {
        return Ok(None);
    }
    // Capacity that is never written takes no memory, and growing would copy.
    let mut bytes = Vec::with_capacity(if size > 0 { size } else { limit } as usize + 1);
    source.take(limit + 1).read_to_end(&mut bytes)?;
    Ok(Some(bytes).filter(|bytes| bytes.len() as u64 <= limit))
}

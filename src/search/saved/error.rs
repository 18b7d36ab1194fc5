//! Why a search could not be saved, opened or continued.
//!
//! Every message names the file, the cause and the remedy.

use std::io;
use std::path::{Path, PathBuf};

use super::frames::VERSION;
use crate::search::wire::Malformed;

/// Names the file, the cause and the remedy.
#[derive(Debug, thiserror::Error)]
#[error("{}: {fault}", path.display())]
pub struct FileError {
    path: PathBuf,
    pub(in crate::search) fault: Fault,
}

#[derive(Debug, thiserror::Error)]
pub enum Fault {
    #[error("cannot read the saved search: {0}\nhelp: name a file that --save wrote")]
    Read(io::Error),
    #[error("cannot save the search: {0}\nhelp: {remedy}", remedy = remedy_for(.0))]
    Write(io::Error),
    #[error("this is not a saved search\nhelp: name a file that --save wrote")]
    Foreign,
    #[error(
        "the file has format version {0}, and this surely reads versions up to {VERSION}\nhelp: use a newer surely"
    )]
    Version(u32),
    #[error("the saved search is truncated\nhelp: copy the file again, or search afresh")]
    Truncated,
    #[error("the saved search is damaged\nhelp: copy the file again, or search afresh")]
    Damaged,
    #[error("the saved search needs about {0} MiB, which is more than the memory budget leaves\nhelp: raise --memory")]
    TooLarge(usize),
    #[error(
        "the search cannot be resumed, because it was saved from something else:{0}\n\
         help: restore what changed, or search afresh without --resume; `surely analyze` still reads the file"
    )]
    Changed(String),
    #[error(
        "cannot find this part of a search that {0} processes saved\n\
         help: copy each process's file into one folder, keeping its name"
    )]
    MissingPart(usize),
    #[error("the processes' files are not all from one checkpoint\nhelp: use the files that one run left, unchanged")]
    MixedParts,
}

fn remedy_for(error: &io::Error) -> &'static str {
    use io::ErrorKind::{FileTooLarge, QuotaExceeded, StorageFull};
    match error.kind() {
        StorageFull | QuotaExceeded | FileTooLarge => {
            "free some space, or save to another disk; an earlier checkpoint is left as it was"
        }
        _ => "give --save a file of its own, in a folder that exists and can be written",
    }
}

impl Fault {
    pub fn of(self, path: &Path) -> FileError {
        FileError { path: path.to_owned(), fault: self }
    }

    /// Fails unless this many bytes fit in `room`.
    pub fn unless_fits(bytes: usize, room: usize) -> Result<(), Self> {
        if bytes <= room { Ok(()) } else { Err(Self::TooLarge(bytes.div_ceil(1 << 20))) }
    }
}

impl From<Malformed> for Fault {
    fn from(_: Malformed) -> Self {
        Self::Damaged
    }
}

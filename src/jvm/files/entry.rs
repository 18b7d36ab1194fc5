//! What the host says of one path.

#![allow(unsafe_code, reason = "the standard library does not tell who the user is, or what the user may access")]

use std::ffi::CString;
use std::io::{self, ErrorKind};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::MetadataExt;
use std::path::Path;

/// The start of 2024, in nanoseconds since 1970, which is the time of the entries that are on no disk.
const FIXED_TIME: i64 = 1_704_067_200_000_000_000;
const READ: u32 = 4;
const WRITE: u32 = 2;
const EXECUTE: u32 = 1;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Kind {
    Regular,
    Folder,
    /// With its target.
    Link(String),
    /// A device, a pipe or a socket.
    Special,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Entry {
    pub kind: Kind,
    /// The type and the permissions, as `stat` gives them.
    pub mode: u32,
    /// Whether the user may read, write and execute it, as the bits of one class of permissions.
    pub granted: u32,
    /// Whether it belongs to someone else.
    pub is_foreign: bool,
    /// Whether it is a folder that only leads to a readable one.
    pub is_ancestor: bool,
    /// 0 unless it is a regular file.
    pub size: u64,
    /// In nanoseconds since 1970.
    pub modified: i64,
}

impl Entry {
    pub(super) fn empty_folder() -> Self {
        let (kind, granted) = (Kind::Folder, READ | WRITE | EXECUTE);
        Self { kind, mode: 0o040_755, granted, is_foreign: false, is_ancestor: false, size: 0, modified: FIXED_TIME }
    }

    pub(super) fn ancestor() -> Self {
        Self { is_foreign: true, is_ancestor: true, ..Self::empty_folder() }
    }

    /// `/tmp`, in which anyone may make files.
    pub(super) fn shared_folder() -> Self {
        Self { mode: 0o041_777, is_foreign: true, ..Self::empty_folder() }
    }

    pub(super) fn null_device() -> Self {
        Self { kind: Kind::Special, mode: 0o020_666, granted: READ | WRITE, is_foreign: true, ..Self::empty_folder() }
    }

    /// `None` if there is no such file.
    pub(super) fn of_host(path: &Path, follows_links: bool) -> io::Result<Option<Self>> {
        let metadata = match if follows_links { path.metadata() } else { path.symlink_metadata() } {
            Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => return Ok(None),
            metadata => metadata?,
        };
        let kind = if metadata.is_symlink() {
            Kind::Link(path.read_link()?.into_os_string().into_string().map_err(|_| ErrorKind::InvalidFilename)?)
        } else if metadata.is_dir() {
            Kind::Folder
        } else if metadata.is_file() {
            Kind::Regular
        } else {
            Kind::Special
        };
        Ok(Some(Self {
            mode: metadata.mode(),
            granted: if metadata.is_symlink() { READ | WRITE | EXECUTE } else { granted(path)? },
            is_foreign: metadata.uid() != user(),
            is_ancestor: false,
            size: if kind == Kind::Regular { metadata.len() } else { 0 },
            modified: metadata.mtime().saturating_mul(1_000_000_000).saturating_add(metadata.mtime_nsec()),
            kind,
        }))
    }
}

fn granted(path: &Path) -> io::Result<u32> {
    let path = CString::new(path.as_os_str().as_bytes())?;
    // SAFETY: `path` is a C string that outlives the call, which only reads it.
    let is_granted = |access| unsafe { libc::access(path.as_ptr(), access) } == 0;
    let accesses = [(libc::R_OK, READ), (libc::W_OK, WRITE), (libc::X_OK, EXECUTE)];
    Ok(accesses.into_iter().filter(|&(access, _)| is_granted(access)).map(|(_, bit)| bit).sum())
}

pub(super) fn user() -> u32 {
    // SAFETY: the call takes nothing and cannot fail.
    unsafe { libc::geteuid() }
}

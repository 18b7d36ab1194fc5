//! Replaces a file so that it is whole at all times, with either its old or its new contents.
//!
//! The new contents are written to a draft beside the file, and publishing renames the draft.

use std::fs::{self, File, TryLockError};
use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use crate::support::size_limit;

/// The next contents of a file, written beside it. It is removed unless it is published or kept.
pub struct AtomicFile {
    pub file: File,
    destination: PathBuf,
    is_kept: bool,
}

impl AtomicFile {
    /// The name is always the same, so a process that is killed leaves at most one draft, which the next one reuses.
    pub fn path_for(destination: &Path) -> PathBuf {
        resolved(destination).with_added_extension("new")
    }

    /// Opens the draft without emptying it.
    pub fn open(destination: &Path) -> io::Result<Self> {
        size_limit::fail_writes_instead_of_dying();
        if fs::metadata(destination).is_ok_and(|existing| !existing.is_file()) {
            return Err(io::Error::other("it is not a regular file"));
        }
        let path = Self::path_for(destination);
        let file = File::options().write(true).create(true).truncate(false).open(&path)?;
        // A file system without locks is no reason not to save. The draft may have been published since it was opened.
        if matches!(file.try_lock(), Err(TryLockError::WouldBlock))
            || fs::metadata(path)?.ino() != file.metadata()?.ino()
        {
            return Err(io::Error::other("another process is writing it"));
        }
        Ok(Self { file, destination: resolved(destination), is_kept: false })
    }

    /// Leaves the draft on the disk whatever happens next.
    pub fn keep(&mut self) {
        self.is_kept = true;
    }

    /// The contents must have been synced.
    pub fn publish(mut self) -> io::Result<()> {
        fs::rename(Self::path_for(&self.destination), &self.destination)?;
        self.keep();
        let folder = self.destination.parent().filter(|folder| !folder.as_os_str().is_empty());
        // Some file systems cannot sync a folder. The file is whole all the same.
        _ = File::open(folder.unwrap_or(Path::new("."))).and_then(|folder| folder.sync_all());
        Ok(())
    }
}

impl Drop for AtomicFile {
    fn drop(&mut self) {
        if !self.is_kept {
            _ = fs::remove_file(Self::path_for(&self.destination));
        }
    }
}

/// Saving goes through a symbolic link instead of replacing it, even if the link leads to no file yet.
pub(super) fn resolved(path: &Path) -> PathBuf {
    let through_link = |_| fs::read_link(path).map(|target| path.with_file_name("").join(target));
    fs::canonicalize(path).or_else(through_link).unwrap_or_else(|_| path.to_owned())
}

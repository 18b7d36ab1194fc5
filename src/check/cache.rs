//! The folder in which runs keep what took long to make.
//!
//! Entries appear by renaming, so runs may share the cache with no lock. Any entry may be removed at any time.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};
use std::{env, io};

use tempfile::{NamedTempFile, TempDir};
use xxhash_rust::xxh3::xxh3_128;

use super::{Error, output};

/// An entry that has not been used for this long is removed.
const LIFETIME: Duration = Duration::from_secs(30 * 86_400);

pub struct Cache {
    pub(super) folder: PathBuf,
    /// Stands in for the user's cache where that cannot be written, and is removed with this value.
    stand_in: Option<TempDir>,
}

impl Cache {
    pub fn open() -> Result<Self, Error> {
        let variable = |name| env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
        let shared = || variable("XDG_CACHE_HOME").or_else(|| Some(env::home_dir()?.join(".cache")));
        let folder = variable("SURELY_CACHE").or_else(|| Some(shared()?.join("surely")));
        let usable = |folder: PathBuf| -> io::Result<PathBuf> {
            let folder = folder.join("compiled");
            fs::create_dir_all(&folder)?;
            tempfile::tempfile_in(&folder)?;
            folder.canonicalize()
        };
        if let Some(Ok(folder)) = folder.map(usable) {
            return Ok(Self { folder, stand_in: None });
        }
        let stand_in = TempDir::new().map_err(|cause| {
            Error::new(format!("there is no folder to compile into: {cause}"))
                .remedy("set SURELY_CACHE to a writable folder")
        })?;
        Ok(Self { folder: stand_in.path().to_owned(), stand_in: Some(stand_in) })
    }

    /// The path of a jar with these contents.
    pub fn jar(&self, contents: &[u8]) -> Result<PathBuf, Error> {
        let jar = self.folder.join(format!("{:032x}.jar", xxh3_128(contents)));
        if !touch(&jar) {
            output::write(&jar, contents)?;
        }
        Ok(jar)
    }

    /// The path of a file that outlives the process even if the cache does not. `key` is a hash of its `contents`.
    pub fn lasting_file(&self, key: u128, contents: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Option<PathBuf> {
        let file = match self.stand_in {
            Some(_) => NamedTempFile::with_prefix("surely-replay-").ok()?.into_temp_path().keep().ok()?,
            None => self.folder.join(format!("{key:032x}.txt")),
        };
        (self.stand_in.is_none() && touch(&file) || output::write_with(&file, contents).is_ok()).then_some(file)
    }

    /// What was last kept under this key.
    pub fn note(&self, key: u128) -> Option<Vec<u8>> {
        let file = self.folder.join(format!("{key:032x}.note"));
        touch(&file).then(|| fs::read(file).ok()).flatten()
    }

    /// A note only saves work, so it is no error if it cannot be written.
    pub fn keep_note(&self, key: u128, contents: &[u8]) {
        _ = output::write(&self.folder.join(format!("{key:032x}.note")), contents);
    }

    /// Failing to remove an entry costs only its space.
    pub fn evict(&self) {
        for path in fs::read_dir(&self.folder).into_iter().flatten().flatten().map(|entry| entry.path()) {
            if modified(&path).and_then(|time| time.elapsed().ok()).is_some_and(|age| age > LIFETIME) {
                // Moving it first keeps other runs from seeing half an entry.
                _ = TempDir::new_in(&self.folder).and_then(|bin| fs::rename(&path, bin.path().join("old")));
            }
        }
    }
}

pub fn modified(path: &Path) -> Option<SystemTime> {
    fs::metadata(path).and_then(|metadata| metadata.modified()).ok()
}

/// Marks an entry as used. Returns whether it exists.
pub fn touch(entry: &Path) -> bool {
    File::open(entry).map(|file| _ = file.set_modified(SystemTime::now())).is_ok()
}

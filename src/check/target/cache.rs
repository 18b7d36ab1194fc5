//! Keeps compiled classes under a hash of everything that they were made from.
//!
//! Only `javac` knows which files a source refers to, so a lookup has two steps. A *request* (the file and the
//! options) names the list of files that were read last time. Their present contents then name a folder of classes.
//! Entries appear by renaming and never change, so runs may share the cache with no lock.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};
use std::{env, io};

use tempfile::TempDir;
use xxhash_rust::xxh3::{Xxh3, xxh3_128};

use super::javac::Compilation;
use super::source;
use crate::check::{Error, output};

/// An entry that has not been used for this long is removed.
const LIFETIME: Duration = Duration::from_secs(30 * 86_400);

pub struct Cache {
    folder: PathBuf,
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

    /// The path of a file with this text, unless the cache will not outlive the process.
    pub fn lasting_text(&self, text: &str) -> Option<PathBuf> {
        let file = self.folder.join(format!("{:032x}.txt", xxh3_128(text.as_bytes())));
        (self.stand_in.is_none() && (touch(&file) || output::write(&file, text.as_bytes()).is_ok())).then_some(file)
    }

    /// The folder of classes that `compilation` makes, which is run only if need be.
    pub fn classes(&self, compilation: &Compilation<'_>) -> Result<PathBuf, Error> {
        let request = self.request_hash(compilation);
        let list = self.folder.join(format!("{request:032x}.inputs"));
        if let Ok(inputs) = fs::read_to_string(&list) {
            let classes = self.entry(request, &inputs.lines().map(PathBuf::from).collect());
            if touch(&list) && touch(&classes) {
                return Ok(classes);
            }
        }
        self.evict();
        let unwritable = |cause| Error::io("write to", &self.folder, &cause);
        let workshop = TempDir::new_in(&self.folder).map_err(unwritable)?;
        let made = workshop.path().join("classes");
        fs::create_dir(&made).map_err(unwritable)?;
        let started = SystemTime::now();
        let inputs = compilation.run(&made)?;
        let classes = self.entry(request, &inputs);
        // A file that was saved while `javac` ran may no longer be what it read.
        if inputs.iter().filter_map(|input| modified(input)).any(|time| started < time && time <= SystemTime::now()) {
            return Ok(workshop.keep().join("classes"));
        }
        match fs::rename(&made, &classes) {
            Err(cause) if !classes.is_dir() => return Err(unwritable(cause)),
            _ => {} // If it failed, another run was faster and made the same classes.
        }
        output::write(
            &list,
            inputs.iter().map(|input| format!("{}\n", input.display())).collect::<String>().as_bytes(),
        )?;
        Ok(classes)
    }

    fn request_hash(&self, compilation: &Compilation<'_>) -> u128 {
        let javac = compilation.javac.canonicalize().unwrap_or_default();
        // Jars are too large to hash on every run. Ours is named by its contents, and its time is that of its last use.
        let jars = compilation.class_path.iter().filter(|entry| entry.is_file() && !entry.starts_with(&self.folder));
        let stamps: Vec<_> =
            jars.chain([&javac]).map(|file| (fs::metadata(file).map(|file| file.len()).ok(), modified(file))).collect();
        let Compilation { source, class_path, encoding, .. } = compilation;
        xxh3_128(
            format!("{:?}", (env!("CARGO_PKG_VERSION"), &javac, &source.file, class_path, encoding, stamps)).as_bytes(),
        )
    }

    fn entry(&self, request: u128, inputs: &BTreeSet<PathBuf>) -> PathBuf {
        let mut hash = Xxh3::new();
        hash.update(&request.to_le_bytes());
        for input in inputs {
            hash.update(format!("{:?}", (input, fs::read(input).ok().map(|contents| xxh3_128(&contents)))).as_bytes());
        }
        // A new source file can change what a name in its package means.
        for folder in inputs.iter().filter_map(|input| input.parent()).collect::<BTreeSet<_>>() {
            hash.update(format!("{:?}", source::sources_in(folder)).as_bytes());
        }
        self.folder.join(format!("{:032x}", hash.digest128()))
    }

    /// Failing to remove an entry costs only its space.
    fn evict(&self) {
        for path in fs::read_dir(&self.folder).into_iter().flatten().flatten().map(|entry| entry.path()) {
            if modified(&path).and_then(|time| time.elapsed().ok()).is_some_and(|age| age > LIFETIME) {
                // Moving it first keeps other runs from seeing half an entry.
                _ = TempDir::new_in(&self.folder).and_then(|bin| fs::rename(&path, bin.path().join("old")));
            }
        }
    }
}

fn modified(path: &Path) -> Option<SystemTime> {
    fs::metadata(path).and_then(|metadata| metadata.modified()).ok()
}

/// Marks an entry as used. Returns whether it exists.
fn touch(entry: &Path) -> bool {
    File::open(entry).map(|file| _ = file.set_modified(SystemTime::now())).is_ok()
}

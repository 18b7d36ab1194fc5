//! Keeps compiled classes under a hash of everything that they were made from.
//!
//! Only `javac` knows which files a source refers to, so a lookup has two steps. A *request* (the file and the
//! options) names the list of files that were read last time. Their present contents then name a folder of classes.
//! Entries appear by renaming and never change, so runs may share the cache with no lock.

use std::collections::BTreeSet;
use std::fs;
use std::path::PathBuf;
use std::time::SystemTime;

use tempfile::TempDir;
use xxhash_rust::xxh3::{Xxh3, xxh3_128};

use super::javac::{Compilation, Failure};
use super::source;
use crate::check::cache::{Cache, modified, touch};
use crate::check::{Error, output};

impl Cache {
    /// The folder of classes that `compilation` makes, which is run only if need be.
    pub fn classes(&self, compilation: &Compilation<'_>) -> Result<PathBuf, Failure> {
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
            Err(cause) if !classes.is_dir() => return Err(unwritable(cause).into()),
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
        let Compilation { source, roots, class_path, encoding, .. } = compilation;
        xxh3_128(
            format!("{:?}", (env!("CARGO_PKG_VERSION"), &javac, &source.file, roots, class_path, encoding, stamps))
                .as_bytes(),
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
}

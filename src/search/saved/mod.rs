//! Saves a search to a `.pts` file, and reads it back to analyse or to continue it. `docs/search.md` has the format.
//!
//! A file can be analysed and resumed by any build that knows its format version. Only the build that wrote it reuses its
//! snapshots.

mod atomic_file;
mod chain;
mod error;
mod frames;
mod set_aside;
mod work;

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

pub use atomic_file::AtomicFile;
pub use chain::{Assembly, Size};
pub use error::{Fault, FileError};
use frames::{Reader, Writer};
use serde::{Deserialize, Serialize};
use work::Restoration;

use super::address::{Address, Owners, Process};
use super::compatibility::{self, Identity, differences};
use super::memory_budget::MemoryBudget;
use super::store::Store;
use super::wire::require;
use super::{Matching, ModelFactory, Observer, Options, StopReason, explore, memory};
use crate::pts::{Atom, Pts};

/// Where a search comes from and where it goes.
#[derive(Clone, Debug)]
pub struct Storage {
    /// What the model was made from. A saved search with other facts is not resumed.
    pub identity: Identity,
    pub resume: Option<PathBuf>,
    pub save: Option<PathBuf>,
    /// The file at `save` was to be resumed and cannot be, so it is set aside although it holds the same search.
    pub keeps_old: bool,
    /// The time between checkpoints, which grows if writing them would take more than a tenth of the search.
    pub every: Duration,
}

impl Storage {
    pub const DEFAULT_INTERVAL: Duration = Duration::from_secs(60);

    /// Gives up resuming, and gives the file that was to be resumed. Saving will not replace that file.
    pub fn start_afresh(&mut self) -> Option<PathBuf> {
        let (resume, resolved) = (self.resume.take(), atomic_file::resolved);
        self.keeps_old = resume.as_deref().is_some_and(|it| self.save.as_deref().map(resolved) == Some(resolved(it)));
        resume
    }
}

impl Default for Storage {
    fn default() -> Self {
        Self { identity: Vec::new(), resume: None, save: None, keeps_old: false, every: Self::DEFAULT_INTERVAL }
    }
}

/// What the files of one checkpoint have in common. A single process writes one part.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Checkpoint {
    /// Drawn at random when several processes save.
    pub id: u64,
    pub parts: Vec<Size>,
    pub owner_of_initial: Process,
    /// A search that was still running counts as interrupted.
    pub stopped_by: StopReason,
}

#[derive(Serialize, Deserialize)]
struct Header {
    build: String,
    identity: Identity,
    notes: String,
    matching: Matching,
    checkpoint: Checkpoint,
    part: Process,
}

struct Preface {
    header: Header,
    journal: Vec<Vec<u8>>,
}

impl Preface {
    fn draft(&self, path: &Path, pts: &Pts, store: &Store) -> io::Result<AtomicFile> {
        let draft = AtomicFile::open(path)?;
        draft.file.set_len(0)?;
        let mut file = Writer::new(&draft.file, pts)?;
        file.put(&self.header)?;
        chain::write(&mut file, pts, store.owners.as_ref())?;
        work::write(&mut file, pts, store, &self.journal)?;
        file.finish()?.sync_all()?;
        Ok(draft)
    }

    fn save(&self, path: &Path, pts: &Pts, store: &Store) -> Result<(), FileError> {
        self.draft(path, pts, store).and_then(AtomicFile::publish).map_err(|error| Fault::Write(error).of(path))
    }
}

/// A search that is over and has yet to be saved, which any thread can do. It holds the search's working memory.
#[must_use]
pub struct Saving {
    pub path: PathBuf,
    preface: Preface,
    pts: Arc<Pts>,
    store: Store,
}

impl Saving {
    pub fn save(self) -> Result<(), FileError> {
        let saved = self.preface.save(&self.path, &self.pts, &self.store);
        drop(self);
        memory::return_free_pages();
        saved
    }
}

/// What can be analysed of a saved search.
pub struct Saved {
    /// Has at least an initial state, and its atoms.
    pub pts: Pts,
    /// What [`Observer::notes`] gave.
    pub notes: String,
    pub stopped_by: StopReason,
    pub matching: Matching,
}

/// The file of one process. That of the first has the name that the user gave.
pub fn part_path(path: &Path, part: Process) -> PathBuf {
    if part == Process::FIRST { path.to_owned() } else { path.with_added_extension(part.0.to_string()) }
}

/// Reads the transition system of a saved search, with the other processes' parts if it has any, unless it needs
/// more than `room` bytes.
pub fn open(path: &Path, room: usize) -> Result<Saved, FileError> {
    // A cluster that was killed while it published a checkpoint left some of its parts as drafts.
    let holds = |path: &Path, wanted: &Checkpoint| checkpoint_in(path).is_ok_and(|found| found == *wanted);
    let is_published =
        |wanted: &Checkpoint| Process::all(wanted.parts.len()).any(|part| holds(&part_path(path, part), wanted));
    let draft = begin(&AtomicFile::path_for(path))
        .ok()
        .filter(|(draft, _)| draft.checkpoint.parts.len() > 1 && is_published(&draft.checkpoint));
    let (first, _) = draft.map_or_else(|| begin(path), Ok).map_err(|fault| fault.of(path))?;
    let Checkpoint { ref parts, owner_of_initial, stopped_by, .. } = first.checkpoint;
    let mut assembly = Assembly::new(parts, room).map_err(|fault| fault.of(path))?;
    for part in Process::all(parts.len()) {
        let path = part_path(path, part);
        let mut add = |path: &Path| {
            let (header, mut file) = begin(path)?;
            if header.checkpoint != first.checkpoint || header.part != part {
                return Err(Fault::MixedParts);
            }
            assembly.add(&mut file, part)?;
            file.finish()
        };
        let draft = AtomicFile::path_for(&path);
        let is_draft = parts.len() > 1 && holds(&draft, &first.checkpoint);
        add(if is_draft { &draft } else { &path }).map_err(|fault| match fault {
            Fault::Read(error) if error.kind() == io::ErrorKind::NotFound => Fault::MissingPart(parts.len()).of(&path),
            fault => fault.of(&path),
        })?;
    }
    let spare = room.saturating_sub(Size::total(parts).bytes());
    let pts = explore::with_initial_state(assembly.finish(owner_of_initial, spare));
    Ok(Saved { pts, notes: first.notes, stopped_by, matching: first.matching })
}

fn begin(path: &Path) -> Result<(Header, Reader<File>), Fault> {
    let mut file = Reader::new(File::open(path).map_err(Fault::Read)?)?;
    let header: Header = file.take()?;
    let Checkpoint { parts, owner_of_initial, .. } = &header.checkpoint;
    require(parts.len() <= Process::LIMIT && header.part.max(*owner_of_initial).index() < parts.len())?;
    require(parts[owner_of_initial.index()].states > 0 || Size::total(parts).states == 0)?;
    Ok((header, file))
}

/// The checkpoint that a file's header names. Nothing after the header is read, so the file may be truncated.
pub fn checkpoint_in(path: &Path) -> Result<Checkpoint, FileError> {
    begin(path).map(|(header, _)| header.checkpoint).map_err(|fault| fault.of(path))
}

/// What [`Observer::notes`] gave when a search was saved, and whether this build has saved it.
pub fn notes_in(path: &Path) -> Result<(String, bool), FileError> {
    begin(path)
        .map(|(header, _)| (header.notes, header.build == compatibility::build()))
        .map_err(|fault| fault.of(path))
}

/// What saving and resuming need beside the store.
pub struct Checkpointer<'a, F> {
    pub factory: &'a F,
    pub options: &'a Options,
    /// This process, and how many there are.
    pub part: (Process, usize),
}

impl<F: ModelFactory> Checkpointer<'_, F> {
    /// Fails now if saving is sure to fail later.
    pub fn try_saving(path: &Path) -> Result<(), FileError> {
        AtomicFile::open(path).map(drop).map_err(|error| Fault::Write(error).of(path))
    }

    /// All that a file holds beside the store.
    fn preface(&self, checkpoint: Checkpoint, notes: String) -> Preface {
        let identity = [self.options.storage.identity.clone(), self.factory.inputs(0)].concat();
        let matching = self.options.matching;
        let header =
            Header { build: compatibility::build().into(), identity, notes, matching, checkpoint, part: self.part.0 };
        Preface { header, journal: self.factory.journal(0) }
    }

    /// The same for the search of a single process.
    fn sole_preface(&self, pts: &Pts, stopped_by: StopReason, notes: String) -> Preface {
        self.preface(Checkpoint { id: 0, parts: vec![Size::of(pts)], owner_of_initial: self.part.0, stopped_by }, notes)
    }

    /// Writes the store to the disk, beside `path`.
    pub fn draft(
        &self,
        path: &Path,
        store: &Store,
        checkpoint: Checkpoint,
        notes: String,
    ) -> Result<AtomicFile, FileError> {
        self.preface(checkpoint, notes).draft(path, &store.pts, store).map_err(|error| Fault::Write(error).of(path))
    }

    /// Saves the search of a single process while it runs.
    pub fn save(&self, path: &Path, store: &Store, notes: String) -> Result<(), FileError> {
        self.sole_preface(&store.pts, StopReason::Interrupt, notes).save(path, &store.pts, store)
    }

    /// Prepares to save the search of a single process that is over. `pts` has been taken out of the `store`.
    pub fn saving(
        &self,
        path: &Path,
        (pts, store): (Arc<Pts>, Store),
        stopped_by: StopReason,
        notes: String,
    ) -> Saving {
        Saving { path: path.to_owned(), preface: self.sole_preface(&pts, stopped_by, notes), pts, store }
    }

    /// Fills an empty store from a file, and teaches the factory what its snapshots need.
    pub fn resume(&self, path: &Path, store: &mut Store, observer: &mut dyn Observer) -> Result<Checkpoint, FileError> {
        let (header, file) = begin(path).map_err(|fault| fault.of(path))?;
        self.restore(&header, file, store, observer).map_err(|fault| fault.of(path))?;
        observer.take_notes(&header.notes);
        if header.build != compatibility::build() {
            observer.warn(format!(
                "{} was saved by another build of surely, {}, so its unexplored states are rebuilt by replay, and \
                 states that are reached again are stored again",
                path.display(),
                header.build
            ));
        }
        Ok(header.checkpoint)
    }

    /// A line for each fact in which this search differs from a saved one.
    fn changes_since(&self, header: &Header) -> Option<String> {
        let facts = |identity: &Identity, matching: Matching, (part, count): (Process, usize)| {
            let own = [
                ("--match", matching.name().into()),
                ("processes", count.to_string()),
                ("--process", part.0.to_string()),
            ];
            identity.iter().cloned().chain(own.map(|(name, value)| (name.into(), value))).collect()
        };
        let (then, changed_inputs) = compatibility::reread_inputs(self.factory, &header.identity);
        let now = [self.options.storage.identity.clone(), changed_inputs].concat();
        let then = facts(&then, header.matching, (header.part, header.checkpoint.parts.len()));
        differences([("then", &then), ("now", &facts(&now, self.options.matching, self.part))])
    }

    fn restore(
        &self,
        header: &Header,
        mut file: Reader<impl Read>,
        store: &mut Store,
        observer: &mut dyn Observer,
    ) -> Result<(), Fault> {
        if let Some(changes) = self.changes_since(header) {
            return Err(Fault::Changed(changes));
        }
        let parts = &header.checkpoint.parts[..];
        let limit = MemoryBudget::new(self.options.budget.memory).limit();
        let size = parts[header.part.index()];
        Fault::unless_fits(size.bytes(), usize::MAX / 4)?;
        Fault::unless_fits(memory::resident() + size.bytes() + work::least_bytes(size, 0), limit)?;
        let Store { pts, owners, .. } = store;
        chain::read(&mut file, (header.part, parts), pts, |target: Address| {
            owners.iter_mut().for_each(|owners| owners.of_targets.push(target.owner));
            target.state()
        })?;
        let (same_build, decided) = (header.build == compatibility::build(), &|labels: &_| observer.is_decided(labels));
        let journal = Restoration { store, parts, same_build, decided, limit }.read(&mut file)?;
        file.finish()?;
        self.factory.learn(&journal);

        let names = |atoms: &[Atom]| {
            vec![("labels".into(), atoms.iter().map(|atom| &*atom.name).collect::<Vec<_>>().join(", "))]
        };
        observer.take_atoms(store.pts.atoms());
        let (saved, current) = (store.pts.atoms(), observer.atoms());
        if current.starts_with(saved) { Ok(()) } else { unchanged(&names(saved), &names(&current)) }
    }
}

fn unchanged(then: &Identity, now: &Identity) -> Result<(), Fault> {
    differences([("then", then), ("now", now)]).map_or(Ok(()), |lines| Err(Fault::Changed(lines)))
}

/// One process's part of a chain, as [`Assembly::add`] takes it from [`decode_part`].
pub fn encode_part(pts: &Pts, owners: &Owners) -> io::Result<Vec<u8>> {
    let mut file = Writer::new(Vec::new(), pts)?;
    chain::write(&mut file, pts, Some(owners))?;
    file.finish()
}

pub fn decode_part(bytes: &[u8], part: Process, assembly: &mut Assembly<'_>) -> Result<(), Fault> {
    assembly.add(&mut Reader::new(bytes)?, part)
}

//! The host's files as a program may see them. Nothing here changes a file: what the program writes is kept in its
//! state, by the Java code in `overlay/surely/vm/files`.
//!
//! All machines of a command share one [`HostFiles`], which asks the host each question once. So a file has one version
//! in all branches, and the answers can be listed as the inputs of a search.

mod bounds;
mod entry;
mod inputs;
mod pages;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, HashMap};
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

pub use self::bounds::TEMPORARY_FOLDER;
use self::bounds::{Bounds, Region};
pub use self::entry::{Entry, Kind};
use self::inputs::{Inputs, Question};
use self::pages::{PAGE_BYTES, PageId, Pages};
use super::classpath::{ClassPath, Location};

/// The first reading of a file goes through all of it and cannot be interrupted, so a larger one is refused.
const MAX_BYTES: u64 = 4 << 30;
const CHANGED_MIDWAY: &str =
    "has changed since the program read it; keep the program's files as they are, and start again";

/// Why a question has no answer. Each text is a noun phrase for the report.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Refusal {
    #[error("the path {0} outside the readable folders (add its folder with --files)")]
    Outside(String),
    #[error("a file that has changed since the program first looked at it ({0})")]
    Changed(String),
    #[error("reading a file of more than {limit} GiB ({0})", limit = MAX_BYTES >> 30)]
    TooLarge(String),
    #[error("a folder with a name in it that is not UTF-8 ({0})")]
    Unnamed(String),
    #[error("a file that the host fails to read ({path}: {cause})")]
    Unreadable { path: String, cause: String },
    /// The command cannot go on. The text names the cause and the remedy.
    #[error("{0}")]
    Unusable(String),
}

type Answer<T> = Result<T, Refusal>;

/// One of the resources of a name on the class path.
pub struct Resource {
    pub location: Location,
    pub bytes: Arc<[u8]>,
}

pub struct HostFiles {
    /// Absolute, and without links.
    pub working_folder: PathBuf,
    /// Further readable folders and files, as the user named them but absolute.
    given: Vec<PathBuf>,
    bounds: OnceLock<Bounds>,
    answers: Mutex<Answers>,
}

#[derive(Default)]
struct Answers {
    entries: BTreeMap<String, Answer<Option<Entry>>>,
    listings: HashMap<String, Answer<Arc<[String]>>>,
    contents: HashMap<String, Answer<Arc<[PageId]>>>,
    pages: Pages,
    resources: HashMap<String, Answer<Arc<[Resource]>>>,
    inputs: Inputs,
}

impl Default for HostFiles {
    /// For a program that runs in this process's current folder. If that is gone, the program gets an empty one.
    fn default() -> Self {
        Self::new(std::env::current_dir().unwrap_or_else(|_| TEMPORARY_FOLDER.into()), Vec::new())
    }
}

impl HostFiles {
    pub fn new(working_folder: PathBuf, given: Vec<PathBuf>) -> Self {
        Self { working_folder, given, bounds: OnceLock::new(), answers: Mutex::default() }
    }

    /// Access for a program with this class path, which must be the same each time.
    pub fn open<'a>(&'a self, class_path: &'a ClassPath) -> Access<'a> {
        let bounds = self.bounds.get_or_init(|| Bounds::new(&self.working_folder, &self.given, class_path));
        Access { working_folder: &self.working_folder, class_path, bounds, answers: self.answers() }
    }

    /// What the program has read so far, from an index on: the name of each input with a summary of its value.
    pub fn inputs(&self, from: usize) -> Vec<(String, String)> {
        self.answers().inputs.since(from)
    }

    fn answers(&self) -> MutexGuard<'_, Answers> {
        self.answers.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Answers questions about absolute paths whose folders have no links or dots.
pub struct Access<'a> {
    working_folder: &'a Path,
    class_path: &'a ClassPath,
    bounds: &'a Bounds,
    answers: MutexGuard<'a, Answers>,
}

impl Access<'_> {
    /// `None` if there is no such file. A link is not followed.
    pub fn entry(&mut self, path: &str) -> Answer<Option<Entry>> {
        if let Some(known) = self.answers.entries.get(path) {
            return known.clone();
        }
        let entry = self.look_up(path);
        self.answers.entries.insert(path.to_owned(), entry.clone());
        if let Ok(entry) = &entry {
            self.note(Question::Entry, path, || inputs::describe(entry.as_ref()));
        }
        entry
    }

    fn look_up(&mut self, path: &str) -> Answer<Option<Entry>> {
        let unreadable = |cause| unreadable(path, &cause);
        match self.bounds.region(path) {
            Region::Outside => Err(Refusal::Outside(path.to_owned())),
            Region::Ancestor if path == split(TEMPORARY_FOLDER).0 => Ok(Some(Entry::shared_folder())),
            Region::Ancestor => Ok(Some(Entry::ancestor())),
            Region::Temporary => Ok((path == TEMPORARY_FOLDER).then(Entry::empty_folder)),
            Region::NullDevice => Ok(Some(Entry::null_device())),
            Region::Jdk => Entry::of_host(Path::new(path), true).map_err(unreadable),
            Region::Link => Entry::of_host(Path::new(path), false).map_err(unreadable),
            Region::BesideTemporary => match Entry::of_host(Path::new(path), false) {
                Ok(None) => Ok(None),
                _ => Err(Refusal::Outside(path.to_owned())),
            },
            Region::Readable => {
                let (folder, name) = split(path);
                if !name.is_empty() && !self.entry(folder)?.is_some_and(|folder| folder.kind == Kind::Folder) {
                    return Ok(None);
                }
                let listing = self.answers.listings.get(folder).and_then(|listing| listing.as_ref().ok());
                match listing.filter(|_| !name.is_empty()).map(|names| names.binary_search(&name.to_owned()).is_ok()) {
                    Some(false) => Ok(None),
                    is_listed => match Entry::of_host(Path::new(path), false).map_err(unreadable)? {
                        None if is_listed.is_some() => Err(Refusal::Changed(path.to_owned())),
                        entry => Ok(entry),
                    },
                }
            }
        }
    }

    /// The entry of a file whose contents, names or times the program may have.
    fn readable(&mut self, path: &str) -> Answer<Entry> {
        let entry = self.entry(path)?.filter(|_| self.bounds.region(path) != Region::Ancestor);
        entry.ok_or_else(|| Refusal::Outside(path.to_owned()))
    }

    /// The time of the last change, in nanoseconds since 1970.
    pub fn modified(&mut self, path: &str) -> Answer<i64> {
        let modified = self.readable(path)?.modified;
        self.note(Question::Time, path, || format!("{modified} ns since 1970"));
        Ok(modified)
    }

    /// The names in a folder, in ascending order.
    pub fn list(&mut self, path: &str) -> Answer<Arc<[String]>> {
        if let Some(known) = self.answers.listings.get(path) {
            return known.clone();
        }
        let names = self.read_folder(path);
        self.answers.listings.insert(path.to_owned(), names.clone());
        if let Ok(names) = &names {
            self.note(Question::Listing, path, || inputs::digest(names.join("/").as_bytes()));
        }
        names
    }

    fn read_folder(&mut self, path: &str) -> Answer<Arc<[String]>> {
        if self.readable(path)?.kind != Kind::Folder || path == TEMPORARY_FOLDER {
            return Ok(Arc::default());
        }
        self.check_no_new_link(path)?;
        let mut names = std::collections::BTreeSet::new();
        for file in fs::read_dir(path).map_err(|cause| unreadable(path, &cause))? {
            let name = file.map_err(|cause| unreadable(path, &cause))?.file_name().into_string();
            names.insert(name.map_err(|_| Refusal::Unnamed(path.to_owned()))?);
        }
        // A file that has come or gone since the program looked for it stays as it was seen.
        let prefix = format!("{}/", path.trim_end_matches('/'));
        let below = self.answers.entries.range(prefix.clone()..);
        for (name, entry) in below.map_while(|(child, entry)| Some((child.strip_prefix(&prefix)?, entry))) {
            match entry {
                Ok(Some(_)) if !name.is_empty() && !name.contains('/') => _ = names.insert(name.to_owned()),
                Ok(None) => _ = names.remove(name),
                _ => {}
            }
        }
        Ok(names.into_iter().collect())
    }

    /// The bytes of a regular file from a position on, or as many of them as the file has.
    pub fn read(&mut self, path: &str, position: u64, count: usize) -> Answer<Vec<u8>> {
        let (ids, mut bytes) = (self.contents(path)?, Vec::with_capacity(count));
        let mut skipped = (position % PAGE_BYTES) as usize;
        for index in position / PAGE_BYTES..ids.len() as u64 {
            if bytes.len() == count {
                break;
            }
            let id = ids[index as usize];
            let page = self.answers.pages.get(id).or_else(|| self.reload(path, id, index));
            let page = page.ok_or_else(|| Refusal::Unusable(format!("{path} {CHANGED_MIDWAY}")))?;
            let rest = page.get(std::mem::take(&mut skipped)..).unwrap_or_default();
            bytes.extend_from_slice(&rest[..rest.len().min(count - bytes.len())]);
        }
        Ok(bytes)
    }

    fn reload(&mut self, path: &str, id: PageId, index: u64) -> Option<Arc<[u8]>> {
        let size = self.readable(path).ok()?.size;
        // Opening what has become a pipe would wait for a writer.
        let file = Path::new(path).is_file().then(|| File::open(path).ok())??;
        self.answers.pages.reload(id, &file, index, size)
    }

    /// The pages of a regular file, which has as many bytes as its entry says.
    fn contents(&mut self, path: &str) -> Answer<Arc<[PageId]>> {
        if let Some(known) = self.answers.contents.get(path) {
            return known.clone();
        }
        let ids = self.scan(path);
        self.answers.contents.insert(path.to_owned(), ids.clone());
        if let Ok(ids) = &ids {
            let all = || ids.iter().flat_map(|id| id.0.to_le_bytes()).collect::<Vec<_>>();
            self.note(Question::Contents, path, || inputs::digest(&all()));
        }
        ids
    }

    fn scan(&mut self, path: &str) -> Answer<Arc<[PageId]>> {
        let entry = self.readable(path)?;
        if entry.size > MAX_BYTES {
            return Err(Refusal::TooLarge(path.to_owned()));
        }
        self.check_no_new_link(path)?;
        let is_unchanged = || {
            let now = Entry::of_host(Path::new(path), true).ok().flatten();
            now.is_some_and(|now| (now.kind, now.size, now.modified) == (Kind::Regular, entry.size, entry.modified))
        };
        let changed = || Refusal::Changed(path.to_owned());
        if !is_unchanged() {
            return Err(changed());
        }
        let ids = File::open(path).and_then(|file| self.answers.pages.scan(file, entry.size));
        ids.map_err(|cause| unreadable(path, &cause))?.filter(|_| is_unchanged()).ok_or_else(changed)
    }

    /// A link that has taken the place of a file or folder since it was looked at could lead anywhere.
    fn check_no_new_link(&self, path: &str) -> Answer<()> {
        let is_plain =
            self.bounds.region(path) == Region::Jdk || fs::canonicalize(path).is_ok_and(|real| real == *path);
        if is_plain { Ok(()) } else { Err(Refusal::Changed(path.to_owned())) }
    }

    /// Every resource of this name on the class path.
    pub fn resources(&mut self, name: &str) -> Answer<Arc<[Resource]>> {
        if let Some(known) = self.answers.resources.get(name) {
            return known.clone();
        }
        let resources = self.class_path.resources(name).map(|found| {
            let found = found.map_err(|error| Refusal::Unusable(error.to_string()))?;
            if let Location::Folder(folder) = &found.location {
                let real = folder.join(name).canonicalize().unwrap_or_default().display().to_string();
                if !matches!(self.bounds.region(&real), Region::Readable | Region::Jdk) {
                    return Err(Refusal::Outside(real));
                }
            }
            Ok(Resource { location: found.location, bytes: found.bytes.into() })
        });
        let resources: Answer<Arc<[Resource]>> = resources.collect();
        self.answers.resources.insert(name.to_owned(), resources.clone());
        if let Ok(resources) = &resources {
            let digests: Vec<_> = resources.iter().map(|resource| inputs::digest(&resource.bytes)).collect();
            self.answers.inputs.add(Question::Resource, name, || digests.join(", "));
        }
        resources
    }

    /// Whether permissions do not bind the user.
    pub fn is_superuser(&mut self) -> bool {
        let is_superuser = entry::user() == 0;
        self.answers.inputs.add(Question::User, "", || if is_superuser { "root" } else { "not root" }.to_owned());
        is_superuser
    }

    /// Lists an answer among the inputs, unless it is the same wherever the JDK is.
    fn note(&mut self, question: Question, path: &str, value: impl FnOnce() -> String) {
        let region = self.bounds.region(path);
        if matches!(region, Region::Readable | Region::Link) {
            self.note_working_folder();
        }
        if matches!(region, Region::Readable | Region::Link | Region::BesideTemporary) {
            self.answers.inputs.add(question, path, value);
        }
    }

    /// States hold absolute paths, which mean something else to a program that runs elsewhere.
    fn note_working_folder(&mut self) {
        self.answers.inputs.add(Question::WorkingFolder, "", || self.working_folder.display().to_string());
    }

    /// Reads an input that a saved search or another process has listed, and gives the summary of its value here.
    /// `None` if the name is not that of an input.
    pub fn read_input(&mut self, name: &str) -> Option<String> {
        let (question, subject) = Question::parse(name)?;
        let outcome = match question {
            Question::Entry => self.entry(subject).map(drop),
            Question::Contents => self.contents(subject).map(drop),
            Question::Listing => self.list(subject).map(drop),
            Question::Time => self.modified(subject).map(drop),
            Question::Resource => self.resources(subject).map(drop),
            Question::User => Ok(_ = self.is_superuser()),
            Question::WorkingFolder => {
                self.note_working_folder();
                Ok(())
            }
        };
        let is_absent = question != Question::Resource && self.answers.entries.get(subject) == Some(&Ok(None));
        Some(match (self.answers.inputs.get(name), outcome) {
            (Some(value), _) => value.to_owned(),
            _ if is_absent => inputs::describe(None),
            (None, Err(Refusal::Outside(_)) | Ok(())) => "outside the readable folders".to_owned(),
            (None, Err(_)) => "unreadable".to_owned(),
        })
    }
}

/// A path's folder and its last name, which is empty for the root.
fn split(path: &str) -> (&str, &str) {
    let (folder, name) = path.rsplit_once('/').unwrap_or_default();
    (if folder.is_empty() { "/" } else { folder }, name)
}

fn unreadable(path: &str, cause: &io::Error) -> Refusal {
    Refusal::Unreadable { path: path.to_owned(), cause: cause.kind().to_string() }
}

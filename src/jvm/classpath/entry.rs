//! Reads files from one entry of the user's class path: a folder or a jar.
//!
//! A name cannot lead out of a folder through `..` or an absolute path.

use std::fmt::Display;
use std::fs::File;
use std::io::{BufReader, Read};
use std::path::{Component, Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use zip::ZipArchive;
use zip::result::ZipError;

use super::error::{ClassPathError, Result};
use super::manifest::Manifest;

/// A class or resource is read whole, so a larger one is refused.
const MAX_BYTES: u64 = 64 << 20;
const FIRST_VERSIONED_RELEASE: u16 = 9;

pub struct Entry {
    pub path: PathBuf,
    pub manifest: Manifest,
    archive: Option<Mutex<ZipArchive<BufReader<File>>>>,
}

impl Entry {
    pub fn open(path: PathBuf) -> Result<Self> {
        let mut entry = Self { path, manifest: Manifest::default(), archive: None };
        if !entry.path.is_dir() {
            let file = File::open(&entry.path).map_err(|error| entry.error(error))?;
            let archive = ZipArchive::new(BufReader::new(file));
            entry.archive =
                Some(Mutex::new(archive.map_err(|error| entry.error(format!("it is not a jar ({error})")))?));
            entry.manifest = Manifest::parse(&entry.read_exactly("META-INF/MANIFEST.MF")?.unwrap_or_default());
        }
        Ok(entry)
    }

    pub fn is_jar(&self) -> bool {
        self.archive.is_some()
    }

    /// A jar need not list its folders.
    pub fn has_folder(&self, name: &str) -> bool {
        let Some(archive) = &self.archive else { return self.path.join(name).is_dir() };
        let archive = archive.lock().unwrap_or_else(PoisonError::into_inner);
        archive.file_names().any(|file| file.strip_prefix(name).is_some_and(|rest| rest.starts_with('/')))
    }

    /// The names of all its files. Links to folders are not followed.
    pub fn files(&self) -> Vec<String> {
        if let Some(archive) = &self.archive {
            return archive.lock().unwrap_or_else(PoisonError::into_inner).file_names().map(str::to_owned).collect();
        }
        let (mut names, mut folders) = (Vec::new(), vec![String::new()]);
        while let Some(folder) = folders.pop() {
            for file in self.path.join(&folder).read_dir().into_iter().flatten().flatten() {
                let name = format!("{folder}{}", file.file_name().to_string_lossy());
                if file.file_type().is_ok_and(|kind| kind.is_dir()) {
                    folders.push(name + "/")
                } else {
                    names.push(name)
                }
            }
        }
        names
    }

    /// Reads a file as a JVM of this release sees it, which in a multi-release jar is the newest that fits.
    pub fn read(&self, name: &str, release: u16) -> Result<Option<Vec<u8>>> {
        let versioned = self.manifest.get("Multi-Release").is_some_and(|value| value.eq_ignore_ascii_case("true"));
        if versioned && !name.starts_with("META-INF/") {
            for release in (FIRST_VERSIONED_RELEASE..=release).rev() {
                if let Some(bytes) = self.read_exactly(&format!("META-INF/versions/{release}/{name}"))? {
                    return Ok(Some(bytes));
                }
            }
        }
        match self.read_exactly(name)? {
            // A jar's folder may be named without its final slash.
            None if self.is_jar() && !name.ends_with(".class") => self.read_exactly(&format!("{name}/")),
            found => Ok(found),
        }
    }

    fn read_exactly(&self, name: &str) -> Result<Option<Vec<u8>>> {
        let Some(archive) = &self.archive else {
            let path = self.path.join(name);
            if !stays_inside(Path::new(name)) {
                return Ok(None);
            }
            if !path.is_file() {
                return Ok(listing(&path));
            }
            return self.read_all(name, File::open(path).map_err(|error| self.error(format!("{name}: {error}")))?);
        };
        match archive.lock().unwrap_or_else(PoisonError::into_inner).by_name(name) {
            Ok(file) => self.read_all(name, file),
            Err(ZipError::FileNotFound) => Ok(None),
            Err(error) => Err(self.error(format!("{name}: {error}"))),
        }
    }

    fn read_all(&self, name: &str, file: impl Read) -> Result<Option<Vec<u8>>> {
        let mut bytes = Vec::new();
        file.take(MAX_BYTES + 1).read_to_end(&mut bytes).map_err(|error| self.error(format!("{name}: {error}")))?;
        if bytes.len() as u64 > MAX_BYTES {
            return Err(self.error(format!("{name} is larger than {} MB", MAX_BYTES >> 20)));
        }
        Ok(Some(bytes))
    }

    fn error(&self, cause: impl Display) -> ClassPathError {
        ClassPathError::Unreadable { path: self.path.clone(), cause: cause.to_string() }
    }
}

/// A folder reads as the names in it, one to a line.
fn listing(folder: &Path) -> Option<Vec<u8>> {
    let mut names: Vec<_> = folder.read_dir().ok()?.flatten().map(|file| file.file_name()).collect();
    names.sort();
    Some(names.iter().flat_map(|name| [name.as_encoded_bytes(), b"\n"].concat()).collect())
}

/// Whether a resource's name leads to somewhere in the folder that it is looked up in.
fn stays_inside(name: &Path) -> bool {
    let step = |depth: usize, part| match part {
        Component::Normal(_) => Some(depth + 1),
        Component::CurDir => Some(depth),
        Component::ParentDir => depth.checked_sub(1),
        Component::RootDir | Component::Prefix(_) => None,
    };
    name.components().try_fold(0, step).is_some()
}

/// The jars that `folder/*` stands for, in the order of their names; any other entry stands for itself.
pub fn expand(entry: &Path) -> Vec<PathBuf> {
    let here = |path: &Path| if path.as_os_str().is_empty() { PathBuf::from(".") } else { path.to_owned() };
    let Some(folder) = entry.parent().filter(|_| entry.ends_with("*")) else { return vec![here(entry)] };
    let files = here(folder).read_dir().into_iter().flatten().flatten().map(|file| file.path());
    let mut jars: Vec<_> =
        files.filter(|path| path.extension().is_some_and(|end| end == "jar" || end == "JAR")).collect();
    jars.sort();
    jars
}

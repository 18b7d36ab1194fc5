//! The search for a class or a resource.
//!
//! The JDK owns its packages, as on HotSpot. Then come the user's entries in order, and last the Java API.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::fmt;
use std::path::{Path, PathBuf};

use super::entry::{self, Entry};
use super::error::{ClassPathError, Result};
use super::{Jdk, embedded, overlay};
use crate::jvm::classfile::{self, ClassDef, ParseError, Version};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    Jdk,
    User,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Location {
    Module(&'static str),
    Folder(PathBuf),
    Jar(PathBuf),
    /// Within surely itself.
    Embedded,
}

/// A class file or a resource.
pub struct Found {
    pub bytes: Cow<'static, [u8]>,
    pub location: Location,
}

pub struct Definition {
    pub def: ClassDef,
    pub origin: Origin,
    pub module: Option<&'static str>,
    pub is_in_jar: bool,
}

pub struct ClassPath {
    pub jdk: Jdk,
    entries: Vec<Entry>,
}

impl ClassPath {
    /// Expands wildcards and follows each jar's `Class-Path`. Entries that do not exist are skipped, as `java` does.
    pub fn new(jdk: Jdk, given: &[PathBuf]) -> Result<Self> {
        let mut pending: Vec<PathBuf> = given.iter().flat_map(|entry| entry::expand(entry)).rev().collect();
        let mut entries: Vec<Entry> = Vec::new();
        while let Some(path) = pending.pop() {
            let Ok(path) = path.canonicalize() else { continue };
            if entries.iter().all(|entry| entry.path != path) {
                let entry = Entry::open(path)?;
                pending.extend(entry.manifest.class_path(entry.path.parent().unwrap_or(&entry.path)).into_iter().rev());
                entries.push(entry);
            }
        }
        Ok(Self { jdk, entries })
    }

    /// The user's folders and jars, in the order in which they are searched.
    pub fn entries(&self) -> impl Iterator<Item = &Path> {
        self.entries.iter().map(|entry| entry.path.as_path())
    }

    /// The class file of the class with this internal name, without its overlay.
    pub fn find_class(&self, name: &str) -> Result<Option<Found>> {
        if name.contains(['.', ';', '[']) || name.split('/').any(str::is_empty) {
            return Ok(None);
        }
        let path = format!("{name}.class");
        match self.jdk.modules.owner_of(name) {
            Some(module) => self.jdk.modules.resource(module, &path),
            None if name.starts_with("java/") => Ok(None),
            None => self.resources(&path).next().transpose(),
        }
    }

    /// Whether the user's entries have a package with this internal name, or one within it.
    pub fn has_package(&self, name: &str) -> bool {
        !name.split('/').any(str::is_empty) && self.entries.iter().any(|entry| entry.has_folder(name))
    }

    /// The internal names of the classes in one of the user's entries, in their order.
    pub fn names_in(&self, entry: &Path) -> Vec<String> {
        let entry = entry.canonicalize().ok().and_then(|path| self.entries.iter().find(|entry| entry.path == path));
        let files = entry.map(Entry::files).unwrap_or_default();
        let classes = files.iter().filter_map(|file| file.strip_suffix(".class")).filter(|name| !name.contains('-'));
        BTreeSet::from_iter(classes).into_iter().map(str::to_owned).collect()
    }

    /// Every resource of this name outside the JDK.
    pub fn resources(&self, name: &str) -> impl Iterator<Item = Result<Found>> {
        let in_entry = move |entry: &Entry| {
            let bytes = entry.read(name, self.jdk.version).transpose()?;
            let location = if entry.is_jar() { Location::Jar } else { Location::Folder }(entry.path.clone());
            Some(bytes.map(|bytes| Found { bytes: Cow::Owned(bytes), location }))
        };
        let in_api = embedded::api_file(name).map(|bytes| Found { bytes: bytes.into(), location: Location::Embedded });
        self.entries.iter().filter_map(in_entry).chain(in_api.map(Ok))
    }

    /// Reads the class with this internal name, merged with its overlay.
    pub fn define(&self, name: &str) -> Result<Option<Definition>> {
        let Some(bytes) = embedded::overlay_file(&format!("{name}.class")) else {
            return self.find_class(name)?.map(|found| self.parse(name, found)).transpose();
        };
        let found = self.find_class(name)?.filter(|found| matches!(found.location, Location::Module(_)));
        let host = found.map(|found| self.parse(name, found)).transpose()?;
        let def = classfile::parse_overlay(bytes, host.as_ref().map(|host| &host.def));
        let def = def.map_err(|cause| malformed(name, Location::Embedded, cause))?;
        let Some(mut host) = host else {
            let module = self.jdk.modules.owner_of(name).or(Some("java.base"));
            return Ok(Some(Definition { def, origin: Origin::Jdk, module, is_in_jar: false }));
        };
        overlay::merge(&mut host.def, def);
        Ok(Some(host))
    }

    fn parse(&self, name: &str, Found { bytes, location }: Found) -> Result<Definition> {
        let def = match bytes {
            Cow::Borrowed(bytes) => classfile::parse_static(bytes),
            Cow::Owned(bytes) => classfile::parse(&bytes),
        };
        let def = def.map_err(|cause| malformed(name, location.clone(), cause))?;
        let (version, release) = (def.version, self.jdk.version);
        if version > Version::of_release(release) {
            return Err(ClassPathError::NewerThanJdk { class: dotted(name), location, version, release });
        }
        if &*def.name != name {
            return Err(ClassPathError::WrongName { class: dotted(name), location, actual: dotted(&def.name) });
        }
        Ok(match location {
            Location::Module(module) => Definition { def, origin: Origin::Jdk, module: Some(module), is_in_jar: false },
            _ => {
                Definition { def, origin: Origin::User, module: None, is_in_jar: matches!(location, Location::Jar(_)) }
            }
        })
    }
}

/// The `Main-Class` in a jar's manifest, as it is written there.
pub fn main_class(jar: &Path) -> Result<Option<String>> {
    Ok(Entry::open(jar.to_owned())?.manifest.get("Main-Class").map(str::to_owned))
}

fn malformed(name: &str, location: Location, cause: ParseError) -> ClassPathError {
    ClassPathError::Malformed { class: dotted(name), location, cause }
}

fn dotted(name: &str) -> String {
    name.replace('/', ".")
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Module(module) => write!(f, "module {module}"),
            Self::Folder(path) | Self::Jar(path) => path.display().fmt(f),
            Self::Embedded => f.write_str("surely itself"),
        }
    }
}

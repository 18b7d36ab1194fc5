//! Which of the host's paths a program may look at.

use std::collections::HashSet;
use std::path::{Component, Path, PathBuf};

use crate::jvm::classpath::ClassPath;

/// The program's `java.io.tmpdir`, which is on no disk. It is not `/tmp`, because readable folders may lie there.
pub const TEMPORARY_FOLDER: &str = "/tmp/surely-tmp";
const NULL_DEVICE: &str = "/dev/null";
const MOST_LINKS: usize = 40;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Region {
    /// In the working folder, on the class path, or in a folder that the user has named.
    Readable,
    /// In the JDK, whose links are followed wherever they lead. Linux distributions keep its settings in `/etc`.
    Jdk,
    Temporary,
    NullDevice,
    /// A folder on the way to one of the other regions. The program learns only that it exists.
    Ancestor,
    /// A link on the way to a folder that the user has named.
    Link,
    /// A name directly in `/tmp`. The program may use it if the host has no such file.
    BesideTemporary,
    Outside,
}

pub struct Bounds {
    jdk: PathBuf,
    /// Without links.
    roots: HashSet<PathBuf>,
    ancestors: HashSet<PathBuf>,
    links: HashSet<PathBuf>,
}

impl Bounds {
    pub fn new(working_folder: &Path, given: &[PathBuf], class_path: &ClassPath) -> Self {
        let jdk = class_path.jdk.home.clone();
        let mut bounds = Self { jdk, roots: HashSet::new(), ancestors: HashSet::new(), links: HashSet::new() };
        bounds.roots.extend(class_path.entries().chain([working_folder]).map(Path::to_owned));
        for path in given {
            let mut links_left = MOST_LINKS;
            let root = bounds.follow(PathBuf::new(), path, &mut links_left);
            bounds.roots.extend(root);
        }
        let fixed = [&bounds.jdk, Path::new(TEMPORARY_FOLDER), Path::new(NULL_DEVICE)];
        let ends = bounds.roots.iter().map(PathBuf::as_path).chain(fixed);
        bounds.ancestors.extend(ends.flat_map(|end| end.ancestors().skip(1)).map(Path::to_owned));
        bounds
    }

    /// Where a path leads from a folder. Notes the folders and links on the way, so that the program can use the name
    /// that the user has given.
    fn follow(&mut self, mut place: PathBuf, path: &Path, links_left: &mut usize) -> Option<PathBuf> {
        for part in path.components() {
            self.ancestors.insert(place.clone());
            match part {
                Component::CurDir => {}
                Component::ParentDir => _ = place.pop(),
                _ => place.push(part),
            }
            if let Ok(target) = place.read_link() {
                *links_left = links_left.checked_sub(1)?;
                self.links.insert(place.clone());
                place.pop();
                place = self.follow(place, &target, links_left)?;
            }
        }
        Some(place)
    }

    pub fn region(&self, text: &str) -> Region {
        let path = Path::new(text);
        let is_plain = |names: &str| names.split('/').all(|name| !matches!(name, "" | "." | ".."));
        if text != "/" && !text.strip_prefix('/').is_some_and(is_plain) {
            Region::Outside
        } else if path.starts_with(TEMPORARY_FOLDER) {
            Region::Temporary
        } else if text == NULL_DEVICE {
            Region::NullDevice
        } else if path.starts_with(&self.jdk) {
            Region::Jdk
        } else if path.ancestors().any(|folder| self.roots.contains(folder)) {
            Region::Readable
        } else if self.links.contains(path) {
            Region::Link
        } else if self.ancestors.contains(path) {
            Region::Ancestor
        } else if path.parent() == Path::new(TEMPORARY_FOLDER).parent() {
            Region::BesideTemporary
        } else {
            Region::Outside
        }
    }
}

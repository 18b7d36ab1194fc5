//! Keeps what `--save` would overwrite, if that is not an earlier checkpoint of the same search.
//!
//! Files are only renamed, never onto a name that is in use, and the parts of a cluster's search get one name together.

use std::fs;
use std::path::{Path, PathBuf};

use super::atomic_file::resolved;
use super::{AtomicFile, Checkpointer, Fault, FileError, begin, part_path};
use crate::search::address::Process;
use crate::search::compatibility::differences;
use crate::search::{ModelFactory, Observer};

impl<F: ModelFactory> Checkpointer<'_, F> {
    /// Renames the files of another search at `path` to `NAME.old.pts`, or `NAME.old2.pts` and so on.
    ///
    /// All processes call it together, and `anywhere` tells whether a condition holds in any of them. The inner error is
    /// this process's own.
    pub fn set_aside_other<E>(
        &self,
        path: &Path,
        observer: &mut dyn Observer,
        mut anywhere: impl FnMut(bool) -> Result<bool, E>,
    ) -> Result<Result<(), FileError>, E> {
        let (me, count) = self.part;
        let other = self.other_contents(&part_path(path, me));
        if !anywhere(other.is_some())? {
            return Ok(Ok(()));
        }
        // The first process looks after the parts that have no process now.
        let is_mine = |part: &Process| *part == me || (me == Process::FIRST && part.index() >= count);
        let files = |path: &Path| -> Vec<PathBuf> {
            let parts = Process::all(Process::LIMIT).filter(is_mine).map(|part| part_path(path, part));
            parts.flat_map(|file| [resolved(&file), AtomicFile::path_for(&file)]).collect()
        };
        let mut number = 1;
        while anywhere(files(&old_name(path, number)).iter().any(|file| file.symlink_metadata().is_ok()))? {
            number += 1;
        }
        let kept = old_name(path, number);
        let mut moves = files(path).into_iter().zip(files(&kept)).filter(|(from, _)| from.is_file());
        let moved =
            moves.try_for_each(|(from, to)| fs::rename(&from, to).map_err(|error| Fault::Write(error).of(&from)));
        if let (Ok(()), Some(other)) = (&moved, other) {
            let [path, kept] = [path, &kept].map(|path| part_path(path, me));
            observer.warn(format!("{} is kept as {}, because it holds {other}", path.display(), kept.display()));
        }
        Ok(moved)
    }

    /// What a file holds, unless that is nothing, or a search that this one could resume.
    fn other_contents(&self, file: &Path) -> Option<String> {
        fs::metadata(file).ok().filter(|it| it.is_file() && it.len() > 0)?;
        let Ok((header, _)) = begin(file) else { return Some("no search that this surely can read".to_owned()) };
        if self.options.storage.keeps_old {
            return Some("the search that could not be continued".to_owned());
        }
        // A file that is read to be compared becomes an input of this search, so another program's files are left alone.
        let ours = &self.options.storage.identity;
        let is_shared = |(name, _): &&(String, String)| ours.iter().any(|fact| fact.0 == *name);
        let theirs = header.identity.iter().filter(is_shared).cloned().collect();
        let changes = differences([("then", &theirs), ("now", ours)]).or_else(|| self.changes_since(&header))?;
        Some(format!("another search:{changes}"))
    }
}

fn old_name(path: &Path, number: u32) -> PathBuf {
    resolved(path).with_extension(if number == 1 { "old.pts".to_owned() } else { format!("old{number}.pts") })
}

//! Which reductions a search takes when it continues a saved one.
//!
//! A reduction changes the stored chain, so one chain is never built with two sets of them.

use super::notes::Notes;
use super::{Check, Error, Session};
use crate::jvm::{Reductions, Shortcuts};
use crate::search::{self, cluster::Process};

impl Check {
    /// The shortcuts to search with, and whether the saved search can be continued. A file that cannot be read fails later.
    pub(super) fn shortcuts_for_resuming(&self, session: &mut Session) -> Result<(Shortcuts, bool), Error> {
        let given = self.search_options.shortcuts;
        let saved = self.storage.resume.as_ref().and_then(|file| {
            let part = self.cluster.as_ref().and_then(|it| it.process.try_into().ok()).map_or(Process::FIRST, Process);
            let (notes, is_same_build) = search::notes_in(&search::part_path(file, part)).ok()?;
            Some((Notes::read(&notes, file).ok()?, is_same_build, file))
        });
        let Some((notes, is_same_build, file)) = saved else { return Ok((given, true)) };
        if !is_same_build {
            // Another build may reduce in other places, which the labels of a replay do not show.
            if notes.reductions.is_empty() {
                return Ok((given.reducing_only(Reductions::NONE), true));
            }
            session.warn(format!(
                "{} is reduced and was saved by another build of surely, so the search starts afresh; `surely analyze` reads it as it is",
                file.display()
            ));
            return Ok((given, false));
        }
        let then = notes.allowed_reductions.parse().unwrap_or(Reductions::NONE);
        let shortcuts = given.reducing_only(then);
        if shortcuts.reductions() != then {
            let cause = format!(
                "{} was searched with --reductions {then}, but now with {}",
                file.display(),
                given.reductions()
            );
            return Err(Error::new(cause).remedy("leave out --reductions, or start afresh without --resume"));
        }
        Ok((shortcuts, true))
    }
}

//! Saves and resumes a search whose parts are in one file for each process.
//!
//! No process replaces its file before all have written their drafts, which are the next contents under a temporary
//! name. So whenever processes die, there is a checkpoint of which each has a whole part, as its file or as its draft.

use std::path::Path;

use super::{ClusterError, Link};
use crate::search::address::Process;
use crate::search::saved::{self, AtomicFile, Checkpoint, Checkpointer, Fault, Size, part_path};
use crate::search::store::Store;
use crate::search::{ModelFactory, Observer, StopReason};

/// Writes this process's part of a checkpoint. The inner error tells why some process could not save, in which case the
/// previous checkpoint stands.
pub fn save<F: ModelFactory>(
    link: &mut Link,
    checkpointer: &Checkpointer<'_, F>,
    (path, store): (&Path, &Store),
    (owner_of_initial, stopped_by): (Process, StopReason),
    notes: String,
) -> Result<Result<(), ClusterError>, ClusterError> {
    let path = &part_path(path, link.me());
    let parts = link.share(&Size::of(&store.pts))?;
    let id = link.announce((link.me() == Process::FIRST).then(rand::random))?;
    let mut draft = checkpointer.draft(path, store, Checkpoint { id, parts, owner_of_initial, stopped_by }, notes);
    // If a peer is lost now, others may have published already.
    draft.iter_mut().for_each(AtomicFile::keep);
    let draft = match link.agree(draft) {
        Ok(Ok(draft)) => draft,
        Ok(Err(own)) => return Ok(Err(own.into())),
        Err(failure @ ClusterError::Failed { .. }) => {
            drop(AtomicFile::open(path));
            return Ok(Err(failure));
        }
        Err(loss) => return Err(loss),
    };
    // A draft that stays unpublished must not be written over, so that failure ends the search.
    link.agree(draft.publish().map_err(|error| Fault::Write(error).of(path)))??;
    Ok(Ok(()))
}

/// Loads this process's part of a checkpoint into the store, and gives the owner of the initial state.
pub fn resume<F: ModelFactory>(
    link: &mut Link,
    checkpointer: &Checkpointer<'_, F>,
    (path, store): (&Path, &mut Store),
    observer: &mut dyn Observer,
) -> Result<Process, ClusterError> {
    let path = &part_path(path, link.me());
    let (published, draft) = (saved::checkpoint_in(path), saved::checkpoint_in(&AtomicFile::path_for(path)).ok());
    // A draft is whole if some process has published its own part of the same checkpoint.
    let ids = link.share(&published.as_ref().ok().map(|checkpoint| checkpoint.id))?;
    let is_behind =
        draft.is_some_and(|draft| ids.contains(&Some(draft.id)) && ids[link.me().index()] != Some(draft.id));
    let catch_up = || {
        let mut draft = AtomicFile::open(path)?;
        draft.keep();
        draft.publish()
    };
    let caught_up = if is_behind { catch_up().map_err(|error| Fault::Write(error).of(path)) } else { Ok(()) };
    let checkpoint = link.agree(caught_up.and_then(|()| checkpointer.resume(path, store, observer)))??;
    if link.share(&checkpoint)?.iter().any(|other| *other != checkpoint) {
        return Err(Fault::MixedParts.of(path).into());
    }
    Ok(checkpoint.owner_of_initial)
}

//! The text formats in which PRISM, Storm, JPF and Graphviz exchange Markov chains and decision processes.
//!
//! Readers fill a [`draft::Draft`], which checks the rows and builds the store. Writers walk a [`view::View`].

mod dot;
mod draft;
mod drn;
mod error;
mod explicit;
mod jpf;
mod names;
mod reward_files;
#[cfg(test)]
mod tests;
mod valuations;
mod view;

use std::io::{self, Write};
use std::path::{Path, PathBuf};

pub use jpf::{Listener, write_listener};
pub use valuations::valuations;

use self::error::FormatError;
use self::names::Names;
use self::view::View;
use super::{AmountId, AtomId, LabelSet, Pts, Rewards, StateId, ThreadId, Weights};
use crate::support::drafts::Drafts;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Format {
    /// A `.tra` file of transitions, and beside it a `.lab` file of labels.
    Explicit,
    /// Storm's direct encoding.
    Drn,
    /// Graphviz. It is only written.
    Dot,
}

impl Format {
    /// The format that a file's extension stands for.
    fn of(path: &Path) -> Result<Self, FormatError> {
        match uncompressed(path).extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("tra" | "lab") => Ok(Self::Explicit),
            Some("drn") => Ok(Self::Drn),
            Some("dot" | "gv") => Ok(Self::Dot),
            _ => Err(FormatError::NotWritten(path.into())),
        }
    }
}

/// A file's name without `.gz`.
fn uncompressed(path: &Path) -> PathBuf {
    if path.extension().is_some_and(|it| it.eq_ignore_ascii_case("gz")) { path.with_extension("") } else { path.into() }
}

/// The part of a stored chain that its initial states can reach.
pub struct Imported {
    pub pts: Pts,
    /// The number that the file gives each state. An action has that of the state which offers it.
    pub numbers: Vec<i32>,
    /// How many rows were scaled to sum to exactly 1.
    pub normalised: usize,
    /// The states from 0 up to this number are initial.
    pub initial_states: usize,
    pub rewards: Vec<Rewards>,
}

/// Makes a chain start in a new state, which no formula observes and which leads to each of its first `initial_states`.
/// In a decision process, the scheduler picks among them.
pub fn add_root(pts: &mut Pts, initial_states: usize, rewards: &mut [Rewards]) {
    let labels = pts.intern_labels(&LabelSet { atoms: [AtomId::EARLY][..].into(), value: None });
    let weights = match pts.has_scheduling_points() {
        true => Weights::Schedule(vec![ThreadId::NONE; initial_states].into()),
        false => Weights::Uniform(initial_states as u32),
    };
    let (root, weights) = (pts.add_state(labels), pts.intern_weights(&weights));
    pts.set_row(root, weights, &(0..initial_states as u32).map(StateId).collect::<Vec<_>>());
    pts.set_initial(root);
    for Rewards { of_states, of_transitions, .. } in rewards {
        of_states.push(AmountId::ZERO);
        of_transitions.resize(if of_transitions.is_empty() { 0 } else { pts.transitions() }, AmountId::ZERO);
    }
}

/// Reads a chain, taking about `memory` bytes at most. Its rewards are looked at only if it `wants_rewards`.
pub fn read(path: &Path, memory: usize, wants_rewards: bool) -> Result<Imported, FormatError> {
    match Format::of(path) {
        Ok(Format::Explicit) => explicit::read(path, memory, wants_rewards),
        Ok(Format::Drn) => drn::read(path, memory, wants_rewards),
        Ok(Format::Dot) | Err(_) => Err(FormatError::NotRead(path.into())),
    }
}

/// What the user should know of an export.
pub struct Exported {
    /// The atoms and rewards whose names the format does not allow, each with the name that it got.
    pub renamed: Vec<(String, String)>,
    /// The older files that a reader would take for its rewards.
    pub leftovers: Vec<PathBuf>,
}

/// Writes a chain, with its exits sent to a state labelled `unexplored`.
pub fn export(pts: &Pts, rewards: &[&Rewards], path: &Path) -> Result<Exported, FormatError> {
    let format = Format::of(path)?;
    let rewards = if format == Format::Dot { &[] } else { rewards };
    let view = View::new(pts, rewards);
    let mut names = if format == Format::Dot { Names::verbatim(&view) } else { Names::identifiers(&view) };
    let reward_names = names.of_rewards(rewards);
    let mut files = Files::default();
    match format {
        Format::Explicit => {
            explicit::write(&view, &names, path, &mut files)?;
            reward_files::write(&view, rewards, &reward_names, path, &mut files)?;
        }
        Format::Drn => files.write(path, |out| drn::write(&view, &names, (rewards, &reward_names), out))?,
        Format::Dot => files.write(path, |out| dot::write(&view, &names, out))?,
    }
    let written = std::mem::take(&mut files.paths);
    files.publish()?;
    let leftovers = if format == Format::Explicit { reward_files::others(path, &written) } else { Vec::new() };
    Ok(Exported { renamed: names.renamed, leftovers })
}

/// The files of one export. They appear together or not at all.
#[derive(Default)]
struct Files {
    drafts: Drafts,
    paths: Vec<PathBuf>,
}

impl Files {
    fn write(
        &mut self,
        path: &Path,
        contents: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<(), FormatError> {
        self.paths.push(path.into());
        self.drafts.write(path, contents).map_err(|cause| FormatError::Unwritable { path: path.into(), cause })
    }

    fn publish(self) -> Result<(), FormatError> {
        self.drafts.publish().map_err(|(path, cause)| FormatError::Unwritable { path, cause })
    }
}

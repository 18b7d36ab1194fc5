//! The text formats in which PRISM, Storm, JPF and Graphviz exchange Markov chains.
//!
//! Readers fill a [`draft::Draft`], which checks the rows and builds the store. Writers walk a [`view::View`].

mod dot;
mod draft;
mod drn;
mod error;
mod explicit;
mod jpf;
mod names;
#[cfg(test)]
mod tests;
mod view;

use std::io::{self, Write};
use std::path::Path;

pub use jpf::{Listener, write_listener};

use self::error::FormatError;
use self::names::Names;
use self::view::View;
use super::Pts;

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
        match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("tra" | "lab") => Ok(Self::Explicit),
            Some("drn") => Ok(Self::Drn),
            Some("dot" | "gv") => Ok(Self::Dot),
            _ => Err(FormatError::NotWritten(path.into())),
        }
    }
}

/// The part of a stored chain that its initial state can reach.
pub struct Imported {
    pub pts: Pts,
    /// The number that the file gives each state.
    pub numbers: Vec<i32>,
    /// How many rows were scaled to sum to exactly 1.
    pub normalised: usize,
}

/// Reads a chain, taking about `memory` bytes at most.
pub fn read(path: &Path, memory: usize) -> Result<Imported, FormatError> {
    match Format::of(path) {
        Ok(Format::Explicit) => explicit::read(path, memory),
        Ok(Format::Drn) => drn::read(path, memory),
        Ok(Format::Dot) | Err(_) => Err(FormatError::NotRead(path.into())),
    }
}

/// Writes a chain, with its exits sent to a state labelled `unexplored`. Returns the atoms whose names the format does
/// not allow, each with the name that it got.
pub fn export(pts: &Pts, path: &Path) -> Result<Vec<(String, String)>, FormatError> {
    let format = Format::of(path)?;
    let view = View::new(pts);
    let names = if format == Format::Dot { Names::verbatim(&view) } else { Names::identifiers(&view) };
    match format {
        Format::Explicit => explicit::write(&view, &names, path)?,
        Format::Drn => write_file(path, |out| drn::write(&view, &names, out))?,
        Format::Dot => write_file(path, |out| dot::write(&view, &names, out))?,
    }
    Ok(names.renamed)
}

fn write_file(path: &Path, contents: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), FormatError> {
    crate::support::text::write(path, contents).map_err(|cause| FormatError::Unwritable { path: path.into(), cause })
}

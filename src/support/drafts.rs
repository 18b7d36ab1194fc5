//! Writes files that belong together, and replaces the old ones only once all the new ones are whole.
//!
//! A draft that is not published is removed, so a failure leaves the folder as it was.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use super::size_limit;

/// Each draft, with the path that it is meant for.
#[derive(Default)]
pub struct Drafts(Vec<(TempPath, PathBuf)>);

impl Drafts {
    pub fn write(&mut self, path: &Path, contents: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
        size_limit::fail_writes_instead_of_dying();
        // Unlike the default of a temporary file, this gives the permissions of any new file.
        let create = |name: &Path| File::create_new(name);
        let (file, draft) =
            tempfile::Builder::new().make_in(path.parent().unwrap_or(Path::new("")), create)?.into_parts();
        let mut out = BufWriter::with_capacity(1 << 16, file);
        contents(&mut out).and_then(|()| out.flush())?;
        self.0.push((draft, path.to_owned()));
        Ok(())
    }

    /// An error comes with the path that could not be replaced.
    pub fn publish(self) -> Result<(), (PathBuf, io::Error)> {
        self.0.into_iter().try_for_each(|(draft, path)| draft.persist(&path).map_err(|fault| (path, fault.error)))
    }
}

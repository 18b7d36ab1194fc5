//! The one error that reaches users: the input or the command line is unusable.

use std::fmt::{self, Display};
use std::io;
use std::path::Path;

pub(super) const ADD_JUNIT: &str =
    "add JUnit's jars with -cp, or run `surely test` in the folder of the Maven or Gradle project, which knows them";

/// Why a check could not run. It names the cause and, where there is one, the remedy.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    cause: String,
    remedy: Option<String>,
}

impl Error {
    pub(crate) fn new(cause: impl Display) -> Self {
        Self { cause: cause.to_string(), remedy: None }
    }

    /// A fault in the contents of a file, on `line` (counted from 1) if that is known.
    pub(crate) fn in_file(path: &Path, line: Option<usize>, cause: impl Display) -> Self {
        match line {
            Some(line) => Self::new(format!("{}:{line}: {cause}", path.display())),
            None => Self::new(format!("{}: {cause}", path.display())),
        }
    }

    /// A failure to `verb` ("read", "write") a file.
    pub(crate) fn io(verb: &str, path: &Path, cause: &io::Error) -> Self {
        let error = Self::new(format!("cannot {verb} {}: {cause}", path.display()));
        match cause.kind() {
            io::ErrorKind::NotFound => error.remedy("check the spelling of the path, and that its folder exists"),
            io::ErrorKind::PermissionDenied => error.remedy("check the permissions of the file and its folder"),
            io::ErrorKind::StorageFull => error.remedy("free some space, or choose a path on another disk"),
            io::ErrorKind::FileTooLarge => error.remedy("raise the limit on the size of files (ulimit -f)"),
            _ => error,
        }
    }

    /// Adds what went wrong next, whose remedy takes the place of this error's.
    pub(crate) fn followed_by(self, next: &Self) -> Self {
        Self { cause: format!("{}\n{}", self.cause.trim_end(), next.cause), remedy: next.remedy.clone() }
    }

    pub(crate) fn missing_framework(cause: impl Display) -> Self {
        Self::new(cause).remedy(ADD_JUNIT)
    }

    /// Says what the user can do about it.
    pub(crate) fn remedy(mut self, remedy: impl Display) -> Self {
        self.remedy = Some(remedy.to_string());
        self
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.cause.trim_end())?;
        match &self.remedy {
            Some(remedy) => write!(f, "\nhelp: {remedy}"),
            None => Ok(()),
        }
    }
}

impl std::error::Error for Error {}

//! The errors of finding a JDK or a class. Each message gives the cause, then the remedy.

use std::path::PathBuf;

use super::Location;
use super::jdk::OLDEST_RELEASE;
use crate::jvm::classfile::{ParseError, Version};

#[derive(Debug, thiserror::Error)]
pub enum ClassPathError {
    #[error(
        "no JDK found; install JDK {OLDEST_RELEASE} or later, and put its java on PATH, set JAVA_HOME or pass --jdk DIR"
    )]
    NoJdk,
    #[error(
        "{} (from {given_by}) is not a JDK of release {OLDEST_RELEASE} or later: it has no lib/modules; name the folder \
         that holds a JDK's bin and lib with --jdk DIR",
        home.display()
    )]
    NotAJdk { home: PathBuf, given_by: &'static str },
    #[error(
        "the JDK in {} is {version}, and surely runs on {oldest} to {newest}; name such a JDK with --jdk DIR",
        home.display(), oldest = Version::of_release(OLDEST_RELEASE), newest = Version::NEWEST
    )]
    WrongJdk { home: PathBuf, version: Version },
    #[error("cannot read the JDK's image {}: {cause}; reinstall that JDK, or name another with --jdk DIR", path.display())]
    Image { path: PathBuf, cause: String },
    #[error("cannot read {}: {cause}; rebuild it, or take it off the class path", path.display())]
    Unreadable { path: PathBuf, cause: String },
    #[error("cannot load class {class} from {location}: {cause}; {}", remedy(cause))]
    Malformed { class: String, location: Location, cause: ParseError },
    #[error(
        "class {class} in {location} was compiled for {version}, but the JDK is {jdk}; name a newer JDK with --jdk DIR, \
         or compile with javac --release {release}",
        jdk = Version::of_release(*release)
    )]
    NewerThanJdk { class: String, location: Location, version: Version, release: u16 },
    #[error(
        "the file for class {class} in {location} holds class {actual} instead; use that name, and put the root of its \
         package folders on the class path"
    )]
    WrongName { class: String, location: Location, actual: String },
}

pub type Result<T> = std::result::Result<T, ClassPathError>;

fn remedy(cause: &ParseError) -> &'static str {
    match cause {
        ParseError::TooNew(_) => "compile it for an older release with javac --release",
        _ => "the class file is corrupt, so recompile it",
    }
}

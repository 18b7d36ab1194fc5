//! The reasons why a class file cannot be read.
//!
//! Each message is a clause about the file, which the caller puts after the class's name.

use super::Version;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ParseError {
    #[error("it does not start as a class file does")]
    NotAClass,
    #[error("it was compiled for {0}, and surely reads class files up to {newest}", newest = Version::NEWEST)]
    TooNew(Version),
    #[error("it ends too early")]
    Truncated,
    #[error("entry {0} of its constant pool is missing or of the wrong kind")]
    Entry(u16),
    #[error("{0}")]
    Malformed(&'static str),
    #[error("its encoding is broken ({0})")]
    Encoding(String),
}

pub type Result<T> = std::result::Result<T, ParseError>;

impl From<ristretto_classfile::Error> for ParseError {
    fn from(error: ristretto_classfile::Error) -> Self {
        match error {
            ristretto_classfile::Error::UnexpectedEof => Self::Truncated,
            other => Self::Encoding(other.to_string()),
        }
    }
}

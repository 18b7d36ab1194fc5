//! The verdicts pass, unknown and fail, with their exit codes.
//!
//! Verdicts are ordered by severity, so a report's verdict is the greatest of its properties'.

use serde::{Deserialize, Serialize};

/// Whether a property holds within its threshold. The order is that of severity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Verdict {
    /// The upper bound of the violation probability is at most the threshold.
    Pass,
    /// The threshold lies between the bounds.
    Unknown,
    /// The lower bound is above the threshold.
    Fail,
}

impl Verdict {
    /// The exit code of a command whose worst verdict is this one.
    pub fn exit_code(self) -> u8 {
        match self {
            Self::Pass => 0,
            Self::Fail => 1,
            Self::Unknown => 3,
        }
    }
}

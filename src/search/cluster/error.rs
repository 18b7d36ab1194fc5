//! Why processes could not search together.
//!
//! Where the user can mend the cause, the message says how.

use std::io;
use std::time::Duration;

use crate::search::FileError;
use crate::search::wire::Malformed;

const SAME_SECRET: &str = "help: give every process the same secret, with --secret-file or in SURELY_SECRET";

/// Names the cause and the remedy. A peer is named by its number and its address.
#[derive(Debug, thiserror::Error)]
pub enum ClusterError {
    #[error(
        "cannot listen on {address}: {cause}\nhelp: this process's line in the hosts file must name this machine and a \
         free port; check --process"
    )]
    Listen { address: String, cause: io::Error },
    #[error(
        "{peers} did not arrive within {patience:?}\nhelp: start one process for each line of the hosts file, and check \
         that they can reach each other; --peer-timeout waits longer"
    )]
    Absent { peers: String, patience: Duration },
    #[error("{peers} did not arrive within {patience:?}, and a caller with another secret was refused\n{SAME_SECRET}")]
    Refused { peers: String, patience: Duration },
    #[error("{peer} does not have the same secret\n{SAME_SECRET}")]
    OtherSecret { peer: String },
    #[error(
        "{peer} does not run the same search:{differences}\nhelp: give every process the same build of surely, JDK, \
         classes and options, and a --process of its own"
    )]
    Mismatch { peer: String, differences: String },
    #[error(
        "lost {peer}: {cause}. The search has no result\nhelp: look at that process's messages; with --save, the last \
         checkpoint is intact and --resume continues from it"
    )]
    Lost { peer: String, cause: String },
    #[error("{peer} cannot go on: {cause}")]
    Failed { peer: String, cause: String },
    #[error("a peer sent something that is no message of surely's\nhelp: check the network between the hosts")]
    Garbled,
    #[error("{0}")]
    Unusable(String),
    #[error("the system cannot run this process's part of the search: {0}")]
    System(#[from] io::Error),
    #[error(transparent)]
    File(#[from] FileError),
}

impl From<Malformed> for ClusterError {
    fn from(_: Malformed) -> Self {
        Self::Garbled
    }
}

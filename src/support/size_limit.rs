//! Makes a limit on the size of files (`ulimit -f`) fail the write, as a full disk does, instead of ending the process.
//!
//! Whoever writes a file can then remove its draft and report the fault.

use std::sync::{Arc, Once};

/// Holds for the whole process from now on, but not for the programs that it starts.
pub fn fail_writes_instead_of_dying() {
    static HANDLER: Once = Once::new();
    // The handler need not do anything, so nobody looks at the flag.
    HANDLER.call_once(|| _ = signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Arc::default()));
}

//! Turns Ctrl-C and SIGTERM into a request to stop and report.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

/// A flag that the first signal raises. A second Ctrl-C ends the process at once.
pub fn stop_flag() -> Arc<AtomicBool> {
    let stop = Arc::new(AtomicBool::new(false));
    let impatient = Arc::new(AtomicBool::new(false));
    // Should a handler be refused, its signal keeps the default meaning, which is a fair way to stop.
    _ = flag::register_conditional_default(SIGINT, Arc::clone(&impatient));
    _ = flag::register(SIGINT, impatient);
    for signal in [SIGINT, SIGTERM] {
        _ = flag::register(signal, Arc::clone(&stop));
    }
    stop
}

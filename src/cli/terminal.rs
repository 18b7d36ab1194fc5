//! Writes to the standard streams. A reader that has gone away, as in `surely ... | head`, is not an error.

use std::io::{self, IsTerminal, Write};

use crate::check::Error;
use crate::report::escape;

/// Whether text for `stream` may be coloured, by the conventions of no-color.org and `CLICOLOR_FORCE`.
pub fn has_colour(stream: &impl IsTerminal) -> bool {
    let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    let is_forced = is_set("CLICOLOR_FORCE") && std::env::var_os("CLICOLOR_FORCE").is_some_and(|value| value != "0");
    !is_set("NO_COLOR") && (is_forced || is_interactive(stream))
}

/// Whether `stream` is a terminal that understands escape sequences.
pub fn is_interactive(stream: &impl IsTerminal) -> bool {
    stream.is_terminal() && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
}

/// Writes `text` to standard output as it is.
pub fn print(text: &str) -> Result<(), Error> {
    let mut out = io::stdout().lock();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::new(format!("cannot write to standard output: {cause}")))
        }
        _ => Ok(()),
    }
}

pub fn warn(text: &str) {
    diagnose("warning", "\x1b[1;33m", text);
}

pub fn error(error: &Error) {
    diagnose("error", "\x1b[1;31m", &error.to_string());
}

fn diagnose(level: &str, colour: &str, text: &str) {
    let mut err = io::stderr().lock();
    let (on, off) = if has_colour(&err) { (colour, "\x1b[0m") } else { ("", "") };
    // There is nowhere left to report a failure of standard error.
    _ = writeln!(err, "{on}{level}{off}: {}", escape::lines(text));
}

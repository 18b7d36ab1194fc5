//! Writes to the standard streams. A reader that has gone away, as in `surely ... | head`, is not an error.

#![allow(unsafe_code, reason = "an ioctl tells the terminal's width")]

use std::io::{self, IsTerminal, Write};
use std::time::Duration;

use crate::check::{Console, Error};
use crate::report::{Colour, Sample, escape, live};

/// A check that ends sooner than this shows no live line.
const PATIENCE_SECONDS: f64 = 0.25;
/// Without a terminal, a line of progress is written this often.
const LINE_INTERVAL: Duration = Duration::from_secs(30);

const ERASE_LINE: &str = "\r\x1b[K";

/// Whether text for `stream` may be coloured, by the conventions of no-color.org and `CLICOLOR_FORCE`.
fn has_colour(stream: &impl IsTerminal) -> bool {
    let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    let is_forced = is_set("CLICOLOR_FORCE") && std::env::var_os("CLICOLOR_FORCE").is_some_and(|value| value != "0");
    !is_set("NO_COLOR") && (is_forced || is_interactive(stream))
}

/// The colour of a report on standard output.
pub fn colour() -> Colour {
    if has_colour(&io::stdout()) { Colour::On } else { Colour::Off }
}

/// Whether `stream` is a terminal that understands escape sequences.
pub fn is_interactive(stream: &impl IsTerminal) -> bool {
    stream.is_terminal() && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
}

/// Writes `text` to standard output as it is.
pub fn print(text: &str) -> Result<(), Error> {
    stream(|out| out.write_all(text.as_bytes()))
}

/// Writes something to standard output that may be too large to hold as text.
pub fn stream(write: impl FnOnce(&mut io::BufWriter<io::StdoutLock>) -> io::Result<()>) -> Result<(), Error> {
    let mut out = io::BufWriter::with_capacity(1 << 16, io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::new(format!("cannot write to standard output: {cause}")))
        }
        _ => Ok(()),
    }
}

pub fn note(text: &str) {
    diagnose("note", "\x1b[1;36m", text);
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
    _ = err.write_all(format!("{on}{level}{off}: {}\n", escape::lines(text)).as_bytes());
}

/// Standard error as a check's console. The live line is erased when this is dropped.
#[derive(Default)]
pub struct Screen {
    has_line: bool,
    /// When the last line of progress went to a stream that is no terminal.
    last_line: Duration,
}

impl Screen {
    /// Shows the progress. `line` is given the number of columns.
    fn show(&mut self, elapsed: Duration, line: impl FnOnce(usize) -> String) {
        if !is_interactive(&io::stderr()) {
            if self.wants_progress(elapsed) {
                self.last_line = LINE_INTERVAL * elapsed.div_duration_f64(LINE_INTERVAL) as u32;
                _ = writeln!(io::stderr(), "progress: {}", line(usize::MAX));
            }
        } else if elapsed.as_secs_f64() >= PATIENCE_SECONDS {
            self.has_line = true;
            // One write, so the line does not flicker.
            _ = io::stderr().write_all(format!("{ERASE_LINE}{}", line(columns())).as_bytes());
        }
    }

    fn erase(&mut self) {
        if std::mem::take(&mut self.has_line) {
            _ = write!(io::stderr(), "{ERASE_LINE}");
        }
    }
}

impl Console for Screen {
    fn warn(&mut self, text: &str) {
        self.erase();
        warn(text);
    }

    fn note(&mut self, text: &str) {
        self.erase();
        note(text);
    }

    fn wants_progress(&self, elapsed: Duration) -> bool {
        is_interactive(&io::stderr()) || elapsed >= self.last_line + LINE_INTERVAL
    }

    fn progress(&mut self, sample: &Sample) {
        self.show(Duration::from_secs_f64(sample.seconds), |columns| live::line(sample, columns));
    }

    fn suite_progress(&mut self, elapsed: Duration, text: &str) {
        self.show(elapsed, |columns| text.chars().take(columns.saturating_sub(1)).collect());
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        self.erase();
    }
}

/// The width of the terminal on standard error.
fn columns() -> usize {
    let mut size = libc::winsize { ws_row: 0, ws_col: 0, ws_xpixel: 0, ws_ypixel: 0 };
    // SAFETY: this request only writes a `winsize` to the pointer, and leaves it alone on failure.
    unsafe { libc::ioctl(libc::STDERR_FILENO, libc::TIOCGWINSZ, &raw mut size) };
    if size.ws_col == 0 { 80 } else { size.ws_col.into() }
}

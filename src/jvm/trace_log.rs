//! The lines of a counterexample as they are recorded. Of a very long one, only the first and the last are kept.
//!
//! A line's number counts all lines before it, kept or not.

use super::log::TraceLine;

/// At least this many lines are kept at each end.
pub const KEPT_LINES: usize = 10_000;

#[derive(Default)]
pub struct TraceLog {
    lines: Vec<TraceLine>,
    /// How many lines are missing after the first [`KEPT_LINES`], and the nanoseconds that they take.
    omitted: usize,
    omitted_sleep: u64,
}

impl TraceLog {
    pub fn len(&self) -> usize {
        self.lines.len() + self.omitted
    }

    pub fn last(&self) -> Option<&TraceLine> {
        self.lines.last()
    }

    pub fn push(&mut self, line: TraceLine) {
        self.lines.push(line);
        if self.lines.len() > 2 * KEPT_LINES + KEPT_LINES / 4 {
            self.omit_middle();
        }
    }

    fn omit_middle(&mut self) {
        for line in self.lines.drain(KEPT_LINES..self.lines.len() - KEPT_LINES) {
            self.omitted += 1;
            self.omitted_sleep = self.omitted_sleep.saturating_add(line.sleep);
        }
    }

    /// The lines that are kept, in order.
    pub fn kept(&mut self) -> &mut Vec<TraceLine> {
        &mut self.lines
    }

    /// The line with this number, if it is kept.
    pub fn get_mut(&mut self, number: usize) -> Option<&mut TraceLine> {
        match number.checked_sub(KEPT_LINES) {
            Some(beyond) => self.lines.get_mut(KEPT_LINES + beyond.checked_sub(self.omitted)?),
            None => self.lines.get_mut(number),
        }
    }

    /// Drops the lines from this number on.
    pub fn truncate(&mut self, number: usize) {
        self.omitted = self.omitted.min(number.saturating_sub(KEPT_LINES));
        self.omitted_sleep = if self.omitted == 0 { 0 } else { self.omitted_sleep };
        self.lines.truncate(number - self.omitted);
    }

    /// The lines to show, and how many are left out. If any are, an empty line stands for them at [`KEPT_LINES`].
    pub fn finish(mut self) -> (Vec<TraceLine>, usize) {
        if self.omitted > 0 {
            self.lines.insert(KEPT_LINES, TraceLine { sleep: self.omitted_sleep, ..TraceLine::default() });
        }
        (self.lines, self.omitted)
    }
}

/// Where the line with this number is among those that [`TraceLog::finish`] gives, or the line that stands for it.
pub fn shown_position(number: usize, omitted: usize) -> usize {
    if omitted == 0 || number < KEPT_LINES { number } else { (number + 1).saturating_sub(omitted).max(KEPT_LINES) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_trace_keeps_its_ends_its_numbers_and_its_time() {
        for length in [0, 7, 2 * KEPT_LINES, 10 * KEPT_LINES + 7] {
            let mut log = TraceLog::default();
            for number in 0..length + 5 {
                log.push(TraceLine { text: number.to_string(), sleep: 1, ..TraceLine::default() });
            }
            log.truncate(length);
            assert_eq!(log.len(), length);
            assert!((0..length).all(|number| log.get_mut(number).is_none_or(|line| line.text == number.to_string())));
            let (lines, omitted) = log.finish();
            assert!(lines.len() < 3 * KEPT_LINES && (omitted > 0) == (length > 2 * KEPT_LINES));
            assert_eq!(lines.iter().map(|line| line.sleep).sum::<u64>(), length as u64);
            let is_shown = |&number: &usize| lines[shown_position(number, omitted)].text == number.to_string();
            assert_eq!((0..length).filter(is_shown).count(), length - omitted);
            assert!(length == 0 || is_shown(&0) && is_shown(&(length - 1)));
        }
    }
}

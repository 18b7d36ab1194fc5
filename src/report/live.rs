//! The status line that shows a running search.
//!
//! The line never wraps, and is never cut within a number.

use super::number::{self, counted};
use super::{Bounds, Sample};

/// The line for `sample`, cut to `columns`. It shows the bounds of as many properties as fit, in their order.
pub fn line(sample: &Sample, columns: usize) -> String {
    let size = [counted(sample.states, "state"), number::bytes(sample.resident), format!("{:.0} s", sample.seconds)];
    let mut line = size.join(", ");
    let intervals: Vec<_> = sample.violations.iter().flatten().map(interval).collect();
    if !intervals.is_empty() {
        line = format!("{line}; violation {}", intervals.join(" "));
    }
    // A line that wrapped could not be overwritten, and half a number would be a wrong one.
    while line.chars().count() >= columns {
        let Some(cut) = line.rfind(" [").or_else(|| line.rfind([';', ','])) else { return String::new() };
        line.truncate(cut);
    }
    line
}

fn interval(bounds: &Bounds) -> String {
    format!("[{}, {}]", number::at_least(bounds.lower), number::at_most(bounds.upper))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn intervals_that_do_not_fit_are_left_out_whole() {
        let violations = vec![Some(Bounds::new(0.25, 1.0 / 3.0)), None, Some(Bounds::new(0.0, 0.5))];
        let sample = Sample { seconds: 2.2, states: 12_000, resident: 30 << 20, violations };
        assert_eq!(line(&sample, 80), "12,000 states, 30 MiB, 2 s; violation [0.25, 0.333334] [0, 0.5]");
        assert_eq!(line(&sample, 60), "12,000 states, 30 MiB, 2 s; violation [0.25, 0.333334]");
    }
}

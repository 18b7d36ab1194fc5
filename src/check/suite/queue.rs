//! Hands tests to workers so that each class is prepared by as few of them as can be.

use std::ops::Range;

use super::batches::Batch;

/// Where a test is in the suite.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    pub batch: usize,
    pub test: usize,
}

/// The index of a class in the queue.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ClassIndex(usize);

pub struct Queue {
    /// For each class, its batch and its tests that are left.
    classes: Vec<(usize, Range<usize>)>,
    /// The classes from this one on have not been begun.
    untouched: usize,
}

impl Queue {
    pub fn new(batches: &[Batch]) -> Self {
        let mut classes = Vec::new();
        for (index, batch) in batches.iter().enumerate() {
            let mut start = 0;
            for class in batch.tests.chunk_by(|one, other| one.method.outermost == other.method.outermost) {
                classes.push((index, start..start + class.len()));
                start += class.len();
            }
        }
        Self { classes, untouched: 0 }
    }

    /// The next test for a worker whose last one was of the class `last`. Once all classes are begun, a worker helps with
    /// the class that has the most tests left.
    pub fn next(&mut self, last: Option<ClassIndex>) -> Option<(ClassIndex, Position)> {
        let index = match last.filter(|last| !self.classes[last.0].1.is_empty()) {
            Some(ClassIndex(index)) => index,
            None if self.untouched < self.classes.len() => {
                self.untouched += 1;
                self.untouched - 1
            }
            None => (0..self.classes.len()).max_by_key(|&index| self.classes[index].1.len())?,
        };
        let (batch, tests) = &mut self.classes[index];
        Some((ClassIndex(index), Position { batch: *batch, test: tests.next()? }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_worker_stays_with_its_class_and_helps_only_when_none_is_untouched() {
        let mut queue = Queue { classes: vec![(0, 0..3), (0, 3..4), (1, 0..1)], untouched: 0 };
        let mut last = [None, None];
        let mut take = |worker: usize| {
            let (class, Position { batch, test }) = queue.next(last[worker])?;
            last[worker] = Some(class);
            Some((batch, test))
        };
        let taken = [0, 1, 1, 0, 1, 0, 1].map(&mut take);
        assert_eq!(taken, [Some((0, 0)), Some((0, 3)), Some((1, 0)), Some((0, 1)), Some((0, 2)), None, None]);
    }
}

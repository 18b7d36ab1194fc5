//! The backward pass: which slots matter at an operation, and what they hold. It runs only for methods that are on the
//! stack when a state is packed.
//!
//! A slot is live if its value can still affect something. An integer local that is only ever added to is not live.

use std::cell::OnceCell;

use super::flow::branch_targets;
use super::op::Slot;
use super::{Lowered, OpId, Typed};
use crate::jvm::classfile::Kind;

/// Where in an operation a frame is stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    /// The operation has yet to run.
    Before,
    /// The operation is a call that has not returned. Its arguments belong to the callee's frame.
    Calling,
}

type Row = Vec<Option<Kind>>;

pub struct Liveness {
    /// For each operation, the kind of each slot that is live before it.
    before: Vec<Row>,
    lists: Vec<[OnceCell<Box<[Typed]>>; 2]>,
}

impl Liveness {
    pub fn of(method: &Lowered) -> Self {
        let count = method.effects.len();
        let mut liveness = Self {
            before: vec![vec![None; method.frame_size.into()]; count],
            lists: (0..count).map(|_| Default::default()).collect(),
        };
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for index in (0..count).rev() {
                let row = liveness.row(method, OpId(index as u32), Phase::Before);
                changed |= row != liveness.before[index];
                liveness.before[index] = row;
            }
        }
        liveness
    }

    #[inline]
    pub fn slots(&self, method: &Lowered, op: OpId, phase: Phase) -> &[Typed] {
        self.lists[op.index()][phase as usize].get_or_init(|| {
            let row = self.row(method, op, phase);
            (0..).zip(row).filter_map(|(slot, kind)| Some((slot, kind?))).collect()
        })
    }

    fn row(&self, method: &Lowered, op: OpId, phase: Phase) -> Row {
        let effect = &method.effects[op.index()];
        let mut row = vec![None; method.frame_size.into()];
        let join = |row: &mut Row, successor: OpId, slots: Slot| {
            for (ours, theirs) in row.iter_mut().zip(&self.before[successor.index()]).take(slots.into()) {
                *ours = ours.or(*theirs);
            }
        };
        if effect.falls_through {
            join(&mut row, OpId(op.0 + 1), Slot::MAX);
        }
        if effect.branches {
            for target in branch_targets(method.insn(op)) {
                join(&mut row, method.start_of(target), Slot::MAX);
            }
        }
        let result_is_live = effect.writes.is_some_and(|slot| row[usize::from(slot)].take().is_some());
        if !effect.removable {
            for handler in method.handlers_at(op) {
                join(&mut row, method.start_of(handler.target), method.code.max_locals);
            }
        }
        let reads_matter = phase == Phase::Before && (result_is_live || !effect.removable);
        for (slot, kind) in effect.reads.iter().copied().filter(|_| reads_matter).chain(method.kept_at(op)) {
            row[usize::from(slot)] = Some(kind);
        }
        row
    }
}

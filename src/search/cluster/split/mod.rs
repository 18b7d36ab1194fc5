//! Analyses a split chain: a Markov chain whose states stay with the processes that own them.
//!
//! Every process must make the same calls on the chain in the same order.

mod flow;
mod path;
mod propagate;

pub use flow::{Endings, RunEnd};
pub use propagate::Cutoff;

use super::{ClusterError, Link};
use crate::pts::{Pts, StateId};
use crate::search::address::{Address, Owners, Process};
use crate::search::saved::{Assembly, Size, decode_part, encode_part};
use crate::search::{explore, memory};

/// A part is sent in pieces of this size.
const PIECE_BYTES: usize = 1 << 20;
/// What timely's buffers and the allocator may add while a chain is gathered.
const MARGIN: usize = 12 << 20;

/// One process's part. The targets in its rows are numbered by their owners.
pub struct Part {
    pub(super) pts: Pts,
    pub(super) owners: Owners,
    pub(super) owner_of_initial: Process,
}

impl Part {
    pub fn split<'a>(&'a self, link: &'a mut Link) -> Result<Split<'a>, ClusterError> {
        memory::return_free_pages();
        Split::new(link, &self.pts, &self.owners, self.owner_of_initial)
    }
}

pub struct Split<'a> {
    pub link: &'a mut Link,
    /// This process's part. Its labels and atoms can be read, but its rows are no chain, since their targets are
    /// numbered by their owners.
    pub pts: &'a Pts,
    owners: &'a Owners,
    initial: Address,
    parts: Vec<Size>,
    /// The memory that all parts take.
    pub bytes: usize,
}

pub enum Gathered {
    Here(Box<Pts>),
    InFirstProcess,
}

impl<'a> Split<'a> {
    pub(super) fn new(
        link: &'a mut Link,
        pts: &'a Pts,
        owners: &'a Owners,
        first: Process,
    ) -> Result<Self, ClusterError> {
        let all = link.share(&(Size::of(pts), pts.bytes() + owners.of_targets.len()))?;
        let (parts, bytes) = (all.iter().map(|&(size, _)| size).collect(), all.iter().map(|&(_, bytes)| bytes).sum());
        Ok(Self { link, pts, owners, initial: Address::new(first, StateId(0)), parts, bytes })
    }

    pub fn states(&self) -> usize {
        Size::total(&self.parts).states
    }

    pub fn transitions(&self) -> usize {
        Size::total(&self.parts).transitions
    }

    /// Whether some process holds a scheduling point. Probability then flows as under one scheduler among many.
    pub fn has_scheduling_points(&mut self) -> Result<bool, ClusterError> {
        self.link.any(self.pts.has_scheduling_points())
    }

    /// The `--memory` that the first process would need to gather the chain and keep `reserve` bytes for analysing it,
    /// unless every process has the room that it needs within its own `budget`.
    pub fn lacks_room(&mut self, budget: usize, reserve: usize) -> Result<Option<usize>, ClusterError> {
        let encoded = |size: &Size| 4 * size.states + 6 * size.transitions;
        let wanted = match self.link.me() {
            Process::FIRST => {
                let whole = self.bytes.max(Size::total(&self.parts).bytes());
                whole + reserve.max(self.parts.iter().map(encoded).max().unwrap_or(0))
            }
            me => encoded(&self.parts[me.index()]),
        };
        let needed = memory::resident() + wanted + MARGIN;
        let all = self.link.share(&(needed, needed > budget))?;
        Ok(all.iter().any(|&(_, lacks)| lacks).then_some(all[0].0))
    }

    /// Puts the whole chain together in the first process, one part after the other. There must be room in the
    /// `budget`.
    pub fn gather(&mut self, budget: usize) -> Result<Gathered, ClusterError> {
        let me = self.link.me();
        let garbled = |_| ClusterError::Garbled;
        let mut assembly = Assembly::new(&self.parts, usize::MAX).map_err(garbled)?;
        for part in self.link.hosts.all() {
            let mut bytes = if part == me { encode_part(self.pts, self.owners)? } else { Vec::new() };
            let length = self.link.announce((part == me).then_some(bytes.len()))?;
            for start in (0..length).step_by(PIECE_BYTES).filter(|_| part != Process::FIRST) {
                let mut messages = self.link.messages();
                if part == me {
                    messages[Process::FIRST.index()] = bytes[start..length.min(start + PIECE_BYTES)].to_vec();
                }
                bytes.append(&mut self.link.exchange(messages)?[part.index()]);
            }
            if me == Process::FIRST {
                decode_part(&bytes, part, &mut assembly).map_err(garbled)?;
            }
        }
        if me != Process::FIRST {
            return Ok(Gathered::InFirstProcess);
        }
        let whole = assembly.finish(self.initial.owner, budget.saturating_sub(memory::resident() + MARGIN));
        Ok(Gathered::Here(explore::with_initial_state(whole).into()))
    }
}

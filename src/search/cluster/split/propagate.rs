//! Passes values along the transitions of a split chain, until no state has anything left to pass on.
//!
//! Every value that is sent is also received, even if the work is cut off, so no probability is lost in transit.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::Split;
use crate::pts::{Graph, StateId};
use crate::search::address::Address;
use crate::search::cluster::{ClusterError, Link};
use crate::search::wire::{Malformed, put, require, take};

/// A process follows this many transitions between two exchanges.
const AT_ONCE: usize = 1 << 15;

/// A computation in which states pass values to their successors.
pub trait Propagation {
    type Value: Copy + PartialEq + Serialize + DeserializeOwned;

    /// Gives the value for each outcome of a state whose turn it is, or none.
    fn send(&mut self, state: StateId, values: &mut Vec<Self::Value>);

    /// Takes in a value, and tells whether the state now needs a turn. The state gets one turn for each `true`.
    fn receive(&mut self, state: StateId, value: Self::Value) -> bool;
}

/// When to give up work that may be long.
#[derive(Clone, Copy)]
pub struct Cutoff<'a> {
    pub deadline: Instant,
    pub interrupt: Option<&'a AtomicBool>,
    /// The value of [`Link::exchanges`] at which to give up.
    pub(super) last_exchange: u64,
}

impl<'a> Cutoff<'a> {
    pub fn until(deadline: Instant, interrupt: Option<&'a AtomicBool>) -> Self {
        Self { deadline, interrupt, last_exchange: u64::MAX }
    }

    pub(super) fn is_over(&self, link: &Link) -> bool {
        let is_interrupted = self.interrupt.is_some_and(|flag| flag.load(Ordering::Relaxed));
        is_interrupted || link.exchanges >= self.last_exchange || Instant::now() >= self.deadline
    }
}

impl Split<'_> {
    /// The initial state, if this process has it.
    pub(super) fn own_initial(&self) -> Option<StateId> {
        (self.initial.owner == self.link.me() && self.pts.states() > 0).then(|| self.initial.state())
    }

    /// Gives turns to the states in `turns` and to all that come to need one. Tells whether that ended before any
    /// process reached its cutoff.
    pub(super) fn spread<W: Propagation>(
        &mut self,
        propagation: &mut W,
        mut turns: VecDeque<StateId>,
        cutoff: Option<Cutoff<'_>>,
    ) -> Result<bool, ClusterError> {
        let (me, mut values) = (self.link.me(), Vec::new());
        loop {
            // A message is two flags and then targets. A value is sent only where it differs from the one before.
            let mut messages = vec![vec![0, 0]; self.parts.len()];
            let mut last_values = vec![None; self.parts.len()];
            let mut work = 0;
            while work < AT_ONCE
                && let Some(state) = turns.pop_front()
            {
                propagation.send(state, &mut values);
                work += 1 + values.len();
                for (target, value) in self.owners.successors(self.pts, state).zip(values.drain(..)) {
                    let Address { owner, .. } = target;
                    if owner == me {
                        turns.extend(propagation.receive(target.state(), value).then_some(target.state()));
                    } else {
                        let is_new = last_values[owner.index()].replace(value) != Some(value);
                        put(&mut messages[owner.index()], &(target.state().0, is_new.then_some(value)));
                    }
                }
            }
            let flags = [u8::from(work > 0), u8::from(cutoff.is_some_and(|cutoff| cutoff.is_over(self.link)))];
            messages.iter_mut().for_each(|message| message[..2].copy_from_slice(&flags));

            let (mut goes_on, mut gives_up) = (false, false);
            for message in self.link.exchange(messages)? {
                let (&[has_worked, is_over], mut rest) = message.split_first_chunk().ok_or(Malformed)?;
                (goes_on, gives_up) = (goes_on || has_worked != 0, gives_up || is_over != 0);
                let mut value = None;
                while !rest.is_empty() {
                    let (state, new): (u32, Option<W::Value>) = take(&mut rest)?;
                    value = new.or(value);
                    require((state as usize) < self.pts.states())?;
                    turns
                        .extend(propagation.receive(StateId(state), value.ok_or(Malformed)?).then_some(StateId(state)));
                }
            }
            if !goes_on || gives_up {
                return Ok(!goes_on);
            }
        }
    }
}

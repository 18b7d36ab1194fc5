//! Collects the routes to states that must be rebuilt by replay, from the processes that own the states on each route.
//!
//! All processes take part in every collection, because each must answer the questions of its peers.

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::{ClusterError, Link};
use crate::pts::{Graph, StateId};
use crate::search::address::{Address, Process};
use crate::search::replay::{Hop, LabelDigest, Replayer, Route};
use crate::search::store::Store;
use crate::search::wire::{Malformed, put, require, take};

/// Beyond this many states, all are forgotten before more are collected.
const MOST_KNOWN: usize = 1 << 14;

/// How a state was first reached.
#[derive(Clone, Copy, Serialize, Deserialize)]
struct ParentEdge {
    parent: Option<Address>,
    outcome: u32,
    labels: u64,
    slice: bool,
}

#[derive(Default)]
pub struct Ancestry {
    /// The collected states, each with the number by which replayers know it. A number is not used again after its
    /// state is forgotten.
    known: FxHashMap<Address, (StateId, Option<ParentEdge>)>,
    numbered: u32,
}

impl Ancestry {
    /// Collects the ancestors of this process's `wanted` states, a generation at a time, and answers the questions of
    /// the other processes.
    pub fn collect(
        &mut self,
        link: &mut Link,
        store: &Store,
        wanted: impl Iterator<Item = StateId>,
        may_forget: bool,
    ) -> Result<(), ClusterError> {
        if may_forget && self.known.len() > MOST_KNOWN {
            self.known.clear();
        }
        let me = link.me();
        let mut generation: Vec<_> = wanted.map(|state| Address::new(me, state)).collect();
        loop {
            generation.retain(|&address| self.is_new(address));
            let mut questions = vec![vec![u8::from(!generation.is_empty())]; link.hosts.count()];
            for address in &generation {
                put(questions.get_mut(address.owner.index()).ok_or(Malformed)?, &address.state().0);
            }
            let questions = link.exchange(questions)?;
            if questions.iter().all(|message| message.first() == Some(&0)) {
                return Ok(());
            }
            let answers = questions.iter().map(|message| answer(store, message.get(1..).ok_or(Malformed)?));
            let answers = link.exchange(answers.collect::<Result<_, _>>()?)?;
            let mut answers: Vec<_> = answers.iter().map(Vec::as_slice).collect();
            for address in std::mem::take(&mut generation) {
                let edge: ParentEdge = take(&mut answers[address.owner.index()])?;
                self.known.entry(address).and_modify(|(_, unknown)| *unknown = Some(edge));
                generation.extend(edge.parent);
            }
        }
    }

    fn is_new(&mut self, address: Address) -> bool {
        let before = self.known.len();
        self.known.entry(address).or_insert_with(|| {
            self.numbered = self.numbered.wrapping_add(1);
            (StateId(self.numbered), None)
        });
        self.known.len() > before
    }

    /// The route to a state of this process, if all of its ancestors have been collected.
    pub fn route(&self, store: &Store, me: Process, state: StateId, replayer: &Replayer) -> Option<Route> {
        let known = |address: Address| self.known.get(&address).and_then(|&(number, edge)| Some((number, edge?)));
        let ancestors = std::iter::successors(known(Address::new(me, state)), |(_, edge)| known(edge.parent?));
        let mut hops = ancestors.map(|(state, ParentEdge { outcome, labels, slice, .. })| Hop {
            state,
            outcome,
            labels: LabelDigest(labels),
            slice,
        });
        Some(Route::back_from(hops.next()?, store.table.read().tail(state), hops, |state| replayer.remembers(state)))
    }
}

fn answer(store: &Store, mut questions: &[u8]) -> Result<Vec<u8>, Malformed> {
    let (owners, mut answers) = (store.owners.as_ref().ok_or(Malformed)?, Vec::new());
    while !questions.is_empty() {
        let state = StateId(take(&mut questions)?);
        require(state.index() < store.pts.states())?;
        let Hop { outcome, labels, slice, .. } = store.hop(state);
        let parent = store.origins[state.index()].parent();
        let parent = parent.map(|parent| Address::new(owners.of_parents[state.index()], parent));
        put(&mut answers, &ParentEdge { parent, outcome, labels: labels.0, slice });
    }
    Ok(answers)
}

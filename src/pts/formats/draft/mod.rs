//! A chain or a decision process as it is being read: transitions and labels in any order, under the file's state numbers.
//!
//! Memory is counted as the draft grows, so a file that is too large gives an error before it exhausts the budget.

mod actions;
mod builder;
mod rewards;

use std::num::IntErrorKind;
use std::path::Path;

use dashu_int::ops::BitTest;
use dashu_ratio::RBig;
use rustc_hash::FxHashMap;

use self::actions::Action;
pub(super) use self::actions::Choice;
use self::builder::Builder;
use self::rewards::DraftRewards;
pub(super) use self::rewards::Earner;
use super::Imported;
use super::error::{Fault, FormatError};
use super::names::{BEFORE_MAIN, MAIN_ENTRY};
use crate::pts::{Atom, AtomId, AtomKind, Pts, StateId, digit_bytes, parse_number};
use crate::support::numbering::Numbering;

/// A state's number in the file. JPF's start at -1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Number(i32);

impl Number {
    const JPF_INITIAL: Self = Self(-1);

    fn index(self) -> usize {
        (self.0 + 1) as usize
    }
}

/// An index into [`Draft::values`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct ValueId(u32);

#[derive(Clone, Copy)]
struct Edge {
    source: Choice,
    target: Number,
    value: ValueId,
    line: u32,
}

/// What a state takes here and in the store.
const STATE_BYTES: usize = 25;
const EDGE_BYTES: usize = size_of::<Edge>() + size_of::<StateId>();
/// What an entry takes beyond its contents, in a hash table that is growing.
const ENTRY_BYTES: usize = 96;
/// The most bits in the denominator of a row's sum. Any decimals stay below it.
const DENOMINATOR_BITS: usize = 1 << 17;

#[derive(Default)]
pub(super) struct Draft {
    memory: usize,
    /// The memory that is in use or spoken for, apart from that of the states.
    bytes: usize,
    declared: Option<usize>,
    /// One more than the highest index of a state.
    extent: usize,
    has_jpf_initial: bool,
    initial: Vec<Number>,
    edges: Vec<Edge>,
    actions: Vec<Action>,
    action_names: Numbering<String>,
    /// The number of transitions, with those of probability 0.
    transitions: usize,
    values: Vec<RBig>,
    value_ids: FxHashMap<Box<str>, ValueId>,
    atoms: Vec<Atom>,
    atom_ids: FxHashMap<Box<str>, AtomId>,
    marks: Vec<(Number, AtomId)>,
    pub rewards: Vec<DraftRewards>,
}

/// A number of states or transitions.
pub(super) fn count(what: &'static str, word: &str) -> Result<usize, Fault> {
    word.parse::<usize>().map_err(|error| match error.kind() {
        IntErrorKind::PosOverflow => Fault::TooLarge,
        _ => Fault::expected(what, word),
    })
}

impl Draft {
    pub fn new(memory: usize) -> Self {
        let built_in = [("init", AtomId::INIT), ("end", AtomId::END), ("uncaught", AtomId::UNCAUGHT)];
        let atom_ids = built_in.into_iter().chain([(BEFORE_MAIN, AtomId::EARLY)]);
        let atom_ids = atom_ids.map(|(name, atom)| (name.into(), atom)).collect();
        // A small chain is read whatever the budget.
        Self { memory: memory.max(1 << 20), extent: 2, atoms: Atom::built_in(), atom_ids, ..Self::default() }
    }

    /// Takes note of the counts in a header, and refuses at once those that cannot fit.
    pub fn declare(&mut self, states: usize, transitions: usize) -> Result<(), Fault> {
        if states > StateId::LIMIT || transitions > Pts::TRANSITION_LIMIT {
            return Err(Fault::TooLarge);
        } else if states == 0 {
            return Err(Fault::expected("at least one state", "0"));
        }
        self.declared = Some(states);
        self.fits(states * STATE_BYTES + transitions * EDGE_BYTES)
    }

    pub fn transitions(&self) -> usize {
        self.transitions
    }

    fn fits(&self, more: usize) -> Result<(), Fault> {
        let needed = self.bytes + self.extent * STATE_BYTES + more;
        if needed <= self.memory { Ok(()) } else { Err(Fault::Memory(self.memory)) }
    }

    fn spend(&mut self, bytes: usize) -> Result<(), Fault> {
        self.bytes += bytes;
        self.fits(0)
    }

    /// Accounts for an entry in one of a reader's own tables.
    pub fn spend_entry(&mut self, key: &str) -> Result<(), Fault> {
        self.spend(ENTRY_BYTES + key.len())
    }

    pub fn state(&mut self, word: &str) -> Result<Number, Fault> {
        let state: i64 =
            word.parse().ok().filter(|&state| state >= -1).ok_or_else(|| Fault::expected("a state's number", word))?;
        match self.declared {
            Some(declared) if state >= declared as i64 => return Err(Fault::NoSuchState { state, declared }),
            None if state >= StateId::LIMIT as i64 => return Err(Fault::TooLarge),
            _ => {}
        }
        let number = Number(state as i32);
        self.has_jpf_initial |= number == Number::JPF_INITIAL;
        self.extent = self.extent.max(number.index() + 1);
        self.fits(0).map(|()| number)
    }

    pub fn probability(&mut self, word: &str) -> Result<ValueId, Fault> {
        if let Some(&known) = self.value_ids.get(word) {
            return Ok(known);
        }
        // A value above 1 is refused with its row, which allows for rounding.
        let value = parse_number(word).filter(|value| *value >= RBig::ZERO && *value <= RBig::from(2));
        let value = value.ok_or_else(|| Fault::Probability(word.into()))?;
        self.spend(ENTRY_BYTES + word.len() + size_of::<RBig>() + digit_bytes(&value))?;
        let id = ValueId(self.values.len() as u32);
        self.values.push(value);
        self.value_ids.insert(word.into(), id);
        Ok(id)
    }

    pub fn add_transition(&mut self, source: Choice, target: &str, value: ValueId, line: usize) -> Result<(), Fault> {
        let target = self.state(target)?;
        self.transitions += 1;
        if self.transitions > Pts::TRANSITION_LIMIT {
            return Err(Fault::TooLarge);
        } else if !self.values[value.0 as usize].is_zero() {
            self.edges.push(Edge { source, target, value, line: u32::try_from(line).unwrap_or(u32::MAX) });
        }
        self.spend(EDGE_BYTES)
    }

    pub fn declare_label(&mut self, name: &str) -> Result<AtomId, Fault> {
        if let Some(&known) = self.atom_ids.get(name) {
            return Ok(known);
        }
        self.spend(2 * (ENTRY_BYTES + name.len()))?;
        let atom = AtomId(self.atoms.len() as u32);
        self.atoms.push(Atom { name: name.into(), kind: AtomKind::Condition });
        self.atom_ids.insert(name.into(), atom);
        Ok(atom)
    }

    pub fn add_label(&mut self, state: Number, atom: AtomId) -> Result<(), Fault> {
        if atom == AtomId::INIT {
            self.initial.push(state);
        } else {
            self.marks.push((state, atom));
        }
        self.spend(size_of::<(Number, AtomId)>())
    }

    /// Checks the number of states that another file of the chain declares.
    pub fn require_states(&self, states: usize) -> Result<(), Fault> {
        self.declared.filter(|&own| own != states).map_or(Ok(()), |own| Err(Fault::OtherChain(states, own)))
    }

    pub fn sort_transitions(&mut self) {
        self.edges.sort_unstable_by_key(|edge| (edge.source, edge.line, edge.target));
    }

    /// Checks the rows, whose lines are in `path`, and stores the states that can be reached.
    pub fn finish(mut self, path: &Path) -> Result<Imported, FormatError> {
        let mut initial = std::mem::take(&mut self.initial);
        initial.extend(initial.is_empty().then_some(if self.has_jpf_initial {
            Number::JPF_INITIAL
        } else {
            Number(0)
        }));
        initial.sort_unstable();
        initial.dedup();
        match self.atom_ids.get(MAIN_ENTRY) {
            Some(&entry) => self.marks.iter_mut().filter(|mark| mark.1 == entry).for_each(|mark| mark.1 = AtomId::INIT),
            None => self.marks.extend(initial.iter().map(|&state| (state, AtomId::INIT))),
        }
        self.marks.sort_unstable();
        self.marks.dedup();
        self.sort_transitions();
        let mut imported = Builder::new(&self).build(&initial).map_err(|(line, fault)| fault.at(path, line))?;
        imported.pts.set_atoms(self.atoms);
        imported.rewards = self.rewards.into_iter().map(|rewards| rewards.finish(&imported)).collect();
        Ok(imported)
    }

    fn rows(&self) -> impl Iterator<Item = &[Edge]> {
        self.edges.chunk_by(|one, other| one.source == other.source)
    }

    fn value(&self, edge: &Edge) -> &RBig {
        &self.values[edge.value.0 as usize]
    }

    /// The sum of a row, and whether it is close enough to count as 1.
    fn sum(&self, row: &[Edge]) -> Result<(RBig, bool), Fault> {
        let mut sum = RBig::ZERO;
        for edge in row {
            sum += self.value(edge);
            if sum.denominator().bit_len() > DENOMINATOR_BITS {
                return Err(Fault::Denominator(edge.source.state.0));
            }
        }
        let billionths = (&sum - RBig::ONE) * RBig::from(1_000_000_000);
        if billionths > RBig::ONE {
            return Err(Fault::RowAboveOne { state: row[0].source.state.0, sum: sum.to_f64().value() });
        }
        Ok((sum, billionths >= RBig::NEG_ONE))
    }
}

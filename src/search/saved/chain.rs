//! Writes and reads the section of a saved search that holds the transition system, or one process's part of it.
//!
//! Reading checks every index and count, so a damaged file gives an error and never an inconsistent chain.

use std::io::{self, Read, Write};

use serde::{Deserialize, Serialize};

use super::Fault;
use super::frames::{Reader, Writer};
use crate::pts::{Atom, Graph, LabelId, Pts, StateId, StateKind, WeightsId};
use crate::search::address::{Address, Owners, Process};
use crate::search::wire::{Malformed, WireAtom, WireLabels, WireLoss, WireWeights, require};

#[derive(Serialize, Deserialize)]
enum StateRecord {
    Frontier {
        labels: u32,
    },
    /// A target for each outcome follows.
    Expanded {
        labels: u32,
        weights: u32,
    },
    Final {
        labels: u32,
    },
    Lost(WireLoss),
}

/// How large one part of a chain is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Size {
    pub states: usize,
    pub transitions: usize,
}

impl Size {
    pub fn of(pts: &Pts) -> Self {
        Self { states: pts.states(), transitions: pts.transitions() }
    }

    pub fn total(parts: &[Self]) -> Self {
        parts.iter().fold(Self::default(), |sum, part| Self {
            states: sum.states.saturating_add(part.states),
            transitions: sum.transitions.saturating_add(part.transitions),
        })
    }

    /// The memory that such a chain takes. One that cannot be numbered takes more than there is.
    pub fn bytes(self) -> usize {
        let numbered = self.states <= StateId::LIMIT && self.transitions <= Pts::TRANSITION_LIMIT;
        if numbered { 12 * self.states + 4 * self.transitions } else { usize::MAX / 2 }
    }
}

/// `owners` is given for a part of a split chain.
pub fn write(file: &mut Writer<impl Write>, pts: &Pts, owners: Option<&Owners>) -> io::Result<()> {
    file.put_all(pts.atoms().len(), pts.atoms().iter().map(WireAtom::from))?;
    file.put_all(pts.label_sets().len(), pts.label_sets().iter().map(WireLabels::from))?;
    file.put_all(pts.distributions().len(), pts.distributions().iter().map(|each| WireWeights::from(each.weights())))?;
    for state in pts.state_ids() {
        let (kind, labels) = (pts.kind(state), pts.label_id(state).0);
        file.put(&match kind {
            StateKind::Frontier => StateRecord::Frontier { labels },
            StateKind::Expanded => StateRecord::Expanded { labels, weights: pts.weights_id(state).0 },
            StateKind::Final => StateRecord::Final { labels },
            StateKind::Lost(loss) => StateRecord::Lost((&pts.losses()[loss.0 as usize]).into()),
        })?;
        if kind == StateKind::Expanded {
            let mut before = state;
            for (transition, &target) in pts.transitions_of(state).zip(pts.successors(state)) {
                file.put(&(target.0.wrapping_sub(before.0) as i32))?;
                owners.map_or(Ok(()), |owners| file.put(&owners.of_targets[transition]))?;
                before = target;
            }
        }
    }
    Ok(())
}

/// Appends the states of one of the `parts` to `pts`. `number` gives the number by which a row names a target.
pub fn read(
    file: &mut Reader<impl Read>,
    (part, parts): (Process, &[Size]),
    pts: &mut Pts,
    mut number: impl FnMut(Address) -> StateId,
) -> Result<(), Fault> {
    let atoms = list(file, |file| Ok(Atom::from(file.take::<WireAtom>()?)))?;
    require(atoms.starts_with(&Atom::built_in()) && atoms.iter().zip(pts.atoms()).all(|(new, old)| new == old))?;
    if atoms.len() > pts.atoms().len() {
        pts.set_atoms(atoms);
    }
    let label_sets: Vec<LabelId> = list(file, |file| Ok(pts.intern_labels(&file.take::<WireLabels>()?.try_into()?)))?;
    let distributions: Vec<WeightsId> =
        list(file, |file| Ok(pts.intern_weights(&file.take::<WireWeights>()?.try_into()?)))?;
    let labels_of = |labels: u32| label_sets.get(labels as usize).copied().ok_or(Malformed);

    let size = parts[part.index()];
    let transitions = pts.transitions() + size.transitions;
    let mut row = Vec::new();
    for index in 0..size.states as u32 {
        match file.take()? {
            StateRecord::Frontier { labels } => _ = pts.add_state(labels_of(labels)?),
            StateRecord::Lost(loss) => _ = pts.add_lost(&loss.into()),
            StateRecord::Final { labels } => {
                number(Address::new(part, StateId(index)));
                pts.add_final(labels_of(labels)?);
            }
            StateRecord::Expanded { labels, weights } => {
                let weights = *distributions.get(weights as usize).ok_or(Malformed)?;
                let outcomes = pts.distributions()[weights.0 as usize].weights().outcomes();
                require(outcomes > 0 && pts.transitions() + outcomes <= transitions)?;
                let mut target = StateId(index);
                row.clear();
                for _ in 0..outcomes {
                    target.0 = target.0.wrapping_add_signed(file.take()?);
                    let owner = if parts.len() > 1 { file.take()? } else { part };
                    require(parts.get(owner.index()).is_some_and(|size| target.index() < size.states))?;
                    row.push(number(Address::new(owner, target)));
                }
                let state = pts.add_state(labels_of(labels)?);
                pts.set_row(state, weights, &row);
            }
        }
    }
    Ok(require(pts.transitions() == transitions)?)
}

/// Reads what [`Writer::put_all`] wrote.
pub fn list<R: Read, T>(
    file: &mut Reader<R>,
    mut item: impl FnMut(&mut Reader<R>) -> Result<T, Fault>,
) -> Result<Vec<T>, Fault> {
    (0..file.take::<usize>()?).map(|_| item(file)).collect()
}

/// Puts the parts of a chain together. They are added in the order of their processes.
pub struct Assembly<'a> {
    parts: &'a [Size],
    /// The number of each part's first state.
    starts: Vec<u32>,
    pts: Pts,
}

impl<'a> Assembly<'a> {
    pub fn new(parts: &'a [Size], room: usize) -> Result<Self, Fault> {
        Fault::unless_fits(Size::total(parts).bytes(), room.min(usize::MAX / 4))?;
        let starts = (0..parts.len()).map(|part| Size::total(&parts[..part]).states as u32).collect();
        Ok(Self { parts, starts, pts: Pts::new() })
    }

    pub fn add(&mut self, file: &mut Reader<impl Read>, part: Process) -> Result<(), Fault> {
        read(file, (part, self.parts), &mut self.pts, |target| {
            StateId(self.starts[target.owner.index()] + target.state().0)
        })
    }

    /// The initial state is the first of its owner. If `spare` bytes allow, the states of the parts are interleaved,
    /// which is about the order in which the search found them. Only then does a prefix of the chain tell anything.
    pub fn finish(mut self, owner_of_initial: Process, spare: usize) -> Pts {
        self.pts.set_initial(StateId(self.starts[owner_of_initial.index()]));
        if self.parts.len() > 1 && self.pts.states() > 0 && 2 * Size::total(self.parts).bytes() <= spare {
            let longest = self.parts.iter().map(|part| part.states).max().unwrap_or(0);
            let mut order = Vec::with_capacity(self.pts.states());
            for index in 0..longest {
                let parts = self.parts.iter().zip(&self.starts).filter(|(part, _)| index < part.states);
                order.extend(parts.map(|(_, start)| StateId(start + index as u32)));
            }
            self.pts.renumber(&order);
        }
        self.pts
    }
}

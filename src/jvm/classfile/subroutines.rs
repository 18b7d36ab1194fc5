//! Inlines the subroutines (`jsr` and `ret`) that compilers before Java 6 made of `finally` blocks.
//!
//! Each instruction is copied once for each chain of calls under which it can run. A call pushes null in place of the
//! return address, and a return becomes a jump to just after the call.

use rustc_hash::FxHashMap;

use super::decode::retarget;
use super::error::{ParseError, Result};
use super::{Code, Constant, Handler, Insn, InsnId, Kind, Variable};

const MAX_INSNS: usize = 1 << 17;
const MAX_DEPTH: usize = 32;
const MAX_HANDLERS: usize = 1 << 18;
const TANGLED: ParseError = ParseError::Malformed("a method's subroutines (jsr and ret) cannot be followed");

#[derive(Clone, Copy)]
pub enum Link {
    /// A `jsr`, decoded as a jump.
    Call,
    /// A `ret` to the address in this local.
    Return(u16),
}

/// An instruction, under the calls that lead to it, outermost first.
#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct Place {
    calls: Vec<InsnId>,
    at: InsnId,
}

struct Inliner<'a> {
    code: &'a Code,
    links: FxHashMap<InsnId, Link>,
}

fn after(id: InsnId) -> InsnId {
    InsnId(id.0 + 1)
}

pub fn inline(code: &Code, links: &[(InsnId, Link)]) -> Result<Code> {
    let inliner = Inliner { code, links: links.iter().copied().collect() };
    let mut starts = FxHashMap::default();
    let mut pending = vec![Place { calls: Vec::new(), at: InsnId(0) }];
    while let Some(place) = pending.pop() {
        if starts.len() > MAX_INSNS {
            return Err(TANGLED);
        }
        if starts.insert(place.clone(), InsnId(0)).is_none() {
            let mut visit = |next| {
                pending.push(next);
                InsnId(0)
            };
            inliner.copy(&place, &mut Code::default(), &mut visit)?;
        }
    }
    let mut places: Vec<Place> = starts.keys().cloned().collect();
    places.sort();
    let mut length = 0;
    for place in &places {
        starts.insert(place.clone(), InsnId(length));
        length += 1 + u32::from(matches!(inliner.links.get(&place.at), Some(Link::Call)));
    }
    let mut out = Code { max_locals: code.max_locals, ..Code::default() };
    for place in &places {
        inliner.copy(place, &mut out, &mut |next| starts[&next])?;
        if out.handlers.len() + out.variables.len() > MAX_HANDLERS {
            return Err(TANGLED);
        }
    }
    Ok(out)
}

impl Inliner<'_> {
    /// Appends the copy of one instruction, asking `locate` for each place that can follow it.
    ///
    /// Copies are laid out in the order of their places, so one that falls through finds its successor next to it.
    fn copy(&self, place: &Place, out: &mut Code, locate: &mut dyn FnMut(Place) -> InsnId) -> Result<()> {
        let start = InsnId(out.insns.len() as u32);
        let beside = |at| Place { calls: place.calls.clone(), at };
        let mut insn = self.code.insns.get(place.at.0 as usize).ok_or(TANGLED)?.clone();
        match self.links.get(&place.at) {
            Some(Link::Call) => {
                out.insns.push(Insn::Const(Constant::Null));
                let calls = self.enter(place)?;
                retarget(&mut insn, |at| Ok(locate(Place { calls: calls.clone(), at })))?;
            }
            Some(Link::Return(slot)) => insn = Insn::Goto(locate(self.leave(place, *slot)?)),
            None => {
                retarget(&mut insn, |at| Ok(locate(beside(at))))?;
                if !matches!(insn, Insn::Goto(_) | Insn::Switch { .. } | Insn::Return(_) | Insn::Throw) {
                    locate(beside(after(place.at)));
                }
            }
        }
        out.insns.push(insn);
        let end = InsnId(out.insns.len() as u32);
        for handler in self.code.handlers.iter().filter(|handler| (handler.start..handler.end).contains(&place.at)) {
            out.handlers.push(Handler { start, end, target: locate(beside(handler.target)), ..handler.clone() });
        }
        let in_scope = self.code.variables.iter().filter(|variable| (variable.start..variable.end).contains(&place.at));
        out.variables.extend(in_scope.map(|variable| Variable { start, end, ..variable.clone() }));
        out.lines.extend(self.code.lines.iter().rfind(|line| line.0 <= place.at).map(|line| (start, line.1)));
        Ok(())
    }

    fn entry_of(&self, call: InsnId) -> Option<InsnId> {
        match self.code.insns.get(call.0 as usize)? {
            Insn::Goto(entry) => Some(*entry),
            _ => None,
        }
    }

    /// The chain of calls once `call` has been made. A subroutine cannot recurse, so if it is still on the chain, it
    /// was left by a jump or a throw.
    fn enter(&self, call: &Place) -> Result<Vec<InsnId>> {
        let outer = call.calls.iter().copied().take_while(|&outer| self.entry_of(outer) != self.entry_of(call.at));
        let calls: Vec<_> = outer.chain([call.at]).collect();
        if calls.len() > MAX_DEPTH { Err(TANGLED) } else { Ok(calls) }
    }

    /// Returns from the innermost subroutine that keeps its address in `slot`.
    fn leave(&self, place: &Place, slot: u16) -> Result<Place> {
        let keeps_address = |&call: &InsnId| {
            let first = self.entry_of(call).and_then(|entry| self.code.insns.get(entry.0 as usize));
            matches!(first, Some(&Insn::Store(Kind::Ref, kept)) if kept == slot)
        };
        let depth = place.calls.iter().rposition(keeps_address).or(place.calls.len().checked_sub(1)).ok_or(TANGLED)?;
        Ok(Place { calls: place.calls[..depth].to_vec(), at: after(place.calls[depth]) })
    }
}

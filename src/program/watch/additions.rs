//! Tells the instructions that only add to a static field or a local from those that use it in any other way.
//!
//! An addition reads the field, adds to the value or subtracts from it, and writes the result back. The value that was
//! read goes nowhere else, so the program cannot tell whether the field was emptied before.

use std::ops::RangeInclusive;

use rustc_hash::FxHashMap;

use crate::jvm::classfile::{Access, Arithmetic, Code, Constant, Insn, Kind, Member, Variable};
use crate::jvm::{branch_targets, falls_through, stack_effect, width};

/// What one method does with a field or a local. The numbers are positions of instructions.
#[derive(Default)]
pub(super) struct Uses {
    /// The writes that end additions.
    pub additions: Vec<usize>,
    pub others: Vec<usize>,
    /// Where an addition has read the field and may run other code before it writes.
    pub open: Vec<RangeInclusive<usize>>,
    /// Some addition may be of a negative amount.
    pub may_fall: bool,
}

/// An addition, from the instruction after its read up to its write.
struct Addition {
    write: usize,
    /// Every amount is a constant that is not negative.
    only_grows: bool,
}

impl Uses {
    /// `is_field` recognises the field. In the initialiser of a class that `is_own`, a first write of a constant counts as
    /// an addition if no code of the program can have run before it.
    pub fn of_field(code: &Code, is_field: impl Fn(&Member) -> bool, is_own_initializer: Option<&str>) -> Self {
        let access = |at: usize| match &code.insns[at] {
            Insn::Field(access @ (Access::GetStatic | Access::PutStatic), member) if is_field(member) => Some(*access),
            _ => None,
        };
        let (mut uses, accesses) = (Self::default(), (0..code.insns.len()).filter_map(|at| Some((at, access(at)?))));
        for (index, (at, kind)) in accesses.enumerate() {
            if kind == Access::GetStatic
                && let Some(addition) = follow(code, at, &|at| access(at).is_some())
            {
                let span = at + 1..=addition.write;
                if code.insns[span.clone()].iter().any(|insn| may_run_code(insn, &is_field)) {
                    uses.open.push(span);
                }
                uses.additions.push(addition.write);
                uses.may_fall |= !addition.only_grows;
            } else if index == 0 && is_own_initializer.is_some_and(|class| is_first_value(code, at, class)) {
                uses.additions.push(at);
            } else if !uses.additions.contains(&at) {
                uses.others.push(at);
            }
        }
        uses
    }

    /// `None` unless the local gets its first value once, just before its scope. That counts as an addition.
    pub fn of_local(code: &Code, &Variable { slot, start, end, .. }: &Variable) -> Option<Self> {
        let scope = start.0 as usize..(end.0 as usize).min(code.insns.len());
        let is_access = |at: usize| matches!(code.insns[at], Insn::Load(_, it) | Insn::Store(_, it) | Insn::Increment(it, _) if it == slot);
        let first =
            scope.start.checked_sub(1).filter(|&at| is_access(at) && matches!(code.insns[at], Insn::Store(..)))?;
        is_passed_once(code, first).then_some(())?;
        let mut uses = Self { additions: vec![first], may_fall: !stores_amount(code, first), ..Self::default() };
        for at in scope.filter(|&at| is_access(at)) {
            let addition = match code.insns[at] {
                Insn::Increment(_, amount) => Some(Addition { write: at, only_grows: amount >= 0 }),
                Insn::Load(..) => follow(code, at, &is_access),
                _ => None,
            };
            if let Some(Addition { write, only_grows }) = addition {
                uses.additions.push(write);
                uses.may_fall |= !only_grows;
            } else if !uses.additions.contains(&at) {
                uses.others.push(at);
            }
        }
        Some(uses)
    }
}

fn may_run_code(insn: &Insn, is_field: impl Fn(&Member) -> bool) -> bool {
    match insn {
        Insn::Field(Access::GetStatic | Access::PutStatic, member) => !is_field(member),
        Insn::Invoke(..) | Insn::InvokeDynamic(_) | Insn::New(_) | Insn::Const(Constant::Dynamic(_)) => true,
        _ => false,
    }
}

fn is_amount(insn: &Insn) -> bool {
    matches!(insn, Insn::Const(Constant::Int(0..) | Constant::Long(0..)))
}

/// Whether a write is of a constant that is not negative, on every path that comes to it.
fn stores_amount(code: &Code, write: usize) -> bool {
    code.insns[..write].last().is_some_and(is_amount)
        && code.insns.iter().flat_map(branch_targets).all(|target| target.0 as usize != write)
}

/// Whether the instruction writes a constant, once, before the initialiser of `class` has run any code of the program.
fn is_first_value(code: &Code, write: usize, class: &str) -> bool {
    let is_library = |name: &str| name.starts_with("java/") && !name.starts_with("java/lang/");
    let is_harmless = |insn: &Insn| match insn {
        Insn::Field(_, member) => *member.class == *class,
        // The one call of `java.lang` is the one that a class with assertions starts with.
        Insn::Invoke(_, callee) => {
            let takes_objects = callee.descriptor.split(')').next().is_some_and(|it| it.contains('L'));
            &*callee.name == "desiredAssertionStatus" || is_library(&callee.class) && !takes_objects
        }
        Insn::New(name) => is_library(name),
        Insn::InvokeDynamic(_) | Insn::Const(Constant::Dynamic(_)) => false,
        _ => true,
    };
    matches!(code.insns[write], Insn::Field(Access::PutStatic, _))
        && stores_amount(code, write)
        && code.insns[..write].iter().all(is_harmless)
        && is_passed_once(code, write)
}

/// Whether nothing leads from an instruction, or from one after it, back to it or before it.
fn is_passed_once(code: &Code, at: usize) -> bool {
    let handlers = code.handlers.iter().filter(|handler| handler.end.0 as usize > at).map(|handler| handler.target);
    code.insns[at..].iter().flat_map(branch_targets).chain(handlers).all(|target| target.0 as usize > at)
}

/// Follows the value that is read at `read` along every path, with the kinds of the operands above it.
fn follow(code: &Code, read: usize, is_access: &dyn Fn(usize) -> bool) -> Option<Addition> {
    let kind = stack_effect(&code.insns[read])?.push?;
    let (mut seen, mut pending) = (FxHashMap::default(), vec![(read + 1, Vec::new())]);
    let (mut write, mut only_grows, mut branches) = (None, true, false);
    while let Some((at, mut above)) = pending.pop() {
        let insn = code.insns.get(at).filter(|_| at > read)?;
        if let Some(known) = seen.insert(at, above.clone()) {
            (known == above).then_some(())?;
            continue;
        }
        if is_access(at) {
            let is_write = matches!(insn, Insn::Field(Access::PutStatic, _) | Insn::Store(..)) && above.is_empty();
            (is_write && *write.get_or_insert(at) == at).then_some(())?;
            continue;
        }
        match *insn {
            Insn::Arithmetic(operator @ (Arithmetic::Add | Arithmetic::Sub), of) if of == kind && above.len() < 2 => {
                // With nothing above it, the value is the right operand.
                let is_left = above.pop().is_some();
                (is_left || operator == Arithmetic::Add).then_some(())?;
                only_grows &= is_left && operator == Arithmetic::Add && is_amount(&code.insns[at - 1]);
            }
            Insn::Pop(_) | Insn::Dup { .. } => shuffle(insn, &mut above)?,
            Insn::Swap => return None,
            _ => {
                let effect = stack_effect(insn)?;
                above.truncate(above.len().checked_sub(effect.pops.len())?);
                above.extend(effect.push);
            }
        }
        let targets = branch_targets(insn);
        branches |= !targets.is_empty();
        let next = falls_through(insn).then_some(at + 1);
        pending.extend(targets.iter().map(|it| it.0 as usize).chain(next).map(|next| (next, above.clone())));
    }
    // No other path may join, since it would bring another value to the write.
    let write = write?;
    let outside = (0..code.insns.len()).filter(|&at| at == write || at != read && !seen.contains_key(&at));
    let mut entries = outside.flat_map(|at| {
        let targets = branch_targets(&code.insns[at]).into_iter().map(|target| target.0 as usize);
        targets.chain(falls_through(&code.insns[at]).then_some(at + 1))
    });
    let is_joined = entries.any(|at| seen.contains_key(&at))
        || code.handlers.iter().any(|handler| seen.contains_key(&(handler.target.0 as usize)));
    (!is_joined && seen.keys().all(|&at| at <= write))
        .then_some(Addition { write, only_grows: only_grows && !branches })
}

/// Applies a `Pop` or a `Dup`, unless it reaches below these operands.
fn shuffle(insn: &Insn, above: &mut Vec<Kind>) -> Option<()> {
    let below = |top: usize, words: u8| {
        (0..=top)
            .rev()
            .find(|&start| above[start..top].iter().map(|&kind| width(kind)).sum::<u16>() == u16::from(words))
    };
    match *insn {
        Insn::Pop(words) => above.truncate(below(above.len(), words)?),
        Insn::Dup { words, under } => {
            let copied = below(above.len(), words)?;
            let (place, copies) = (below(copied, under)?, above[copied..].to_vec());
            above.splice(place..place, copies);
        }
        _ => {}
    }
    Some(())
}

//! The message of a `NullPointerException` that an instruction throws, worded as HotSpot words it (JEP 358).
//!
//! A forward pass finds, for each operand, the instruction that pushed it, if that is the same on every path.

use std::rc::Rc;

use crate::jvm::class::{Method, java_name, source_name};
use crate::jvm::classfile::{Access, Code, Constant, Dispatch, Insn, InsnId, Kind, Member, Signature, Storage};
use crate::jvm::lower::{branch_targets, falls_through, stack_effect};

/// An expression is described only to this depth.
const MAX_DETAIL: usize = 5;
/// Only so many parameters are tracked for being assigned to.
const TRACKED_LOCALS: u16 = 64;

/// What is known before an instruction.
#[derive(Clone, PartialEq)]
struct Facts {
    /// For each word of the operand stack.
    sources: Vec<Option<InsnId>>,
    assigned: u64,
}

struct Analysis<'a> {
    method: &'a Method,
    code: &'a Code,
    facts: Vec<Option<Rc<Facts>>>,
}

pub fn message(method: &Method, code: &Code, at: InsnId) -> Option<String> {
    let insn = code.insns.get(at.0 as usize)?;
    let action = failed_action(insn)?;
    let analysis = Analysis::of(method, code);
    let Some((source, subject)) = analysis.source(at, 0).and_then(|it| Some((it, analysis.describe(it, 0)?))) else {
        return Some(action);
    };
    let is_result = matches!(code.insns[source.0 as usize], Insn::Invoke(..));
    Some(format!("{action} because {}\"{subject}\" is null", if is_result { "the return value of " } else { "" }))
}

fn failed_action(insn: &Insn) -> Option<String> {
    let elements = |storage: &Storage| match storage {
        Storage::Boolean | Storage::Byte => "byte/boolean".to_owned(),
        Storage::Ref => "object".to_owned(),
        other => format!("{other:?}").to_lowercase(),
    };
    Some(match insn {
        Insn::ArrayLoad(storage) => format!("Cannot load from {} array", elements(storage)),
        Insn::ArrayStore(storage) => format!("Cannot store to {} array", elements(storage)),
        Insn::ArrayLength => "Cannot read the array length".to_owned(),
        Insn::Throw => "Cannot throw exception".to_owned(),
        Insn::MonitorEnter => "Cannot enter synchronized block".to_owned(),
        Insn::MonitorExit => "Cannot exit synchronized block".to_owned(),
        Insn::Field(Access::GetField, field) => format!("Cannot read field \"{}\"", field.name),
        Insn::Field(Access::PutField, field) => format!("Cannot assign field \"{}\"", field.name),
        Insn::Invoke(dispatch, method) if *dispatch != Dispatch::Static && &*method.name != "<init>" => {
            format!("Cannot invoke \"{}\"", method_name(method)?)
        }
        _ => return None,
    })
}

fn class_name(name: &str) -> String {
    let name = java_name(name);
    name.strip_prefix("java.lang.").filter(|rest| matches!(*rest, "Object" | "String")).unwrap_or(&name).to_owned()
}

fn method_name(method: &Member) -> Option<String> {
    let param = |descriptor: &Rc<str>| {
        let name = source_name(descriptor);
        let short =
            name.strip_prefix("java.lang.").filter(|rest| rest.starts_with("Object") || rest.starts_with("String"));
        short.unwrap_or(&name).to_owned()
    };
    let params: Vec<String> = Signature::parse(&method.descriptor)?.params.iter().map(param).collect();
    Some(format!("{}.{}({})", class_name(&method.class), method.name, params.join(", ")))
}

fn words(kinds: &[Kind]) -> usize {
    kinds.iter().map(|kind| usize::from(kind.slots())).sum()
}

impl<'a> Analysis<'a> {
    fn of(method: &'a Method, code: &'a Code) -> Self {
        let mut analysis = Self { method, code, facts: vec![None; code.insns.len()] };
        let caught = |target| (target, Rc::new(Facts { sources: vec![None], assigned: 0 }));
        let mut pending: Vec<_> = code.handlers.iter().map(|handler| caught(handler.target)).collect();
        pending.push((InsnId(0), Rc::new(Facts { sources: Vec::new(), assigned: 0 })));
        while let Some((at, arriving)) = pending.pop() {
            let Some(known) = analysis.facts.get_mut(at.0 as usize) else { continue };
            let merged = known.as_ref().map_or(arriving.clone(), |known| Rc::new(known.merge(&arriving)));
            if known.replace(merged.clone()).is_none_or(|before| before != merged) {
                let insn = &code.insns[at.0 as usize];
                let Some(after) = merged.after(insn, at).map(Rc::new) else { continue };
                let next = branch_targets(insn).into_iter().chain(falls_through(insn).then_some(InsnId(at.0 + 1)));
                pending.extend(next.map(|next| (next, after.clone())));
            }
        }
        analysis
    }

    /// The instruction that pushed an operand of the one at `at`. Operands count from the deepest.
    fn source(&self, at: InsnId, operand: usize) -> Option<InsnId> {
        let sources = &self.facts[at.0 as usize].as_ref()?.sources;
        let pops = stack_effect(&self.code.insns[at.0 as usize])?.pops;
        *sources.get(sources.len().checked_sub(words(pops.get(operand..)?))?)?
    }

    /// The expression whose value the instruction pushes.
    fn describe(&self, at: InsnId, depth: usize) -> Option<String> {
        if depth >= MAX_DETAIL {
            return None;
        }
        let operand = |index, depth| self.describe(self.source(at, index)?, depth);
        Some(match &self.code.insns[at.0 as usize] {
            Insn::Load(Kind::Int | Kind::Ref, slot) => self.local(at, *slot),
            Insn::Const(Constant::Null) => "null".to_owned(),
            Insn::Const(Constant::Int(value)) => i16::try_from(*value).ok()?.to_string(),
            Insn::ArrayLoad(Storage::Int | Storage::Ref) => {
                let [array, index] =
                    [operand(0, depth + 1), operand(1, depth)].map(|it| it.unwrap_or("...".to_owned()));
                format!("{array}[{index}]")
            }
            Insn::Field(Access::GetStatic, field) => format!("{}.{}", class_name(&field.class), field.name),
            Insn::Field(Access::GetField, field) => {
                operand(0, depth + 1).map_or_else(String::new, |owner| owner + ".") + &field.name
            }
            Insn::Invoke(_, method) => method_name(method)?,
            _ => return None,
        })
    }

    fn local(&self, at: InsnId, slot: u16) -> String {
        let mut variables = self.code.variables.iter();
        if let Some(variable) = variables.find(|it| it.slot == slot && (it.start..=it.end).contains(&at)) {
            return variable.name.to_string();
        }
        let assigned = self.facts[at.0 as usize].as_ref().map_or(0, |facts| facts.assigned);
        let is_intact = slot < TRACKED_LOCALS && assigned >> slot & 1 == 0;
        let is_this = slot == 0 && is_intact && !self.method.is_static();
        if is_this { "this".to_owned() } else { format!("<local{slot}>") }
    }
}

impl Facts {
    fn merge(&self, other: &Self) -> Self {
        let sources = self.sources.iter().zip(&other.sources).map(|(a, b)| a.filter(|_| a == b)).collect();
        Self { sources, assigned: self.assigned | other.assigned }
    }

    fn after(&self, insn: &Insn, at: InsnId) -> Option<Self> {
        let Self { mut sources, mut assigned } = self.clone();
        let below = |count: usize| sources.len().checked_sub(count);
        match *insn {
            Insn::CheckCast(_) => {}
            Insn::Pop(count) => sources.truncate(below(count.into())?),
            Insn::Swap => sources.last_chunk_mut::<2>()?.reverse(),
            Insn::Dup { words, under } => {
                let (copied, place) = (sources[below(words.into())?..].to_vec(), below((words + under).into())?);
                sources.splice(place..place, copied);
            }
            _ => {
                let effect = stack_effect(insn)?;
                sources.truncate(below(words(&effect.pops))?);
                sources.extend(vec![Some(at); words(effect.push.as_slice())]);
            }
        }
        if let Insn::Store(_, slot @ ..TRACKED_LOCALS) = *insn {
            assigned |= 1 << slot;
        }
        Some(Self { sources, assigned })
    }
}

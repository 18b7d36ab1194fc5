//! Turns stack code that the forward pass has checked into register operations.
//!
//! Every backward jump passes a tick, so that any loop can be stopped. At the start of each block, every operand is in
//! its home slot.

use smallvec::SmallVec;

use super::flow::{self, Flow, Types};
use super::op::{Jump, Op, Slot, Slots};
use super::operands::{Operand, Operands, Source};
use super::{LowerError, OpId, Typed, select};
use crate::jvm::class::{Method, kind_of};
use crate::jvm::classfile::{Access, Arithmetic, Code, Constant, Insn, InsnId, Kind, Relation, flags};
use crate::jvm::fuel::Tank;
use crate::jvm::probes::{ProbeId, Probes};
use crate::jvm::threads::is_operation;

pub struct Emitter<'a> {
    method: &'a Method,
    code: &'a Code,
    flow: &'a Flow,
    probes: &'a Probes,
    tank: Tank,
    pub out: Operands,
    /// Only the locals are kept current.
    types: Types,
    /// The first operation of each instruction.
    pub starts: Vec<OpId>,
    /// Locals that an operation keeps alive without reading them.
    pub kept: Vec<(OpId, Typed)>,
    /// Whether the method calls `gc`. Its reference locals then stay alive, since other JVMs may not collect them.
    collects: bool,
    /// The operation at which a synchronized method takes its lock.
    pub lock: Option<OpId>,
    /// The operation at which a method that other threads see as one step begins.
    pub operation: Option<OpId>,
    /// Set when the next instruction has been fused into this one.
    fused: bool,
}

impl<'a> Emitter<'a> {
    pub fn run(method: &'a Method, code: &'a Code, flow: &'a Flow, probes: &'a Probes) -> Result<Self, LowerError> {
        let mut emitter = Self {
            method,
            code,
            flow,
            probes,
            tank: super::tank_of(method),
            out: Operands { first_home: code.max_locals, frame_size: code.max_locals + 2, ..Operands::default() },
            types: Types { locals: Vec::new(), stack: Vec::new() },
            starts: Vec::with_capacity(code.insns.len()),
            kept: Vec::new(),
            collects: code.insns.iter().any(|insn| matches!(insn, Insn::Invoke(_, method) if &*method.name == "gc")),
            lock: None,
            operation: None,
            fused: false,
        };
        emitter.scheduling_point(None);
        emitter.probe(probes.entry);
        if is_operation(method) {
            emitter.operation = Some(emitter.next_op());
            emitter.out.emit(Op::Operation, None, &[(0, Kind::Ref)]);
        }
        if method.has(flags::SYNCHRONIZED) {
            emitter.lock = Some(emitter.next_op());
            emitter.out.emit(Op::Lock, None, if method.is_static() { &[] } else { &[(0, Kind::Ref)] });
        }
        let mut reachable = false;
        for (index, insn) in code.insns.iter().enumerate() {
            if let Some(types) = &flow.entries[index] {
                emitter.start_block(types, reachable);
                reachable = true;
            }
            emitter.out.at = InsnId(index as u32);
            emitter.starts.push(emitter.next_op());
            if reachable && !std::mem::take(&mut emitter.fused) {
                emitter.instruction_with_probes(insn)?;
                reachable = flow::falls_through(insn);
            }
        }
        emitter.resolve_jumps();
        Ok(emitter)
    }

    fn next_op(&self) -> OpId {
        OpId(self.out.ops.len() as u32)
    }

    fn start_block(&mut self, types: &Types, fallen_into: bool) {
        if fallen_into {
            self.out.settle(|_| true);
        }
        self.out.stack.clear();
        for &kind in &types.stack {
            self.out.push_at_home(kind);
        }
        self.types.locals.clone_from(&types.locals);
    }

    fn resolve_jumps(&mut self) {
        for (index, (op, effect)) in self.out.ops.iter_mut().zip(&self.out.effects).enumerate() {
            if let Some(jump) = op.jump_mut() {
                let target = flow::branch_targets(&self.code.insns[effect.at.0 as usize])[0];
                *jump = Jump(self.starts[target.0 as usize].0 as i32 - index as i32);
            }
        }
    }

    fn instruction_with_probes(&mut self, insn: &Insn) -> Result<(), LowerError> {
        let (at, first) = (self.out.at, self.next_op());
        let kept = self.kept_locals();
        self.scheduling_point(Some(at));
        self.probe(self.probes.before.get(&at).copied());
        for &(depth, probe) in self.probes.operands.get(&at).into_iter().flatten() {
            self.probe_showing(depth.into(), probe);
        }
        if self.lock.is_some() && matches!(insn, Insn::Return(_)) {
            self.out.emit(Op::Unlock, None, &[]);
        }
        self.instruction(insn)?;
        if flow::falls_through(insn) {
            self.probe(self.probes.after.get(&at).copied());
        }
        for op in first.0..self.next_op().0 {
            self.kept.extend(kept.iter().map(|&local| (OpId(op), local)));
        }
        Ok(())
    }

    /// The watched locals in scope, and the receiver of a method that holds a monitor or is one step for other threads.
    fn kept_locals(&self) -> SmallVec<[Typed; 2]> {
        let in_scope = self.probes.keep.iter().filter(|local| (local.start..local.end).contains(&self.out.at));
        let watched = in_scope.filter_map(|local| Some((local.slot, kind_of(&local.descriptor)?)));
        let monitor =
            ((self.lock.is_some() || self.operation.is_some()) && !self.method.is_static()).then_some((0, Kind::Ref));
        watched
            .chain(monitor)
            .chain((0..self.code.max_locals).take_while(|_| self.collects).map(|slot| (slot, Kind::Ref)))
            .filter(|&(slot, kind)| self.types.locals.get(usize::from(slot)) == Some(&Some(kind)))
            .collect()
    }

    fn scheduling_point(&mut self, at: Option<InsnId>) {
        if let Some(probe) = self.probes.scheduling_point(self.method, at) {
            self.out.emit(Op::Probe(Slots::default(), probe), None, &[]);
        }
    }

    fn probe(&mut self, probe: Option<ProbeId>) {
        probe.into_iter().for_each(|probe| self.probe_showing(0, probe));
    }

    /// Emits a probe that shows the operand at this depth below the top of the stack, if there is one.
    fn probe_showing(&mut self, depth: usize, probe: ProbeId) {
        let shown = self.out.stack.iter().rev().nth(depth).copied().map(|operand| self.out.read(operand));
        let slots = Slots { b: shown.map_or(0, |shown| shown.0), ..Slots::default() };
        self.out.emit(Op::Probe(slots, probe), None, shown.as_slice());
    }

    /// The next instruction, if nothing can come between it and this one.
    fn successor(&self) -> Option<&'a Insn> {
        let next = InsnId(self.out.at.0 + 1);
        let separate = self.flow.targets.get(next.0 as usize) != Some(&false)
            || self.probes.after.contains_key(&self.out.at)
            || self.probes.before.contains_key(&next)
            || self.probes.scheduling_points.contains(&Some(next));
        self.code.insns.get(next.0 as usize).filter(|_| !separate)
    }

    /// Pushes a result and gives its slot, which is the local that it is about to be stored in if that is safe.
    fn result(&mut self, kind: Kind) -> Slot {
        let slot = match self.successor() {
            Some(&Insn::Store(_, local)) if self.out.stack.iter().all(|other| other.source != Source::Slot(local)) => {
                local
            }
            _ => self.out.next_home(),
        };
        self.out.push(kind, Source::Slot(slot));
        slot
    }

    /// Emits an operation that reads up to two operands as `b` and `c` and writes any result to `a`.
    fn operation(&mut self, operands: &[Operand], result: Option<Kind>, op: impl FnOnce(Slots) -> Op) {
        let reads: SmallVec<[Typed; 2]> = operands.iter().map(|&operand| self.out.read(operand)).collect();
        let writes = result.map(|kind| self.result(kind));
        let read = |position: usize| reads.get(position).map_or(0, |read| read.0);
        self.out.emit(op(Slots { a: writes.unwrap_or(0), b: read(0), c: read(1) }), writes, &reads);
    }

    /// Emits an operation that stores the last operand, as `a`, at the place that the others name.
    fn store(&mut self, operands: &[Operand], op: fn(Slots) -> Op) {
        let reads: SmallVec<[Typed; 3]> = operands.iter().map(|&operand| self.out.read(operand)).collect();
        let place = |position: usize| reads.get(position).map_or(0, |read| read.0);
        self.out.emit(op(Slots { a: place(reads.len() - 1), b: place(0), c: place(1) }), None, &reads);
    }

    /// Emits an operation whose operands lie side by side from `b` on. A first one that is a reference is still at `c`.
    fn call(&mut self, operands: &[Operand], result: Option<Kind>) {
        let first = self.out.next_home();
        let read = |operand: &Operand| match operand.kind {
            Kind::Ref if operand.home == first => self.out.read(*operand),
            _ => self.out.read_at_home(*operand),
        };
        let reads: SmallVec<[Typed; 8]> = operands.iter().map(read).collect();
        let writes = result.map(|kind| self.result(kind));
        self.out.emit(
            Op::Link(Slots { a: writes.unwrap_or(first), b: first, c: reads.first().map_or(first, |read| read.0) }),
            writes,
            &reads,
        );
    }

    fn mark_removable(&mut self) {
        if let Some(effect) = self.out.effects.last_mut() {
            effect.removable = true;
        }
    }

    fn instruction(&mut self, insn: &Insn) -> Result<(), LowerError> {
        let effect = flow::stack_effect(insn).ok_or(LowerError::Descriptor)?;
        let depth = self.out.stack.len() - effect.pops.len();
        let operands: SmallVec<[Operand; 8]> = self.out.stack.drain(depth..).collect();
        let (operands, result) = (operands.as_slice(), effect.push);
        match *insn {
            Insn::Nop => {}
            Insn::Const(ref constant) => match (constant_bits(constant), result) {
                (Some(bits), Some(kind)) => self.out.push(kind, Source::Constant(bits)),
                _ => self.call(&[], result),
            },
            Insn::Load(kind, local) => self.out.push(kind, Source::Slot(local)),
            Insn::Store(kind, local) => {
                if operands[0].source != Source::Slot(local) {
                    self.out.settle(|source| source == Source::Slot(local));
                    self.out.emit_copy(kind, operands[0].source, local);
                }
                self.types.store(kind, local)?;
            }
            Insn::Increment(local, amount) => {
                self.out.settle(|source| source == Source::Slot(local));
                let op = Op::IAddK(Slots { a: local, b: local, c: 0 }, amount);
                self.out.emit(op, Some(local), &[(local, Kind::Int)]).removable = true;
            }
            Insn::Pop(_) | Insn::Dup { .. } | Insn::Swap => self.shuffle(insn).ok_or(LowerError::WrongKind)?,
            Insn::ArrayLoad(storage) => self.operation(operands, result, select::array_load(storage)),
            Insn::ArrayStore(storage) => self.store(operands, select::array_store(storage)),
            Insn::ArrayLength => self.operation(operands, result, Op::Length),
            Insn::Arithmetic(operator, kind) => self.arithmetic(operator, kind, [operands[0], operands[1]])?,
            Insn::Negate(kind) => {
                self.operation(operands, result, select::negation(kind).ok_or(LowerError::WrongKind)?)
            }
            Insn::Convert(from, to) => {
                self.operation(operands, result, select::conversion(from, to).ok_or(LowerError::WrongKind)?);
                if is_integer(from) && is_integer(to.kind()) {
                    self.mark_removable();
                }
            }
            Insn::Compare { kind, nan } => match (kind, self.successor()) {
                (Kind::Long, Some(&Insn::IfZero(relation, ..)))
                    if !self.probes.after.contains_key(&InsnId(self.out.at.0 + 1)) =>
                {
                    self.fused = true;
                    self.out.at.0 += 1;
                    self.branch(relation, operands[0], operands[1]);
                }
                _ => self.operation(operands, result, |slots| select::comparison(kind, nan, slots)),
            },
            Insn::IfZero(relation, ..) => {
                self.branch(relation, operands[0], Operand { source: Source::Constant(0), ..operands[0] });
            }
            Insn::If(relation, ..) => self.branch(relation, operands[0], operands[1]),
            Insn::Goto(target) => {
                self.out.settle(|_| true);
                let backward = target <= self.out.at;
                let op = if backward { Op::Loop(self.tank, Jump::default()) } else { Op::Goto(Jump::default()) };
                self.out.emit(op, None, &[]).branches = true;
            }
            Insn::Switch { .. } => self.leave_block(operands, Op::Link),
            Insn::Return(None) if self.method.retries_caller => self.operation(&[], None, |_| Op::ReturnAndRetry),
            Insn::Return(None) => self.operation(&[], None, |_| Op::ReturnVoid),
            Insn::Return(Some(_)) => self.operation(operands, None, Op::Return),
            Insn::Field(Access::PutField | Access::PutStatic, _) => self.store(operands, Op::Link),
            Insn::Field(..) | Insn::New(_) | Insn::InstanceOf(_) | Insn::NewArray(_, 0 | 1) => {
                self.operation(operands, result, Op::Link);
            }
            Insn::Invoke(..) | Insn::InvokeDynamic(_) | Insn::NewArray(..) => self.call(operands, result),
            Insn::CheckCast(_) => {
                self.operation(operands, None, Op::Link);
                self.out.stack.push(operands[0]);
            }
            Insn::Throw => self.operation(operands, None, Op::Throw),
            Insn::MonitorEnter => self.operation(operands, None, Op::MonitorEnter),
            Insn::MonitorExit => self.operation(operands, None, Op::MonitorExit),
        }
        if !flow::falls_through(insn)
            && let Some(last) = self.out.effects.last_mut()
        {
            last.falls_through = false;
        }
        Ok(())
    }

    fn shuffle(&mut self, insn: &Insn) -> Option<()> {
        let top = self.out.stack.len();
        let below = |top: usize, words| {
            Some(top - flow::values_in(words, self.out.stack[..top].iter().rev().map(|operand| operand.kind))?)
        };
        match *insn {
            Insn::Pop(words) => {
                let kept = below(top, words)?;
                self.out.stack.truncate(kept);
            }
            Insn::Dup { words, under } => {
                let copied = below(top, words)?;
                let place = below(copied, under)?;
                self.out.duplicate(copied, place);
            }
            _ => {
                self.out.duplicate(top - 1, top - 2);
                self.out.stack.pop();
            }
        }
        Some(())
    }

    fn arithmetic(&mut self, operator: Arithmetic, kind: Kind, mut operands: [Operand; 2]) -> Result<(), LowerError> {
        let with_constant = |operand: Operand, slots| match operand.source {
            Source::Constant(bits) => select::arithmetic_with_constant(operator, kind, slots, bits),
            Source::Slot(_) => None,
        };
        if select::is_commutative(operator) && with_constant(operands[0], Slots::default()).is_some() {
            operands.reverse();
        }
        let general = select::arithmetic(operator, kind).ok_or(LowerError::WrongKind)?;
        let read = if with_constant(operands[1], Slots::default()).is_some() { 1 } else { 2 };
        self.operation(&operands[..read], Some(kind), |slots| {
            with_constant(operands[1], slots).unwrap_or(general(slots))
        });
        if is_integer(kind) && !matches!(operator, Arithmetic::Div | Arithmetic::Rem) {
            self.mark_removable();
        }
        Ok(())
    }

    fn branch(&mut self, relation: Relation, left: Operand, right: Operand) {
        match right.source {
            Source::Constant(bits) if left.kind != Kind::Long => {
                self.leave_block(&[left], |slots| {
                    select::branch_with_constant(relation)(slots, Jump::default(), bits as i32)
                });
            }
            _ => self.leave_block(&[left, right], |slots| select::branch(relation, left.kind, slots)),
        }
    }

    /// Emits a conditional branch. Every cycle of the code passes a tick, so that it can be stopped.
    fn leave_block(&mut self, operands: &[Operand], op: impl FnOnce(Slots) -> Op) {
        self.out.settle(|_| true);
        let at = self.out.at;
        if flow::branch_targets(&self.code.insns[at.0 as usize]).iter().any(|&target| target <= at) {
            self.out.emit(Op::Tick(self.tank), None, &[]).removable = true;
        }
        self.operation(operands, None, op);
        if let Some(last) = self.out.effects.last_mut() {
            last.branches = true;
        }
    }
}

fn is_integer(kind: Kind) -> bool {
    matches!(kind, Kind::Int | Kind::Long)
}

/// The slot value of a constant that needs no linking.
pub fn constant_bits(constant: &Constant) -> Option<u64> {
    match *constant {
        Constant::Null => Some(0),
        Constant::Int(value) => Some(u64::from(value as u32)),
        Constant::Long(value) => Some(value as u64),
        Constant::Float(value) => Some(value.to_bits().into()),
        Constant::Double(value) => Some(value.to_bits()),
        _ => None,
    }
}

//! Runs one operation at a time while a state has lazy values, and takes over those that meet one.
//!
//! No handle of a lazy value ever reaches an operation that would take it for a number.

use super::semantics::{Address, ELEMENTS, Operand, Semantics, meaning};
use super::table::{Content, MAX_NODES, Place, Wanted, looks_like_handle};
use crate::jvm::classfile::{Kind, Storage};
use crate::jvm::heap::Ref;
use crate::jvm::interp::Event;
use crate::jvm::lower::{Jump, Lowered, Op, OpId, Phase, Slot, Typed};
use crate::jvm::trap::{Result, Trap};
use crate::jvm::vm::Vm;

/// A state may keep this many nodes.
const KEPT_NODES: usize = MAX_NODES / 16;
/// The fewest operations between two searches for the draws that are still in use.
const FEWEST_STEPS: usize = 1 << 9;

pub(super) const FORGED: &str = "a number that has the bits of one of the checker's own marks";

/// The running operation.
#[derive(Clone, Copy)]
pub(super) struct Position {
    pub lowered: &'static Lowered,
    pub op: OpId,
}

impl Position {
    fn reads(self) -> &'static [Typed] {
        &self.lowered.effects[self.op.index()].reads
    }

    /// A slot that is not live may hold anything, and an operation whose result is not needed may read one.
    fn is_live(self, slot: Slot) -> bool {
        self.lowered.live(self.op, Phase::Before).iter().any(|live| live.0 == slot)
    }

    /// If nothing uses this operation's result but a branch that follows and compares it with zero: whether that branch
    /// jumps on a negative result, on zero and on a positive one.
    pub(super) fn branch_on_sign(self) -> Option<[bool; 3]> {
        let result = self.lowered.effects[self.op.index()].writes?;
        let is_unrelated = |&op: &u32| {
            let effect = &self.lowered.effects[op as usize];
            matches!(self.lowered.ops[op as usize].get(), Op::Tick(_) | Op::Move(_))
                && effect.writes != Some(result)
                && effect.reads.iter().all(|read| read.0 != result)
        };
        let next = (self.op.0 + 1..self.lowered.effects.len() as u32).find(|op| !is_unrelated(op))?;
        let is_dead = |distance: i32| !Self { op: OpId(next.wrapping_add_signed(distance)), ..self }.is_live(result);
        match meaning(self.lowered.ops.get(next as usize)?.get()) {
            Semantics::Branch(Kind::Int, slot, Operand::Constant(0), jumps, Jump(distance))
                if slot == result && is_dead(1) && is_dead(distance) =>
            {
                Some(jumps)
            }
            _ => None,
        }
    }
}

impl Vm {
    /// Runs until the driver is needed or the last lazy value has gone.
    #[inline(never)]
    pub(in crate::jvm) fn execute_lazily(&mut self) -> Event {
        let mut last_depth = 0;
        loop {
            let depth = self.thread.stack.frames().len();
            let is_new_frame = std::mem::replace(&mut last_depth, depth) != depth;
            match if is_new_frame && self.is_frame_plain() { self.finish_frame() } else { self.step() } {
                Ok(Event::Stepped) | Err(Trap::Resume) if self.state.draws.is_active() => {}
                outcome => return outcome.unwrap_or_else(Event::Trap),
            }
        }
    }

    /// Whether the running method, and whatever it calls, cannot come upon any of the present lazy values.
    fn is_frame_plain(&self) -> bool {
        let draws = &self.state.draws;
        let is_plain = |at: Position| {
            at.lowered.live(at.op, Phase::Before).iter().all(|live| !looks_like_handle(self.operand(live.0)))
        };
        draws.places.is_empty() && !draws.wants_split() && self.position().is_some_and(is_plain)
    }

    /// Runs at full speed until the running method returns or the driver is needed.
    fn finish_frame(&mut self) -> Result<Event> {
        let depth = self.thread.stack.frames().len() - 1;
        let method = self.thread.stack.frames()[depth].method;
        let floor = std::mem::replace(&mut self.thread.stack.floor, depth);
        let event = self.execute::<false>();
        self.thread.stack.floor = floor;
        match event {
            Event::Returned(value) if looks_like_handle(value) => Err(Trap::unsupported(FORGED)),
            Event::Returned(value) if depth > floor => {
                if !method.retries_caller {
                    self.complete_operation(value);
                }
                Ok(Event::Stepped)
            }
            Event::Trap(Trap::Stop(_)) if self.live_slots(looks_like_handle).iter().any(|held| held.0 >= depth) => {
                Err(Trap::unsupported(FORGED))
            }
            event => Ok(event),
        }
    }

    pub(super) fn position(&self) -> Option<Position> {
        self.thread.stack.frames().last()?.position().map(|(lowered, op)| Position { lowered, op })
    }

    #[inline]
    fn step(&mut self) -> Result<Event> {
        self.lazy.has_narrowed = false;
        if self.state.draws.wants_split() && !self.is_nested() {
            return Err(self.make_wanted_split());
        }
        let Some(at) = self.position() else { return Ok(self.execute::<true>()) };
        self.lazy.steps += 1;
        if self.lazy.steps >= FEWEST_STEPS {
            self.drop_dead_draws()?;
        }
        if Some(at.op) == at.lowered.takeover
            && let Some(result) = self.intercept()?
        {
            return Ok(self.leave_method(result));
        }
        let op = at.lowered.ops[at.op.index()].get();
        if let (Op::MonitorEnter(_), &[(monitor, _)]) = (op, at.reads()) {
            self.settle_box(self.object(monitor))?;
        }
        let meaning = meaning(op);
        let event = match meaning {
            Semantics::Passes => return Ok(self.execute::<true>()),
            Semantics::Native => self.run_native(at)?,
            Semantics::Load(address) => return self.load(at, address),
            Semantics::Store(address, value) => return self.store(at, address, value),
            _ if at.reads().iter().any(|read| self.holds_lazy(at, read.0)) => return self.take_over(at, meaning),
            Semantics::Branch(.., [_, jumps_if_same, _], Jump(distance)) => {
                if let [(one, Kind::Ref), (other, Kind::Ref)] = *at.reads() {
                    self.settle_sameness(self.object(one), self.object(other))?;
                    if self.are_one_box(self.object(one), self.object(other))? {
                        self.jump(OpId(at.op.0.wrapping_add_signed(if jumps_if_same { distance } else { 1 })));
                        return Ok(Event::Stepped);
                    }
                }
                return Ok(self.execute::<true>());
            }
            _ if at.lowered.effects[at.op.index()].writes.is_none() => return Ok(self.execute::<true>()),
            _ => self.execute::<true>(),
        };
        self.check_result(event)
    }

    #[inline]
    fn holds_lazy(&self, at: Position, slot: Slot) -> bool {
        self.state.draws.is_lazy(self.operand(slot)) && at.is_live(slot)
    }

    /// Makes sure that what the last operation computed cannot be taken for a handle.
    #[inline]
    fn check_result(&self, event: Event) -> Result<Event> {
        if let (Event::Stepped, Some(next)) = (&event, self.position())
            && let Some(last) = next.op.index().checked_sub(1).map(|last| &next.lowered.effects[last])
            && let Some(slot) = last.writes.filter(|&slot| looks_like_handle(self.operand(slot)))
            && next.is_live(slot)
        {
            return Err(Trap::unsupported(FORGED));
        }
        Ok(event)
    }

    pub(super) fn leave_method(&mut self, result: u64) -> Event {
        if self.thread.stack.frames.len() - 1 <= self.thread.stack.floor {
            self.thread.stack.frames.pop();
            return Event::Returned(result);
        }
        self.return_early(result);
        if !self.state.draws.is_lazy(result) {
            self.forget_unused_draws();
        }
        Event::Stepped
    }

    /// Makes the split that an observer is waiting for, if there is one, while no operation is running.
    pub(in crate::jvm) fn split_for_observer(&mut self) -> Result<()> {
        self.lazy.has_narrowed = false;
        match self.make_wanted_split() {
            Trap::Resume => Ok(()),
            trap => Err(trap),
        }
    }

    fn make_wanted_split(&mut self) -> Trap {
        let made = match self.state.draws.wanted.clone() {
            None => Ok(()),
            Some(Wanted::Part(draw, parts)) => Err(self.split(draw, &parts)),
            Some(Wanted::Relation(pair, answers)) => self.choose_relation(pair, answers),
            Some(Wanted::Release(draw, period)) => self.choose_towards_release(draw, period),
        };
        let trap = made.err().unwrap_or(Trap::Resume);
        if matches!(trap, Trap::Resume) {
            self.state.draws.wanted = None;
        }
        trap
    }

    /// Collects garbage, at a cost in proportion to the work since the last time.
    #[cold]
    fn drop_dead_draws(&mut self) -> Result<()> {
        let nodes = self.state.draws.graph.0.len();
        let cost = self.state_words() + 16 * self.thread.stack.frames().len() + 2 * nodes;
        if self.is_nested() || self.lazy.steps < cost && nodes < 4 * KEPT_NODES {
            if nodes < 8 * KEPT_NODES {
                return Ok(());
            }
        } else {
            self.lazy.steps = 0;
            self.collect()?;
            if self.state.draws.graph.0.len() <= KEPT_NODES {
                return Err(Trap::Resume);
            }
        }
        Err(Trap::unsupported(format!("keeping the results of more than {KEPT_NODES} operations on random numbers")))
    }

    /// Goes back to full speed at once if the value that has just been looked at was the last lazy one.
    fn forget_unused_draws(&mut self) {
        const SHALLOW: usize = 64;
        let draws = &self.state.draws;
        if draws.places.is_empty()
            && !self.is_nested()
            && self.thread.stack.frames().len() <= SHALLOW
            && self.live_slots(|slot| draws.is_lazy(slot)).is_empty()
        {
            self.state.draws.clear();
        }
    }

    pub(super) fn settle_operand(&mut self, at: Position, (slot, kind): Typed) -> Result<()> {
        if self.holds_lazy(at, slot) {
            let value = self.settle(kind, self.operand(slot))?;
            self.set_operand(slot, value);
        }
        Ok(())
    }

    fn take_over(&mut self, at: Position, meaning: Semantics) -> Result<Event> {
        if let Some(&read) =
            at.reads().iter().find(|read| self.state.draws.is_fixed(self.operand(read.0)) && at.is_live(read.0))
        {
            self.settle_operand(at, read)?;
            self.forget_unused_draws();
            return Ok(Event::Stepped);
        }
        let value = |vm: &Self, operand: Operand| match operand {
            Operand::Slot(slot) => vm.operand(slot),
            Operand::Constant(constant) => constant as u64,
        };
        let result = match meaning {
            Semantics::Arithmetic(operator, kind, left, right) => {
                let result = self.combine(operator, kind, [self.operand(left), value(self, right)])?;
                let Some(result) = result else { return Ok(Event::DivisionByZero) };
                result
            }
            Semantics::Negate(kind, slot) => self.negate(kind, self.operand(slot))?,
            Semantics::Convert(from, to, slot) => self.convert(from, to, self.operand(slot))?,
            Semantics::Compare(kind, slots, nan) => {
                let answers = needed_answers(at, [-1, 0, 1, nan]);
                u64::from(self.compare(answers, kind, [self.operand(slots.b), self.operand(slots.c)])? as u32)
            }
            Semantics::Branch(kind, left, right, [less, equal, greater], Jump(distance)) => {
                let answers = [less, equal, greater, false].map(i8::from);
                let is_taken = self.compare(answers, kind, [self.operand(left), value(self, right)])? != 0;
                self.jump(OpId(at.op.0.wrapping_add_signed(if is_taken { distance } else { 1 })));
                self.forget_unused_draws();
                return Ok(Event::Stepped);
            }
            _ => {
                at.reads().iter().try_for_each(|&read| self.settle_operand(at, read))?;
                return Ok(Event::Stepped);
            }
        };
        self.complete_operation(result);
        if !self.state.draws.is_lazy(result) {
            self.forget_unused_draws();
        }
        Ok(Event::Stepped)
    }

    /// The place that an access names, once its index is plain and its object's text has been worked out.
    #[inline]
    fn locate(&mut self, at: Position, address: Address) -> Result<Place> {
        let object = |vm: &Self, slot: Slot| Ref(vm.operand(slot) as u32);
        Ok(match address {
            Address::Static(holder, offset) => (holder, offset),
            Address::Field(slot, offset) => {
                self.work_out_text(object(self, slot))?;
                (object(self, slot), offset)
            }
            Address::Element(array, index, size) => {
                if self.holds_lazy(at, index) {
                    self.settle_index(at, object(self, array), index)?;
                }
                (object(self, array), ELEMENTS.wrapping_add((self.operand(index) as u32).wrapping_mul(size)))
            }
        })
    }

    /// The indexes within the array are tried first, so that those outside, which may be far more, do not hold them up.
    fn settle_index(&mut self, at: Position, array: Ref, index: Slot) -> Result<()> {
        for limit in [0, self.heap.length(array)] {
            self.compare([0, 1, 1, 0], Kind::Int, [self.operand(index), limit.into()])?;
        }
        self.settle_operand(at, (index, Kind::Int))
    }

    #[inline]
    fn load(&mut self, at: Position, address: Address) -> Result<Event> {
        let place = self.locate(at, address)?;
        if self.state.draws.at(place).is_some_and(|handle| self.state.draws.is_fixed(handle)) {
            self.settle_places(place, 1)?;
        }
        let event = self.execute::<true>();
        match (&event, self.state.draws.at(place), at.lowered.effects[at.op.index()].writes) {
            (Event::Stepped, Some(handle), Some(slot)) => self.set_operand(slot, handle),
            _ => return self.check_result(event),
        }
        Ok(event)
    }

    /// The interpreter stores zero, with all its checks.
    #[inline]
    fn store(&mut self, at: Position, address: Address, slot: Slot) -> Result<Event> {
        let place = self.locate(at, address)?;
        let kind = at.reads().last().map_or(Kind::Ref, |read| read.1);
        let storage = match (address, kind) {
            (Address::Element(.., 1), _) => Storage::Byte,
            (Address::Element(.., 2), _) => Storage::Short,
            (_, Kind::Long) => Storage::Long,
            (_, Kind::Float) => Storage::Float,
            (_, Kind::Double) => Storage::Double,
            _ => Storage::Int,
        };
        // A collection never clears a reference to a shared box.
        if kind == Kind::Ref
            && self.is_lazy_box(self.object(slot))
            && self.running_class() == Some("java/lang/ref/Reference")
        {
            self.settle_box(self.object(slot))?;
        }
        // Strings are made of narrow arrays, and natives read those without asking.
        if storage.bytes() < 4 && !self.is_filling_bytes() {
            self.settle_operand(at, (slot, kind))?;
        }
        let value = self.operand(slot);
        let node = self.state.draws.node(value);
        self.set_operand(slot, if node.is_some() { 0 } else { value });
        let event = self.execute::<true>();
        self.set_operand(slot, value);
        if matches!(event, Event::Stepped) && (node.is_some() || !self.state.draws.places.is_empty()) {
            self.state.draws.set(place, node.map(|node| Content::Number(storage, node)));
        }
        Ok(event)
    }
}

/// Makes the results of a comparison equal where the branch that follows does not tell them apart.
fn needed_answers(at: Position, answers: [i8; 4]) -> [i8; 4] {
    let Some(when) = at.branch_on_sign() else { return answers };
    let jumps = |answer: i8| when[(answer + 1) as usize];
    answers.map(|answer| (-1..=1).find(|&other| jumps(other) == jumps(answer)).unwrap_or(answer))
}

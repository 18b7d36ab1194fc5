//! The outer loop of the interpreter. It handles the rare events for which the inner loop leaves, and decides when to
//! stop.
//!
//! Whenever this loop has control, the frames are up to date and the top one is at the operation in question.

use std::sync::atomic::Ordering;

use super::Event;
use crate::jvm::class::{Class, Method};
use crate::jvm::classfile::{Code, InsnId, flags};
use crate::jvm::comparisons::Comparisons;
use crate::jvm::fuel::Tank;
use crate::jvm::link;
use crate::jvm::lower::{Lowered, OpId, Slot, verify};
use crate::jvm::probes::{Probes, site_tag};
use crate::jvm::threads::{Discovery, Point};
use crate::jvm::trap::{Result, Stop, Trap};
use crate::jvm::vm::Vm;

impl Vm {
    /// Runs the program until it stops.
    #[inline]
    pub fn resume(&mut self) -> Stop {
        if self.thread.unwinding.is_some() || self.state.draws.is_active() || self.has_threads() {
            let is_turn_over = self.state.threads.turn.is_over;
            return self.resume_after(if is_turn_over { Event::Trap(Trap::Yield) } else { Event::Stepped });
        }
        match self.execute_as::<false, false>() {
            Event::Choice => Stop::Choice,
            event => self.resume_after(event),
        }
    }

    fn resume_after(&mut self, event: Event) -> Stop {
        let unwound = self.thread.unwinding.take().map_or(Ok(()), |exception| self.unwind(exception));
        let stop = match unwound.and_then(|()| self.run_after(event)) {
            Err(Trap::Stop(Stop::Exit(status))) => Stop::Exit(self.fail_unfinished_test(status)),
            Err(Trap::Stop(stop)) => stop,
            Ok(_) | Err(Trap::Resume | Trap::Yield) => Stop::Exit(self.state.scalars.died.into()),
            Err(Trap::Throw(_)) => {
                self.state.scalars.died = true;
                Stop::Exit(1)
            }
        };
        self.thread.exit_status = if let Stop::Exit(status) = stop { Some(status) } else { None };
        stop
    }

    /// Runs until the frame above the floor returns or throws, or something stops the machine.
    pub fn run_to_floor(&mut self) -> Result<u64> {
        self.run_after(Event::Stepped)
    }

    fn run_after(&mut self, mut event: Event) -> Result<u64> {
        loop {
            if let Event::Returned(value) = event {
                return Ok(value);
            }
            match self.handle(event) {
                Ok(()) | Err(Trap::Resume) => {}
                Err(Trap::Yield) => self.reschedule()?,
                Err(Trap::Throw(exception)) if self.stops.at_throws && !self.is_nested() => {
                    self.thread.unwinding = Some(exception);
                    return Err(Stop::Thrown(exception).into());
                }
                Err(Trap::Throw(exception)) => self.unwind(exception)?,
                Err(stop) => return Err(stop),
            }
            event = if self.state.draws.is_active() { self.execute_lazily() } else { self.execute::<false>() };
        }
    }

    fn handle(&mut self, event: Event) -> Result<()> {
        self.log.probes += u64::from(matches!(event, Event::Probe(..)));
        if self.has_threads() && event.throws() {
            self.point_for(Point::Throw, "")?;
        }
        match event {
            Event::Trap(trap) => Err(trap),
            Event::Choice => Err(Stop::Choice.into()),
            Event::Returned(_) | Event::Stepped => Ok(()),

            Event::Probe(probe, operand) if Comparisons::owns(probe) => {
                self.log.comparisons.show(probe, operand, &self.heap);
                Ok(())
            }
            Event::Probe(..) if self.is_nested() => Ok(()),
            Event::Probe(probe, operand) => match probe.as_scheduling_point() {
                Some(site) => self.pass_site(site),
                None => Err(Stop::Probe { probe, operand }.into()),
            },
            Event::Preempt => self.preempt(),
            Event::Poll(tank) => self.poll(tank),
            Event::Lower => {
                let Some(method) = self.thread.stack.frames.last().map(|frame| frame.method) else { return Ok(()) };
                self.lower(method)?;
                self.jump(OpId(0));
                Ok(())
            }
            Event::Link(slots) => {
                if let Some(frame) = self.thread.stack.frames.last().copied()
                    && let Some((lowered, op)) = frame.position()
                {
                    self.link_in_place(frame.method, lowered, op, slots)?;
                }
                Ok(())
            }
            Event::Literal(shared, is_noted) => {
                self.literal(shared, is_noted).map(|string| self.complete_operation(string.into()))
            }
            Event::Initialize(class) => self.initialize(class),
            Event::Select(class, resolved) => self.select(self.classes.with_id(class), resolved).map(drop),
            Event::New(class) => {
                let object = self.new_object(class)?;
                self.complete_operation(object.into());
                Ok(())
            }
            Event::NewArray(class, first, lengths) => self.new_array_operation(class, first, lengths),
            Event::Throw(exception) => Err(Trap::Throw(exception)),
            Event::Null => Err(self.null_pointer()),
            Event::OutOfBounds(array, index) => Err(self.out_of_bounds(array, index)),
            Event::DivisionByZero => Err(self.exception("java/lang/ArithmeticException", "/ by zero")),
            Event::ArrayStore(value) => {
                Err(self.exception("java/lang/ArrayStoreException", &self.class_of(value).java_name()))
            }
            Event::Cast(object, class) => Err(self.bad_cast(self.class_of(object), class)),
            Event::NotLocked => {
                Err(self.exception("java/lang/IllegalMonitorStateException", "current thread is not owner"))
            }
            Event::StackOverflow => Err(self.stack_overflow()),
        }
    }

    /// Handles a tick that found no fuel: checks the stop flag, ends the slice if it is over, and collects garbage if
    /// that is due.
    ///
    /// The frames hold every live reference here, unless a call from Rust is under way.
    fn poll(&mut self, tank: Tank) -> Result<()> {
        let slice_is_over = self.fuel.poll(tank);
        self.check_stop_flag()?;
        if self.is_nested() {
            return Ok(());
        }
        // A thread that computes for ever between two joins might really be waiting in the first.
        if slice_is_over && self.is_between_joins() {
            self.discover(Discovery::Asymmetry);
        }
        if slice_is_over && self.shares_states() {
            // Only the program's own loops count alike in every machine, so a loop of the library cannot be preempted.
            if tank == Tank::Library && !self.is_at_join() && !self.is_plain() && self.can_others_run() {
                return Err(Trap::unsupported("a very long call of the library while another thread can run"));
            }
            return Err(Stop::Slice.into());
        }
        if self.heap.top > self.heap.soft_limit {
            self.collect()?;
        }
        Ok(())
    }

    /// Stops if the stop flag is set. An initialiser that runs in the base is never abandoned, since every later state
    /// depends on it.
    pub(in crate::jvm) fn check_stop_flag(&self) -> Result<()> {
        if self.settings.stop.load(Ordering::Relaxed) && !self.heap.is_in_base() {
            return Err(Stop::Interrupted.into());
        }
        Ok(())
    }

    fn new_array_operation(&mut self, class: &'static Class, first: Slot, lengths: u16) -> Result<()> {
        let lengths: Vec<i32> = (first..first + lengths).map(|slot| self.operand(slot) as i32).collect();
        // A large array should not be refused, or be placed, on account of garbage.
        if !self.is_nested() && self.has_much_garbage() {
            self.collect()?;
        }
        let array = self.new_multi_array(class, &lengths)?;
        self.complete_operation(array.into());
        Ok(())
    }

    /// A slot of the top frame.
    pub fn operand(&self, slot: Slot) -> u64 {
        self.thread.stack.frames.last().map_or(0, |frame| self.thread.stack.slot(frame, slot))
    }

    pub fn set_operand(&mut self, slot: Slot, value: u64) {
        if let Some(frame) = self.thread.stack.frames.last().copied() {
            self.thread.stack.set_slot(&frame, slot, value);
        }
    }

    /// Gives the top frame's operation its result, if it has one, and moves past it.
    pub fn complete_operation(&mut self, result: u64) {
        if let Some(frame) = self.thread.stack.frames.last().copied()
            && let Some((lowered, op)) = frame.position()
        {
            if let Some(slot) = lowered.effects[op.index()].writes {
                self.thread.stack.set_slot(&frame, slot, result);
            }
            self.jump(OpId(op.0 + 1));
        }
    }

    /// Goes back to the probe or the call that has just stopped the machine.
    pub fn repeat_operation(&mut self) {
        if let Some((_, op)) = self.thread.stack.frames.last().and_then(|frame| frame.position()) {
            self.jump(OpId(op.0.saturating_sub(1)));
        }
    }

    pub(in crate::jvm) fn jump(&mut self, op: OpId) {
        self.thread.stack.frames.last_mut().and_then(|frame| frame.jump(op));
    }

    /// The method's register form, which is made on first use.
    #[inline]
    pub fn lower(&mut self, method: &'static Method) -> Result<&'static Lowered> {
        method.lowered.get().map_or_else(|| self.lower_anew(method), Ok)
    }

    #[cold]
    fn lower_anew(&mut self, method: &'static Method) -> Result<&'static Lowered> {
        let malformed = |cause: &dyn std::fmt::Display| {
            if method.class.definition.is_some() {
                return Trap::unsupported(link::malformed(
                    method.class,
                    format!("in method {}, {cause}", method.name()),
                ));
            }
            let class = method.class.java_name();
            Trap::invalid(format!("class {class} is malformed: in method {}, {cause}; recompile it", method.name()))
        };
        let plan = |code: &Code| {
            let mut probes = self.stops.watcher.as_ref().map_or_else(Probes::default, |it| it.plan(method, code));
            let sites = &self.settings.interleaving.sites;
            if !sites.is_empty() {
                let places = (0..code.insns.len() as u32).map(|at| Some(InsnId(at))).chain([None]);
                probes.scheduling_points.extend(places.filter(|&at| sites.contains(&site_tag(method, at))));
            }
            probes
        };
        let lowered = match (method.native, &method.def.body) {
            (Some(native), _) => Lowered::from_native(method, native, &plan(&Code::default())),
            (None, Some(body)) => {
                let code = body.decode().map_err(|error| malformed(&error))?;
                let mut probes = plan(&code);
                self.log.comparisons.plan(method, &code, &mut probes);
                let lowered = Lowered::from_code(method, code, &probes).map_err(|error| malformed(&error))?;
                // A class that is defined at run time is verified in each state, since its names may mean other classes.
                if !method.class.is_trusted() && method.class.definition.is_none() {
                    let mut load = |name: &str| self.classes.load(name, &mut self.heap).ok();
                    // A call on an interface is checked when it is made, and a missing class has no instances.
                    let mut accepts = |from: &str, to: &str| {
                        load(to).is_none_or(|to| to.is_interface() || load(from).is_none_or(|it| it.is_subtype_of(to)))
                    };
                    verify(method, &lowered.code, &mut accepts).map_err(|error| malformed(&error))?;
                }
                lowered
            }
            (None, None) if method.has(flags::ABSTRACT) => {
                self.thread.stack.frames.pop_if(|frame| std::ptr::eq(frame.method, method));
                return Err(
                    self.exception("java/lang/AbstractMethodError", &format!("{method}{}", method.def.descriptor))
                );
            }
            (None, None) => return Err(Trap::unsupported(format!("the native method {method}"))),
        };
        let lowered = method.lowered.get_or_init(|| lowered);
        method.entry.set(lowered.ops.as_ptr().cast());
        Ok(lowered)
    }
}

//! What the running thread does before it reads or writes a shared place.
//!
//! A volatile access is a scheduling point and orders the threads. A plain one is checked for a race, and is a scheduling
//! point only once its place is known to race. Each method here may ask for a turn, so it comes before any effect.

use std::ops::Range;

use super::callers::Code;
use super::places::{self, Kind, Place};
use super::{Discovery, Location, Misfit, Point, Races, Section};
use crate::jvm::class::Method;
use crate::jvm::classfile::{Insn, Storage};
use crate::jvm::heap::Ref;
use crate::jvm::log::Notice;
use crate::jvm::trap::Result;
use crate::jvm::vm::Vm;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    Read,
    /// With the low word of the value.
    Write(u32),
    /// An atomic read and write, likewise.
    Update(u32),
}

impl Mode {
    fn written(self) -> Option<u32> {
        match self {
            Self::Read => None,
            Self::Write(value) | Self::Update(value) => Some(value),
        }
    }

    fn verb(self) -> &'static str {
        match self {
            Self::Read => "reads",
            Self::Write(_) => "writes",
            Self::Update(_) => "updates",
        }
    }
}

/// Linking may replace a call of such a method by the read that it makes.
fn is_getter(method: &Method) -> bool {
    let code =
        method.def.body.as_ref().filter(|_| method.def.descriptor.starts_with("()")).and_then(|it| it.decode().ok());
    code.is_some_and(|code| matches!(*code.insns, [Insn::Load(..), Insn::Field(..), Insn::Return(_)]))
}

impl Vm {
    #[inline]
    pub(super) fn place(&mut self, object: Ref, offset: u32) -> Place {
        self.places.place(self.owner(object), offset, &self.settings.interleaving)
    }

    pub(in crate::jvm) fn discover(&mut self, discovery: Discovery) {
        // What the main thread has read between joins may be stale if it turns out to be written.
        let is_unreal = self.interleaving().has_peers()
            && (matches!(discovery, Discovery::Asymmetry | Discovery::Point(_)) || self.has_open_joins());
        let misfit = if is_unreal { Misfit::Unreal } else { Misfit::TooNarrow };
        self.log.incidents.discovery = self.log.incidents.discovery.max(misfit);
        self.notice(Notice::Discovery(discovery));
    }

    /// An access as its field declares it.
    #[inline(never)]
    pub(in crate::jvm) fn access(&mut self, at: Location, mode: Mode) -> Result<()> {
        self.access_as(at, mode, self.state.threads.turn.section == Section::Atomic)
    }

    pub(in crate::jvm) fn access_as(&mut self, at: Location, mode: Mode, is_volatile: bool) -> Result<()> {
        let place = self.place(at.0, at.1);
        let is_everywhere = self.interleaving().has(Point::Access);
        if place.kind == Kind::Private {
            return Ok(());
        } else if !self.is_shared(at.0) {
            let is_own = is_everywhere && place.kind != Kind::Stable && self.is_running_program();
            return if is_own { self.announce(at, mode) } else { Ok(()) };
        } else if self.is_between_joins() {
            self.access_between_joins(place, at.0, mode);
        }
        match place.kind {
            _ if self.state.threads.turn.section == Section::Unobserved => {}
            Kind::Private | Kind::Stable => {}
            // Reads commute, so a field that is only read needs no scheduling point.
            Kind::Volatile if !place.is_written && !self.interleaving().has(Point::Volatile) => {
                // A thread that ends clears fields that few programs set.
                let clears_again = place.is_reference && mode == Mode::Write(0) && self.heap.word(at.0, at.1) == 0;
                if mode != Mode::Read && !clears_again {
                    self.discover(Discovery::Written(place.tag));
                }
            }
            Kind::Volatile => self.synchronize(at, mode)?,
            // Plain accesses can race with it. Other atomic ones cannot, so it is ordered after them all.
            Kind::Plain if is_volatile && self.accessor(at.0) == Code::Program => {
                self.announce(at, mode)?;
                self.acquire(at);
                self.check_race(place, at, mode);
                self.release(at);
            }
            _ if is_volatile => self.synchronize(at, mode)?,
            Kind::Internal if is_everywhere && self.accessor(at.0) == Code::Concurrent => self.announce(at, mode)?,
            Kind::Internal if mode != Mode::Read => self.assume_thread_safety(at.0),
            Kind::Internal => {}
            Kind::Plain if mode == Mode::Read && !place.is_written && !is_everywhere => {}
            Kind::Plain => {
                let accessor = self.accessor(at.0);
                if self.is_scheduled(place, mode, accessor) {
                    self.announce(at, mode)?;
                }
                if accessor == Code::Program {
                    self.check_race(place, at, mode);
                }
            }
        }
        if let Some(value) = mode.written().filter(|_| place.is_reference) {
            self.share(Ref(value));
        }
        Ok(())
    }

    /// A native's copy between the elements of arrays, which is one step. The target may be absent.
    pub(in crate::jvm) fn access_elements(
        &mut self,
        source: (Ref, Range<u32>),
        target: Option<(Ref, Range<u32>)>,
    ) -> Result<()> {
        let sides = [Some((source.clone(), Mode::Read)), target.clone().map(|it| (it, Mode::Write(0)))];
        let sides: Vec<_> = sides.into_iter().flatten().filter(|((array, _), _)| self.is_shared(*array)).collect();
        if !sides.is_empty() && self.state.threads.turn.section == Section::None {
            let accessor = self.accessor(source.0);
            for ((array, indexes), mode) in &sides {
                let place = self.place(*array, 0);
                if self.is_scheduled(place, *mode, accessor) {
                    self.announce(Location(*array, indexes.start), *mode)?;
                    break;
                }
            }
            for ((array, indexes), mode) in sides.into_iter().filter(|_| accessor == Code::Program) {
                let place = self.place(array, 0);
                indexes.for_each(|index| self.check_race(place, Location(array, index), mode));
            }
        }
        if target.is_some_and(|(array, _)| {
            self.is_shared(array) && self.class_of(array).element_storage() == Some(Storage::Ref)
        }) {
            source.1.for_each(|index| self.share(Ref(self.elements(source.0)[index as usize])));
        }
        Ok(())
    }

    /// A native's read or write of some elements of an array, which is one step.
    pub(in crate::jvm) fn access_range(&mut self, array: Ref, indexes: Range<u32>, mode: Mode) -> Result<()> {
        self.access(Location(array, indexes.start), mode)?;
        if self.is_shared(array)
            && self.state.threads.turn.section == Section::None
            && self.accessor(array) == Code::Program
        {
            let place = self.place(array, 0);
            indexes.skip(1).for_each(|index| self.check_race(place, Location(array, index), mode));
        }
        Ok(())
    }

    /// A native's read of all the fields of an object, which is one step.
    pub(in crate::jvm) fn access_fields(&mut self, object: Ref) -> Result<()> {
        if !self.is_shared(object)
            || self.state.threads.turn.section != Section::None
            || self.accessor(object) != Code::Program
        {
            return Ok(());
        }
        let offsets = 0..self.class_of(object).instance.words;
        let places: Vec<_> = offsets.map(|offset| (Location(object, offset), self.place(object, offset))).collect();
        let is_point = |place: &Place| place.is_racy || place.kind == Kind::Volatile;
        if let Some(&(at, _)) = places.iter().find(|it| is_point(&it.1)) {
            self.announce(at, Mode::Read)?;
        }
        places
            .into_iter()
            .filter(|it| it.1.kind == Kind::Plain)
            .for_each(|(at, place)| self.check_race(place, at, Mode::Read));
        Ok(())
    }

    /// The library writes to one of its own objects that the program has shared. If its class is not known to be
    /// thread-safe, the report says that it is taken to be.
    fn assume_thread_safety(&mut self, object: Ref) {
        const KNOWN: [&str; 5] = ["java/lang/", "java/util/", "jdk/", "sun/", "surely/"];
        let (class, is_static) = self.owner(object);
        if !is_static && !class.is_user() && !KNOWN.iter().any(|prefix| class.name().starts_with(prefix)) {
            self.assume(format!("{} is thread-safe: races inside it are not looked for.", class.java_name()));
        }
    }

    /// Before the program calls a method of a shared collection, which a property may see change.
    pub(in crate::jvm) fn call_collection(&mut self, callee: &Method, receiver: Ref) -> Result<()> {
        let is_collection = !callee.is_static() && self.places.code(callee.class) == Code::Collection;
        if is_collection && self.is_shared(receiver) && self.is_running_program() && !is_getter(callee) {
            self.point(|_| format!("calls {}", super::narration::method_name(callee)))?;
        }
        Ok(())
    }

    pub(super) fn is_running_program(&mut self) -> bool {
        let top = self.thread.stack.frames().last();
        top.is_some_and(|frame| self.places.code(frame.method.class) == Code::Program)
    }

    fn is_scheduled(&mut self, place: Place, mode: Mode, accessor: Code) -> bool {
        let rules = self.interleaving();
        match accessor {
            Code::Program if place.is_racy || rules.has(Point::Access) => true,
            Code::Program if mode != Mode::Read => {
                place.is_watched || rules.has(Point::Write) && self.is_running_program()
            }
            Code::Concurrent => rules.has(Point::Access),
            _ => false,
        }
    }

    fn announce(&mut self, at: Location, mode: Mode) -> Result<()> {
        self.point_at(at, |vm| format!("{} {}", mode.verb(), places::name(vm.owner(at.0), at.1)))
    }

    fn synchronize(&mut self, at: Location, mode: Mode) -> Result<()> {
        self.announce(at, mode)?;
        if !matches!(mode, Mode::Write(_)) {
            self.acquire(at);
        }
        if mode != Mode::Read {
            self.release(at);
        }
        Ok(())
    }

    #[inline]
    pub(in crate::jvm) fn acquire(&mut self, carrier: Location) {
        let threads = &mut self.state.threads;
        threads.turn.running.into_iter().for_each(|thread| threads.order.acquire(thread, carrier));
    }

    #[inline]
    pub(in crate::jvm) fn release(&mut self, carrier: Location) {
        let threads = &mut self.state.threads;
        threads.turn.running.into_iter().for_each(|thread| threads.order.release(thread, carrier));
    }

    fn check_race(&mut self, place: Place, at: Location, mode: Mode) {
        let (races, turn, is_write) = (self.interleaving().races, self.state.threads.turn, mode != Mode::Read);
        let Some(thread) = turn.running.filter(|_| races != Races::Unwatched) else { return };
        if !place.is_written {
            if is_write {
                self.discover(Discovery::Written(place.tag));
            }
            return;
        } else if place.is_racy && (races == Races::Allowed || turn.has_raced) {
            return;
        }
        let (remark, alive) = (self.remark_access(), self.state.threads.all.len());
        let Some(rival) = self.state.threads.order.access((thread, alive), at, is_write, remark) else { return };
        if !place.is_racy {
            self.discover(Discovery::Racy(place.tag));
        }
        if races == Races::Allowed || turn.has_raced {
            return;
        }
        self.log.incidents.race = true;
        self.narrate_race(&places::name(self.owner(at.0), at.1), is_write, rival);
        if races == Races::First {
            self.state.threads.turn.has_raced = true;
            let mut accesses = std::mem::take(&mut self.state.threads.order.accesses);
            accesses.retain(|at, _| !self.place(at.0, at.1).is_racy);
            self.state.threads.order.accesses = accesses;
        }
    }
}

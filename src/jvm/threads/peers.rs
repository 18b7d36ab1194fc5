//! Threads that the program cannot tell apart, which `renumber.rs` may therefore exchange.
//!
//! *Peers* are threads that the main thread starts with the same kind of body. Two things would tell them apart: their
//! `Thread` objects, and the order in which they are joined. So a peer runs on a *stand-in*, a copy of its object that
//! only the concurrent library sees, while the program keeps the original as a *handle* that is good for nothing but
//! `join`. And the joins of a group are one wait: all but the last return at once, and the last waits for every peer.
//!
//! That is how the program behaves for as long as it does nothing else with either object, and nothing between the joins
//! that another thread could see or change. Anything else is a [`Discovery::Asymmetry`], which ends the run.

use smallvec::SmallVec;

use super::callers::Code;
use super::narration::object_name;
use super::places::{Kind, Place};
use super::{Activity, Discovery, Location, Mode, THREAD, THREADS, Tag};
use crate::jvm::class::{Class, Method};
use crate::jvm::classfile::{Access, Insn, Kind as SlotKind, flags};
use crate::jvm::heap::Ref;
use crate::jvm::log::Notice;
use crate::jvm::stack::Frame;
use crate::jvm::thread::Status;
use crate::jvm::trap::Result;
use crate::jvm::vm::Vm;

/// The classes that may ask for a peer's own object, by prefix. The methods by which they would hand it to the program,
/// or read its name or id, are in `natives/peers.rs`.
const DISCREET: [&str; 6] = [
    "java/util/concurrent/",
    THREAD,
    "java/lang/Object",
    "java/lang/System$",
    "jdk/internal/misc/",
    "surely/vm/Startup",
];

/// The peers with one kind of body, from the start of the first until all have been joined.
#[derive(Clone)]
pub(in crate::jvm) struct Group {
    pub body: Tag,
    /// Each handle, and whether it has been joined. The first is the group's *leader*, which names it.
    pub handles: SmallVec<[(Ref, bool); 8]>,
}

impl Group {
    fn leader(&self) -> Ref {
        self.handles.first().map_or(Ref::NULL, |handle| handle.0)
    }

    fn has(&self, object: Ref) -> bool {
        self.handles.iter().any(|handle| handle.0 == object)
    }
}

/// Whether a subclass of `Thread` works alike on a copy: its fields never change, and its methods use `this` only to
/// read them and to call each other.
fn is_copyable(class: &'static Class) -> bool {
    let keeps_this = |method: &Method| {
        let Some(code) = method.def.body.as_ref().and_then(|body| body.decode().ok()) else { return false };
        let is_harmless = |pair: &[Insn]| match pair {
            [Insn::Load(SlotKind::Ref, 0), Insn::Field(Access::GetField, _)] => true,
            [Insn::Load(SlotKind::Ref, 0), Insn::Invoke(_, callee)] => {
                *callee.class == *class.name()
                    && callee.descriptor.starts_with("()")
                    && class.declared_method(&callee.name, &callee.descriptor).is_some_and(|it| !it.is_static())
            }
            [Insn::Load(SlotKind::Ref, 0), _] => false,
            _ => true,
        };
        !method.has(flags::SYNCHRONIZED) && code.insns.windows(2).all(is_harmless)
    };
    class.parent.is_some_and(|parent| parent.name() == THREAD)
        && class.declared_method("run", "()V").is_some()
        && class.fields().iter().all(|field| field.is_static() || field.def.flags & flags::FINAL != 0)
        && class.methods().iter().filter(|method| !method.is_static() && method.name() != "<init>").all(keeps_this)
}

impl Vm {
    /// The object that holds a thread's `Runnable`, and the name of the field, which depend on the JDK.
    fn task_field(&self, thread: Ref) -> (Ref, &'static str) {
        let holder = self.thread_fields(thread);
        (holder, if holder == thread { "target" } else { "task" })
    }

    /// The object whose `run` is a thread's work, if that is the program's code.
    fn body_of(&mut self, thread: Ref) -> Option<Ref> {
        let (holder, name) = self.task_field(thread);
        let is_subclass = self.class_of(thread).name() != THREAD;
        let body = if is_subclass { thread } else { self.reference_field(holder, name).ok()?.non_null()? };
        (self.places.code(self.class_of(body)) == Code::Program).then_some(body)
    }

    /// The kind of a new thread's body, if the rules make it a peer. While they seek peers, notes whether a thread with
    /// an equal body is alive.
    pub(super) fn peer_body(&mut self, thread: Ref) -> Option<Tag> {
        let seeks = self.interleaving().seeks_peers;
        if !(seeks || self.interleaving().has_peers()) || !self.is_on_main_thread() || self.is_interrupted(thread) {
            return None;
        }
        let body = self.body_of(thread)?;
        let class = self.class_of(body);
        // A constructor that starts its thread can still write the final fields.
        let constructs = |frame: &Frame| frame.method.class == class && frame.method.name() == "<init>";
        if body == thread && (!is_copyable(class) || self.thread.stack.frames().iter().any(constructs)) {
            return None;
        }
        let tag = Tag(class.key.0 as u32);
        if self.interleaving().peers.contains(&tag) {
            return Some(tag);
        } else if seeks {
            let (likeness, others) = (self.likeness(body), self.state.threads.all.iter().map(|other| other.object));
            let mut others = others.collect::<Vec<_>>().into_iter();
            if others.any(|other| self.body_of(other).is_some_and(|other| self.likeness(other) == likeness)) {
                self.notice(Notice::Discovery(Discovery::Peers(tag)));
            }
        }
        None
    }

    /// Makes a thread that is being started a handle in its group. Gives its stand-in and the group's leader.
    pub(super) fn add_peer(&mut self, handle: Ref, body: Tag) -> Result<(Ref, Ref)> {
        let (stand_in, (holder, task)) = (self.clone_object(handle)?, self.task_field(handle));
        self.state.draws.copy((handle, 0), (stand_in, 0), 4 * self.class_of(handle).instance.words);
        if holder != handle {
            let own = self.clone_object(holder)?;
            self.set_field(stand_in, "holder", own.into())?;
        }
        // Only a run that is shown needs the name, and nothing may read it in any other.
        if !self.is_plain() && self.log.trace.is_none() {
            ["name", "tid"].into_iter().try_for_each(|field| self.set_field(stand_in, field, 0))?;
        }
        self.set_field(stand_in, "isStandIn", 1)?;
        self.share(stand_in);
        // What belongs to the thread alone must not be reachable in the order of the handles. Fields differ between JDKs.
        for field in ["blockerLock", "interruptLock"] {
            if let Ok(lock) = self.reference_field(handle, field) {
                let own = self.clone_object(lock)?;
                self.set_field(handle, field, own.into())?;
            }
        }
        for field in ["inheritableThreadLocals", "inheritedAccessControlContext"] {
            _ = self.set_field(handle, field, 0);
        }
        let lost_task = self.method(THREADS, "run", "()V").and_then(|run| self.new_object(run.class))?;
        self.set_field(holder, task, lost_task.into())?;

        let groups = &mut self.state.threads.groups;
        let group = match groups.iter().position(|group| group.body == body) {
            Some(position) => &mut groups[position],
            None => groups.push_mut(Group { body, handles: SmallVec::new() }),
        };
        group.handles.push((handle, false));
        Ok((stand_in, group.leader()))
    }

    /// `Thread.join` on a handle. Tells whether the object is one.
    pub(super) fn join_peer(&mut self, handle: Ref, is_timed: bool) -> Result<bool> {
        if !self.interleaving().has_peers() {
            return Ok(false);
        } else if !self.is_on_main_thread() {
            self.discover(Discovery::Asymmetry);
            return Ok(false);
        }
        let groups = &mut self.state.threads.groups;
        let Some(position) = groups.iter().position(|group| group.has(handle)) else {
            // The time limit would count from too early a moment.
            if is_timed && self.has_open_joins() {
                self.discover(Discovery::Asymmetry);
            }
            return Ok(false);
        };
        let group = &mut groups[position];
        group.handles.iter_mut().for_each(|it| it.1 |= it.0 == handle);
        let (leader, is_last) = (group.leader(), group.handles.iter().all(|it| it.1));
        if is_timed || self.is_interrupted(self.current_thread()) || !is_last && self.holds_others_up() {
            self.discover(Discovery::Asymmetry);
        } else if !is_last {
            // The next scheduling point must come to the scheduler, which looks for open joins.
            self.state.threads.turn.is_unused = false;
        } else {
            if self.activity() != Activity::Running || self.state.threads.awaited(leader).is_some() {
                self.block(Activity::Joining(leader), None, |vm| format!("has joined {}", object_name(vm, handle)))?;
            }
            self.acquire(Location::end(leader));
            for (handle, _) in self.state.threads.groups.remove(position).handles {
                self.mark_as_ended(handle)?;
                // What a thread lets go of as it ends, which depends on the JDK.
                let last = if self.thread_fields(handle) == handle { "group" } else { "contextClassLoader" };
                ["uncaughtExceptionHandler", last].into_iter().try_for_each(|it| self.set_field(handle, it, 0))?;
            }
        }
        Ok(true)
    }

    pub(super) fn mark_as_ended(&mut self, thread: Ref) -> Result<()> {
        self.set_field(thread, "eetop", 0)?;
        self.set_thread_status(thread, Status::Terminated)
    }

    /// Whether the running thread holds a monitor or initialises a class, and so could let others go on between joins.
    fn holds_others_up(&self) -> bool {
        let mut frames = self.thread.stack.frames().iter();
        !self.thread.monitors.is_empty()
            || frames.any(|it| self.monitor_of(it).is_some() || std::ptr::eq(it.method, self.known.initialize))
    }

    /// Whether some join has returned before its thread is known to have ended.
    #[inline]
    pub(super) fn has_open_joins(&self) -> bool {
        self.state.threads.groups.iter().any(|group| group.handles.iter().any(|handle| handle.1))
    }

    /// Whether the main thread is running between the first and the last join of a group.
    #[inline]
    pub(in crate::jvm) fn is_between_joins(&self) -> bool {
        !self.state.threads.groups.is_empty() && self.is_on_main_thread() && self.has_open_joins()
    }

    /// Between joins, the program may read a shared place if any write to it would show as a new race.
    #[cold]
    pub(super) fn access_between_joins(&mut self, place: Place, object: Ref, mode: Mode) {
        let is_checked = place.kind == Kind::Plain && !place.is_racy && self.accessor(object) == Code::Program;
        if mode != Mode::Read || place.kind != Kind::Stable && !is_checked {
            self.discover(Discovery::Asymmetry);
        }
    }

    /// Between joins, the only native that is known to touch nothing shared is `join` itself.
    #[cold]
    pub(in crate::jvm) fn native_between_joins(&mut self) {
        let is_join = |method: &Method| method.class.name() == THREAD && method.name() == "join";
        if !self.thread.stack.frames().last().is_some_and(|frame| is_join(frame.method)) {
            self.discover(Discovery::Asymmetry);
        }
    }

    /// A thread cannot end while the monitor of its object is held, and its end notifies those that wait there.
    pub(super) fn end_peer(&mut self, leader: Ref) {
        let threads = &self.state.threads;
        let mut held = threads.all.iter().flat_map(|thread| &thread.parked.monitors);
        if held.any(|&object| self.is_handle(object)) {
            self.discover(Discovery::Asymmetry);
        }
        self.release(Location::end(leader));
    }

    /// Whether an object is the handle of a peer whose group has not been joined.
    pub(in crate::jvm) fn is_handle(&self, object: Ref) -> bool {
        self.state.threads.groups.iter().any(|group| group.has(object))
    }

    /// Whether an object is a stand-in. Only the library has such a thing, and it may keep one after the thread's end.
    pub(in crate::jvm) fn is_stand_in(&self, object: Ref) -> bool {
        self.interleaving().has_peers() && self.field(object, "isStandIn").is_ok_and(|is| is != 0)
    }

    /// Comes before the running native gives the running thread's object to its caller.
    #[inline]
    pub(in crate::jvm) fn show_current_thread(&mut self) {
        if self.state.threads.running().is_some_and(|thread| !thread.leader.is_null()) && !self.is_caller_discreet() {
            self.discover(Discovery::Asymmetry);
        }
    }

    /// Whether the running native has been called by a class that keeps stand-ins to itself.
    pub(in crate::jvm) fn is_caller_discreet(&self) -> bool {
        let caller = self.thread.stack.frames().iter().rev().nth(1).map(|frame| frame.method.class);
        caller.is_some_and(|class| DISCREET.iter().any(|prefix| class.name().starts_with(prefix)))
    }
}

//! The lines of a counterexample that tell what threads do.
//!
//! All that a thread does inside one call of the library is one line, which names that call.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::{Access, Activity, JavaThread, Tag, ThreadNumber};
use crate::jvm::class::Method;
use crate::jvm::heap::Ref;
use crate::jvm::log::TraceLine;
use crate::jvm::vm::Vm;

/// What is kept for later lines while a path is being explained.
#[derive(Default)]
pub struct Narration {
    /// For each access that may turn out to race, its thread and its position.
    accesses: Vec<String>,
    /// The position at which each thread was last parked, and the library's method that it was in.
    positions: FxHashMap<ThreadNumber, (Option<String>, Option<String>)>,
    /// For each name, the first thread that was started with it.
    first_named: FxHashMap<String, ThreadNumber>,
    /// The places in the code that have been scheduling points for the sake of a property.
    pub sites: BTreeSet<Tag>,
}

fn simple_name(name: &str) -> String {
    name.rsplit('/').next().unwrap_or_default().replace('$', ".")
}

pub(super) fn method_name(method: &Method) -> String {
    match method.name() {
        "<init>" => format!("new {}", simple_name(method.class.name())),
        name => format!("{}.{name}", simple_name(method.class.name())),
    }
}

pub(super) fn object_name(vm: &Vm, object: Ref) -> String {
    let class = vm.class_of(object);
    if vm.classes.is_mirror_class(class) {
        format!("{}.class", simple_name(vm.classes.of_mirror(&vm.heap, object).name()))
    } else if vm.is_thread(object) {
        vm.name_of_thread(object, vm.state.threads.with_object(object).map(JavaThread::plain_number))
    } else {
        let name = simple_name(&crate::jvm::class::source_name(&class.descriptor()).replace('.', "/"));
        format!("{} {name}", if name.starts_with(['A', 'E', 'I', 'O', 'i']) { "an" } else { "a" })
    }
}

impl Vm {
    fn own_name(&self, thread: Ref) -> String {
        self.reference_field(thread, "name").map(|name| self.string_text(name)).unwrap_or_default()
    }

    /// A thread's own name. While it lives, its number is added if it has none or an earlier thread has had the same.
    fn name_of_thread(&self, object: Ref, number: Option<ThreadNumber>) -> String {
        let own = self.own_name(object);
        let first = self.log.narration.first_named.get(&own).filter(|_| self.has_threads());
        match number {
            Some(number) if own.is_empty() => format!("thread #{}", number.0),
            Some(number) if first.is_some_and(|&first| first != number) => format!("{own} #{}", number.0),
            None if own.is_empty() => "a thread".to_owned(),
            _ => own,
        }
    }

    /// Adds the line for the start of a thread that is in the table.
    pub(super) fn narrate_start(&mut self, is_first: bool, object: Ref, number: ThreadNumber) {
        if is_first {
            self.log.narration.first_named =
                [(self.own_name(self.current_thread()), ThreadNumber::MAIN)].into_iter().collect();
        }
        let name = self.own_name(object);
        self.log.narration.first_named.entry(name).or_insert(number);
        self.narrate_step(format!("starts {}", self.name_of_thread(object, Some(number))));
    }

    pub(super) fn thread_name(&self, thread: &JavaThread) -> String {
        self.name_of_thread(thread.object, Some(thread.plain_number()))
    }

    /// The thread that a new line belongs to, if the program may have several.
    pub(in crate::jvm) fn narrated_thread(&self) -> Option<String> {
        match self.state.threads.running() {
            Some(thread) => Some(self.thread_name(thread)),
            None if self.has_threads() => self.log.trace.as_ref()?.last()?.thread.clone(),
            None => self
                .interleaving()
                .expects_threads
                .then(|| self.name_of_thread(self.current_thread(), Some(ThreadNumber::MAIN))),
        }
    }

    /// The library's method that the program has called, if the running thread is inside one.
    fn library_call(&self) -> Option<String> {
        let frames = self.thread.stack.frames();
        let called = frames.iter().rposition(|frame| frame.method.class.is_program()).map_or(0, |caller| caller + 1);
        let mut visible = frames[called..].iter().filter(|frame| !frame.method.class.is_hidden());
        let is_basic = |method: &Method| matches!(method.class.name(), "java/lang/Object" | "java/lang/Thread");
        visible.find(|frame| !is_basic(frame.method)).map(|frame| method_name(frame.method))
    }

    /// Adds a line for the running thread, unless it would say nothing or repeat the last.
    pub(super) fn narrate_step(&mut self, what: String) {
        let is_about_threads = what.starts_with("starts");
        let (at, thread, call) = (self.source_position(), self.narrated_thread(), self.library_call());
        // The library's own dealings with a thread's fields are of no interest.
        if at.is_none() && call.is_none() && what.contains(" Thread.") {
            return;
        }
        let text = call.filter(|_| !is_about_threads).map_or(what, |call| format!("in {call}"));
        let last = self.log.trace.as_ref().and_then(|lines| lines.last());
        let repeats =
            text.starts_with("in ") && last.is_some_and(|it| (&it.text, &it.at, &it.thread) == (&text, &at, &thread));
        if !text.is_empty() && !repeats {
            self.narrate_at(at, text);
        }
    }

    /// Remembers where the running thread stands, for the account of a deadlock.
    pub(super) fn note_position(&mut self) {
        if let Some(thread) = self.state.threads.turn.running.filter(|_| self.log.trace.is_some()) {
            let position = (self.source_position(), self.library_call());
            self.log.narration.positions.insert(self.plain_number(thread), position);
        }
    }

    /// Remembers the running thread's access for the account of a race, and gives its number.
    pub(super) fn remark_access(&mut self) -> u32 {
        if self.log.trace.is_none() {
            return 0;
        }
        let mut text = self.narrated_thread().unwrap_or_default();
        text.extend(self.source_position().map(|at| format!(" at {at}")));
        text.extend(self.library_call().map(|call| format!(" in {call}")));
        let accesses = &mut self.log.narration.accesses;
        if accesses.last() != Some(&text) {
            accesses.push(text);
        }
        accesses.len() as u32
    }

    pub(super) fn narrate_race(&mut self, place: &str, is_write: bool, rival: Access) {
        let noun = |is_write| if is_write { "write" } else { "read" };
        let Some(earlier) = self.log.narration.accesses.get((rival.remark as usize).wrapping_sub(1)).cloned() else {
            return;
        };
        let call = self.library_call().map(|call| format!(" in {call}")).unwrap_or_default();
        self.narrate(|| {
            format!(
                "data race on {place}: nothing orders this {}{call} and the {} by {earlier}",
                noun(is_write),
                noun(rival.is_write)
            )
        });
    }

    /// Adds a line for each thread, which says what it waits for.
    pub(super) fn narrate_deadlock(&mut self) {
        let is_told = |lines: &crate::jvm::TraceLog| lines.last().is_some_and(|line| line.text.starts_with("deadlock"));
        if !self.log.trace.as_ref().is_none_or(is_told) {
            let lines = self.deadlock_lines();
            lines.into_iter().for_each(|line| self.log.trace.get_or_insert_default().push(line));
        }
    }

    /// What each thread of a deadlock waits for. The lines have positions only while a path is being explained.
    pub fn deadlock_lines(&self) -> Vec<TraceLine> {
        let line = |thread: &JavaThread| {
            let (at, call) = self.log.narration.positions.get(&thread.plain_number()).cloned().unwrap_or_default();
            let cause = match thread.activity {
                Activity::Entering(object) | Activity::Notified(object) => {
                    let holder = self.holder(object).map(|holder| self.thread_name(holder)).unwrap_or_default();
                    format!("waits to lock {}, which {holder} holds", object_name(self, object))
                }
                Activity::Waiting(object) => format!("waits on {} that nobody notifies", object_name(self, object)),
                Activity::Joining(object) => {
                    let awaited = self.state.threads.awaited(object).map_or(object, |thread| thread.object);
                    format!("waits for {} to end", object_name(self, awaited))
                }
                Activity::Initializing(mirror) => {
                    format!("waits for the initialisation of {}", object_name(self, mirror))
                }
                _ => "is parked".to_owned(),
            };
            let call = call.map(|call| format!(" in {call}")).unwrap_or_default();
            TraceLine { at, text: format!("deadlock: {cause}{call}"), sleep: 0, thread: Some(self.thread_name(thread)) }
        };
        let mut threads: Vec<_> = self.state.threads.all.iter().collect();
        threads.sort_by_key(|thread| thread.plain_number());
        threads.into_iter().map(line).collect()
    }

    /// The rules of the run that is being explained, as the first entries of its choices. There are none without threads.
    pub fn rules_as_choices(&self) -> Vec<u64> {
        self.interleaving().as_choices(self.log.narration.sites.iter().copied())
    }
}

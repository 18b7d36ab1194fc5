//! How other layers drive a machine and read what it has done.
//!
//! A caller runs the machine with [`Vm::resume`] until it stops, and passes a choice with [`Vm::resume_with`]. Nothing
//! here lets the caller change the program's state.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::choice::Choice;
use super::class::Class;
use super::classfile::{Kind, Relation};
use super::comparisons::{Comparisons, Recording};
use super::draws::Draws;
use super::fuel::Tank;
use super::heap::Heap;
use super::link::Classes;
use super::log::{Notice, TraceLine};
use super::shortcuts::Shortcuts;
use super::stack::Stack;
use super::surroundings::{Entropy, Surroundings};
use super::trace_log::TraceLog;
use super::trap::Stop;
use super::vm::Vm;

impl Vm {
    /// Gives the choice that the machine has stopped at its answer, and runs until it stops again.
    #[inline]
    pub fn resume_with(&mut self, answer: usize) -> Stop {
        self.answer(answer);
        self.resume()
    }

    /// Gives the choice that the machine has stopped at its answer, which takes effect when it next runs.
    #[inline]
    pub fn answer(&mut self, answer: usize) {
        self.thread.answer = Some(answer);
    }

    /// The choice that the machine last stopped at.
    #[inline]
    pub fn choice(&self) -> &Choice {
        &self.thread.choice
    }

    /// Ends the slice at the program's next call or loop iteration.
    pub fn request_slice(&mut self) {
        self.fuel.request_slice();
    }

    /// Whether the slice has ended because branches are likely to meet here, and not because it was long.
    pub fn is_at_join(&self) -> bool {
        self.fuel.is_at_join
    }

    /// Ends the slice after this many calls and loop iterations of the program or of the library.
    pub fn end_slice_after(&mut self, ticks: i32) {
        self.fuel.end_slice_after(ticks);
    }

    /// The calls and loop iterations of the program, or of the library, since the program was launched or restored.
    #[inline]
    pub fn ticks(&self, tank: Tank) -> u64 {
        self.fuel.spent(tank)
    }

    /// How many probes the current run has passed.
    pub fn probes_passed(&self) -> u64 {
        self.log.probes
    }

    /// Makes this a machine for plain runs, which are never packed, and in which each draw takes one value at once.
    /// Methods that have already run record no comparisons.
    pub fn run_plainly(&mut self, recording: Recording) {
        self.lazy.is_off = true;
        self.log.comparisons.recording = recording;
    }

    /// Whether the machine follows one whole path at a time, as opposed to the states of a search.
    pub fn is_plain(&self) -> bool {
        self.lazy.is_off || !self.shares_states()
    }

    /// Sets the surroundings of the next run, and forgets what the last one read and compared.
    pub fn begin_run(&mut self, surroundings: Surroundings) {
        self.settings.surroundings = surroundings;
        self.log.reads.clear();
        self.log.probes = 0;
        self.log.narration = Default::default();
        self.log.comparisons.restart();
    }

    /// What the current run has read of its surroundings, each with the first source position at which it did.
    pub fn entropy_read(&self) -> &[(Entropy, Option<String>)] {
        &self.log.reads
    }

    /// Whether the machine records how near comparisons come to going the other way.
    #[inline]
    pub fn records_distances(&self) -> bool {
        self.log.comparisons.recording == Recording::Distances
    }

    /// Records a comparison that a property has made. `name` tells it from others.
    pub fn record_comparison(&mut self, name: usize, relation: Relation, kind: Kind, operands: [u64; 2]) {
        self.log.comparisons.show_in_property(name, relation, kind, operands);
    }

    pub fn comparisons(&self) -> &Comparisons {
        &self.log.comparisons
    }

    pub fn shortcuts(&self) -> Shortcuts {
        self.settings.shortcuts
    }

    /// Whether the library's caches are kept out of a state's identity.
    pub(super) fn hides_caches(&self) -> bool {
        self.shortcuts().has(super::Shortcut::Caches) && !self.stops.in_housekeeping
    }

    /// Sets the most memory that the objects of later states may take, in bytes.
    pub fn limit_heap(&mut self, bytes: u64) {
        self.settings.heap_bytes = bytes;
    }

    /// Replaces the flag that interrupts the machine.
    pub fn set_stop_flag(&mut self, flag: Arc<AtomicBool>) {
        self.settings.stop = flag;
    }

    #[inline]
    pub fn heap(&self) -> &Heap {
        &self.heap
    }

    #[inline]
    pub fn stack(&self) -> &Stack {
        &self.thread.stack
    }

    pub fn classes(&self) -> &Classes {
        &self.classes
    }

    /// What loading a class takes. Loading runs no Java code.
    pub fn loader(&mut self) -> (&mut Classes, &mut Heap) {
        (&mut self.classes, &mut self.heap)
    }

    /// The current state's lazy draws.
    #[inline]
    pub fn draws(&self) -> &Draws {
        &self.state.draws
    }

    /// Cancels the split of a lazy draw that a property has asked for.
    pub fn withdraw_split(&mut self) {
        self.state.draws.withdraw_split();
    }

    /// The program's classes whose initialisation has begun in the current state.
    pub fn initialized_classes(&self) -> &[&'static Class] {
        &self.state.classes
    }

    /// Whether an exception has left the entry method, or has ended another thread.
    #[inline]
    pub fn has_died(&self) -> bool {
        self.state.scalars.died || self.state.threads.turn.has_casualty
    }

    /// The status of the program, right after a stop for its end.
    pub fn exit_status(&self) -> Option<i32> {
        self.thread.exit_status
    }

    pub fn has_read_clock(&self) -> bool {
        self.state.scalars.clock.is_some()
    }

    /// What the program has written to standard output, if that is kept.
    pub fn output(&self) -> &[u8] {
        &self.state.output
    }

    /// The nanoseconds that the program has slept since the last call.
    #[inline]
    pub fn take_slept(&mut self) -> u64 {
        std::mem::take(&mut self.log.slept)
    }

    /// What the report should say of the runs so far.
    #[inline]
    pub fn notices(&self) -> &BTreeSet<Notice> {
        &self.log.notices
    }

    pub fn forget_notices(&mut self) {
        self.log.notices.clear();
    }

    /// Whether the stop flag is set. The machine itself looks only now and then, and never during a short step.
    pub fn is_stopped(&self) -> bool {
        self.check_stop_flag().is_err()
    }

    /// Prepares for the same run to be made again: its output is not repeated, and its trace starts afresh.
    pub fn restart_transcript(&mut self) {
        self.log.transcript.restart();
        self.log.trace.iter_mut().for_each(|lines| lines.truncate(0));
    }

    /// Sets the lines that later ones are added to, and gives the earlier ones. With `None`, no trace is recorded.
    pub fn replace_trace(&mut self, lines: Option<TraceLog>) -> Option<TraceLog> {
        std::mem::replace(&mut self.log.trace, lines)
    }

    /// The lines so far, if a trace is being recorded.
    #[inline]
    pub fn trace(&mut self) -> Option<&mut TraceLog> {
        self.log.trace.as_mut()
    }

    /// Adds a line at the current position in the program's source, if a trace is being recorded.
    #[inline]
    pub fn narrate(&mut self, text: impl FnOnce() -> String) {
        if self.log.trace.is_some() {
            self.narrate_at(self.source_position(), text());
        }
    }

    pub fn narrate_at(&mut self, at: Option<String>, text: String) {
        let thread = self.log.trace.as_ref().and_then(|_| self.narrated_thread());
        if let Some(lines) = &mut self.log.trace {
            lines.push(TraceLine { at, text, sleep: 0, thread });
        }
    }
}

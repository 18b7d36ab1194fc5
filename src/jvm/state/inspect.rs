//! Runs Java code on the current state and leaves no trace of it.

use smallvec::SmallVec;

use crate::jvm::class::{Method, Status};
use crate::jvm::heap::{Change, HASH_WORD, Ref};
use crate::jvm::lower::Op;
use crate::jvm::vm::Vm;

impl Vm {
    /// Does `work`, which may make calls and objects, and takes back all that it did. Also describes the first thing
    /// that it changed and the program could have noticed, as a noun phrase.
    pub fn inspect<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> (T, Option<String>) {
        let written: Vec<_> = self.heap.changes().iter().map(|it| self.heap.word(it.object, it.offset)).collect();
        let (barrier, top) = (self.heap.barrier, self.heap.top);
        let (scalars, output, hashes) = (self.state.scalars, self.state.output.len(), self.state.hashes.mark());
        let classes = SmallVec::<[_; 8]>::from_slice(&self.state.classes);
        let (narration, answer) = (self.log.trace.take(), self.thread.answer.take());
        let (draws, has_permit) = (self.state.draws.clone(), self.thread.has_permit);
        let monitors = self.thread.monitors.len();
        (self.heap.barrier, self.packing.logs_statics) = (top, true);

        let (slept, result) = (self.log.slept, self.observe(|vm| vm.with_spare_room(work)));
        self.state.draws.restore_places(draws);
        self.state.scalars.last_seen_hash = scalars.last_seen_hash;

        // Reading the clock starts it, which is no change that the program could notice.
        let scalars = super::Scalars { clock: scalars.clock.or(self.state.scalars.clock), ..scalars };
        let mut effect =
            (self.state.scalars != scalars || self.log.slept != slept || self.thread.has_permit != has_permit)
                .then(|| "the state of the clock or of standard input".to_owned());
        for index in 0..self.heap.changes().len() {
            let change = self.heap.changes()[index];
            let before = written.get(index).copied().unwrap_or(change.before);
            if self.heap.word(change.object, change.offset) != before {
                let (owner, is_static) = self.owner(change.object);
                let is_new = is_static
                    && owner.per_state
                    && !classes.contains(&owner)
                    && !self.packing.background.has_class(owner);
                let is_lazy = self.state.draws.covers(change.object, change.offset);
                if !is_new && !is_lazy && change.offset != HASH_WORD && self.is_visible(change) {
                    effect.get_or_insert_with(|| self.name_place(change));
                }
                self.heap.set_unlogged(change.object, change.offset, before);
            }
        }
        self.heap.undo_since(written.len());
        if self.state.classes.len() > classes.len() {
            let added = self.state.classes.extract_if(.., |class| !classes.contains(class));
            added.for_each(|class| class.status.set(Status::New));
        }
        self.packing.high_water = self.packing.high_water.max(self.heap.top);
        (self.heap.barrier, self.heap.top, self.packing.logs_statics) = (barrier, top, false);
        self.state.output.truncate(output);
        (self.thread.has_permit, self.log.slept) = (has_permit, slept);
        self.thread.monitors.truncate(monitors);
        self.state.hashes.rewind_to(hashes);
        (self.state.scalars, self.log.trace, self.thread.answer) = (scalars, narration, answer);
        (result, effect)
    }

    /// What a virtual call gives, if the method that it selects has run before and does nothing but return a field of
    /// its receiver. That needs no [inspection](Self::inspect).
    #[inline]
    pub fn call_getter(&mut self, method: &'static Method, receiver: Ref) -> Option<u64> {
        let target = self.selections.get(self.class_of(receiver.non_null()?).id, method)?;
        let [first, second] = target.lowered.get().filter(|_| !self.state.draws.is_active())?.ops.first_chunk()?;
        let (read, value) = match first.get() {
            Op::Get32(read, offset) => (read, self.heap.word(receiver, offset).into()),
            Op::Get64(read, offset) => (read, self.heap.double_word(receiver, offset)),
            _ => return None,
        };
        matches!(second.get(), Op::Return(result) if read.b == 0 && result.b == read.a).then_some(value)
    }

    /// Names a part of the library's shared objects that this state has changed.
    pub fn changed_place(&self) -> Option<String> {
        let counts =
            |change: &Change| self.heap.word(change.object, change.offset) != change.before && self.is_visible(*change);
        self.all_changes().find(counts).map(|change| self.name_place(change))
    }

    fn name_place(&self, Change { object, offset, .. }: Change) -> String {
        let (class, is_static) = self.owner(object);
        let fields = class.ancestry().take(if is_static { 1 } else { usize::MAX }).flat_map(|class| class.fields());
        let covering = fields.filter(|field| field.is_static() == is_static && field.offset <= offset);
        match covering.max_by_key(|field| field.offset) {
            Some(field) => format!("the field {}.{}", field.class.java_name(), field.def.name),
            None => format!("an element of an existing {}", crate::jvm::class::source_name(class.name())),
        }
    }
}

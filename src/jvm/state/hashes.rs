//! Identity hashes that survive a snapshot, and that do not keep a loop over hash tables from closing.
//!
//! An object's header holds a number, and its hash is a function of that number and of the surroundings. Once the program
//! can have seen a hash, no later object gets the same number: the state keeps the greatest such number. A hash that only
//! the library's tables have seen dies with its object, and a search gives its number out again.

use crate::jvm::class::{Key, Method};
use crate::jvm::classfile::{Insn, flags};
use crate::jvm::heap::{BASE, HASH_WORD, Ref};
use crate::jvm::shortcuts::Shortcut;
use crate::jvm::stack::Frame;
use crate::jvm::surroundings::Entropy;
use crate::jvm::threads::SHARED;
use crate::jvm::vm::Vm;

/// In the header of a base object: a table of the base may depend on its hash, which therefore no surroundings change.
const PINNED: u32 = u32::MAX;
/// In the header of a base object: the state has seen a hash that depends on the surroundings. The state goes stale if
/// an initialiser pins the object later.
const SALTED: u32 = u32::MAX - 1;

#[derive(Clone, Default)]
pub struct Hashes {
    /// The numbers of the restored objects, in no order until the first is given out.
    taken: Vec<u32>,
    last_given: u32,
}

impl Hashes {
    pub(super) fn reset(&mut self) {
        self.taken.clear();
        self.rewind();
    }

    pub(super) fn rewind(&mut self) {
        self.rewind_to(0);
    }

    pub(super) fn mark(&self) -> u32 {
        self.last_given
    }

    pub(super) fn rewind_to(&mut self, mark: u32) {
        self.last_given = mark;
    }

    pub(super) fn take(&mut self, number: u32) {
        self.taken.extend(Some(number & !SHARED).filter(|&number| number != 0));
    }

    pub(super) fn taken(&self) -> &[u32] {
        &self.taken
    }

    /// The least number above `floor` that no object of the restored state or of its bulk has.
    fn give(&mut self, floor: u32, frozen: [&[u32]; 2]) -> u32 {
        if self.last_given == 0 {
            self.taken.sort_unstable();
        }
        self.last_given = self.last_given.max(floor);
        loop {
            self.last_given = ((self.last_given + 1) & !SHARED).max(1);
            if frozen.iter().chain([&&self.taken[..]]).all(|taken| taken.binary_search(&self.last_given).is_err()) {
                return self.last_given;
            }
        }
    }
}

impl Vm {
    pub fn identity_hash(&mut self, object: Ref) -> i32 {
        if object.is_null() {
            return 0;
        }
        let salt = self.settings.surroundings.bits(b"hashes");
        let (key, varies) = if object.0 >= BASE.end {
            (Key(self.hash_number(object).into()), true)
        } else {
            (self.key_in_base(object), self.mark_in_base(object, salt.is_some()))
        };
        // JUnit hashes for its own tables and messages. A test that looks at the same hash reads it again.
        if varies && !self.is_in_test_runner() {
            self.read_entropy(Entropy::IdentityHash);
        }
        let key = salt.filter(|_| varies).map_or(key, |salt| key.derive(&salt.to_le_bytes()));
        (key.derive(&[]).0 >> 33).max(1) as i32
    }

    /// Whether an object outside the base has been given an identity hash.
    #[inline]
    pub(super) fn has_hash(&self, object: Ref) -> bool {
        self.heap.word(object, HASH_WORD) & !SHARED != 0
    }

    fn hash_number(&mut self, object: Ref) -> u32 {
        if !self.has_hash(object) {
            let frozen = [self.packing.segments.hashes(), &self.packing.background.hashes];
            let number = self.state.hashes.give(self.state.scalars.last_seen_hash, frozen);
            self.heap.set_word(object, HASH_WORD, self.heap.word(object, HASH_WORD) | number);
        }
        let number = self.heap.word(object, HASH_WORD) & !SHARED;
        if number > self.state.scalars.last_seen_hash && !self.may_reuse_hash(object) {
            self.state.scalars.last_seen_hash = number;
        }
        number
    }

    /// Whether the running native's result is of no use to the program once the object is dead.
    fn may_reuse_hash(&self, object: Ref) -> bool {
        #[cfg(test)]
        if self.shortcuts().is_broken(Shortcut::HashReuse) {
            return true;
        }
        let is_immortal = self.class_of(object).def.flags & flags::ENUM != 0;
        let caller = self.thread.stack.frames().iter().rev().nth(1);
        // A test then begins with the same numbers as in a plain run.
        self.settings.shortcuts.has(Shortcut::HashReuse)
            && !self.is_starting_test()
            && (is_immortal || caller.is_some_and(|caller| only_finds_a_bucket(caller.method) || drops_result(caller)))
    }

    /// A name for a base object that does not depend on which classes were loaded to resolve properties.
    fn key_in_base(&mut self, object: Ref) -> Key {
        if self.classes.is_mirror_class(self.class_of(object)) {
            self.classes.of_mirror(&self.heap, object).key.derive(b"mirror")
        } else if object.0 < self.base.sealed_top || !self.shares_states() {
            Key(u64::from(object.0) << 32)
        } else {
            self.name_new_objects();
            self.key_of(object)
        }
    }

    /// Notes in a base object's header who has hashed it, and tells whether its hash may vary with the surroundings.
    fn mark_in_base(&mut self, object: Ref, is_salted: bool) -> bool {
        if !self.heap.is_in_base() {
            let varies = self.heap.word(object, HASH_WORD) != PINNED;
            if varies && is_salted {
                self.heap.set_word(object, HASH_WORD, SALTED);
            }
            return varies;
        } else if is_salted {
            self.heap.set_word(object, HASH_WORD, PINNED);
        } else {
            // No hash changes in these surroundings, so no state needs to go stale.
            self.heap.set_unlogged(object, HASH_WORD, PINNED);
        }
        false
    }
}

/// Whether a frame throws away the result of the call that it is making.
fn drops_result(caller: &Frame) -> bool {
    let Some((lowered, op)) = caller.position() else { return false };
    matches!(lowered.code.insns.get(lowered.effects[op.index()].at.0 as usize + 1), Some(Insn::Pop(_)))
}

/// Whether a method of the library keeps a key's hash only beside that key, and hands it to nobody.
fn only_finds_a_bucket(method: &Method) -> bool {
    match method.class.name() {
        "java/util/HashMap"
        | "java/util/IdentityHashMap"
        | "java/util/WeakHashMap"
        | "java/io/ObjectOutputStream$HandleTable" => method.name() == "hash",
        "java/util/ImmutableCollections$SetN" | "java/util/ImmutableCollections$MapN" => method.name() == "probe",
        "java/util/Hashtable" | "java/util/concurrent/ConcurrentHashMap" => method.name() != "hashCode",
        _ => false,
    }
}

//! Ignores seeds, and warns when one run uses the same seed twice: real generators would then repeat each other.
//!
//! The seeds seen are no part of a state. They are forgotten whenever a state is restored, so all that are remembered
//! lie on one path. A plain run therefore finds every repetition, and a search those within one step.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::family::passes_draws_on;
use crate::jvm::class::{Class, Key, Method};
use crate::jvm::classfile::Kind;
use crate::jvm::heap::{FIRST_ELEMENT, Ref};
use crate::jvm::log::Notice;
use crate::jvm::range::{Law, Range};
use crate::jvm::vm::Vm;

pub const SEEDS_ARE_IGNORED: &str = "A generator with a seed is taken to be an ideal source of independent draws; --seeded concrete \
                      runs its real algorithm.";
/// The most seeds that one run remembers.
const CAPACITY: usize = 1 << 16;
/// A number that is smaller than this was not made from the clock, nor drawn from a wide range by mere chance.
const LARGE: u64 = 1 << 20;

/// The seeds that the current path has used since it was last restored.
#[derive(Default)]
pub struct Seeds {
    /// By a digest of the algorithm and the seed.
    uses: FxHashMap<Key, Use>,
    /// How often the virtual clock may have stood still where a real one moves.
    ticks: u64,
    draws: u64,
    /// The value of the last draw from a wide range. A counterexample may give many such draws the same value.
    last_drawn: Option<u64>,
}

#[derive(Clone, Copy)]
struct Use {
    method: &'static Method,
    line: Option<u16>,
    ticks: u64,
    draws: u64,
    /// Null if a static method is about to make it.
    generator: Ref,
}

impl Seeds {
    #[inline]
    pub fn clear(&mut self) {
        if !self.uses.is_empty() {
            self.uses.clear();
        }
    }

    /// Says that a seed from the clock would differ from the last one on a real machine.
    pub fn note_tick(&mut self) {
        self.ticks += 1;
    }

    #[inline]
    pub(super) fn count_draw(&mut self) {
        self.draws += 1;
    }

    #[inline]
    pub(super) fn note_draw(&mut self, range: Range, bits: u64) {
        if range.law == Law::Whole && range.width() >= LARGE {
            self.last_drawn = Some(bits);
        }
    }
}

/// The numbers that a seed consists of, or `None` if they are random or unknown.
pub struct Seed(Option<Vec<i64>>);

impl Seed {
    /// From the arguments of a call: integers, their boxes and arrays, or a `Date`.
    pub fn of(vm: &Vm, arguments: impl IntoIterator<Item = (Kind, u64)>) -> Self {
        let parts: Option<Vec<_>> = arguments.into_iter().map(|(kind, bits)| numbers(vm, kind, bits)).collect();
        Self(parts.map(|parts| parts.concat()))
    }
}

fn numbers(vm: &Vm, kind: Kind, bits: u64) -> Option<Vec<i64>> {
    if kind != Kind::Ref {
        let number = if kind == Kind::Int { (bits as i32).into() } else { bits as i64 };
        let is_drawn = |drawn: u64| drawn == bits || i64::from(drawn as i32) == number;
        return (!vm.state.draws.is_lazy(bits) && !vm.state.seeds.last_drawn.is_some_and(is_drawn))
            .then(|| vec![number]);
    }
    let object = Ref(bits as u32).non_null().filter(|&object| !vm.state.draws.is_in(object))?;
    let long_at = |index| vm.heap.double_word(object, FIRST_ELEMENT + 2 * index) as i64;
    match vm.class_of(object).name() {
        "java/lang/Integer" => numbers(vm, Kind::Int, vm.field(object, "value").ok()?),
        "java/lang/Long" => numbers(vm, Kind::Long, vm.field(object, "value").ok()?),
        "java/util/Date" => numbers(vm, Kind::Long, vm.field(object, "fastTime").ok()?),
        "[B" => Some(vm.array_bytes(object).iter().map(|&byte| byte.into()).collect()),
        "[I" => Some(vm.elements(object).iter().map(|&word| (word as i32).into()).collect()),
        "[J" => Some((0..vm.heap.length(object)).map(long_at).collect()),
        _ => None,
    }
}

/// Says in the report that a seed is ignored.
pub fn assume_ignored(vm: &mut Vm) {
    if !vm.is_ordering_tests() {
        vm.assume(SEEDS_ARE_IGNORED);
    }
}

/// Ignores a seed that the program gives to a generator of the class `algorithm`.
pub fn discard(vm: &mut Vm, algorithm: &Class, Seed(numbers): Seed) {
    assume_ignored(vm);
    let is_callers = |class: &Class| class.is_program() && !passes_draws_on(class);
    let caller = vm.thread.stack.frames().iter().rev().find(|frame| is_callers(frame.method.class));
    let (Some(numbers), Some(caller), false) = (numbers, caller, vm.is_nested()) else { return };
    let Some(running) = vm.thread.stack.frames().last().map(|frame| frame.method) else { return };
    let generator = if running.is_static() { Ref::NULL } else { Ref(vm.operand(0) as u32) };
    let seeds = &mut vm.state.seeds;
    let (this, has_room) = (
        Use { method: caller.method, line: caller.line(), ticks: seeds.ticks, draws: seeds.draws, generator },
        seeds.uses.len() < CAPACITY,
    );
    let earlier = match seeds.uses.entry(algorithm.key.derive(bytemuck::cast_slice(&numbers))) {
        Entry::Occupied(mut entry) => entry.insert(this),
        Entry::Vacant(entry) => {
            if has_room {
                entry.insert(this);
            }
            return;
        }
    };
    let was_unused = running.name() == "setSeed" && (earlier.generator, earlier.draws) == (generator, this.draws);
    if was_unused || earlier.ticks != this.ticks && numbers.iter().any(|number| number.unsigned_abs() >= LARGE) {
        return;
    }
    let [first, second] = [earlier, this].map(|it| it.method.source_position(it.line));
    let places = if first == second { format!("both times at {first}") } else { format!("at {first} and at {second}") };
    vm.notice(Notice::Warning(format!(
        "a run uses the same seed twice, {places}; real generators then repeat their draws, but these are taken to be \
         independent unless you give --seeded concrete"
    )));
}

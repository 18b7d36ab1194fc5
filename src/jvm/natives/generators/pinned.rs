//! Draws, which are choices unless `--pin` names the code that makes them, or they only name generated classes.
//!
//! Pinned draws take the values of one fixed, well-mixed sequence, and the state holds the position in it. A single
//! value would not do, nor would a sequence that repeats: a loop that rejects those values would never end, and would
//! look like a closed cycle.

use rand::distr::weighted::WeightedIndex;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::family::{passes_draws_on, rest_of};
use crate::jvm::choice::{Odds, Role};
use crate::jvm::class::{Class, is_api};
use crate::jvm::classfile::Kind;
use crate::jvm::range::Range;
use crate::jvm::trap::Result;
use crate::jvm::vm::Vm;

/// `call` names the draw in a counterexample.
#[inline]
pub fn draw(vm: &mut Vm, kind: Kind, range: Range, call: impl FnOnce() -> String) -> Result<u64> {
    let bits = match next_source(vm) {
        Some(source) => value(kind, range, source),
        None => vm.draw(kind, range, call)?,
    };
    vm.state.seeds.note_draw(range, bits);
    Ok(bits)
}

/// As [`draw`], but the value stays a range however few points that has.
pub fn draw_lazily(vm: &mut Vm, kind: Kind, range: Range, call: impl FnOnce() -> String) -> Result<u64> {
    next_source(vm).map_or_else(|| vm.draw_lazily(kind, range, call), |source| Ok(value(kind, range, source)))
}

/// If the running native's last argument is lazy, makes its draw or makes that argument plain, and does not return.
#[inline]
pub fn below_lazy_bound(vm: &mut Vm, kind: Kind, origin: i64) -> Result<()> {
    if !vm.draws().is_active() {
        return Ok(());
    }
    let slot = super::methods::running(vm)?.argument_kinds().map(Kind::slots).sum::<u16>() - kind.slots();
    if !vm.draws().is_lazy(vm.operand(slot)) {
        return Ok(());
    }
    vm.state.seeds.count_draw();
    let may_defer = !is_fixed(vm);
    vm.draw_below(kind, origin, slot, may_defer).map(drop)
}

#[inline]
pub fn draw_boolean(vm: &mut Vm, call: &str) -> Result<bool> {
    next_source(vm).map_or_else(|| vm.draw_boolean(call), |mut source| Ok(source.random()))
}

/// The index of an outcome. The odds are uniform or weights.
pub fn choose(vm: &mut Vm, odds: Odds) -> Result<usize> {
    match (next_source(vm), &odds) {
        (Some(mut source), Odds::Uniform(count)) => Ok(source.random_range(0..*count) as usize),
        (Some(mut source), Odds::Weights(weights)) => Ok(WeightedIndex::new(weights).map_or(0, |it| source.sample(it))),
        _ => vm.choose(Role::Draw, odds),
    }
}

/// Counts the running native's draw, and gives its bits if it is pinned.
#[inline(always)]
fn next_source(vm: &mut Vm) -> Option<Xoshiro256PlusPlus> {
    vm.state.seeds.count_draw();
    is_fixed(vm).then(|| pinned_source(vm))
}

#[cold]
fn pinned_source(vm: &mut Vm) -> Xoshiro256PlusPlus {
    vm.state.scalars.pinned_draws += 1;
    Xoshiro256PlusPlus::seed_from_u64(vm.state.scalars.pinned_draws)
}

/// Whether the running native's draw takes a fixed value.
#[inline(always)]
fn is_fixed(vm: &mut Vm) -> bool {
    let may_be_pinned = vm.classes.has_name_makers || !vm.settings.randomness.pinned.is_empty();
    (may_be_pinned || vm.is_starting_test()) && has_fixed_caller(vm, may_be_pinned)
}

#[inline(never)]
fn has_fixed_caller(vm: &mut Vm, may_be_pinned: bool) -> bool {
    (may_be_pinned && (is_pinned(vm) || is_for_a_name(vm)) || vm.is_ordering_tests()) && !vm.heap.is_in_base()
}

/// A draw belongs to the innermost code that is neither the JDK's nor a generator's. So a callback of the program that
/// pinned code calls still makes choices.
fn is_pinned(vm: &Vm) -> bool {
    let is_named = |class: &Class| {
        let mut rests = vm.settings.randomness.pinned.iter().filter_map(|prefix| rest_of(class.name(), prefix));
        rests.any(|rest| rest.is_empty() || rest.starts_with(['/', '$']))
    };
    let callers = vm.thread.stack.frames().iter().rev().map(|frame| frame.method.class);
    let mut outside_jdk = callers.filter(|class| !class.is_trusted() && !is_api(class.name()));
    outside_jdk.find(|class| is_named(class) || !passes_draws_on(class)).is_some_and(is_named)
}

/// Whether all that a class draws is parts of the names of generated classes and their members. Byte Buddy is often
/// copied into another library's packages.
pub fn makes_names(class: &str) -> bool {
    class.ends_with("/bytebuddy/utility/RandomString")
        || matches!(
            class.strip_prefix("org/mockito/internal/creation/bytebuddy/"),
            Some("SubclassBytecodeGenerator" | "ModuleHandler$ModuleSystemFound")
        )
}

/// Whether the draw is one for a name, which is pinned without a flag: each value would give another class.
fn is_for_a_name(vm: &mut Vm) -> bool {
    let caller = vm.thread.stack.frames().iter().rev().map(|frame| frame.method.class).find(|it| !it.is_trusted());
    let is_for_name = caller.is_some_and(|class| makes_names(class.name()));
    if is_for_name {
        vm.assume("The random parts of the names that Byte Buddy and Mockito give to generated classes are pinned.");
    }
    is_for_name
}

fn value(kind: Kind, range: Range, mut source: Xoshiro256PlusPlus) -> u64 {
    let point = range.point(range.sample(&mut source)).unwrap_or(range.low);
    match kind {
        Kind::Float => (range.law.number(point) as f32).to_bits().into(),
        Kind::Double => range.law.number(point).to_bits(),
        Kind::Long => point as u64,
        Kind::Int | Kind::Ref => (point as u32).into(),
    }
}

//! Sources of random choices.

use super::Registry;
use crate::jvm::choice::{Odds, Role};
use crate::jvm::heap::{FIRST_ELEMENT, Ref};
use crate::jvm::trap::{Result, Trap};
use crate::jvm::vm::Vm;

/// How far from 1 the weights of a choice may sum.
const TOLERANCE: f64 = 1e-9;

pub fn register(registry: &mut Registry) {
    registry.class("probabilistic/Coin").add("flip()I", |vm: &mut Vm| uniform(vm, 2, |_| "Coin.flip()".to_owned()));
    registry.class("probabilistic/Die").add("roll()I", |vm: &mut Vm| uniform(vm, 6, |_| "Die.roll()".to_owned()));
    registry
        .class("probabilistic/UniformChoice")
        .add("make(I)I", |vm: &mut Vm, bound: i32| uniform(vm, bound, |bound| format!("UniformChoice.make({bound})")));
    registry.class("probabilistic/Choice").add("make([D)I", weighted);
    registry
        .class("java/util/Random")
        .ignore("seedUniquifier")
        .refuse("next", "a random draw of this kind")
        .add("nextInt(I)I", |vm: &mut Vm, _: Ref, bound: i32| uniform(vm, bound, |bound| format!("nextInt({bound})")))
        .add("nextBoolean", |vm: &mut Vm| {
            let value = vm.choose(Role::Draw, Odds::Uniform(2))? == 1;
            vm.narrate(|| format!("nextBoolean() -> {value}"));
            Ok(value)
        });
}

#[inline]
fn uniform(vm: &mut Vm, bound: i32, call: impl FnOnce(i32) -> String) -> Result<i32> {
    if bound <= 0 {
        return Err(vm.exception("java/lang/IllegalArgumentException", "bound must be positive"));
    }
    let value = vm.choose(Role::Draw, Odds::Uniform(bound as u32))?;
    vm.narrate(|| format!("{} -> {value}", call(bound)));
    Ok(value as i32)
}

fn weighted(vm: &mut Vm, array: Ref) -> Result<i32> {
    vm.non_null(array)?;
    let weight = |index| f64::from_bits(vm.heap.double_word(array, FIRST_ELEMENT + 2 * index));
    let weights: Box<[f64]> = (0..vm.heap.length(array)).map(weight).collect();
    let sum: f64 = weights.iter().sum();
    if !(weights.iter().all(|&weight| weight >= 0.0) && (sum - 1.0).abs() <= TOLERANCE) {
        let at = vm.source_position().unwrap_or_default();
        return Err(Trap::invalid(format!(
            "{at}: the weights {weights:?} of Choice.make sum to {sum}; give weights that are not negative and sum to 1"
        )));
    }
    let value = vm.choose(Role::Draw, Odds::Weights(weights.clone()))?;
    vm.narrate(|| format!("Choice.make({weights:?}) -> {value}"));
    Ok(value as i32)
}

//! The choices of jpf-probabilistic and of Java PathFinder, whichever jar their classes come from.

use super::jdk::below;
use super::{Registry, pinned};
use crate::jvm::choice::Odds;
use crate::jvm::classfile::Kind;
use crate::jvm::heap::{FIRST_ELEMENT, Ref};
use crate::jvm::range::Range;
use crate::jvm::trap::{Result, Trap};
use crate::jvm::vm::Vm;

/// How far from 1 the weights of a choice may sum.
const TOLERANCE: f64 = 1e-9;
const VERIFY: &str = "The choices of Verify are taken to be uniformly random.";

pub fn register(registry: &mut Registry) {
    registry.class("probabilistic/Coin").add("flip()I", |vm: &mut Vm| below(vm, 2, || "Coin.flip()".to_owned()));
    registry.class("probabilistic/Die").add("roll()I", |vm: &mut Vm| below(vm, 6, || "Die.roll()".to_owned()));
    registry
        .class("probabilistic/UniformChoice")
        .add("make(I)I", |vm: &mut Vm, bound: i32| below(vm, bound, || format!("UniformChoice.make({bound})")));
    registry.class("probabilistic/Choice").add("make([D)I", weighted);
    registry
        .class("gov/nasa/jpf/vm/Verify")
        .add("getBoolean randomBool", |vm: &mut Vm| {
            vm.assume(VERIFY);
            pinned::draw_boolean(vm, "Verify.getBoolean()")
        })
        .add("getInt(II)", between)
        .add("random(I)", |vm: &mut Vm, most: i32| between(vm, 0, most))
        .add("getIntFromList getFloatFromList", |vm: &mut Vm, list: Ref| {
            let index = index_in(vm, list)?;
            Ok(vm.heap.word(list, FIRST_ELEMENT + index) as i32)
        })
        .add("getLongFromList getDoubleFromList", |vm: &mut Vm, list: Ref| {
            let index = index_in(vm, list)?;
            Ok(vm.heap.double_word(list, FIRST_ELEMENT + 2 * index))
        })
        .refuse("getInt getDouble getObject randomObject", "a choice of Verify that JPF's configuration defines")
        .refuse("ignoreIf", "Verify.ignoreIf");
}

fn between(vm: &mut Vm, least: i32, most: i32) -> Result<u64> {
    vm.assume(VERIFY);
    if least > most {
        return Err(vm.exception("java/lang/IllegalArgumentException", "bound must be positive"));
    }
    pinned::draw(vm, Kind::Int, Range::whole(least.into(), most.into()), || format!("Verify.getInt({least}, {most})"))
}

fn index_in(vm: &mut Vm, list: Ref) -> Result<u32> {
    vm.assume(VERIFY);
    vm.non_null(list)?;
    let length = vm.heap.length(list);
    if length == 0 {
        return Err(vm.exception("java/lang/IllegalArgumentException", "the list is empty"));
    }
    let index = pinned::choose(vm, Odds::Uniform(length))?;
    vm.narrate(|| format!("Verify takes element {index} of {length}"));
    Ok(index as u32)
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
    let value = pinned::choose(vm, Odds::Weights(weights.clone()))?;
    vm.narrate(|| format!("Choice.make({weights:?}) -> {value}"));
    Ok(value as i32)
}

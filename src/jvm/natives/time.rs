//! The virtual clock. Only sleeping, parking and waiting advance it.
//!
//! Its origin is arbitrary, so it starts when the program first reads it. Until then time is no part of the state.

use super::Registry;
use crate::jvm::classfile::Insn;
use crate::jvm::heap::Ref;
use crate::jvm::settings::Seeded;
use crate::jvm::stack::Frame;
use crate::jvm::trap::{Result, Stop, Trap};
use crate::jvm::vm::Vm;

const MILLISECOND: i64 = 1_000_000;
const SECOND: i64 = 1_000 * MILLISECOND;
/// The start of 2024 in UTC, in seconds.
const FIRST_DATE: i64 = 1_704_067_200;
/// Not 0, which programs use for "not yet".
const FIRST_NANO_TIME: i64 = 1_000 * SECOND;
/// In a longer counterexample, sleeps that follow each other share a line.
const UNABRIDGED_REMARKS: usize = 200;

const ASSUMPTION: &str =
    "The clock is virtual: computing takes no time, and a sleep takes exactly as long as it asks for.";

/// Library classes that read the clock only to make a seed.
const GENERATORS: [&str; 5] = [
    "java/util/Random",
    "java/util/SplittableRandom",
    "java/util/concurrent/ThreadLocalRandom",
    "java/security/SecureRandom",
    "jdk/internal/util/random/RandomSupport",
];

pub fn register(registry: &mut Registry) {
    registry
        .class("java/lang/System")
        .add("nanoTime", |vm: &mut Vm| Ok(FIRST_NANO_TIME.wrapping_add(read(vm) as i64)))
        .add("currentTimeMillis", |vm: &mut Vm| Ok((date(vm) / i128::from(MILLISECOND)) as i64));
    registry.class("jdk/internal/misc/VM").add("getNanoTimeAdjustment", |vm: &mut Vm, offset: i64| {
        let difference = date(vm) - nanos(offset, SECOND);
        Ok(if difference.abs() < nanos(1 << 32, SECOND) { difference as i64 } else { -1 })
    });
    registry
        .class("java/lang/Thread")
        .add("sleep(J)", |vm: &mut Vm, millis: i64| sleep_for(vm, millis, 0))
        .add("sleep(JI)", sleep_for)
        .add("sleep(Ljava/time/Duration;)", |vm: &mut Vm, duration: Ref| {
            vm.non_null(duration)?;
            let length =
                nanos(vm.field(duration, "seconds")? as i64, SECOND) + i128::from(vm.field(duration, "nanos")?);
            if length < 0 { Ok(()) } else { sleep(vm, length) }
        });
    registry.class("jdk/internal/misc/Unsafe").add("park", park).add("unpark", |vm: &mut Vm, _: Ref, thread: Ref| {
        vm.thread.has_permit |= thread == vm.thread.object;
        Ok(())
    });
}

fn nanos(count: i64, unit: i64) -> i128 {
    i128::from(count) * i128::from(unit)
}

/// The nanoseconds since the clock started.
fn read(vm: &mut Vm) -> u64 {
    if vm.heap.is_in_base() || vm.thread.stack.frames().iter().rev().nth(1).is_some_and(|caller| only_seeds(vm, caller))
    {
        return 0;
    }
    vm.assume(ASSUMPTION);
    *vm.state.scalars.clock.get_or_insert(0)
}

/// The nanoseconds since 1970.
fn date(vm: &mut Vm) -> i128 {
    nanos(FIRST_DATE, SECOND) + i128::from(read(vm))
}

/// Whether the time goes into a seed that is ignored, as in `new Random(System.nanoTime())`.
fn only_seeds(vm: &Vm, caller: &Frame) -> bool {
    let next = caller
        .position()
        .and_then(|(lowered, op)| lowered.code.insns.get(lowered.effects[op.index()].at.0 as usize + 1));
    let seeds = matches!(next, Some(Insn::Invoke(_, it)) if GENERATORS.contains(&&*it.class) && (&*it.name, &*it.descriptor) == ("<init>", "(J)V"));
    GENERATORS.contains(&caller.method.class.name()) || seeds && vm.settings.seeded == Seeded::Ideal
}

fn sleep_for(vm: &mut Vm, millis: i64, extra_nanos: i32) -> Result<()> {
    const REFUSAL: &str = "java/lang/IllegalArgumentException";
    if millis < 0 {
        return Err(vm.exception(REFUSAL, "timeout value is negative"));
    } else if !(0..MILLISECOND).contains(&extra_nanos.into()) {
        return Err(vm.exception(REFUSAL, "nanosecond timeout value out of range"));
    }
    sleep(vm, nanos(millis, MILLISECOND) + i128::from(extra_nanos))
}

fn is_interrupted(vm: &Vm) -> Result<bool> {
    Ok(vm.field(vm.thread.object, "interrupted")? != 0)
}

fn sleep(vm: &mut Vm, length: i128) -> Result<()> {
    if is_interrupted(vm)? {
        vm.set_field(vm.thread.object, "interrupted", 0)?;
        return Err(vm.exception("java/lang/InterruptedException", "sleep interrupted"));
    }
    pass(vm, length)
}

/// `Object.wait`, once the monitor is known to be held. No other thread can notify it.
pub fn wait(vm: &mut Vm, millis: i64) -> Result<()> {
    if millis == 0 && !is_interrupted(vm)? {
        return Err(Trap::unsupported("waiting on a monitor without a timeout"));
    }
    sleep_for(vm, millis, 0)
}

fn park(vm: &mut Vm, _: Ref, is_absolute: bool, time: i64) -> Result<()> {
    if std::mem::take(&mut vm.thread.has_permit) || is_interrupted(vm)? {
        return Ok(());
    } else if !is_absolute && time == 0 {
        return Err(Trap::unsupported("parking without a timeout"));
    }
    let length = if is_absolute { nanos(time, MILLISECOND) - date(vm) } else { time.into() };
    pass(vm, length)
}

fn pass(vm: &mut Vm, length: i128) -> Result<()> {
    vm.fuel.skip_quantum();
    if length <= 0 || vm.heap.is_in_base() {
        return Ok(());
    }
    let length = u64::try_from(length).unwrap_or(u64::MAX);
    if let Some(clock) = &mut vm.state.scalars.clock {
        let overflow = || Trap::unsupported("letting more than 584 years pass on a clock that has been read");
        *clock = clock.checked_add(length).ok_or_else(overflow)?;
    }
    vm.assume(ASSUMPTION);
    vm.log.slept = vm.log.slept.saturating_add(length);
    narrate(vm, length);
    if vm.stops.at_sleeps && !vm.is_nested() {
        vm.return_early(0);
        return Err(Stop::Slept.into());
    }
    Ok(())
}

fn narrate(vm: &mut Vm, length: u64) {
    vm.narrate(String::new);
    let Some(trace_lines) = &mut vm.log.trace else { return };
    if matches!(trace_lines.get(UNABRIDGED_REMARKS..), Some([.., last, _]) if last.sleep > 0) {
        trace_lines.pop();
    }
    if let Some(trace_line) = trace_lines.last_mut() {
        trace_line.sleep = trace_line.sleep.saturating_add(length);
        trace_line.text = format!("sleeps for {} ms", trace_line.sleep as f64 / MILLISECOND as f64);
    }
}

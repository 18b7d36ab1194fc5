//! The virtual clock. Sleeping, parking and waiting advance it, and so does reading it again and again.
//!
//! Its origin is arbitrary, so it starts when the program first reads it. Until then time is no part of the state.
//!
//! The state counts the readings since the last sleep, so a loop that waits for the clock is never a closed cycle.

use super::Registry;
use super::clock_use::{self, Use};
use crate::jvm::heap::Ref;
use crate::jvm::probes::RETURNS;
use crate::jvm::settings::Seeded;
use crate::jvm::surroundings::{Clock, Entropy};
use crate::jvm::threads::Awakening;
use crate::jvm::trap::{Result, Stop, Trap};
use crate::jvm::vm::Vm;

pub const MILLISECOND: i64 = 1_000_000;
const SECOND: i64 = 1_000 * MILLISECOND;
/// The start of 2024 in UTC, in seconds.
const FIRST_DATE: i64 = 1_704_067_200;
/// Not 0, which programs use for "not yet".
const FIRST_NANO_TIME: i64 = 1_000 * SECOND;
/// In a longer counterexample, sleeps that follow each other share a line.
const UNABRIDGED_REMARKS: usize = 200;
/// So many readings in a row take no time.
const FREE_READINGS: u32 = 256;
/// Each further reading takes so many nanoseconds more than the one before.
const STEP_GROWTH: u64 = 10;

/// The length of a wait that has no timeout.
const FOREVER: i128 = i128::MAX;

pub const INTERRUPTED: &str = "java/lang/InterruptedException";

const WAITING: &str = "A program that reads the clock more than 256 times without sleeping is taken to wait for it: \
                       each further reading takes 10 ns longer than the last, up to 1 ms.";
const ASSUMPTION: &str =
    "The clock is virtual: computing takes no time, and a sleep takes exactly as long as it asks for.";

/// Library classes that read the clock only to make a seed, or for a counter that nothing reads.
const INDIFFERENT: [&str; 9] = [
    "java/lang/ClassLoader",
    "java/net/URLClassLoader",
    "java/util/Random",
    "java/util/SplittableRandom",
    "java/util/concurrent/ThreadLocalRandom",
    "java/security/SecureRandom",
    "jdk/internal/util/random/RandomSupport",
    "java/util/zip/ZipFile",
    "jdk/internal/perf/PerfCounter",
];

pub fn register(registry: &mut Registry) {
    registry
        .class("java/lang/System")
        .add("nanoTime", |vm: &mut Vm| {
            vm.state.seeds.note_tick();
            read(vm, Clock::NanoTime, |elapsed| FIRST_NANO_TIME.wrapping_add(elapsed as i64))
        })
        .add("currentTimeMillis", |vm: &mut Vm| {
            read(vm, Clock::Date, |elapsed| (date(elapsed) / i128::from(MILLISECOND)) as i64)
        });
    registry.class("jdk/internal/misc/VM").add("getNanoTimeAdjustment", |vm: &mut Vm, offset: i64| {
        read(vm, Clock::Date, |elapsed| {
            let difference = date(elapsed) - nanos(offset, SECOND);
            if difference.abs() < nanos(1 << 32, SECOND) { difference as i64 } else { -1 }
        })
    });
    registry.class("surely/vm/files/Stamp").add("elapsed", stamp).add("dateAfter", |vm: &mut Vm, elapsed: i64| {
        vm.assume(ASSUMPTION);
        vm.read_entropy(Entropy::Clock);
        let offset = if vm.heap.is_in_base() { 0 } else { vm.settings.surroundings.clock_offset(Clock::Date) };
        Ok(date((elapsed as u64).saturating_add(offset)) as i64)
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
    registry
        .class("jdk/internal/misc/Unsafe")
        .add("park", park)
        .add("unpark", |vm: &mut Vm, _: Ref, thread: Ref| vm.unpark_thread(thread));
}

/// The time at which a file changes. The clock starts, so that later changes have later times, but nothing is shown yet.
fn stamp(vm: &mut Vm) -> Result<u64> {
    Ok(if vm.heap.is_in_base() { 0 } else { vm.state.scalars.start_clock() })
}

fn nanos(count: i64, unit: i64) -> i128 {
    i128::from(count) * i128::from(unit)
}

/// Gives what `show` makes of the nanoseconds since the origin that `clock` has in surroundings 0.
fn read(vm: &mut Vm, clock: Clock, show: impl FnOnce(u64) -> i64) -> Result<i64> {
    let frames = vm.thread.stack.frames();
    let mut callers = frames.iter().rev().skip(1).filter(|frame| frame.method.class.name() != RETURNS);
    let caller = callers.next().map_or("", |caller| caller.method.class.name());
    let is_indifferent = INDIFFERENT.contains(&caller);
    let ignores_seeds = vm.settings.seeded == Seeded::Ideal;
    let may_wait = match clock_use::of(frames) {
        _ if vm.heap.is_in_base() || is_indifferent || vm.is_ordering_tests() => return Ok(show(0)),
        _ if caller.starts_with("java/util/concurrent/") && vm.has_library_clock() && !vm.is_nested() => {
            return Ok(show(library_time(vm, clock)));
        }
        Use::NewSeed if ignores_seeds => return Ok(show(0)),
        Use::NewSeed | Use::Reseeding => !ignores_seeds,
        Use::Record => false,
        // A property's condition runs nested, and must not change the state.
        Use::Open => !vm.is_nested(),
    };
    // Another thread's sleep may end before or after the reading.
    if vm.is_interleaved() && vm.has_library_clock() {
        vm.point(|_| String::new())?;
    }
    vm.assume(ASSUMPTION);
    vm.read_entropy(Entropy::Clock);
    let scalars = &mut vm.state.scalars;
    scalars.start_clock();
    scalars.clock_readings = scalars.clock_readings.saturating_add(may_wait.into());
    let step = if may_wait { step_after(scalars.clock_readings) } else { 0 };
    if step > 0 {
        vm.assume(WAITING);
        advance(vm, step, Passing::Waiting)?;
    }
    let shown = show(vm.state.scalars.clock.unwrap_or(0).saturating_add(vm.settings.surroundings.clock_offset(clock)));
    if step > 0 {
        stop_for_deadlines(vm, shown as u64)?;
    }
    Ok(shown)
}

/// The nanoseconds since the origin of `clock`, as the concurrent library sees them under loose timing.
fn library_time(vm: &mut Vm, clock: Clock) -> u64 {
    let scalars = &mut vm.state.scalars;
    let elapsed = *scalars.library_clock.get_or_insert(scalars.clock.unwrap_or(0));
    elapsed.saturating_add(vm.settings.surroundings.clock_offset(clock))
}

/// The date at which the JVM has started, in milliseconds.
pub fn start_time(vm: &mut Vm) -> Result<i64> {
    let offset = if vm.heap.is_in_base() { 0 } else { vm.settings.surroundings.clock_offset(Clock::Date) };
    read(vm, Clock::Date, |_| (date(offset) / i128::from(MILLISECOND)) as i64)
}

/// The time since [`start_time`], in units of so many nanoseconds.
pub fn uptime(vm: &mut Vm, unit: i64) -> Result<i64> {
    vm.assume("The JVM's uptime counts from the program's first reading of the clock.");
    let offset = vm.settings.surroundings.clock_offset(Clock::Date);
    read(vm, Clock::Date, |shown| (shown.saturating_sub(offset) / unit as u64) as i64)
}

/// How far a reading moves the clock, if it is the last of so many without a sleep. The step grows slowly, so that a
/// loop which only guards against a timeout gets far, and stays within a millisecond, so that none is skipped.
fn step_after(readings: u32) -> u64 {
    (u64::from(readings.saturating_sub(FREE_READINGS)) * STEP_GROWTH).min(MILLISECOND as u64)
}

/// The nanoseconds since 1970, given those since the clock started.
fn date(elapsed: u64) -> i128 {
    nanos(FIRST_DATE, SECOND) + i128::from(elapsed)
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

/// The timeout of a wait among threads.
fn timeout(length: i128) -> Option<u64> {
    (length != FOREVER).then(|| u64::try_from(length.max(0)).unwrap_or(u64::MAX))
}

fn sleep(vm: &mut Vm, length: i128) -> Result<()> {
    let is_interrupted = match vm.is_interleaved() {
        true => vm.sleep_among_threads(timeout(length).unwrap_or(u64::MAX))? == Awakening::Interrupted,
        false => vm.take_interrupt() || pass_to_alarm(vm, length)? && vm.take_interrupt(),
    };
    match is_interrupted {
        true => Err(vm.exception(INTERRUPTED, "sleep interrupted")),
        false if vm.is_interleaved() => Ok(()),
        false => pass(vm, length),
    }
}

/// `Object.wait`, once the monitor is known to be held.
pub fn wait(vm: &mut Vm, object: Ref, millis: i64) -> Result<()> {
    let length = if millis == 0 { FOREVER } else { nanos(millis, MILLISECOND) };
    if vm.is_interleaved() {
        return match vm.wait_on(object, timeout(length))? {
            Awakening::Normal => Ok(()),
            Awakening::Interrupted => Err(vm.exception_without_message(INTERRUPTED)),
        };
    } else if vm.take_interrupt() || pass_to_alarm(vm, length)? && vm.take_interrupt() {
        return Err(vm.exception_without_message(INTERRUPTED));
    } else if millis == 0 {
        return Err(Trap::unsupported("waiting on a monitor without a timeout"));
    }
    pass(vm, length)
}

fn park(vm: &mut Vm, _: Ref, is_absolute: bool, time: i64) -> Result<()> {
    if !vm.is_interleaved() && (std::mem::take(&mut vm.thread.has_permit) || vm.is_interrupted(vm.current_thread())) {
        return Ok(());
    }
    let length = if !is_absolute && time == 0 {
        FOREVER
    } else if !is_absolute || vm.heap.is_in_base() {
        time.into()
    } else if vm.has_library_clock() {
        nanos(time, MILLISECOND) - date(library_time(vm, Clock::Date))
    } else {
        vm.assume(ASSUMPTION);
        let elapsed = vm.state.scalars.start_clock();
        nanos(time, MILLISECOND) - date(elapsed.saturating_add(vm.settings.surroundings.clock_offset(Clock::Date)))
    };
    if vm.is_interleaved() {
        return vm.park_thread(timeout(length));
    }
    match pass_to_alarm(vm, length)? {
        true => Ok(()),
        false if length == FOREVER => Err(Trap::unsupported("parking without a timeout")),
        false => pass(vm, length),
    }
}

/// Lets time pass until a test's timeout interrupts the thread, if that comes within `length`. Tells whether it does.
fn pass_to_alarm(vm: &mut Vm, length: i128) -> Result<bool> {
    let is_due = |&left: &u64| left > 0 && i128::from(left) <= length && !vm.heap.is_in_base();
    let Some(left) = vm.state.scalars.alarm.filter(is_due) else { return Ok(false) };
    vm.state.scalars.clock_readings = 0;
    advance(vm, left, Passing::Sleeping).map(|()| true)
}

fn pass(vm: &mut Vm, length: i128) -> Result<()> {
    vm.fuel.skip_quantum();
    if length <= 0 || vm.heap.is_in_base() {
        return Ok(());
    }
    vm.assume(ASSUMPTION);
    vm.state.scalars.clock_readings = 0;
    advance(vm, u64::try_from(length).unwrap_or(u64::MAX), Passing::Sleeping)?;
    stop_for_deadlines(vm, 0)
}

/// Why time passes.
#[derive(Clone, Copy)]
enum Passing {
    Sleeping,
    Waiting,
    /// No thread is ready.
    Idling,
}

impl Vm {
    /// Lets time pass while no thread is ready.
    pub(in crate::jvm) fn idle_for(&mut self, length: u64) -> Result<()> {
        self.assume(ASSUMPTION);
        self.state.scalars.clock_readings = 0;
        advance(self, length, Passing::Idling)
    }

    /// Makes the program's own readings of the clock show the rest of a sleep that has ended early.
    pub(in crate::jvm) fn skip_sleep(&mut self, length: u64) -> Result<()> {
        self.state.scalars.clock_readings = 0;
        self.state.seeds.note_tick();
        move_clock(&mut self.state.scalars.clock, length)
    }
}

fn move_clock(clock: &mut Option<u64>, length: u64) -> Result<()> {
    let overflow = || Trap::unsupported("letting more than 584 years pass on a clock that has been read");
    *clock = clock.map(|time| time.checked_add(length).ok_or_else(overflow)).transpose()?;
    Ok(())
}

fn advance(vm: &mut Vm, length: u64, passing: Passing) -> Result<()> {
    move_clock(&mut vm.state.scalars.clock, length)?;
    move_clock(&mut vm.state.scalars.library_clock, length)?;
    vm.shorten_timeouts(length);
    if let Some(left @ 1..) = vm.state.scalars.alarm {
        vm.state.scalars.alarm = Some(left.saturating_sub(length));
        if left <= length {
            vm.set_field(vm.thread.object, "interrupted", 1)?;
        }
    }
    vm.state.seeds.note_tick();
    vm.log.slept = vm.log.slept.saturating_add(length);
    if vm.log.slept == u64::MAX && vm.stops.measures_time {
        return Err(Trap::unsupported("measuring a sleep of more than 584 years"));
    }
    narrate(vm, length, passing);
    Ok(())
}

/// Ends the running native with this result and stops the machine, if its caller wants to know when time passes.
fn stop_for_deadlines(vm: &mut Vm, result: u64) -> Result<()> {
    if vm.stops.at_sleeps && !vm.is_nested() {
        vm.return_early(result);
        return Err(Stop::Slept.into());
    }
    Ok(())
}

fn narrate(vm: &mut Vm, length: u64, passing: Passing) {
    let (verb, unabridged) = match passing {
        Passing::Sleeping => ("sleeps", UNABRIDGED_REMARKS),
        Passing::Waiting => ("reads the clock", 0),
        Passing::Idling => ("all threads wait", 0),
    };
    vm.narrate(String::new);
    let Some(trace_lines) = vm.trace().map(|log| log.kept()) else { return };
    if matches!(trace_lines.get(unabridged..), Some([.., last, _]) if last.sleep > 0 && last.text.starts_with(verb)) {
        trace_lines.pop();
    }
    if let Some(trace_line) = trace_lines.last_mut() {
        trace_line.sleep = trace_line.sleep.saturating_add(length);
        trace_line.text = format!("{verb} for {} ms", trace_line.sleep as f64 / MILLISECOND as f64);
    }
}

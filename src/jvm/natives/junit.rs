//! The natives of the test harness, and the parts of JUnit that would start a thread for a timeout.

use super::{Registry, forward, startup};
use crate::jvm::base::EARLY_INITIALIZERS;
use crate::jvm::heap::Ref;
use crate::jvm::junit::{TestEvent, TestPhase, is_framework};
use crate::jvm::log::Notice;
use crate::jvm::trap::{Result, Stop, Trap};
use crate::jvm::vm::Vm;

pub const HARNESS: &str = "surely/vm/junit/Harness";
const JUPITER_TEST: &str = "org/junit/jupiter/engine/descriptor/TestMethodTestDescriptor";
const TIMEOUTS: &str = "surely/vm/junit/Timeouts";

const ASSUMPTION: &str = "Only sleeping and waiting count toward a timeout, and the code that has one runs on the \
                          test's own thread.";

pub fn register(registry: &mut Registry) {
    registry
        .class(HARNESS)
        .add("select", select)
        .add("initializeClasses", startup::initialize_classes)
        .add("started", startup::started)
        .add("died", startup::died)
        .add("narrateCase", |vm: &mut Vm, which: Ref| {
            if vm.log.trace.is_some() {
                vm.narrate_at(None, format!("in the case {}", vm.string_text(which)));
            }
            Ok(())
        })
        .add("ran", |vm: &mut Vm| note(vm, TestEvent::Ran))
        .add("skipped", |vm: &mut Vm, reason: String| note(vm, TestEvent::Skipped(reason)))
        .add("pass", |vm: &mut Vm| note(vm, TestEvent::Passed).and_then(|()| end(vm)))
        .add("end", end);
    registry.class(TIMEOUTS).add("swapAlarm", |vm: &mut Vm, nanoseconds: i64| {
        vm.assume(ASSUMPTION);
        let left = std::mem::replace(&mut vm.state.scalars.alarm, u64::try_from(nanoseconds).ok());
        Ok(left.map_or(-1, u64::cast_signed))
    });
    registry.class("org/junit/internal/runners/statements/FailOnTimeout").forward("evaluate", TIMEOUTS);
    // Once a test method has returned, branches that differed only in its locals are equal. Storing the state here lets
    // them meet before JUnit's long way to the next case or to the end.
    registry.class(JUPITER_TEST).add("invokeAfterTestExecutionCallbacks", |vm: &mut Vm| {
        if !vm.is_plain() {
            vm.fuel.request_join();
        }
        Err::<(), _>(vm.run_original())
    });
    registry.class("java/util/concurrent/Executors").add(
        "newSingleThreadExecutor newSingleThreadScheduledExecutor",
        |vm: &mut Vm| {
            let caller = vm.thread.stack.frames().iter().rev().nth(1);
            match caller.is_some_and(|caller| is_framework(caller.method.class.name())) {
                true => forward::forward(vm, TIMEOUTS),
                false => Err(vm.run_original()),
            }
        },
    );
}

/// Stops the machine once, so that it can keep its state, and gives the test's name when it runs again.
fn select(vm: &mut Vm) -> Result<Ref> {
    if std::mem::replace(&mut vm.state.scalars.test_phase, TestPhase::Running) == TestPhase::Starting {
        return Err(Stop::Prepared.into());
    }
    // An earlier test may have initialised the class that would have shown this.
    if vm.shares_states() {
        vm.assume(EARLY_INITIALIZERS);
    }
    let name = vm.entry.as_ref().and_then(|entry| entry.test.as_ref()).map(|test| test.name.clone());
    vm.new_string(&name.ok_or_else(|| Trap::unsupported("starting the test harness without a test"))?)
}

fn note(vm: &mut Vm, event: TestEvent) -> Result<()> {
    vm.notice(Notice::Test(event));
    Ok(())
}

/// Ends the run as if its outermost method had returned.
fn end(vm: &mut Vm) -> Result<()> {
    vm.expect_early_end();
    if vm.is_interleaved() {
        vm.point(|_| String::new())?;
    }
    vm.state.scalars.test_phase = TestPhase::Outside;
    vm.thread.stack.frames.clear();
    Err(Stop::Exit(vm.has_died().into()).into())
}

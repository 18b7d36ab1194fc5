//! Hands library methods over to static methods of the machine's own Java code.

use super::Table;
use crate::jvm::class::Method;
use crate::jvm::trap::{Result, Trap};
use crate::jvm::vm::Vm;

impl Table {
    /// Each of these methods becomes the one of its name in `class`, which takes the receiver if there is one and then
    /// as many of the arguments as it needs. An overload that has no such counterpart stays as it is.
    pub fn forward(&mut self, methods: &str, class: &'static str) -> &mut Self {
        self.add(methods, move |vm: &mut Vm| forward(vm, class))
    }

    /// Each native method that is not bound otherwise becomes the one in `class` that has its result and its name, less
    /// a final `0`. Arguments are passed as for [`Self::forward`]. Where JDKs differ in whether a native throws or
    /// returns the number of an error, the name of the method that returns it ends in `OrErrno`.
    pub fn emulate_natives(&mut self, class: &'static str) {
        self.other_natives(move |vm| emulate(vm, class));
    }
}

/// Hands the running native over to its counterpart in `class`.
pub fn forward(vm: &mut Vm, class: &str) -> Result<()> {
    let class = vm.class(class)?;
    vm.initialize(class)?;
    let Some(source) = vm.thread.stack.frames().last().map(|frame| frame.method) else { return Err(Trap::Resume) };
    let namesakes = class.methods().iter().filter(|target| target.def.name == source.def.name);
    match namesakes.filter_map(|target| Some((shared_params(source, target)?, target))).max_by_key(|found| found.0) {
        // The arguments are already in their slots.
        Some((_, target)) => Err(vm.tail_call(target, &[])),
        None => Err(vm.run_original()),
    }
}

fn emulate(vm: &mut Vm, class: &str) -> Result<u64> {
    let Some(source) = vm.thread.stack.frames().last().map(|frame| frame.method) else { return Err(Trap::Resume) };
    let class = vm.class(class)?;
    vm.initialize(class)?;
    // Threads can meet in the files, as in any shared variable.
    if vm.is_interleaved() {
        vm.point(|_| String::new())?;
    }
    let name = source.name().trim_end_matches('0');
    let result = |method: &'static Method| method.signature().map(|signature| &signature.result);
    let fits = |target: &&'static Method| {
        matches!(target.name().strip_prefix(name), Some("" | "OrErrno")) && result(target) == result(source)
    };
    let targets = class.methods().iter().filter(fits);
    match targets.filter_map(|target| Some((shared_params(source, target)?, target))).max_by_key(|found| found.0) {
        Some((_, target)) => Err(vm.tail_call(target, &[])),
        None => Err(Trap::unsupported(format!("the native method {source}"))),
    }
}

/// How many of the source's parameters the target takes; `None` if it takes others.
fn shared_params(source: &Method, target: &Method) -> Option<usize> {
    let taken = target.signature()?.params.get(usize::from(!source.is_static())..)?;
    source.signature()?.params.starts_with(taken).then_some(taken.len())
}

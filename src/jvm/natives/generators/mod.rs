//! Where a program's random numbers come from. An *ideal* generator is a source of choices; any other runs its own code.
//!
//! Every draw goes through [`pinned`], so `--pin` holds whichever generator makes it.

mod choices;
mod family;
mod jdk;
mod libraries;
mod methods;
mod named;
mod pinned;
mod seeds;

pub use self::family::{Generator, takes_seed};
pub use self::jdk::takes_lazy_bound;
pub use self::pinned::makes_names;
pub use self::seeds::{SEEDS_ARE_IGNORED, Seeds};
use super::Registry;
use crate::jvm::class::Class;
use crate::jvm::trap::{Result, Trap};
use crate::jvm::vm::Vm;

const HELPER: &str = "surely/vm/Generators";

const CONTINUOUS: &str = "nextGaussian and nextExponential have their ideal distributions, rounded to doubles.";
const COPIED: &str = "A copy of a generator is taken to be independent of it.";

pub fn register(registry: &mut Registry) {
    choices::register(registry);
    jdk::register(registry);
    methods::register(registry);
    libraries::register(registry);
}

/// Whether a class's natives use their objects only as generators or as arrays to fill, and need no seed's value.
pub fn is_generator(class: &Class) -> bool {
    let name = class.name();
    let is_jdks = !class.is_user() && name.contains("Random") && !name.contains("RandomAccess");
    is_jdks || class.generator.is_some() || name == libraries::BUILDER
}

/// Replaces the running native by a method of the helper class.
fn delegate<T>(vm: &mut Vm, name: &str, arguments: &[u64]) -> Result<T> {
    let helper = vm.class(HELPER)?;
    vm.initialize(helper)?;
    let method = helper.methods().iter().find(|it| it.name() == name && it.argument_kinds().count() == arguments.len());
    Err(method.map_or_else(|| Trap::unsupported(name), |method| vm.tail_call(method, arguments)))
}

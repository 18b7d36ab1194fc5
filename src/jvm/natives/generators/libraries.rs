//! How the generators of Commons Math, Commons RNG, Colt and Kotlin are made, seeded and copied.
//!
//! An ideal one's constructor is skipped, so its fields are all zero, which those of a real one are not. Every method
//! that would read those fields is replaced here or in [`methods`](super::methods), or is refused.

use super::family::Family;
use super::methods::{arguments, run_real, running};
use super::seeds::{self, Seed};
use super::{COPIED, Registry, delegate, pinned};
use crate::jvm::class::Class;
use crate::jvm::classfile::{Insn, Kind};
use crate::jvm::heap::{FIRST_FIELD, Ref};
use crate::jvm::range::Range;
use crate::jvm::settings::Seeded;
use crate::jvm::trap::{Result, Trap};
use crate::jvm::vm::Vm;

pub const BUILDER: &str = "org/apache/commons/rng/simple/internal/ProviderBuilder";
const UNIFORM: &str = "cern/jet/random/Uniform";

pub fn register(registry: &mut Registry) {
    for family in [Family::CommonsMath, Family::CommonsRng, Family::Colt, Family::KotlinSeeded] {
        registry
            .class(family.table())
            .add("<init>", move |vm: &mut Vm, this: Ref| construct(vm, family, this))
            .add("setSeed", set_seed);
    }
    let copy = |vm: &mut Vm, this: Ref| {
        require_ideal(vm, this)?;
        vm.assume(COPIED);
        vm.clone_object(this)
    };
    register_commons_math(registry);
    register_commons_rng(registry);
    registry.class(Family::CommonsRng.table()).add("copy()", copy);
    registry.class(Family::Colt.table()).add("clone()", copy).add("nextBlock()", require_ideal);
    registry
        .class("cern/jet/random/engine/RandomEngine")
        .add("makeDefault", |vm: &mut Vm| instantiate(vm, "cern/jet/random/engine/MersenneTwister"));
    registry.class(UNIFORM).add("nextIntFromTo", uniform_integer);
}

/// Colt scales a `double` to the range, which would favour some integers very slightly.
fn uniform_integer(vm: &mut Vm, this: Ref, least: i32, most: i32) -> Result<u64> {
    let field = running(vm)?.class.field("randomGenerator");
    let engine = field.map_or(Ref::NULL, |field| Ref(vm.read_field(this, field) as u32));
    if least > most || vm.class_of(engine).generator.is_none_or(|it| it.family != Family::Colt) || !is_ideal(vm, engine)
    {
        return run_real(vm);
    }
    pinned::draw(vm, Kind::Int, Range::whole(least.into(), most.into()), || format!("nextIntFromTo({least}, {most})"))
}

/// `RandomDataGenerator` seeds its generator from the clock and an identity hash, which is as good as no seed.
fn register_commons_math(registry: &mut Registry) {
    fn own_generator(vm: &mut Vm, this: Ref) -> Result<()> {
        let Some(field) = running(vm)?.class.field("rand") else { return run_real(vm) };
        let current = Ref(vm.read_field(this, field) as u32);
        if current.is_null() {
            let generator = instantiate(vm, "org/apache/commons/math3/random/Well19937c")?;
            vm.write_field(this, field, generator.into());
            return Ok(());
        }
        if vm.class_of(current).generator.is_none_or(|it| it.family != Family::CommonsMath) {
            return run_real(vm);
        }
        erase(vm, current);
        Ok(())
    }
    registry.class(Family::CommonsMath.table()).add("clear()", require_ideal);
    registry.class("org/apache/commons/math3/random/RandomDataGenerator").add("initRan()V reSeed()V", own_generator);
}

fn register_commons_rng(registry: &mut Registry) {
    let refuse = |what: &'static str| {
        move |vm: &mut Vm, this: Ref| require_ideal(vm, this).and(Err::<(), _>(Trap::unsupported(what)))
    };
    let another = |vm: &mut Vm, this: Ref, source: Ref| {
        require_ideal(vm, source)?;
        vm.new_object(algorithm_of(vm, this).unwrap_or_else(|| vm.class_of(this)))
    };
    registry
        .class(Family::CommonsRng.table())
        .add("jump() longJump()", move |vm: &mut Vm, this: Ref| another(vm, this, this))
        .add("split(L", another)
        .add("splits(JL", |vm: &mut Vm, this: Ref, count: i64, source: Ref| {
            require_ideal(vm, source)?;
            let class = algorithm_of(vm, this).unwrap_or_else(|| vm.class_of(this));
            if count < 0 {
                run_real::<()>(vm)
            } else {
                delegate(vm, "instances", &[class.mirror().into(), count as u64])
            }
        })
        .add("getStateInternal setStateInternal", refuse("saving or restoring the state of an ideal generator"))
        .add("jump(D jumpPowerOfTwo jumps(D jumps(JD", refuse("a jump of a given length by an ideal generator"));
    registry
        .class("org/apache/commons/rng/core/source64/TwoCmres")
        .add("toString", refuse("the name of an ideal TwoCmres"));
    registry.class(BUILDER).add("create", create);
    // Only these four methods use the generator and the lock that the initialiser would make.
    registry
        .class("org/apache/commons/rng/simple/internal/SeedFactory")
        .ignore("<clinit>")
        .add("createInt()", |vm: &mut Vm| pinned::draw(vm, Kind::Int, Range::INT, || "createInt()".into()))
        .add("createLong()", |vm: &mut Vm| pinned::draw(vm, Kind::Long, Range::LONG, || "createLong()".into()))
        .add("createIntArray(I", |vm: &mut Vm| delegate::<()>(vm, "ints", &[vm.operand(0)]))
        .add("createLongArray(I", |vm: &mut Vm| delegate::<()>(vm, "longs", &[vm.operand(0)]));
}

/// `ProviderBuilder.create(source)` and `create(source, seed, parameters)`, without making or converting a seed.
fn create(vm: &mut Vm, source: Ref) -> Result<Ref> {
    let given: Vec<Ref> = arguments(vm, running(vm)?).into_iter().map(|bits| Ref(bits as u32)).collect();
    let [seed, parameters] = [1, 2].map(|index| given.get(index).copied().unwrap_or(Ref::NULL));
    let field = |name| vm.class_of(source).field(name).map(|field| Ref(vm.read_field(source, field) as u32));
    let (Some(mirror), Some(parameter_types)) = (field("rng"), field("args")) else { return run_real(vm) };
    let takes_only_a_seed =
        vm.heap.length(parameter_types) == 1 && (parameters.is_null() || vm.heap.length(parameters) == 0);
    let is_seed = matches!(vm.class_of(seed).name(), "java/lang/Integer" | "java/lang/Long" | "[I" | "[J" | "[B");
    if !takes_only_a_seed || !seed.is_null() && (!is_seed || vm.settings.seeded == Seeded::Concrete) {
        return run_real(vm);
    }
    let class = vm.classes.of_mirror(&vm.heap, mirror);
    let generator = vm.instantiate(class)?;
    if !seed.is_null() {
        seeds::discard(vm, class, Seed::of(vm, [(Kind::Ref, seed.into())]));
    }
    Ok(generator)
}

fn instantiate(vm: &mut Vm, class: &str) -> Result<Ref> {
    let class = vm.class(class)?;
    vm.instantiate(class)
}

/// The library's class that an object is an instance of, perhaps by way of a subclass.
fn algorithm_of(vm: &Vm, object: Ref) -> Option<&'static Class> {
    vm.class_of(object).ancestry().find(|class| class.generator.is_some())
}

pub fn is_ideal(vm: &Vm, generator: Ref) -> bool {
    algorithm_of(vm, generator).is_some_and(|class| {
        class.generator.is_some_and(|it| it.family == Family::Named)
            || vm.heap.words(generator, FIRST_FIELD..class.instance.words).iter().all(|&word| word == 0)
    })
}

fn require_ideal(vm: &mut Vm, generator: Ref) -> Result<()> {
    if is_ideal(vm, generator) { Ok(()) } else { run_real(vm) }
}

/// Makes a generator ideal.
fn erase(vm: &mut Vm, generator: Ref) {
    let words = algorithm_of(vm, generator).map_or(0, |class| class.instance.words);
    (FIRST_FIELD..words).for_each(|offset| vm.heap.set_word(generator, offset, 0));
}

/// The seed that the running constructor or `setSeed` is given. Commons Math takes none, or null, to mean the clock.
fn given_seed(vm: &Vm) -> Result<Option<Seed>> {
    let method = running(vm)?;
    let given: Vec<_> = method.argument_kinds().skip(1).zip(arguments(vm, method)).collect();
    let uses_clock = method.class.generator.is_some_and(|it| it.family == Family::CommonsMath)
        && given.iter().all(|&(kind, bits)| kind == Kind::Ref && Ref(bits as u32).is_null());
    Ok((!uses_clock).then(|| Seed::of(vm, given)))
}

fn construct(vm: &mut Vm, family: Family, this: Ref) -> Result<()> {
    let seed = given_seed(vm)?;
    if seed.is_some() && vm.settings.seeded == Seeded::Concrete {
        return run_real(vm);
    }
    let algorithm = running(vm)?.class;
    if family != Family::KotlinSeeded {
        refuse_use_of_fields(vm.class_of(this), algorithm)?;
    }
    seed.into_iter().for_each(|seed| seeds::discard(vm, algorithm, seed));
    Ok(())
}

/// A subclass would find the protected fields of an ideal generator empty.
fn refuse_use_of_fields(class: &'static Class, algorithm: &'static Class) -> Result<()> {
    let subclasses = class.ancestry().take_while(|it| it.generator.is_none());
    for subclass in subclasses {
        let is_inherited =
            |name: &str| subclass.field(name).is_some_and(|it| !it.is_static() && algorithm.is_subtype_of(it.class));
        let uses_field =
            |insn: &Insn| matches!(insn, Insn::Field(_, it) if it.class == subclass.def.name && is_inherited(&it.name));
        let mut bodies = subclass.def.methods.iter().filter_map(|method| method.body.as_ref()?.decode().ok());
        if bodies.any(|code| code.insns.iter().any(uses_field)) {
            return Err(Trap::unsupported(format!(
                "a subclass that uses the fields of an ideal {}",
                algorithm.java_name()
            )));
        }
    }
    Ok(())
}

fn set_seed(vm: &mut Vm, this: Ref) -> Result<()> {
    let algorithm = algorithm_of(vm, this).unwrap_or(running(vm)?.class);
    match given_seed(vm)? {
        Some(seed) if vm.settings.seeded == Seeded::Ideal => seeds::discard(vm, algorithm, seed),
        Some(_) => {
            // An ideal generator lacks the arrays that its constructor makes.
            let constructor = ["(J)V", "(I)V"].into_iter().find_map(|it| algorithm.declared_method("<init>", it));
            if let Some(constructor) =
                constructor.filter(|_| is_ideal(vm, this) && !algorithm.instance.references.is_empty())
            {
                vm.call(constructor, &[this.into(), 0])?;
            }
            return run_real(vm);
        }
        None => {}
    }
    erase(vm, this);
    Ok(())
}

//! The JDK's generators.
//!
//! Constructors leave an ideal generator's fields zero, which those of a real one never all are. A method also runs its
//! own code if the program overrides one that it is built on.

use super::family::Family;
use super::seeds::{self, Seed};
use super::{CONTINUOUS, COPIED, HELPER, Registry, delegate, methods, pinned};
use crate::jvm::class::{Class, Method};
use crate::jvm::classfile::Kind;
use crate::jvm::heap::{FIRST_FIELD, Ref};
use crate::jvm::range::Range;
use crate::jvm::settings::Seeded;
use crate::jvm::shortcuts::Shortcut;
use crate::jvm::stack::Frame;
use crate::jvm::trap::{Result, Trap};
use crate::jvm::vm::Vm;

const PRIMES: &str = "BigInteger's test for primes uses fixed witnesses, and is taken to be right.";
const LEVELS: &str = "A skip list's random levels are fixed, and so are the comparisons that it makes.";

const RANDOM: &str = "java/util/Random";
const SPLITTABLE: &str = "java/util/SplittableRandom";
const SUPPORT: &str = "jdk/internal/util/random/RandomSupport";
const SECURE: &str = "java/security/SecureRandom";
const SPLITTABLE_PROXY: &str = "java/util/SplittableRandom$AbstractSplittableGeneratorProxy";

/// What a serialized ideal `Random` has for its seed. A real one has only 48 bits.
const NO_SEED: i64 = 1 << 48;

/// The classes behind `RandomGenerator.of`, in both of the packages that they have been in.
macro_rules! algorithms {
    ($($name:literal)*) => {
        [$(concat!("jdk/random/", $name), concat!("jdk/internal/random/", $name)),*]
    };
}

const ALGORITHMS: [&str; 20] = algorithms!(
    "L32X64MixRandom" "L64X128MixRandom" "L64X128StarStarRandom" "L64X256MixRandom" "L64X1024MixRandom"
    "L128X128MixRandom" "L128X256MixRandom" "L128X1024MixRandom" "Xoroshiro128PlusPlus" "Xoshiro256PlusPlus"
);

/// The names and descriptors of the methods that another gets its bits from.
type BuiltOn = &'static [(&'static str, &'static str)];

const NEXT: (&str, &str) = ("next", "(I)I");
const ON_BITS: BuiltOn = &[NEXT];
const ON_INTS: BuiltOn = &[NEXT, ("nextInt", "()I")];
const ON_LONGS: BuiltOn = &[NEXT, ("nextLong", "()J")];
const ON_DOUBLES: BuiltOn = &[NEXT, ("nextDouble", "()D")];

/// With the algorithms, the classes whose own methods draw.
const DRAWING: [&str; 4] =
    [RANDOM, "java/util/random/RandomGenerator", "java/util/concurrent/ThreadLocalRandom", SPLITTABLE];

/// Whether a native copes with a lazy value in its last argument, which is the bound of a draw.
pub fn takes_lazy_bound(method: &Method) -> bool {
    match method.name() {
        "boundedNextInt" | "boundedNextLong" => method.class.name() == SUPPORT,
        "nextInt" => &*method.def.descriptor == "(I)I" && DRAWING.contains(&method.class.name()),
        _ => false,
    }
}

pub fn register(registry: &mut Registry) {
    for class in DRAWING.into_iter().chain(ALGORITHMS) {
        register_draws(registry, class);
    }
    registry.class(RANDOM).add("nextGaussian()", continuous(ON_DOUBLES, Range::GAUSSIAN, "nextGaussian()"));
    register_support(registry);
    register_seeding(registry);
    for class in ["java/lang/Math", "java/lang/StrictMath"] {
        registry
            .class(class)
            .add("random", |vm: &mut Vm| pinned::draw(vm, Kind::Double, Range::DOUBLE, named("Math.random()")));
    }
    registry.class("java/util/UUID").add("randomUUID", |vm: &mut Vm| delegate::<()>(vm, "uuid", &[]));
    registry
        .class("java/util/Collections")
        .add("shuffle(Ljava/util/List;)", |vm: &mut Vm, list: Ref| delegate::<()>(vm, "shuffle", &[list.into()]));
    registry
        .class(HELPER)
        .add("nextByte", |vm: &mut Vm| pinned::draw_lazily(vm, Kind::Int, Range::BYTE, named("a byte of nextBytes")))
        .add("bits", |vm: &mut Vm, count: i32| {
            pinned::draw(vm, Kind::Long, Range::whole(0, (1 << count) - 1), || {
                format!("{count} bits of UUID.randomUUID()")
            })
        })
        .add("fraction", |vm: &mut Vm, count: i32| {
            pinned::draw(vm, Kind::Long, Range::whole(0, (1 << count) - 1), || format!("a fraction's {count} bits"))
        })
        .add("seed()", |vm: &mut Vm| pinned::draw(vm, Kind::Long, Range::LONG, named("the seed of a new generator")));
    register_internal(registry);
}

fn register_draws(registry: &mut Registry, class: &'static str) {
    let on = |others: BuiltOn| if class == RANDOM { ON_BITS } else { others };
    let plain = |built_on: BuiltOn, kind: Kind, range: Range, call: &'static str| {
        move |vm: &mut Vm, this: Ref| {
            require_ideal(vm, this, built_on)?;
            pinned::draw(vm, kind, range, named(call))
        }
    };
    let (on_ints, on_longs) = (on(ON_INTS), on(ON_LONGS));
    registry
        .class(class)
        .add("nextInt()", plain(on_longs, Kind::Int, Range::INT, "nextInt()"))
        .add("nextLong()", plain(ON_BITS, Kind::Long, Range::LONG, "nextLong()"))
        .add("nextFloat()", plain(on_ints, Kind::Float, Range::FLOAT, "nextFloat()"))
        .add("nextDouble()", plain(on_longs, Kind::Double, Range::DOUBLE, "nextDouble()"))
        .add("nextInt(I)", move |vm: &mut Vm, this: Ref, bound: i32| {
            require_ideal(vm, this, on_ints)?;
            pinned::below_lazy_bound(vm, Kind::Int, 0)?;
            below(vm, bound, || format!("nextInt({bound})"))
        })
        .add("nextBoolean", move |vm: &mut Vm, this: Ref| {
            require_ideal(vm, this, on_ints)?;
            pinned::draw_boolean(vm, "nextBoolean()")
        })
        .add("next(I)", next)
        .add("nextBytes", |vm: &mut Vm, this: Ref, bytes: Ref| {
            require_ideal(vm, this, ON_INTS)?;
            delegate::<()>(vm, "fill", &[bytes.into()])
        });
}

/// What the default methods and the streams of every generator end in. An origin that is not below the bound means none.
fn register_support(registry: &mut Registry) {
    const GENERATOR: &str = "Ljava/util/random/RandomGenerator;";
    fn between(vm: &mut Vm, generator: Ref, kind: Kind, origin: i64, bound: i64) -> Result<u64> {
        let (name, built_on) = if kind == Kind::Int { ("nextInt", ON_INTS) } else { ("nextLong", ON_LONGS) };
        require_ideal(vm, generator, built_on)?;
        pinned::below_lazy_bound(vm, kind, origin)?;
        if origin >= bound {
            return Err(vm.run_original());
        }
        methods::between(vm, name, kind, origin, bound)
    }
    registry
        .class(SUPPORT)
        .add(&format!("boundedNextInt({GENERATOR}II)"), |vm: &mut Vm, generator: Ref, origin: i32, bound: i32| {
            between(vm, generator, Kind::Int, origin.into(), bound.into())
        })
        .add("boundedNextInt", |vm: &mut Vm, generator: Ref, bound: i32| {
            between(vm, generator, Kind::Int, 0, bound.into())
        })
        .add(&format!("boundedNextLong({GENERATOR}JJ)"), |vm: &mut Vm, generator: Ref, origin: i64, bound: i64| {
            between(vm, generator, Kind::Long, origin, bound)
        })
        .add("boundedNextLong", |vm: &mut Vm, generator: Ref, bound: i64| between(vm, generator, Kind::Long, 0, bound))
        .add("computeNextGaussian", continuous(ON_LONGS, Range::GAUSSIAN, "nextGaussian()"))
        .add("computeNextExponential", continuous(ON_LONGS, Range::EXPONENTIAL, "nextExponential()"));
}

fn register_seeding(registry: &mut Registry) {
    registry
        .class(RANDOM)
        .add("<init>()", |vm: &mut Vm, this: Ref| match overrides_set_seed(vm.class_of(this)) {
            true => delegate(vm, "seedAtRandom", &[this.into()]),
            false => Ok(()),
        })
        .add("<init>(J)", |vm: &mut Vm, this: Ref| {
            let class = vm.class_of(this);
            if class.ancestry().any(|class| class.name() == SECURE) {
                return Ok(());
            }
            if class.name() == RANDOM || vm.settings.seeded == Seeded::Concrete {
                return discard_seed(vm);
            } else if !class.is_user() {
                return Ok(());
            }
            seeds::assume_ignored(vm);
            delegate(vm, "seed", &[this.into(), vm.operand(1)])
        })
        .add("setSeed", |vm: &mut Vm, this: Ref| {
            if vm.settings.seeded == Seeded::Concrete && vm.reference_field(this, "seed")?.is_null() {
                let seed = vm.construct("java/util/concurrent/atomic/AtomicLong", "()V", &[])?;
                vm.set_field(this, "seed", seed.into())?;
            }
            discard_seed(vm)
        })
        .add("writeObject", |vm: &mut Vm, this: Ref, stream: Ref| {
            if !vm.reference_field(this, "seed")?.is_null() {
                return Err::<(), _>(vm.run_original());
            }
            vm.assume(COPIED);
            delegate(vm, "write", &[stream.into(), NO_SEED as u64])
        })
        .add("resetSeed", |vm: &mut Vm, _: Ref, seed: i64| if seed == NO_SEED { Ok(()) } else { discard_seed(vm) });
    let idealize = |vm: &mut Vm, this: Ref| {
        let constructor = vm.method(SPLITTABLE, "<init>", "(JJ)V")?;
        Err::<(), _>(vm.tail_call(constructor, &[this.into(), 0, 0]))
    };
    registry
        .class(SPLITTABLE)
        .add("<init>()", idealize)
        .add("<init>(J)", move |vm: &mut Vm, this: Ref| discard_seed(vm).and_then(|()| idealize(vm, this)))
        .add("split()", |vm: &mut Vm, this: Ref| split(vm, this, this))
        .add("split(L", split);
    registry
        .class(SPLITTABLE_PROXY)
        .add("split(L", |vm: &mut Vm, this: Ref, source: Ref| split(vm, vm.reference_field(this, "this$0")?, source));
    for class in ALGORITHMS {
        registry
            .class(class)
            .ignore("<init>()")
            .add("<init>(J) <init>([B)", discard_seed)
            .add("jump() leap()", |vm: &mut Vm, this: Ref| require_ideal(vm, this, &[]))
            .add("copy", |vm: &mut Vm, this: Ref| {
                require_ideal(vm, this, &[])?;
                vm.assume(COPIED);
                vm.clone_object(this)
            })
            .add("split(L", split);
    }
    registry
        .class("jdk/internal/util/random/RandomSupport$AbstractSplittableWithBrineGenerator")
        .add("split()", |vm: &mut Vm, this: Ref| split(vm, this, this))
        .add("split(L", split);
    registry.class("jdk/internal/util/random/RandomSupport$AbstractSplittableGenerator").add(
        "splits(JL",
        |vm: &mut Vm, this: Ref, count: i64, source: Ref| {
            require_ideal(vm, source, &[])?;
            if count < 0 {
                return Err(vm.run_original());
            }
            delegate::<()>(vm, "splits", &[this.into(), count as u64, source.into()])
        },
    );
    registry
        .class(SECURE)
        .ignore("<init>()")
        .add("<init>([B)", |vm: &mut Vm, _: Ref, seed: Ref| vm.non_null(seed).map(drop))
        .add("next(I)", next);
    registry.class(HELPER).add("seedStream", |vm: &mut Vm| match vm.settings.seeded {
        Seeded::Ideal => discard_seed(vm),
        Seeded::Concrete => Err(Trap::unsupported("the real algorithm of a seeded SHA1PRNG")),
    });
}

/// Randomness that only spreads the library's work, and that no result depends on.
fn register_internal(registry: &mut Registry) {
    registry
        .class("java/util/concurrent/ThreadLocalRandom")
        // A pool's submission loops until the probe is not 0. `current` needs none, and leaves the thread as it is.
        .add("localInit", |vm: &mut Vm| match vm.thread.stack.frames().iter().rev().nth(1) {
            Some(caller) if caller.method.name() == "current" => Ok(()),
            _ => vm.set_field(vm.current_thread(), "threadLocalRandomProbe", 1),
        })
        .refuse("nextSeed", "the seed of ThreadLocalRandom")
        .add("nextSecondarySeed", secondary_seed);
    registry.class("java/math/BigInteger").add("passesMillerRabin", |vm: &mut Vm, _: Ref, _: i32, source: Ref| {
        if source.is_null() || is_ideal(vm, source)? {
            vm.assume(PRIMES);
            let witnesses = vm.construct("surely/vm/Generators$Witnesses", "()V", &[])?;
            vm.set_operand(2, witnesses.into());
        }
        Err::<(), _>(vm.run_original())
    });
}

/// A skip list's levels would keep equal maps apart. With an odd number it has none, which only a comparator that
/// counts its calls can tell.
fn secondary_seed(vm: &mut Vm) -> Result<i32> {
    let is_skip_list = |frame: &Frame| frame.method.class.name() == "java/util/concurrent/ConcurrentSkipListMap";
    if vm.thread.stack.frames().iter().rev().nth(1).is_some_and(is_skip_list) {
        vm.assume(LEVELS);
    }
    // Among threads the levels are scheduling points, which a search and its plain runs must have alike.
    let keeps_levels = (vm.is_plain() || !vm.shortcuts().has(Shortcut::Memos)) && !vm.interleaving().is_from_a_check();
    if keeps_levels { Err(vm.run_original()) } else { Ok(1) }
}

fn next(vm: &mut Vm, generator: Ref, bits: i32) -> Result<u64> {
    require_ideal(vm, generator, &[])?;
    methods::bits(vm, "next", bits)
}

fn named(call: &'static str) -> impl FnOnce() -> String {
    || call.to_owned()
}

fn continuous(built_on: BuiltOn, range: Range, call: &'static str) -> impl Fn(&mut Vm, Ref) -> Result<u64> + Clone {
    move |vm: &mut Vm, generator: Ref| {
        require_ideal(vm, generator, built_on)?;
        vm.assume(CONTINUOUS);
        pinned::draw(vm, Kind::Double, range, named(call))
    }
}

#[inline]
pub fn below(vm: &mut Vm, bound: i32, call: impl FnOnce() -> String) -> Result<u64> {
    if bound <= 0 {
        return Err(vm.exception("java/lang/IllegalArgumentException", "bound must be positive"));
    }
    pinned::draw(vm, Kind::Int, Range::whole(0, i64::from(bound) - 1), call)
}

/// Runs the original method if seeds count. The seed is the running method's last argument.
fn discard_seed(vm: &mut Vm) -> Result<()> {
    if vm.settings.seeded == Seeded::Concrete {
        return Err(vm.run_original());
    }
    let method = methods::running(vm)?;
    let seed = Seed::of(vm, method.argument_kinds().last().zip(methods::arguments(vm, method).pop()));
    seeds::discard(vm, method.class, seed);
    Ok(())
}

fn split(vm: &mut Vm, this: Ref, source: Ref) -> Result<Ref> {
    require_ideal(vm, source, &[])?;
    let class = vm.class_of(this);
    vm.construct(class.name(), "()V", &[])
}

/// Runs the original method unless the generator is ideal and the program leaves these methods alone.
#[inline]
fn require_ideal(vm: &mut Vm, generator: Ref, built_on: BuiltOn) -> Result<()> {
    let class = vm.class_of(generator);
    if vm.settings.seeded == Seeded::Ideal && class.name() == RANDOM {
        return Ok(());
    }
    if is_ideal(vm, generator)? && !overrides(class, built_on) {
        return Ok(());
    }
    Err(vm.run_original())
}

fn is_ideal(vm: &Vm, generator: Ref) -> Result<bool> {
    let class = vm.class_of(generator);
    if class.ancestry().any(|class| class.generator.is_some_and(|it| it.family == Family::Named)) {
        return Ok(true);
    }
    let Some(library) = class.ancestry().find(|class| !class.is_user()) else { return Ok(false) };
    let is_zero = |field: &str| Ok(vm.field(generator, field)? == 0);
    match library.name() {
        RANDOM => is_zero("seed"),
        "java/util/concurrent/ThreadLocalRandom" | "java/util/concurrent/ThreadLocalRandom$ThreadLocalRandomProxy" => {
            Ok(true)
        }
        SECURE => Ok(is_zero("secureRandomSpi")? && !overrides(class, &[("nextBytes", "([B)V")])),
        SPLITTABLE => is_zero("gamma"),
        SPLITTABLE_PROXY => is_ideal(vm, vm.reference_field(generator, "this$0")?),
        name => Ok(ALGORITHMS.contains(&name)
            && vm.heap.words(generator, FIRST_FIELD..class.instance.words).iter().all(|&word| word == 0)),
    }
}

fn overrides_set_seed(class: &'static Class) -> bool {
    class.resolve_method("setSeed", "(J)V").is_some_and(|method| method.class.is_user())
}

/// The methods of a named generator are draws themselves, and do not count.
fn overrides(class: &'static Class, methods: BuiltOn) -> bool {
    let mut own = class.ancestry().take_while(|class| class.is_user() && class.generator.is_none());
    own.any(|class| methods.iter().any(|(name, descriptor)| class.declared_method(name, descriptor).is_some()))
}

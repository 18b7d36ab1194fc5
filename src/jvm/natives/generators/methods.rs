//! The drawing methods of generators outside the JDK: `nextInt`, `nextDouble` and the like.
//!
//! Each has the distribution that its library gives it. A method that is not listed runs its own code on top of those
//! that are, and so does a listed one that is given an empty range, which lets it throw its own exception.

use super::family::{Family, inherited_body};
use super::{CONTINUOUS, Registry, delegate, libraries, pinned};
use crate::jvm::class::{Class, Method};
use crate::jvm::classfile::{Access, Insn, Kind, MethodDef};
use crate::jvm::heap::Ref;
use crate::jvm::range::Range;
use crate::jvm::trap::{Result, Trap};
use crate::jvm::vm::Vm;

#[derive(Clone, Copy)]
enum Draw {
    /// Any point of the range.
    Any(Kind, Range),
    /// An integer from 0 up to the argument.
    Below(Kind),
    /// An integer from the first argument up to the second.
    Between(Kind),
    /// As many low bits as the argument says.
    Bits,
    Boolean,
    /// The helper class's method of this name, which takes the same arguments.
    Helper(&'static str),
}

/// What these names and descriptors mean in `java.util.random.RandomGenerator`, `java.util.Random` and Kotlin.
const USUAL: [(&str, Draw); 14] = [
    ("nextInt()I", Draw::Any(Kind::Int, Range::INT)),
    ("nextInt(I)I", Draw::Below(Kind::Int)),
    ("nextInt(II)I", Draw::Between(Kind::Int)),
    ("nextLong()J", Draw::Any(Kind::Long, Range::LONG)),
    ("nextLong(J)J", Draw::Below(Kind::Long)),
    ("nextLong(JJ)J", Draw::Between(Kind::Long)),
    ("nextFloat()F", Draw::Any(Kind::Float, Range::FLOAT)),
    ("nextDouble()D", Draw::Any(Kind::Double, Range::DOUBLE)),
    ("nextGaussian()D", Draw::Any(Kind::Double, Range::GAUSSIAN)),
    ("nextExponential()D", Draw::Any(Kind::Double, Range::EXPONENTIAL)),
    ("nextBoolean()Z", Draw::Boolean),
    ("nextBytes([B)V", Draw::Helper("fill")),
    ("next(I)I", Draw::Bits),
    ("nextBits(I)I", Draw::Bits),
];

/// The libraries build these on `nextFloat()` and `nextDouble()`, but a named generator may not.
const SCALED: [(&str, Draw); 4] = [
    ("nextFloat(F)F", Draw::Helper("floatBelow")),
    ("nextFloat(FF)F", Draw::Helper("floatBetween")),
    ("nextDouble(D)D", Draw::Helper("doubleBelow")),
    ("nextDouble(DD)D", Draw::Helper("doubleBetween")),
];

/// Where a family differs from [`USUAL`] or adds to it.
fn particular(family: Family) -> &'static [(&'static str, Draw)] {
    match family {
        Family::CommonsMath => {
            &[("nextFloat()F", Draw::Helper("floatOf23Bits")), ("nextDouble()D", Draw::Helper("doubleOf52Bits"))]
        }
        Family::CommonsRng => {
            &[("next()I", Draw::Any(Kind::Int, Range::INT)), ("next()J", Draw::Any(Kind::Long, Range::LONG))]
        }
        Family::Colt => &[
            ("nextFloat()F", Draw::Helper("positiveFloat")),
            ("nextDouble()D", Draw::Helper("positiveDouble")),
            ("raw()D", Draw::Helper("positiveDouble")),
        ],
        Family::KotlinSeeded | Family::KotlinDefault => &[],
        Family::Named => &SCALED,
    }
}

pub fn register(registry: &mut Registry) {
    for family in Family::ALL {
        for &(signature, draw) in particular(family).iter().chain(&USUAL) {
            registry.class(family.table()).add(signature, move |vm: &mut Vm| call(vm, family, draw));
        }
    }
}

/// Whether a method of a named generator becomes a draw.
pub fn is_draw(def: &MethodDef) -> bool {
    USUAL.iter().chain(&SCALED).any(|(signature, _)| signature.strip_prefix(&*def.name) == Some(&def.descriptor))
}

fn call(vm: &mut Vm, family: Family, draw: Draw) -> Result<u64> {
    let method = running(vm)?;
    let is_real = match family {
        Family::Named => is_built_on_draws(vm, method, draw)?,
        _ => !libraries::is_ideal(vm, Ref(vm.operand(0) as u32)) || runs_on_overrides(vm, method)?,
    };
    if is_real {
        return run_real(vm);
    }
    if let Some(assumption) = method.class.generator.and_then(|generator| generator.assumption) {
        vm.assume(assumption);
    }
    let (name, arguments) = (method.name(), arguments(vm, method));
    let integer =
        |kind, index: usize| if kind == Kind::Int { (arguments[index] as i32).into() } else { arguments[index] as i64 };
    let (kind, origin, bound) = match draw {
        Draw::Any(kind, range) => {
            if !range.law.is_uniform() {
                vm.assume(CONTINUOUS);
            }
            return pinned::draw(vm, kind, range, || format!("{name}()"));
        }
        Draw::Boolean => return pinned::draw_boolean(vm, "nextBoolean()").map(u64::from),
        Draw::Helper(helper) => return delegate(vm, helper, &arguments),
        Draw::Bits => return bits(vm, name, arguments[0] as i32),
        Draw::Below(kind) => (kind, 0, integer(kind, 0)),
        Draw::Between(kind) => (kind, integer(kind, 0), integer(kind, 1)),
    };
    if origin >= bound {
        return run_real(vm);
    }
    between(vm, name, kind, origin, bound)
}

/// An integer from `origin` up to `bound`, which is greater.
pub fn between(vm: &mut Vm, name: &str, kind: Kind, origin: i64, bound: i64) -> Result<u64> {
    pinned::draw(vm, kind, Range::whole(origin, bound - 1), || match origin {
        0 => format!("{name}({bound})"),
        _ => format!("{name}({origin}, {bound})"),
    })
}

pub fn bits(vm: &mut Vm, name: &str, count: i32) -> Result<u64> {
    let range = match count {
        0..32 => Range::whole(0, (1 << count) - 1),
        32 => Range::INT,
        _ => return Err(Trap::unsupported(format!("a draw of more than 32 bits with {name}"))),
    };
    pinned::draw(vm, Kind::Int, range, || format!("{name}({count})"))
}

pub fn running(vm: &Vm) -> Result<&'static Method> {
    vm.thread.stack.frames().last().map(|frame| frame.method).ok_or(Trap::Resume)
}

/// The running method's arguments, without the receiver.
pub fn arguments(vm: &Vm, method: &Method) -> Vec<u64> {
    let slots = method.argument_kinds().scan(0, |next, kind| Some(std::mem::replace(next, *next + kind.slots())));
    slots.skip(usize::from(!method.is_static())).map(|slot| vm.operand(slot)).collect()
}

/// The Java code that a generator's native stands in for.
fn real(method: &'static Method) -> Result<&'static Method> {
    let own = method.original.map(|index| &method.class.methods()[index as usize]);
    own.or_else(|| inherited_body(method.class, method.def))
        .ok_or_else(|| Trap::unsupported(format!("this use of {method}")))
}

/// Replaces the running native by the Java code that it stands in for, be that inherited or not.
pub fn run_real<T>(vm: &mut Vm) -> Result<T> {
    let real = real(running(vm)?)?;
    Err(vm.tail_call(real, &[]))
}

fn real_code(vm: &mut Vm, method: &'static Method) -> Result<&'static [Insn]> {
    Ok(&vm.lower(real(method)?)?.code.insns)
}

fn calls_a_draw(code: &[Insn]) -> bool {
    let is_draw = |name: &str| {
        name == "nextBytesFill" || USUAL.iter().any(|(signature, _)| signature.split('(').next() == Some(name))
    };
    code.iter().any(|insn| matches!(insn, Insn::Invoke(_, member) if is_draw(&member.name)))
}

/// A named generator's method with a range keeps its code if that draws, since its upper bound may well be inclusive.
fn is_built_on_draws(vm: &mut Vm, method: &'static Method, draw: Draw) -> Result<bool> {
    let has_range = matches!(draw, Draw::Between(_)) || matches!(draw, Draw::Helper(name) if name != "fill");
    Ok(has_range && calls_a_draw(real_code(vm, method)?))
}

/// Whether a library's method must run its code, because the receiver's class overrides what that may be built on.
fn runs_on_overrides(vm: &mut Vm, method: &'static Method) -> Result<bool> {
    const SOURCES: [(&str, &str); 6] =
        [("next", "(I)I"), ("next", "()I"), ("next", "()J"), ("nextInt", "()I"), ("nextLong", "()J"), ("raw", "()D")];
    let overrides_source = |class: &Class| SOURCES.iter().any(|(name, it)| class.declared_method(name, it).is_some());
    let receiver = vm.class_of(Ref(vm.operand(0) as u32));
    if !receiver.ancestry().take_while(|class| class.generator.is_none()).any(overrides_source) {
        return Ok(false);
    }
    let code = real_code(vm, method)?;
    let is_derived = calls_a_draw(code)
        || method.class.generator.is_some_and(|it| it.family == Family::Colt) && method.name() == "nextFloat";
    if is_derived && code.iter().any(|insn| matches!(insn, Insn::Field(Access::GetField, _))) {
        // It keeps spare bits in a field that no constructor has set.
        return Err(Trap::unsupported(format!("{method} on top of an overridden source of bits")));
    }
    Ok(is_derived)
}

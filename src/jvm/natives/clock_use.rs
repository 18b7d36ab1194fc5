//! Finds out what becomes of a reading of the clock, so that one which the program cannot wait on need not count.
//!
//! It follows the value over the operand stack, through straight code. Whatever it cannot follow may be waited on.

use super::generators::takes_seed;
use crate::jvm::class::{Class, kind_of};
use crate::jvm::classfile::{Access, Arithmetic, Constant, Dispatch, Insn, Kind, Member, Signature, Storage};
use crate::jvm::stack::Frame;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Use {
    /// The seed of a new generator, and nothing else.
    NewSeed,
    /// The argument of a generator's `setSeed`, and nothing else.
    Reseeding,
    /// Printed, logged or dropped, or kept by the library for itself.
    Record,
    /// The program may branch on it.
    Open,
}

/// Prefixes of the JDK's classes that read the clock to stamp a record or an entry of a cache.
const STAMPING: [&str; 4] = ["java/util/logging/", "java/util/ResourceBundle", "java/util/Currency", "java/text/"];

/// `frames` ends with the native that reads the clock.
pub fn of(frames: &[Frame]) -> Use {
    for frame in frames.iter().rev() {
        let class = frame.method.class;
        if !class.is_trusted() {
            return if stamps_event(frames) { Use::Record } else { in_caller(frame).unwrap_or(Use::Open) };
        }
        // A search runs the library's initialisers and fills its caches once for all paths, and a plain run each time.
        if frame.method.name() == "<clinit>" || STAMPING.iter().any(|prefix| class.name().starts_with(prefix)) {
            return Use::Record;
        }
    }
    Use::Open
}

/// Whether the reading is made within a call of a logger of Log4j or Logback, and by that library's own code. Neither
/// library waits for the clock there, and the call gives the program no result.
fn stamps_event(frames: &[Frame]) -> bool {
    const LIBRARIES: [&str; 2] = ["org/apache/logging/log4j/", "ch/qos/logback/"];
    const LOGGERS: [&str; 2] = ["org/apache/logging/log4j/spi/AbstractLogger", "ch/qos/logback/classic/Logger"];
    let callers = frames.iter().rev().map(|frame| frame.method.class).filter(|class| !class.is_trusted());
    let mut within = callers.map(Class::name).take_while(|name| LIBRARIES.iter().any(|it| name.starts_with(it)));
    within.any(|name| LOGGERS.contains(&name))
}

/// For each word that has been pushed since the reading, whether it depends on the reading. Older words do not.
struct Operands(Vec<bool>);

impl Operands {
    fn push(&mut self, words: u16, is_timed: bool) {
        self.0.extend(std::iter::repeat_n(is_timed, words.into()));
    }

    /// Tells whether any of the words depends on the reading.
    fn pop(&mut self, words: u16) -> bool {
        self.0.drain(self.0.len().saturating_sub(words.into())..).any(|is_timed| is_timed)
    }

    /// An instruction whose result depends on its operands alone.
    fn compute(&mut self, popped: u16, pushed: u16) {
        let is_timed = self.pop(popped);
        self.push(pushed, is_timed);
    }

    /// Pops a call's arguments, and pushes its result. A constructor's result is the copy of its receiver beneath.
    fn call(&mut self, name: &str, descriptor: &str, has_receiver: bool) -> Option<bool> {
        let signature = Signature::parse(descriptor)?;
        let is_timed = self.pop(signature.params.iter().map(|it| words(it)).sum::<u16>() + u16::from(has_receiver));
        if name == "<init>" && is_timed {
            self.pop(1);
        }
        self.push(if name == "<init>" { is_timed.into() } else { words(&signature.result) }, is_timed);
        Some(is_timed)
    }
}

fn words(descriptor: &str) -> u16 {
    kind_of(descriptor).map_or(0, Kind::slots)
}

fn in_caller(caller: &Frame) -> Option<Use> {
    let (lowered, op) = caller.position()?;
    let (Insn::Invoke(_, reading), later) =
        lowered.code.insns.get(lowered.effects[op.index()].at.0 as usize..)?.split_first()?
    else {
        return None;
    };
    if &*reading.class != "java/lang/System" && !only_converts(reading) {
        return None;
    }
    if matches!(later.first(), Some(Insn::Pop(_))) {
        return Some(Use::Record);
    }
    let mut operands = Operands(Vec::new());
    operands.push(words(reading.descriptor.rsplit(')').next()?).max(1), true);
    for insn in later {
        match insn {
            Insn::Const(constant) => {
                operands.push(1 + u16::from(matches!(constant, Constant::Long(_) | Constant::Double(_))), false)
            }
            Insn::Load(kind, _) => operands.push(kind.slots(), false),
            Insn::Field(Access::GetStatic, field) => operands.push(words(&field.descriptor), false),
            Insn::Field(Access::GetField, field) => operands.compute(1, words(&field.descriptor)),
            Insn::NewArray(_, 1) if !operands.pop(1) => operands.push(1, false),
            Insn::Convert(from, to) => operands.compute(from.slots(), to.kind().slots()),
            Insn::Arithmetic(operator, kind) => {
                let is_shift = matches!(operator, Arithmetic::Shl | Arithmetic::Shr | Arithmetic::Ushr);
                let is_timed = operands.pop(if is_shift { 1 } else { kind.slots() });
                if is_timed
                    && matches!(operator, Arithmetic::Div | Arithmetic::Rem)
                    && matches!(kind, Kind::Int | Kind::Long)
                {
                    return None;
                }
                let is_timed = operands.pop(kind.slots()) || is_timed;
                operands.push(kind.slots(), is_timed);
            }
            // These two fill the array of a call with variable arguments, which lies beneath its copy.
            Insn::Dup { words: 1, under: 0 } if is_filling_array(later, insn) => operands.push(1, false),
            Insn::ArrayStore(Storage::Ref) => {
                if operands.pop(3) {
                    operands.pop(1);
                    operands.push(1, true);
                }
            }
            Insn::InvokeDynamic(site) if &*site.bootstrap.member.class == "java/lang/invoke/StringConcatFactory" => {
                operands.call(&site.name, &site.descriptor, false)?;
            }
            Insn::Invoke(dispatch, call) => {
                let is_timed = operands.call(&call.name, &call.descriptor, *dispatch != Dispatch::Static)?;
                if is_timed && !only_converts(call) {
                    // All that is left of the reading must be what the call has made of it.
                    operands.pop(words(call.descriptor.rsplit(')').next()?).max((&*call.name == "<init>").into()));
                    return consumer(call, caller.method.class).filter(|_| !operands.0.contains(&true));
                }
            }
            _ => return None,
        }
    }
    None
}

/// Whether a constant index follows `dup`, which is one of `insns`.
fn is_filling_array(insns: &[Insn], dup: &Insn) -> bool {
    let mut after = insns.iter().skip_while(|insn| !std::ptr::eq(*insn, dup)).skip(1);
    matches!(after.next(), Some(Insn::Const(Constant::Int(_))))
}

/// Whether a call only gives its arguments another form.
fn only_converts(call: &Member) -> bool {
    match (&*call.class, &*call.name) {
        ("java/lang/Integer" | "java/lang/Long" | "java/lang/Double" | "java/lang/String", name) => {
            matches!(name, "valueOf" | "toString" | "format" | "formatted" | "concat")
        }
        ("java/lang/StringBuilder", name) => matches!(name, "append" | "toString"),
        ("java/util/Date", name) => matches!(name, "<init>" | "getTime" | "toString"),
        ("java/util/concurrent/TimeUnit", name) => name.starts_with("to"),
        (class, _) => class.starts_with("java/time/"),
    }
}

fn consumer(call: &Member, caller: &'static Class) -> Option<Use> {
    const LOGGERS: [&str; 4] =
        ["java/util/logging/Logger", "java/lang/System$Logger", "org/slf4j/Logger", "org/apache/logging/log4j/Logger"];
    // The constructor of `Random` hands the seed to a subclass's own `setSeed`, which may keep it.
    let may_keep_seed = || {
        caller.parent.is_some_and(|parent| parent.def.name == call.class)
            && caller.declared_method("setSeed", "(J)V").is_some()
    };
    match (&*call.class, &*call.name) {
        _ if takes_seed(call) && !may_keep_seed() => Some(Use::NewSeed),
        ("java/util/Random" | "java/security/SecureRandom", "setSeed") => Some(Use::Reseeding),
        ("java/io/PrintStream", "print" | "println" | "printf" | "format") => Some(Use::Record),
        (class, _) => (LOGGERS.contains(&class) && call.descriptor.ends_with('V')).then_some(Use::Record),
    }
}

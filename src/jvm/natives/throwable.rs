//! Stack traces. An exception keeps an array of its frames' classes, which ends with an array of their methods and
//! operations.

use super::{Registry, null_message};
use crate::jvm::class::Method;
use crate::jvm::classfile::flags;
use crate::jvm::heap::Ref;
use crate::jvm::lower::OpId;
use crate::jvm::stack::Frame;
use crate::jvm::trap::Result;
use crate::jvm::vm::Vm;

/// HotSpot's limit.
const MAX_FRAMES: usize = 1024;
/// `StackTraceElement.format` for an element that shows neither its loader nor its module's version.
const PLAIN_FORMAT: u64 = 3;
/// The format that shows the name of the loader, if it has one.
const LOADER_FORMAT: u64 = 2;
const NULL_POINTER: &str = "java/lang/NullPointerException";
/// The `extendedMessageState` of a `NullPointerException` once its message is settled.
const MESSAGE_SETTLED: u64 = 2;
const NATIVE_LINE: i32 = -2;

pub fn register(registry: &mut Registry) {
    registry.class("java/lang/Throwable").add("fillInStackTrace(I)", fill_in);
    registry.class(NULL_POINTER).add("getExtendedNPEMessage", |vm: &mut Vm, this: Ref| {
        let top = vm.backtrace(vm.reference_field(this, "backtrace")?).first().copied();
        let Some((method, op)) = top else { return Ok(None) };
        let lowered = vm.lower(method)?;
        let message = null_message::message(method, &lowered.code, lowered.effects[op.index()].at);
        message.map(|message| vm.new_string(&message)).transpose()
    });
    registry.class("java/lang/StackWalker").forward("walk forEach getCallerClass", "surely/vm/Frames");
    registry
        .class("java/lang/StackTraceElement")
        .ignore("computeFormat")
        .add("initStackTraceElements([Ljava/lang/StackTraceElement;Ljava/lang/Object;", describe)
        .add("initStackTraceElements", |vm: &mut Vm, elements: Ref, exception: Ref| {
            describe(vm, elements, vm.reference_field(exception, "backtrace")?)
        });
}

fn fill_in(vm: &mut Vm, this: Ref) -> Result<Ref> {
    let class = vm.class_of(this);
    let makes_it = |frame: &&Frame| {
        matches!(frame.method.name(), "fillInStackTrace" | "<init>") && class.is_subtype_of(frame.method.class)
    };
    let shown = vm
        .thread
        .stack
        .frames()
        .iter()
        .rev()
        .skip_while(makes_it)
        .filter(|frame| !frame.method.class.is_hidden() && !frame.method.class.is_nameless());
    let frames: Vec<Frame> = shown.take(MAX_FRAMES).copied().collect();
    let thrower = vm.thread.stack.frames().iter().rev().find(|frame| !makes_it(frame));
    if class.name() == NULL_POINTER && thrower.is_some_and(|frame| frame.method.class.is_hidden()) {
        // The first frame that is shown did not cause it.
        vm.set_field(this, "extendedMessageState", MESSAGE_SETTLED)?;
    }
    let place = |frame: &Frame| [frame.method.index, frame.position().map_or(0, |(_, op)| op.0)];
    let places = vm.new_array_of("[I", frames.iter().flat_map(place).collect::<Vec<_>>().into_iter())?;
    let parts: Vec<Ref> = frames.iter().map(|frame| frame.method.class.mirror()).chain([places]).collect();
    let backtrace = vm.new_array_of("[Ljava/lang/Object;", parts.iter().map(|part| part.0))?;
    vm.set_field(this, "backtrace", backtrace.into())?;
    vm.set_field(this, "depth", frames.len() as u64)?;
    Ok(this)
}

impl Vm {
    /// The frames that a backtrace holds, innermost first.
    pub fn backtrace(&self, backtrace: Ref) -> Vec<(&'static Method, OpId)> {
        let Some((&places, mirrors)) = self.elements(backtrace).split_last() else { return Vec::new() };
        let frame = |(&mirror, &[method, op]): (&u32, &[u32; 2])| {
            Some((self.classes.of_mirror(&self.heap, Ref(mirror)).methods().get(method as usize)?, OpId(op)))
        };
        mirrors.iter().zip(self.elements(Ref(places)).as_chunks().0).filter_map(frame).collect()
    }
}

fn describe(vm: &mut Vm, elements: Ref, backtrace: Ref) -> Result<()> {
    let elements = vm.elements(elements).to_vec();
    for (element, (method, op)) in elements.into_iter().map(Ref).zip(vm.backtrace(backtrace)) {
        let class = method.class;
        let line = if method.has(flags::NATIVE) || method.def.body.is_none() {
            NATIVE_LINE
        } else {
            vm.lower(method)?.line(op).map_or(-1, i32::from)
        };
        let class_name = class.java_name();
        let loader_name = match vm.own_loader(class) {
            Some(loader) => vm.reference_field(loader, "name")?.non_null().map(|name| vm.string_text(name)),
            None => class.is_user().then(|| "app".to_owned()),
        };
        let texts = [
            ("declaringClass", Some(class_name.as_str())),
            ("methodName", Some(method.name().trim_end_matches("$original"))),
            ("fileName", class.def.source_file.as_deref()),
            ("moduleName", class.module.as_deref()),
            ("classLoaderName", loader_name.as_deref()),
        ];
        for (field, text) in texts {
            let string = text.map_or(Ok(Ref::NULL), |text| vm.intern_text(text))?;
            vm.set_field(element, field, string.into())?;
        }
        vm.set_field(element, "lineNumber", (line as u32).into())?;
        vm.set_field(element, "format", if vm.own_loader(class).is_some() { LOADER_FORMAT } else { PLAIN_FORMAT })?;
    }
    Ok(())
}

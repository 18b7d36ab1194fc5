//! The natives of the machine's own Java code, which initialises classes and starts the program.

use super::Registry;
use crate::jvm::class::{Class, Status, java_name};
use crate::jvm::heap::{FIRST_ELEMENT, Ref};
use crate::jvm::lower::INITIALIZER;
use crate::jvm::trap::{Result, Stop, Trap};
use crate::jvm::vm::{Entry, Vm};

const STANDARD_ERROR: i32 = 2;
/// The properties that say where files are, in which two processes of one search may differ.
const LOCATIONS: [&str; 3] = ["java.home", "java.class.path", "user.dir"];
/// The room for the text of each. The part that is not used is never touched, and takes no memory.
const LOCATION_WORDS: u64 = 1 << 16;
/// An exception from one of these packages is shown at the line that has called them.
const ASSERTION_LIBRARIES: [&str; 5] =
    ["org/assertj/", "org/mockito/", "org/easymock/", "com/google/common/truth/", "kotlin/test/"];

pub fn register(registry: &mut Registry) {
    registry
        .class(INITIALIZER)
        .add("prerequisites", |vm: &mut Vm, class: &'static Class| initialize_all(vm, &class.prerequisites()))
        .add("isDefined", |_: &mut Vm, class: &'static Class| Ok(class.definition.is_some()))
        .add("run", |vm: &mut Vm, class: &'static Class| {
            class.initializer().map_or(Ok(()), |it| Err(vm.tail_call(it, &[])))
        })
        .add("end", |vm: &mut Vm, class: &'static Class, succeeded: bool| {
            vm.end_initialization(class, if succeeded { Status::Done } else { Status::Failed });
            Ok(())
        });
    registry.class("jdk/internal/util/SystemProps").add("initProperties", |vm: &mut Vm| {
        vm.call_named("surely/vm/Startup", "properties", "()Ljava/util/Map;", &[])
    });
    registry
        .class("surely/vm/Startup")
        .add("namesAndValues", |vm: &mut Vm| {
            let mut texts = Vec::new();
            for (name, value) in vm.system_properties() {
                texts.push(vm.intern_text(&name)?.0);
                texts.push(if LOCATIONS.contains(&&*name) { location(vm, &value) } else { vm.intern_text(&value) }?.0);
            }
            vm.new_array_of("[Ljava/lang/String;", texts.into_iter())
        })
        .add("initializeClasses", initialize_classes)
        .add("allocateReceiver", |vm: &mut Vm| {
            let entry = entry(vm)?;
            entry
                .classes
                .last()
                .copied()
                .filter(|_| !entry.method.is_static())
                .map(|class| vm.new_object(class))
                .transpose()
        })
        .add("construct", |vm: &mut Vm, receiver: Ref| {
            let class = vm.class_of(receiver);
            let constructor = class.declared_method("<init>", "()V").filter(|_| class.is_instantiable());
            let remedy = "make main static, or give the class a constructor without parameters";
            let unusable = || Trap::invalid(format!("class {} cannot be instantiated; {remedy}", class.java_name()));
            Err::<(), _>(vm.tail_call(constructor.ok_or_else(unusable)?, &[receiver.into()]))
        })
        .add("started", started)
        .add("enter", |vm: &mut Vm, receiver: Ref, arguments: Ref| {
            let passed = [receiver.into(), arguments.into()];
            Err::<(), _>(vm.tail_call(entry(vm)?.method, &passed[usize::from(receiver.is_null())..]))
        })
        .add("died", died);
}

/// A string whose length does not move it or any later object. Snapshots name the objects of the boot by address.
fn location(vm: &mut Vm, text: &str) -> Result<Ref> {
    let (start, first) = (vm.heap.top, vm.new_string(text)?);
    let used = u64::from(vm.heap.top - start + FIRST_ELEMENT);
    let spare = (used.next_multiple_of(LOCATION_WORDS) - used) as i32;
    vm.new_array(vm.known.bytes, 4 * spare)?;
    vm.clone_object(first)
}

fn entry(vm: &Vm) -> Result<&Entry> {
    vm.entry.as_ref().ok_or_else(|| Trap::unsupported("starting a program without an entry method"))
}

pub fn initialize_classes(vm: &mut Vm) -> Result<()> {
    initialize_all(vm, &entry(vm)?.classes.clone())
}

pub fn started(vm: &mut Vm) -> Result<()> {
    vm.return_early(0);
    Err(Stop::Started.into())
}

fn initialize_all(vm: &mut Vm, classes: &[&'static Class]) -> Result<()> {
    classes.iter().try_for_each(|class| vm.initialize(class))
}

/// Tells whether anyone would see the exception being printed.
pub fn died(vm: &mut Vm, exception: Ref) -> Result<bool> {
    if vm.is_interleaved() {
        vm.tell_incidents()?;
        vm.point(|_| String::new())?;
        vm.log.incidents.death = true;
    }
    let class = vm.class_of(exception);
    let message = vm.reference_field(exception, "detailMessage")?.non_null().map(|message| vm.string_text(message));
    let is_shown = vm.is_read(STANDARD_ERROR);
    if let Some(name) = message.as_ref().filter(|_| class.name() == "java/lang/NoClassDefFoundError" && !is_shown)
        && !name.contains(' ')
        // With a cause, it is a loader of the program's own that has not found the class.
        && vm.reference_field(exception, "cause")? == exception
    {
        let name = java_name(name);
        return Err(Trap::invalid(format!("class {name} is not on the class path; add its folder or jar with -cp")));
    }
    if vm.is_on_main_thread() {
        vm.state.scalars.died = true;
    } else {
        vm.state.threads.turn.has_casualty = true;
    }
    if vm.log.trace.is_some() {
        let frames = vm.backtrace(vm.reference_field(exception, "backtrace")?);
        let asserts = |class: &Class| ASSERTION_LIBRARIES.iter().any(|package| class.name().starts_with(package));
        let own = frames.into_iter().find(|(method, _)| method.class.is_program() && !asserts(method.class));
        let at = own.and_then(|(method, op)| Some(method.source_position(vm.lower(method).ok()?.line(op))));
        let detail = message.map_or_else(String::new, |message| format!(": {message}"));
        vm.narrate_at(at, format!("uncaught {}{detail}", class.java_name()));
    }
    Ok(is_shown)
}

//! What the initialiser of one of the program's classes can do, as far as its code shows.
//!
//! The scan follows calls within the program, and errs on the side of more: more reads, and less isolation.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::reads::{MAX_METHODS, reads_only_its_arguments};
use super::value::boxed_in;
use super::{Reads, Scope};
use crate::jvm::class::{Class, Field, Method, is_api};
use crate::jvm::classfile::{Access, Constant, Dispatch, HandleKind, Insn, Member, flags};

#[derive(Clone, Default)]
pub struct Initializer {
    /// What the outcome can depend on. [`Reads::classes`] are the other classes that it uses.
    pub reads: Reads,
    pub draws: bool,
    /// It has a handler, so it may throw an exception and still succeed.
    pub catches: bool,
    /// It reads or writes something that the rest of the program can change or see, so it matters when it runs.
    pub interacts: bool,
    /// The names of the methods that it can call.
    pub calls: BTreeSet<String>,
}

struct Scan<'a, 's> {
    scope: &'a mut Scope<'s>,
    class: &'static Class,
    /// The main class, which has been initialised before any other.
    main: &'a str,
    generators_are_ideal: bool,
    found: Initializer,
    seen: FxHashSet<*const Method>,
    pending: Vec<&'static Method>,
    /// The fields and elements that are read, which matter only if the initialiser reaches an older object.
    of_objects: Reads,
    reaches_older_objects: bool,
}

impl Initializer {
    /// With `generators_are_ideal`, a generator has no state, so it does not matter who else draws from it.
    pub fn of(class: &'static Class, scope: &mut Scope, main: &str, generators_are_ideal: bool) -> Self {
        let (found, seen, pending, of_objects, reaches_older_objects) = Default::default();
        let mut scan =
            Scan { scope, class, main, generators_are_ideal, found, seen, pending, of_objects, reaches_older_objects };
        scan.initialize(class);
        while let Some(method) = scan.pending.pop() {
            let Some(code) = method.def.body.as_ref().and_then(|body| body.decode().ok()) else { continue };
            scan.found.catches |= !code.handlers.is_empty();
            code.insns.iter().for_each(|insn| scan.instruction(insn));
        }
        if scan.reaches_older_objects {
            scan.found.reads.include(&scan.of_objects);
        }
        scan.found
    }
}

impl Scan<'_, '_> {
    fn follow(&mut self, method: &'static Method) {
        if method.is_built_in() {
            // Only a generator's methods are built in among those of the program.
            self.found.draws |= method.name() != "<init>";
        } else if self.seen.len() > MAX_METHODS {
            (self.found.reads.anything, self.found.interacts) = (true, true);
        } else if self.seen.insert(method) {
            self.pending.push(method);
        }
    }

    fn initialize(&mut self, class: &'static Class) {
        if !class.per_state || class.name() == self.main {
            return;
        }
        if class != self.class {
            self.found.reads.add_class(class);
            self.found.interacts |= class.initializer().is_some();
        }
        class.initializer().into_iter().for_each(|method| self.follow(method));
        class.prerequisites().into_iter().for_each(|other| self.initialize(other));
    }

    fn instruction(&mut self, insn: &Insn) {
        match insn {
            Insn::Field(Access::GetField, member) => _ = self.of_objects.fields.insert(member.name.to_string()),
            Insn::ArrayLoad(storage) => self.of_objects.add_elements(*storage),
            Insn::Field(access @ (Access::GetStatic | Access::PutStatic), member) => {
                let class = self.scope.load(&member.class).ok();
                if let Some(field) = class.and_then(|class| class.resolve_field(&member.name, &member.descriptor)) {
                    self.static_field(field, *access == Access::PutStatic);
                }
            }
            Insn::New(name) => self.instantiate(name),
            Insn::Invoke(dispatch, member) => self.call(*dispatch, member),
            Insn::InvokeDynamic(site) => {
                self.of_objects.anything = true;
                for argument in &site.arguments {
                    let Constant::MethodHandle(handle) = argument else { continue };
                    match handle.kind {
                        HandleKind::Invoke(dispatch) => self.call(dispatch, &handle.member),
                        HandleKind::Construct => {
                            self.instantiate(&handle.member.class);
                            self.call(Dispatch::Special, &handle.member);
                        }
                        HandleKind::Field(_) => {}
                    }
                }
            }
            _ => {}
        }
    }

    fn static_field(&mut self, field: &'static Field, is_write: bool) {
        self.initialize(field.class);
        self.found.interacts |= field.class.name() == "java/lang/System";
        if field.class == self.class || !field.class.per_state {
            return;
        }
        let descriptor = &*field.def.descriptor;
        let is_immutable = descriptor.len() == 1 || descriptor == "Ljava/lang/String;" || self.is_generator(descriptor);
        let is_constant = is_immutable && field.def.flags & flags::FINAL != 0 && field.class.name() == self.main;
        self.found.interacts |= is_write || !is_constant;
        if !is_write && !is_constant {
            self.found.reads.statics.insert(field.def.name.to_string());
            self.reaches_older_objects |= !is_immutable;
        }
    }

    /// Whether a field of this type can only hold one of the library's ideal generators.
    fn is_generator(&mut self, descriptor: &str) -> bool {
        let name = descriptor.trim_start_matches('L').trim_end_matches(';');
        self.generators_are_ideal
            && name.starts_with("java/")
            && is_generator(name)
            && self
                .scope
                .load(name)
                .is_ok_and(|it| !self.scope.program_classes().iter().any(|own| own.is_subtype_of(it)))
    }

    /// The library may call the methods of its own that the new object overrides.
    fn instantiate(&mut self, name: &str) {
        let Some(class) = self.scope.load(name).ok().filter(|class| class.is_program()) else { return };
        self.initialize(class);
        let (own, library): (Vec<_>, Vec<_>) =
            class.ancestry().chain(class.all_interfaces()).partition(|it| it.is_program());
        for method in own.into_iter().flat_map(Class::methods).filter(|it| !it.is_static() && it.name() != "<init>") {
            if library.iter().any(|class| class.declared_method(method.name(), &method.def.descriptor).is_some()) {
                self.follow(method);
            }
        }
    }

    fn call(&mut self, dispatch: Dispatch, member: &Member) {
        self.found.calls.insert(member.name.to_string());
        let class = self.scope.load(&member.class).ok();
        let Some(method) = class.and_then(|class| class.resolve_method(&member.name, &member.descriptor)) else {
            (self.found.reads.anything, self.found.interacts) = (true, true);
            return;
        };
        if !method.class.is_program() {
            return self.call_library(method);
        } else if dispatch == Dispatch::Static {
            self.initialize(method.class);
        } else if dispatch != Dispatch::Special {
            for class in self.scope.program_classes().into_iter().filter(|class| class.is_subtype_of(method.class)) {
                class.select(method).into_iter().for_each(|selected| self.follow(selected));
            }
            // An older object may be a lambda, whose code is not found this way.
            self.of_objects.anything |= method.class.is_interface();
        }
        self.follow(method);
    }

    fn call_library(&mut self, method: &'static Method) {
        const SURROUNDINGS: [&str; 8] = [
            "java/lang/System",
            "java/lang/Thread",
            "java/lang/reflect/",
            "java/lang/invoke/",
            "java/time/",
            "java/util/Date",
            "java/util/Calendar",
            "java/util/Locale",
        ];
        const COMPUTING: [&str; 4] = ["java/util/", "java/math/", "java/lang/String", "java/lang/Math"];
        let (class, name) = (method.class.name(), method.name());
        let starts_with = |starts: &[&str]| starts.iter().any(|start| class.starts_with(start));
        if is_generator(class) || is_api(class) && name != "event" || matches!(name, "random" | "randomUUID") {
            self.found.draws |= name != "<init>";
        } else if starts_with(&SURROUNDINGS) && name != "arraycopy" || matches!(name, "getInteger" | "getBoolean") {
            (self.found.reads.anything, self.found.interacts) = (true, true);
        } else if !matches!(name, "<init>" | "desiredAssertionStatus") || !method.def.descriptor.starts_with("()") {
            self.found.draws |= name == "shuffle";
            self.of_objects.anything |= !reads_only_its_arguments(method);
            self.found.interacts |= !(starts_with(&COMPUTING)
                || boxed_in(method.class).is_some()
                || matches!(name, "arraycopy" | "clone" | "ordinal")
                || name == "<init>" && class.starts_with("java/lang/"));
        }
    }
}

fn is_generator(class: &str) -> bool {
    class.contains("Random") && !class.contains("RandomAccess")
}

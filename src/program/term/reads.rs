//! What a term's value can depend on, by names that mean the same in every machine.
//!
//! The set errs on the large side: code that cannot be scanned is taken to read anything.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::value::boxed_in;
use super::{Scope, Term};
use crate::jvm::class::{Class, Method};
use crate::jvm::classfile::{Access, Dispatch, Insn, Storage, flags};

/// Past this many methods, a term is taken to read anything.
pub(super) const MAX_METHODS: usize = 500;

#[derive(Clone, Debug, Default)]
pub struct Reads {
    /// The names of static fields.
    pub statics: BTreeSet<String>,
    /// The names of instance fields.
    pub fields: BTreeSet<String>,
    pub elements: Vec<Storage>,
    /// The class, the method and the name of each local.
    pub locals: BTreeSet<[String; 3]>,
    /// It runs code that may read any object.
    pub anything: bool,
    /// The classes whose statics it uses.
    pub classes: Vec<String>,
    /// The other classes that the initialisers of [`Self::classes`] use.
    pub classes_of_initializers: Vec<String>,
    /// The term starts from the statics of [`Self::classes`] alone, and from no local or static of the main class.
    pub starts_from_classes: bool,
    pub exit_status: bool,
}

impl Reads {
    pub fn of(term: &Term, scope: &mut Scope) -> Self {
        let mut reads = Self::default();
        let mut pending = Vec::new();
        for part in term.parts() {
            match part {
                Term::Static(field) => reads.add_static(field.class, &field.def.name),
                Term::Field(_, field) => _ = reads.fields.insert(field.def.name.to_string()),
                Term::NamedField(_, name) => _ = reads.fields.insert(name.clone()),
                Term::Element(_, _, Some(storage)) => reads.add_elements(*storage),
                Term::Local(local) => {
                    let names = |method: &&Method| [method.class.name(), method.name(), &local.name].map(str::to_owned);
                    reads.locals.extend(local.methods.iter().map(names));
                }
                Term::ExitStatus => reads.exit_status = true,
                Term::Call(method, _) => pending.push((*method, true)),
                Term::Element(_, _, None) | Term::NamedCall(..) | Term::Join(..) => reads.anything = true,
                _ => {}
            }
        }
        let mut seen = FxHashSet::default();
        while let Some((method, is_virtual)) = pending.pop() {
            let is_final =
                method.has(flags::STATIC | flags::PRIVATE | flags::FINAL) || method.class.def.flags & flags::FINAL != 0;
            if !method.class.is_program() {
                reads.anything |= !reads_only_its_arguments(method);
            } else if seen.len() > MAX_METHODS {
                reads.anything = true;
            } else {
                reads.anything |= is_virtual && !is_final;
                if seen.insert(std::ptr::from_ref(method)) {
                    reads.scan(method, scope, &mut pending);
                }
            }
        }
        reads
    }

    /// Whether it reads any object or array.
    pub fn objects(&self) -> bool {
        self.anything || !self.fields.is_empty() || !self.elements.is_empty()
    }

    /// Whether nothing that the program does before its end can change the value.
    pub fn is_constant(&self) -> bool {
        !self.objects() && self.statics.is_empty() && self.locals.is_empty() && self.classes.is_empty()
    }

    /// Adds the places in the heap that `other` reads.
    pub fn include(&mut self, other: &Self) {
        self.statics.extend(other.statics.iter().cloned());
        self.fields.extend(other.fields.iter().cloned());
        other.elements.iter().for_each(|&storage| self.add_elements(storage));
        self.anything |= other.anything;
    }

    pub(super) fn add_class(&mut self, class: &Class) {
        if !self.classes.iter().any(|known| known == class.name()) {
            self.classes.push(class.name().to_owned());
        }
    }

    fn add_static(&mut self, class: &Class, name: &str) {
        self.add_class(class);
        self.statics.insert(name.to_owned());
    }

    pub(super) fn add_elements(&mut self, storage: Storage) {
        // One instruction serves arrays of bytes and of booleans.
        let storage = if storage == Storage::Boolean { Storage::Byte } else { storage };
        if !self.elements.contains(&storage) {
            self.elements.push(storage);
        }
    }

    /// Adds what one of the program's methods reads itself, and hands on what it calls.
    fn scan(&mut self, method: &Method, scope: &mut Scope, calls: &mut Vec<(&'static Method, bool)>) {
        if method.is_static() {
            self.add_class(method.class);
        }
        for insn in method.def.body.iter().filter_map(|body| body.decode().ok()).flat_map(|code| code.insns) {
            match insn {
                Insn::Field(Access::GetField, member) => _ = self.fields.insert(member.name.to_string()),
                Insn::Field(Access::GetStatic, member) => {
                    let class = scope.load(&member.class).ok();
                    if let Some(field) = class.and_then(|class| class.resolve_field(&member.name, &member.descriptor)) {
                        self.add_static(field.class, &member.name);
                    }
                }
                Insn::New(name) => scope.load(&name).into_iter().for_each(|class| self.add_class(class)),
                Insn::ArrayLoad(storage) => self.add_elements(storage),
                Insn::Invoke(dispatch, member) => {
                    let class = scope.load(&member.class).ok();
                    let target = class.and_then(|class| class.resolve_method(&member.name, &member.descriptor));
                    // A call through a handle has a descriptor of its own, and resolves to no method.
                    self.anything |= target.is_none();
                    calls.extend(target.map(|target| (target, dispatch != Dispatch::Special)));
                }
                Insn::InvokeDynamic(_) => self.anything = true,
                _ => {}
            }
        }
    }
}

/// Whether a library method works on numbers and strings alone.
pub(super) fn reads_only_its_arguments(method: &Method) -> bool {
    // These read a system property or the default locale.
    if matches!(method.name(), "getInteger" | "getLong" | "getBoolean" | "toUpperCase" | "toLowerCase") {
        return method.class.name() == "java/lang/Character";
    }
    let is_plain =
        |descriptor: &crate::jvm::classfile::Name| descriptor.len() == 1 || &**descriptor == "Ljava/lang/String;";
    let is_value_class = matches!(method.class.name(), "java/lang/Math" | "java/lang/StrictMath" | "java/lang/String");
    (is_value_class || boxed_in(method.class).is_some())
        && method.signature().is_some_and(|it| it.params.iter().all(is_plain))
}

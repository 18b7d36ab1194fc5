//! Resolves the names in a class's code, which may mean classes that the program has defined at run time.
//!
//! Each state records which class a name means to each loader that has defined one. The tables are Java objects, of
//! `surely.vm.Namespace`, so they are packed like any others. A name that is not in its table yet is resolved by Java
//! code on the ordinary stack, so a loader may draw.
//!
//! A table only grows along a run. An instruction whose link rests on a table is therefore *provisional*: it stays
//! linked until the machine takes up another state.

use std::cell::Cell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::blueprint::{Blueprint, LoaderId, Source};
use super::loader::LoadError;
use crate::jvm::class::{Class, Key, Method, Primitive, java_name};
use crate::jvm::classfile::Name;
use crate::jvm::generate::Recipe;
use crate::jvm::heap::Ref;
use crate::jvm::lower::{CallSite, Lowered, NAMESPACE, Op, OpId, Slots, StaticSite};
use crate::jvm::trap::{Result, Trap};
use crate::jvm::vm::Vm;

const MAX_DIMENSIONS: usize = 255;
/// So many bytes of classes always fit, whatever the limit on the heap.
const LEAST_CLASS_BYTES: u64 = 256 << 20;

/// The addresses of a method and of the member that it refers to.
type Reference = (usize, usize);

/// The provisional links, and what makes linking them again cheap.
#[derive(Default)]
pub struct Links {
    /// Each operation that is linked provisionally, with the slots of its [`Op::Link`].
    provisional: Vec<(&'static Cell<Op>, Slots)>,
    /// How often a name has been looked up in a state's tables.
    lookups: u64,
    /// Sites are never freed, so a link that is made again takes the one that it had.
    pub(super) call_sites: FxHashMap<Reference, &'static CallSite>,
    pub(super) static_sites: FxHashMap<Reference, &'static StaticSite>,
    /// The names of the supertypes of generated classes, by their hosts and their own names.
    supertypes: FxHashMap<Key, Rc<[Name]>>,
}

impl Links {
    /// Undoes the links that rest on the current state.
    #[inline]
    pub fn undo_provisional(&mut self) {
        while let Some((op, slots)) = self.provisional.pop() {
            op.set(Op::Link(slots));
        }
    }

    /// Makes the link that is being made provisional.
    pub(super) fn depend_on_state(&mut self) {
        self.lookups += 1;
    }
}

impl Vm {
    /// Links an operation in place.
    pub(in crate::jvm) fn link_in_place(
        &mut self,
        caller: &'static Method,
        lowered: &'static Lowered,
        op: OpId,
        slots: Slots,
    ) -> Result<()> {
        let (place, lookups) = (&lowered.ops[op.index()], self.links.lookups);
        place.set(self.link(caller, lowered, op, slots)?);
        if self.links.lookups != lookups {
            self.links.provisional.push((place, slots));
        }
        Ok(())
    }

    /// The class that an internal name means in the code of `from`. If a loader has to be asked, this pushes the frame
    /// that asks and returns [`Trap::Resume`]. The current operation then runs again, so a native must call this before
    /// it has any effect.
    pub(in crate::jvm) fn resolve(&mut self, from: &'static Class, name: &str) -> Result<&'static Class> {
        if let Some(class) = self.known_class(from, name)? {
            return Ok(class);
        }
        let element = name.trim_start_matches('[');
        if (1..=MAX_DIMENSIONS).contains(&(name.len() - element.len())) {
            return self.resolve_type(from, &name[1..]).and_then(|component| self.array_of(component));
        }
        if from.definition.is_some() && element == name && Recipe::parse(name).is_some() {
            return self.generate_for(owner_of_sites(from), name);
        }
        if from.loader() == LoaderId::APPLICATION || element != name {
            return self.class(name);
        }
        self.ask_loader(from, name, Ref::NULL)
    }

    /// Like [`Self::resolve`], for an instruction. As on HotSpot, a name that the instructions of a class have once
    /// failed to resolve stays unresolved for them, even if its class is defined later.
    pub(super) fn resolve_for_instruction(&mut self, from: &'static Class, name: &str) -> Result<&'static Class> {
        let lookups = self.links.lookups;
        let known = self.known_class(from, name)?;
        if let Some(class) = known.filter(|_| self.links.lookups == lookups) {
            return Ok(class);
        }
        if !from.is_user() || name.starts_with('[') || name.contains('.') || self.heap.is_in_base() {
            return self.resolve(from, name);
        }
        if self.has_failed(from, name) {
            let trap = self.load_failure(LoadError::Missing(name.into()));
            // The error of a loader of the program's own has a cause, which tells it from a fault of the class path.
            if let (Trap::Throw(error), Some(_)) = (&trap, self.own_loader(from)) {
                self.set_field(*error, "cause", 0)?;
            }
            return Err(trap);
        }
        if let Some(class) = known {
            return Ok(class);
        }
        if from.loader() != LoaderId::APPLICATION {
            return self.ask_loader(from, name, from.mirror());
        }
        let arguments = [from.mirror().into(), self.new_string(&java_name(name))?.into()];
        self.call_named(NAMESPACE, "noteFailure", "(Ljava/lang/Class;Ljava/lang/String;)V", &arguments)?;
        self.class(name)
    }

    fn has_failed(&self, from: &Class, name: &str) -> bool {
        let failures = self.elements(self.static_of_namespace("failures").unwrap_or(Ref::NULL)).as_chunks().0;
        failures.iter().any(|&[user, text]| user == from.mirror().0 && self.string_text(Ref(text)) == java_name(name))
    }

    /// Pushes the frame that asks the loader of `from`. `user` is the mirror that a failure is noted for, or null.
    fn ask_loader(&mut self, from: &Class, name: &str, user: Ref) -> Result<&'static Class> {
        let resolve = self.method(NAMESPACE, "resolve", "(ILjava/lang/String;Ljava/lang/Class;)V")?;
        let name = self.new_string(&java_name(name))?;
        self.push_call(resolve, &[from.loader().0.into(), name.into(), user.into()])?;
        Err(Trap::Resume)
    }

    /// Like [`Self::resolve`], for a field descriptor or `V`.
    pub(in crate::jvm) fn resolve_type(&mut self, from: &'static Class, descriptor: &str) -> Result<&'static Class> {
        match descriptor.strip_prefix('L').and_then(|rest| rest.strip_suffix(';')) {
            Some(name) => self.resolve(from, name),
            None if descriptor.starts_with('[') => self.resolve(from, descriptor),
            None if Primitive::with_descriptor(descriptor).is_some() => self.class_with_descriptor(descriptor),
            None => Err(self.load_failure(LoadError::Missing(descriptor.into()))),
        }
    }

    /// Like [`Self::resolve`], but gives `None` if the class is missing from the class path.
    pub(in crate::jvm) fn resolve_if_present(
        &mut self,
        from: &'static Class,
        name: &str,
    ) -> Result<Option<&'static Class>> {
        if from.loader() == LoaderId::APPLICATION {
            return Ok(self.known_class(from, name).ok().flatten());
        }
        self.resolve(from, name).map(Some)
    }

    /// The class that a name means in the code of `from`, if that can be told without running a loader.
    pub(in crate::jvm) fn known_class(&mut self, from: &'static Class, name: &str) -> Result<Option<&'static Class>> {
        if let Some(definition) = &from.definition {
            if let Some(own) = [from, owner_of_sites(from)].into_iter().find(|class| class.name() == name) {
                return Ok(Some(own));
            }
            if name.contains('.') || name.starts_with('[') {
                return Ok(None);
            }
            // The program's loaders are not asked for what only the machine's generated code needs.
            if !definition.is_class_file() && (name.starts_with("java/") || name.starts_with("surely/vm/")) {
                return self.known_to(LoaderId::APPLICATION, name);
            }
        }
        self.known_to(from.loader(), name)
    }

    /// The class that a loader has given for a name, or that the class path has if the loader is the application's.
    pub(in crate::jvm) fn known_to(&mut self, loader: LoaderId, name: &str) -> Result<Option<&'static Class>> {
        if loader == LoaderId::APPLICATION {
            match self.classes.load(name, &mut self.heap) {
                Ok(class) => return Ok(Some(class)),
                Err(LoadError::Missing(missing)) if *missing == *name || name.starts_with('[') => {}
                Err(LoadError::Missing(missing)) if self.recorded(loader, &missing).is_some() => {
                    return Err(Trap::unsupported("a class on the class path whose supertype is defined at run time"));
                }
                Err(LoadError::Missing(_)) => return Ok(None),
                Err(error) => return Err(self.load_failure(error)),
            }
        }
        let class = self.recorded(loader, name);
        self.links.lookups += u64::from(class.is_some());
        Ok(class)
    }

    /// The entry of the current state's table for a loader.
    pub(in crate::jvm) fn recorded(&self, loader: LoaderId, name: &str) -> Option<&'static Class> {
        let table = self.elements(self.reference_field(self.namespace(loader)?, "classes").ok()?);
        self.position_in(table, name).ok().map(|index| self.classes.of_mirror(&self.heap, Ref(table[index])))
    }

    /// Searches a table, which is sorted by name so that it does not depend on the order of loading.
    pub(in crate::jvm) fn position_in(&self, table: &[u32], name: &str) -> Result<usize, usize> {
        table.binary_search_by(|&mirror| self.classes.of_mirror(&self.heap, Ref(mirror)).name().cmp(name))
    }

    fn namespace(&self, loader: LoaderId) -> Option<Ref> {
        Ref(*self.elements(self.static_of_namespace("all")?).get(loader.0 as usize)?).non_null()
    }

    fn static_of_namespace(&self, name: &str) -> Option<Ref> {
        Some(Ref(self.read_field(Ref::NULL, self.classes.loaded(NAMESPACE)?.field(name)?) as u32))
    }

    /// The `ClassLoader` that has defined a class, unless it is one of the JDK's own.
    pub(in crate::jvm) fn own_loader(&self, class: &Class) -> Option<Ref> {
        let loader = Some(class.loader()).filter(|&loader| loader != LoaderId::APPLICATION)?;
        self.reference_field(self.namespace(loader)?, "loader").ok()
    }

    /// Whether a handler in the code of `from` for the class of this name catches an instance of `thrown`.
    pub(in crate::jvm) fn catches(&self, from: &Class, name: &str, thrown: &Class) -> bool {
        // A class that an exception belongs to has been loaded, and so has each that a verified class catches.
        let caught = match from.loader() {
            _ if from.definition.is_some() && from.name() == name => Some(from),
            LoaderId::APPLICATION => self.classes.loaded(name).or_else(|| self.recorded(LoaderId::APPLICATION, name)),
            loader => self.recorded(loader, name),
        };
        caught.is_some_and(|caught| thrown.is_subtype_of(caught))
    }

    /// The generated class of this name for a class that is defined at run time.
    fn generate_for(&mut self, host: &'static Class, name: &str) -> Result<&'static Class> {
        let key = host.key.derive(name.as_bytes());
        let names = match self.links.supertypes.get(&key) {
            Some(names) => names.clone(),
            None => {
                let def = Recipe::parse(name).and_then(|recipe| recipe.define(name, host).ok());
                let def = def.ok_or_else(|| Trap::unsupported(malformed(host, "a dynamic call or constant")))?;
                let names: Rc<[Name]> = def.super_name.into_iter().chain(def.interfaces).collect();
                self.links.supertypes.entry(key).or_insert(names).clone()
            }
        };
        let supertypes = names.iter().map(|name| self.resolve(host, name)).collect::<Result<_>>()?;
        let (loader, host, contents) = (host.loader(), Some(host), name.as_bytes());
        self.build(&Blueprint { source: Source::Recipe, loader, serial: 0, host, supertypes, contents })
    }

    /// Makes a class for the current state. No failure is one that HotSpot is sure to have, so none is an exception.
    pub(in crate::jvm) fn build(&mut self, plan: &Blueprint) -> Result<&'static Class> {
        if self.heap.is_in_base() {
            return Err(Trap::unsupported("a library initialiser that defines a class"));
        }
        if self.classes.defined_bytes > self.settings.heap_bytes.max(LEAST_CLASS_BYTES) {
            return Err(Trap::unsupported("more defined classes than fit in memory (a larger --memory allows more)"));
        }
        self.classes.build(plan, &mut self.heap).map_err(|error| match error {
            LoadError::Unsupported(what) => Trap::unsupported(what),
            other => Trap::unsupported(format!("a class defined at run time that cannot be loaded ({other})")),
        })
    }
}

/// The class whose constant pool the code of `class` uses.
fn owner_of_sites(class: &'static Class) -> &'static Class {
    class.definition.as_ref().filter(|it| it.source == Source::Recipe).and_then(|it| it.host).unwrap_or(class)
}

/// What the report calls a class that is defined at run time and fails a check.
pub fn malformed(class: &Class, cause: impl std::fmt::Display) -> String {
    format!("the class {}, which is defined at run time and is malformed ({cause})", class.java_name())
}

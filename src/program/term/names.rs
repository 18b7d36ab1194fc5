//! Looks names up as source code near a class would, and suggests the nearest when there is none.

use super::members;
use super::value::Type;
use crate::jvm::class::{Class, Field, Method};
use crate::jvm::classfile::flags;
use crate::jvm::heap::Heap;
use crate::jvm::{Classes, LoadError};
use crate::logic::{Diagnostic, Name, Span};

/// Class files keep no imports, so these packages are always tried.
const IMPORTED: [&str; 6] =
    ["java/lang", "java/util", "java/io", "java/math", "java/util/concurrent", "java/util/concurrent/atomic"];

pub struct Scope<'a> {
    pub classes: &'a mut Classes,
    heap: &'a mut Heap,
    /// Where bare names are looked up, in order.
    homes: Vec<&'static Class>,
    /// The internal names of the classes that the program mentions.
    mentioned: &'a [String],
}

impl<'a> Scope<'a> {
    /// Bare names mean members of the `homes`, given by their internal names, or of the classes around them.
    pub fn new(classes: &'a mut Classes, heap: &'a mut Heap, homes: &[String], mentioned: &'a [String]) -> Self {
        let outward = |home| std::iter::successors(Some(home), |&name| Some(str::rsplit_once(name, '$')?.0));
        let homes = homes
            .iter()
            .map(String::as_str)
            .flat_map(outward)
            .filter_map(|name| classes.load(name, heap).ok())
            .collect();
        Self { classes, heap, homes, mentioned }
    }

    pub fn load(&mut self, name: &str) -> Result<&'static Class, LoadError> {
        self.classes.load(name, self.heap)
    }

    /// A type whose class cannot be loaded is left to run time.
    pub fn type_of(&mut self, descriptor: &str) -> Type {
        self.classes.load_type(descriptor, self.heap).map_or(Type::Unknown, Type::of)
    }

    /// The class with this name, which may be simple or qualified, and may have dots or `$` before a nested class.
    pub fn find_class(&mut self, name: &str) -> Option<&'static Class> {
        let nested = name.replace('.', "$");
        let inner = self.homes.iter().flat_map(|home| home.ancestry()).map(|home| format!("{}${nested}", home.name()));
        let packages = self.homes.iter().map(|home| home.package()).filter(|package| !package.is_empty());
        let neighbours = packages.map(|package| format!("{package}/{nested}"));
        let dots = (0..=name.matches('.').count()).rev();
        let qualified = dots.map(|packages| name.replacen('.', "/", packages).replace('.', "$"));
        let ends_so = |known: &&String| known.strip_suffix(&nested).is_some_and(|start| start.ends_with(['/', '$']));
        let imported = self.mentioned.iter().filter(ends_so).cloned();
        let usual = IMPORTED.iter().map(|package| format!("{package}/{nested}"));
        let candidates: Vec<_> = inner.chain(neighbours).chain(qualified).chain(imported).chain(usual).collect();
        candidates.iter().find_map(|candidate| self.load(candidate).ok())
    }

    pub fn class(&mut self, name: &Name) -> Result<&'static Class, Diagnostic> {
        self.find_class(&name.text).ok_or_else(|| {
            let simple = name.text.rsplit('.').next().unwrap_or_default();
            Diagnostic::new(name.span, format!("there is no class `{name}`"))
                .help("give its name with its package, and put it on the class path")
                .suggest(simple, self.simple_class_names())
        })
    }

    fn simple_class_names(&self) -> impl Iterator<Item = &str> {
        self.mentioned.iter().filter_map(|name| name.rsplit(['/', '$']).next())
    }

    pub fn bare_field(&self, name: &str) -> Option<&'static Field> {
        self.homes.iter().find_map(|home| members::field(home, name))
    }

    pub fn bare_methods(&self, name: &str) -> Vec<&'static Method> {
        self.homes.iter().map(|home| members::overloads(home, name)).find(|found| !found.is_empty()).unwrap_or_default()
    }

    /// The methods that `m` or `Class.m` names in an event or a local. A bare name may belong to any of the program's
    /// classes, if only one has it. A constructor is called `new`.
    pub fn methods(&mut self, name: &Name) -> Result<Vec<&'static Method>, Diagnostic> {
        let (class, simple) = name.text.rsplit_once('.').unwrap_or(("", &name.text));
        let last = Name { text: simple.to_owned(), span: Span { start: name.span.end - simple.len(), ..name.span } };
        let simple = if simple == "new" { "<init>" } else { simple };
        if !class.is_empty() {
            let span = Span { end: name.span.start + class.len(), ..name.span };
            let class = self.class(&Name { text: class.to_owned(), span })?;
            let found = members::overloads(class, simple);
            return if found.is_empty() { Err(self.no_member(&last, Some(class), Wanted::Method)) } else { Ok(found) };
        }
        let mut found = self.bare_methods(simple);
        if found.is_empty() {
            let declared = self.program_classes().into_iter().flat_map(Class::methods);
            found.extend(declared.filter(|method| method.name() == simple && !method.has(flags::BRIDGE)));
            let overrides = |method: &Method, other: &Method| {
                method.class != other.class && method.class.is_subtype_of(other.class)
            };
            let all = found.clone();
            found.retain(|method| !all.iter().any(|other| overrides(method, other)));
        }
        let Some(first) = found.first() else { return Err(self.no_member(&last, None, Wanted::Method)) };
        match found.iter().find(|other| !first.class.is_subtype_of(other.class)) {
            Some(other) => Err(Diagnostic::new(name.span, format!("several classes have a method `{name}`"))
                .help(format!("write `{}` or `{}`", qualified(first.class, simple), qualified(other.class, simple)))),
            None => Ok(found),
        }
    }

    pub fn program_classes(&mut self) -> Vec<&'static Class> {
        let own = self
            .mentioned
            .iter()
            .filter(|name| self.classes.path.jdk.modules.owner_of(name).is_none())
            .collect::<Vec<_>>();
        own.into_iter().filter_map(|name| self.load(name).ok()).filter(|class| class.is_program()).collect()
    }

    /// The error for a name that `owner` lacks, or that is bare and found nowhere.
    pub fn no_member(&mut self, name: &Name, owner: Option<&'static Class>, wanted: Wanted) -> Diagnostic {
        let owners = owner.map_or_else(|| self.homes.clone(), |owner| vec![owner]);
        let fields = || owners.iter().flat_map(|owner| members::fields(owner)).map(|field| &*field.def.name);
        let methods = || owners.iter().flat_map(|owner| members::methods(owner)).map(Method::name);
        let home = owners.first().map_or_else(String::new, |owner| Type::Class(owner).to_string());
        let kind = if wanted == Wanted::Field { "field" } else { "method" };
        let error = Diagnostic::new(name.span, format!("`{home}` has no {kind} `{name}`"));
        if let Some(operator) =
            crate::logic::spelt_out(&name.text).filter(|_| owner.is_none() && wanted == Wanted::Method)
        {
            return error.help(format!("for the operator, write `{operator}`"));
        } else if wanted == Wanted::Field && methods().any(|method| method == name.text) {
            return error.help(format!("it is a method; write `{name}()`"));
        } else if wanted == Wanted::Method && fields().any(|field| field == name.text) {
            return error.help(format!("it is a field; write `{name}` alone"));
        } else if let Some(help) = owner.is_none().then(|| self.elsewhere(&name.text, wanted)).flatten() {
            return error.help(help);
        }
        let own: Vec<_> = if wanted == Wanted::Field { fields().collect() } else { methods().collect() };
        let calls: Vec<_> = methods().filter(|_| wanted == Wanted::Field).map(|method| format!("{method}()")).collect();
        let classes =
            self.simple_class_names().filter(|_| owner.is_none() && name.text.starts_with(char::is_uppercase));
        let candidates = own.into_iter().chain(calls.iter().map(String::as_str)).chain(classes);
        error
            .help(format!("name a {kind} of the program, with its class if that is another"))
            .suggest(&name.text, candidates.filter(|candidate| !candidate.contains(['<', '$'])))
    }

    /// Advice for a bare name that is a local, or a member of another class.
    fn elsewhere(&mut self, name: &str, wanted: Wanted) -> Option<String> {
        let has_local = |method: &&Method| variables(method).iter().any(|variable| &*variable.name == name);
        let mut homes_methods = self.homes.iter().flat_map(|home| home.methods());
        if let Some(method) = homes_methods.find(has_local).filter(|_| wanted == Wanted::Field) {
            return Some(format!("for the local variable, write `{}::{name}`", method.name()));
        }
        let has_it = |class: &&'static Class| match wanted {
            Wanted::Field => class.fields().iter().any(|field| &*field.def.name == name && field.is_static()),
            Wanted::Method => class.methods().iter().any(|method| method.name() == name),
        };
        Some(format!("did you mean `{}`?", qualified(self.program_classes().into_iter().find(has_it)?, name)))
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Wanted {
    Field,
    Method,
}

fn qualified(class: &Class, member: &str) -> String {
    format!("{}.{member}", class.java_name().replace('$', "."))
}

/// A method's named locals, which are there only if it was compiled with `-g`.
pub fn variables(method: &Method) -> Vec<crate::jvm::classfile::Variable> {
    method.def.body.as_ref().and_then(|body| body.decode().ok()).map(|code| code.variables).unwrap_or_default()
}

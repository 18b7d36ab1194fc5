//! The twelve labellers of jpf-label, and the names of their labels.

use rustc_hash::FxHashMap;

use super::{Callee, MethodName, Source, Trigger, Watches};
use crate::jvm::class::{Class, Method, source_name};
use crate::jvm::classfile::flags;
use crate::program::term::{Scope, Value};
use crate::pts::{AtomId, AtomKind};

/// One thing that a labeller labels.
#[derive(Clone)]
pub(super) enum Label {
    BuiltIn(AtomId),
    /// A value, and what follows it in the names of its labels.
    Value(Source, Family),
    Result(Trigger, Family),
    Event(Trigger, String),
}

/// The labels of all the values of something.
#[derive(Clone)]
pub(super) struct Family {
    pub suffix: String,
    is_boolean: bool,
}

impl Family {
    pub fn has(&self, name: &str) -> bool {
        value_in(name, &self.suffix).is_some_and(|value| matches!(value, Value::Boolean(_)) == self.is_boolean)
    }

    /// A name like `name` that the family has.
    pub fn example(&self, name: &str) -> String {
        let like = format!("{}{}", name.split("__").next().unwrap_or_default(), self.suffix);
        if self.has(&like) {
            like
        } else {
            label(if self.is_boolean { Value::Boolean(true) } else { Value::Int(0) }, &self.suffix)
        }
    }
}

/// Remembers the atoms of values, by the address of their family's suffix and by value.
#[derive(Default)]
pub(super) struct ValueAtoms(FxHashMap<(usize, u64), Option<AtomId>>);

impl ValueAtoms {
    const CAPACITY: usize = 1 << 16;

    /// `None` if no formula names the value's label, and the table of atoms takes no others.
    pub fn atom(&mut self, watches: &Watches, value: Value, suffix: &str, kind: AtomKind) -> Option<AtomId> {
        let find = || {
            let (name, mut table) = (label(value, suffix), watches.table());
            table.find(&name).or_else(|| table.is_open.then(|| table.add_label(&name, kind)))
        };
        if self.0.len() > Self::CAPACITY {
            self.0.clear();
        }
        *self.0.entry((suffix.as_ptr().addr(), value.bits())).or_insert_with(find)
    }
}

fn label(value: Value, suffix: &str) -> String {
    match value {
        Value::Boolean(value) => format!("{value}{suffix}"),
        other => format!("{}{suffix}", other.bits() as i32).replacen('-', "minus", 1),
    }
}

/// The value whose label this is.
pub(super) fn value_in(name: &str, suffix: &str) -> Option<Value> {
    let text = name.strip_suffix(suffix)?.replacen("minus", "-", 1);
    let value = text.parse().map(Value::Boolean).or_else(|_| text.parse().map(Value::Int)).ok()?;
    (label(value, suffix) == name).then_some(value)
}

/// What one item of a labeller's list labels. An error says why that is nothing.
pub(super) fn labels(scope: &mut Scope, labeller: &str, item: &str) -> Result<Vec<Label>, String> {
    let item: String = item.split_whitespace().collect();
    let is_boolean = labeller.contains("Boolean");
    let family = |name: String| Family { suffix: format!("__{name}"), is_boolean };
    let is_typed =
        |descriptor: &str| if is_boolean { descriptor == "Z" } else { matches!(descriptor, "I" | "S" | "B" | "C") };
    let result = |method: &Method| method.def.descriptor.rsplit(')').next().unwrap_or_default().to_owned();
    let event = |trigger: fn(Callee) -> Trigger, prefix: &str, method| {
        Label::Event(trigger(Callee::of(method, false)), format!("{prefix}__{}", mangled(method)))
    };
    let found: Vec<_> = match labeller {
        "Initial" => vec![Label::BuiltIn(AtomId::INIT)],
        "End" => vec![Label::BuiltIn(AtomId::END)],
        "ThrownException" => {
            let class = class(scope, &item)?.name().to_owned();
            vec![Label::Event(Trigger::Thrown { class, or_subclass: false }, flat(&item))]
        }
        "BooleanStaticField" | "IntegerStaticField" => {
            let (owner, name) = item.rsplit_once('.').ok_or("write it as Class.field")?;
            let field = class(scope, owner)?.field(name).filter(|it| it.is_static() && is_typed(&it.def.descriptor));
            let source =
                field.map(|field| Source::Field { class: field.class.name().to_owned(), name: name.to_owned() });
            source.map(|source| Label::Value(source, family(flat(&item)))).into_iter().collect()
        }
        "BooleanLocalVariable" | "IntegerLocalVariable" => {
            let (method, name) = item.split_once(':').ok_or("write it as Class.method(types):variable")?;
            let has_it = |method: &&Method| {
                let mut variables =
                    method.def.body.iter().filter_map(|body| body.decode().ok()).flat_map(|it| it.variables);
                variables.any(|variable| &*variable.name == name && is_typed(&variable.descriptor))
            };
            let label = |method| {
                Label::Value(
                    Source::Local(MethodName::of(method), name.to_owned()),
                    family(format!("{}__{name}", mangled(method))),
                )
            };
            methods(scope, method)?.filter(has_it).map(label).collect()
        }
        "InvokedMethod" => methods(scope, &item)?.map(|method| event(Trigger::Called, "invoked", method)).collect(),
        "ReturnedVoidMethod" => {
            let methods = methods(scope, &item)?.filter(|method| result(method) == "V");
            methods.map(|method| event(Trigger::Returned, "returned", method)).collect()
        }
        "SynchronizedStaticMethod" => {
            let methods = methods(scope, &item)?.filter(|method| method.is_static() && method.has(flags::SYNCHRONIZED));
            methods
                .flat_map(|it| [event(Trigger::Called, "locked", it), event(Trigger::Returned, "unlocked", it)])
                .collect()
        }
        _ => {
            let label = |method| Label::Result(Trigger::Returned(Callee::of(method, false)), family(mangled(method)));
            methods(scope, &item)?.filter(|method| is_typed(&result(method))).map(label).collect()
        }
    };
    let hint = if labeller.ends_with("Variable") { " (locals need `javac -g`)" } else { "" };
    if found.is_empty() { Err(format!("the class has nothing of that name and kind{hint}")) } else { Ok(found) }
}

fn class(scope: &mut Scope, name: &str) -> Result<&'static Class, String> {
    scope.find_class(name).ok_or_else(|| format!("there is no class {name}"))
}

/// The methods that `Class.method`, `Class.method(int,java.lang.String[])` or `Class.prefix*` means.
fn methods<'a>(scope: &mut Scope, item: &'a str) -> Result<impl Iterator<Item = &'static Method> + use<'a>, String> {
    let (name, parameters) = item.split_once('(').map_or((item, None), |(name, rest)| (name, rest.split(')').next()));
    let (owner, name) = name.rsplit_once('.').ok_or("write it as Class.method(types)")?;
    Ok(class(scope, owner)?.methods().iter().filter(move |method| {
        let own: Vec<_> = method.signature().iter().flat_map(|it| &it.params).map(|it| source_name(it)).collect();
        let is_named = name.strip_suffix('*').map_or(method.name() == name, |start| method.name().starts_with(start));
        is_named && !method.has(flags::BRIDGE) && parameters.is_none_or(|given| given.replace('^', "") == own.join(","))
    }))
}

fn flat(name: &str) -> String {
    name.replace(['.', '/', '$'], "_")
}

/// The class, the name and the descriptor, escaped as the Java Native Interface does, with the result at the end.
fn mangled(method: &Method) -> String {
    let escapes = [("_", "_1"), (";", "_2"), ("[", "_3"), ("/", "_"), ("(", "__"), (")", "__")];
    let descriptor = escapes.iter().fold(method.def.descriptor.to_string(), |text, (from, to)| text.replace(from, to));
    format!("{}_{}{descriptor}", flat(method.class.name()), method.name())
}

//! What a program's class files say about its properties, labels and events.
//!
//! Only class files are read. No class is loaded or initialised for it.

use rustc_hash::FxHashSet;

use super::{MethodName, Source};
use crate::jvm::class::{Method, java_name};
use crate::jvm::classfile::{Annotation, ClassDef, Constant, Details, Element, Insn, flags};
use crate::jvm::classpath::{ClassPath, Origin};
use crate::jvm::is_framework;
use crate::logic::Logic;

/// The search for annotations reads at most this many classes, nearest to the main class first.
const MAX_CLASSES: usize = 5_000;
pub(super) const API: &str = "surely/Surely";

/// A `@Property`, a `@Ctl` or a `@Measure`.
#[derive(Clone, Debug)]
pub struct Annotated {
    pub name: Option<String>,
    pub text: String,
    pub logic: Logic,
    pub max_violation: Option<f64>,
    /// Such as `@Property on Ring`.
    pub origin: String,
    /// The internal name of the class that it is on.
    pub class: String,
}

/// The program's classes that the main class mentions, directly or not.
#[derive(Default)]
pub(super) struct AnnotationScan {
    /// The names of all the classes that they mention, the library's included.
    pub mentioned: Vec<String>,
    pub properties: Vec<Annotated>,
    pub measures: Vec<Annotated>,
    pub labels: Vec<(String, Source)>,
    /// The literal names that `Surely.event` is called with.
    pub events: Vec<String>,
    /// Some event's name is not a literal.
    pub computes_events: bool,
}

impl AnnotationScan {
    pub fn of(path: &ClassPath, main: &str, inherited: &[&str], entries: &[&Method]) -> Result<Self, String> {
        let mut scan = Self { mentioned: vec![main.to_owned()], ..Self::default() };
        let mut known: FxHashSet<String> = scan.mentioned.iter().cloned().collect();
        let (mut next, mut read) = (0, 0);
        while let Some(name) = scan.mentioned.get(next).filter(|_| read < MAX_CLASSES) {
            next += 1;
            // A class that cannot be read matters only if the program uses it.
            let found = (path.jdk.modules.owner_of(name).is_none() && !is_framework(name))
                .then(|| path.define(name).ok()?)
                .flatten();
            let Some(def) = found.filter(|found| found.origin == Origin::User).map(|found| found.def) else { continue };
            read += 1;
            let mentioned = def.details.mentioned_classes();
            if &*def.name != API && mentioned.iter().any(|name| &**name == API) {
                scan.find_events(&def);
            }
            scan.mentioned
                .extend(mentioned.iter().map(|name| name.to_string()).filter(|name| known.insert(name.clone())));
            // The properties of a class with a `main` of its own are about another program.
            if inherited.contains(&&*def.name) || def.methods.iter().all(|method| &*method.name != "main") {
                scan.find_properties(&def.details, &def.name, &java_name(&def.name))?;
            }
            for entry in entries.iter().filter(|_| next == 1) {
                scan.find_properties(&entry.def.details, entry.class.name(), &entry.to_string())?;
            }
            scan.find_labels(&def)?;
        }
        scan.properties.sort_by_key(|property| property.logic == Logic::Ctl);
        Ok(scan)
    }

    fn find_properties(&mut self, details: &Details, class: &str, place: &str) -> Result<(), String> {
        for outer in annotations(details, place)? {
            let repeated = match (&*outer.descriptor, outer.get("value")) {
                ("Lsurely/Properties;" | "Lsurely/Ctls;" | "Lsurely/Measures;", Some(Element::Array(elements))) => {
                    &elements[..]
                }
                _ => &[],
            };
            let inner =
                repeated.iter().filter_map(|it| if let Element::Annotation(inner) = it { Some(inner) } else { None });
            for annotation in inner.chain([&outer]) {
                let (logic, kind) = match &*annotation.descriptor {
                    "Lsurely/Property;" => (Logic::Ltl, "@Property"),
                    "Lsurely/Ctl;" => (Logic::Ctl, "@Ctl"),
                    "Lsurely/Measure;" => (Logic::Ltl, "@Measure"),
                    _ => continue,
                };
                let origin = format!("{kind} on {place}");
                let max_violation = match annotation.get("maxViolation") {
                    Some(&Element::Primitive(Constant::Double(value))) if (0.0..=1.0).contains(&value) => Some(value),
                    Some(_) => {
                        return Err(format!("{origin}: maxViolation is not a probability; give a number from 0 to 1"));
                    }
                    None => None,
                };
                let name = annotation.string("name").filter(|name| !name.is_empty()).map(str::to_owned);
                let text = annotation.string("value").unwrap_or_default().to_owned();
                let list = if kind == "@Measure" { &mut self.measures } else { &mut self.properties };
                list.push(Annotated { name, text, logic, max_violation, origin, class: class.to_owned() });
            }
        }
        Ok(())
    }

    fn find_labels(&mut self, def: &ClassDef) -> Result<(), String> {
        let fields = def.fields.iter().map(|it| (&it.name, &it.descriptor, it.flags, &it.details));
        let methods = def.methods.iter().map(|it| (&it.name, &it.descriptor, it.flags, &it.details));
        for (name, descriptor, modifiers, details) in fields.chain(methods) {
            let place = || format!("{}.{name}", java_name(&def.name));
            let all = details.annotations().unwrap_or_default();
            let Some(label) = all.iter().find(|it| &*it.descriptor == "Lsurely/Label;") else { continue };
            let (class, name, label) =
                (def.name.to_string(), name.to_string(), label.string("value").unwrap_or_default());
            let source = match (&**descriptor, modifiers & flags::STATIC != 0) {
                ("Z" | "Ljava/lang/Boolean;", true) => Source::Field { class, name },
                ("()Z" | "()Ljava/lang/Boolean;", true) => {
                    Source::Method(MethodName { class, name, descriptor: descriptor.to_string() })
                }
                _ => {
                    let remedy = "put it on a static boolean field, or a static boolean method without parameters";
                    return Err(format!("@Label(\"{label}\") cannot be on {}; {remedy}", place()));
                }
            };
            if self.labels.iter().any(|(other, _)| other == label) {
                return Err(format!(
                    "@Label(\"{label}\") on {} repeats the name of another label; rename one",
                    place()
                ));
            }
            self.labels.push((label.to_owned(), source));
        }
        Ok(())
    }

    fn find_events(&mut self, def: &ClassDef) {
        let is_event = |insn: &Insn| matches!(insn, Insn::Invoke(_, it) if &*it.class == API && &*it.name == "event");
        let text = |insn: &Insn| {
            if let Insn::Const(Constant::String(text)) = insn { Some(String::from_utf16_lossy(text)) } else { None }
        };
        let mut calls = 0;
        for code in def.methods.iter().filter_map(|method| method.body.as_ref()?.decode().ok()) {
            let jumps_to =
                |at: usize| code.insns.iter().any(|insn| matches!(insn, Insn::Goto(to) if to.0 as usize == at));
            for at in (1..code.insns.len()).filter(|&at| is_event(&code.insns[at])) {
                calls += 1;
                let literal = text(&code.insns[at - 1]);
                self.computes_events |= literal.is_none() || jumps_to(at);
                self.events.extend(literal.filter(|name| !self.events.contains(name)));
            }
            let refers =
                |argument: &Constant| matches!(argument, Constant::MethodHandle(it) if &*it.member.class == API);
            self.computes_events |= code
                .insns
                .iter()
                .any(|insn| matches!(insn, Insn::InvokeDynamic(site) if site.arguments.iter().any(refers)));
        }
        self.computes_events |= calls == 0;
    }
}

fn annotations(details: &Details, place: &str) -> Result<Vec<Annotation>, String> {
    details
        .annotations()
        .map_err(|error| format!("the annotations on {place} cannot be read: {error}; recompile the class"))
}

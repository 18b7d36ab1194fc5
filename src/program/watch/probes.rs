//! Decides which instructions of a method get probes.
//!
//! A condition is evaluated after each instruction that writes a field of a name that it reads, or an element of a type
//! that it reads. One that runs library code could read anything, and must not see a collection in the middle of an
//! update. It is evaluated after each write and each call in the program's own code instead.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::annotations::API;
use super::{Callee, FinalValue, Trigger, Watches};
use crate::jvm::class::Method;
use crate::jvm::classfile::{Access, Code, Dispatch, Insn, InsnId, Member, Variable, flags};
use crate::jvm::probes::{ProbeId, Probes, Watcher};
use crate::program::term::Reads;

/// What to do at one probe. Conditions and events go by their positions in [`Watches`].
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Site {
    pub conditions: Vec<usize>,
    pub events: Vec<usize>,
    /// The method is about to return, and these conditions lose its locals.
    pub leaving: Vec<usize>,
    /// The entry method is about to return, and the final value needs its locals.
    pub takes_final_value: bool,
}

/// The sites of one machine, indexed by [`ProbeId`].
pub(super) type Sites = Rc<RefCell<Vec<Rc<Site>>>>;

pub(super) struct ProbePlanner {
    watches: Arc<Watches>,
    pub(super) sites: Sites,
    known: RefCell<FxHashMap<Site, ProbeId>>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum ProbePoint {
    Entry,
    Before(usize),
    After(usize),
}

impl ProbePlanner {
    pub fn new(watches: Arc<Watches>) -> Self {
        Self { watches, sites: Sites::default(), known: RefCell::default() }
    }

    fn intern(&self, mut site: Site) -> ProbeId {
        site.conditions.dedup();
        *self.known.borrow_mut().entry(site).or_insert_with_key(|site| {
            let mut sites = self.sites.borrow_mut();
            sites.push(Rc::new(site.clone()));
            ProbeId(sites.len() as u32 - 1)
        })
    }
}

impl Watcher for ProbePlanner {
    fn plan(&self, method: &'static Method, code: &Code) -> Probes {
        let mut sites: FxHashMap<ProbePoint, Site> = FxHashMap::default();
        let mut probes = Probes::default();
        let returns = || spots(code, ProbePoint::Before, |insn| matches!(insn, Insn::Return(_)));
        for (index, condition) in self.watches.conditions.iter().enumerate() {
            let locals: Vec<_> = watched_locals(method, code, &condition.reads.locals).collect();
            for spot in changes(&condition.reads, method, code).chain(local_changes(&locals, code)) {
                sites.entry(spot).or_default().conditions.push(index);
            }
            for spot in returns().filter(|_| !locals.is_empty()) {
                sites.entry(spot).or_default().leaving.push(index);
            }
            probes.keep.extend(locals);
        }
        for (index, event) in self.watches.events.iter().enumerate() {
            let calls = |callee: &Callee, spot| -> Vec<_> {
                spots(code, spot, |insn| matches!(insn, Insn::Invoke(_, it) if callee.is_called_by(it, method)))
                    .collect()
            };
            let found = match &event.trigger {
                Trigger::Called(callee) if callee.is_built_in => calls(callee, ProbePoint::Before),
                Trigger::Returned(callee) if callee.is_built_in => calls(callee, ProbePoint::After),
                Trigger::Called(callee) if callee.is(method) => vec![ProbePoint::Entry],
                Trigger::Returned(callee) if callee.is(method) => returns().collect(),
                Trigger::Announced(_) if method.class.name() == API && method.name() == "event" => {
                    vec![ProbePoint::Entry]
                }
                _ => Vec::new(),
            };
            found.into_iter().for_each(|spot| sites.entry(spot).or_default().events.push(index));
        }
        probes.keep.extend(watched_locals(method, code, &self.watches.kept_locals));
        if let Some(FinalValue::Of { reads, .. }) = &self.watches.final_value {
            for local in watched_locals(method, code, &reads.locals) {
                probes.keep.push(local);
                returns().for_each(|spot| sites.entry(spot).or_default().takes_final_value = true);
            }
        }
        for (spot, site) in sites {
            let probe = self.intern(site);
            match spot {
                ProbePoint::Entry => probes.entry = Some(probe),
                ProbePoint::Before(at) => _ = probes.before.insert(InsnId(at as u32), probe),
                ProbePoint::After(at) => _ = probes.after.insert(InsnId(at as u32), probe),
            }
        }
        probes
    }
}

impl Callee {
    fn is(&self, method: &'static Method) -> bool {
        let own = &self.method;
        if method.name() != own.name || method.has(flags::BRIDGE) {
            return false;
        } else if method.class.name() == own.class {
            return *method.def.descriptor == own.descriptor;
        }
        // An override of a generic method has other parameter types, and a bridge that has the original ones.
        let arity = |descriptor| crate::jvm::classfile::Signature::parse(descriptor).map(|it| it.params.len());
        let is_bridged =
            method.class.declared_method(&own.name, &own.descriptor).is_some_and(|it| it.has(flags::BRIDGE));
        let overrides = *method.def.descriptor == own.descriptor
            || (is_bridged && arity(&method.def.descriptor) == arity(&own.descriptor));
        let mut supertypes = method.class.ancestry().chain(method.class.all_interfaces());
        self.is_virtual && overrides && supertypes.any(|class| class.name() == own.class)
    }

    fn is_called_by(&self, member: &Member, caller: &Method) -> bool {
        let own = &self.method;
        caller.class.is_user()
            && (&*member.class, &*member.name, &*member.descriptor) == (&own.class, &own.name, &own.descriptor)
    }
}

fn spots(
    code: &Code,
    spot: fn(usize) -> ProbePoint,
    chosen: impl Fn(&Insn) -> bool,
) -> impl Iterator<Item = ProbePoint> {
    code.insns.iter().enumerate().filter(move |(_, insn)| chosen(insn)).map(move |(at, _)| spot(at))
}

fn handlers(code: &Code) -> impl Iterator<Item = ProbePoint> {
    code.handlers.iter().map(|handler| ProbePoint::Before(handler.target.0 as usize))
}

/// Where something that is read may just have changed, apart from the method's own locals.
fn changes(reads: &Reads, method: &Method, code: &Code) -> impl Iterator<Item = ProbePoint> {
    let is_own = method.class.is_user();
    let is_watched = is_own || !reads.anything;
    let writes = spots(code, ProbePoint::After, move |insn| match insn {
        _ if !is_watched => false,
        Insn::Field(Access::PutStatic, field) => reads.anything || reads.statics.contains(&*field.name),
        Insn::Field(Access::PutField, field) => reads.anything || reads.fields.contains(&*field.name),
        Insn::ArrayStore(storage) => reads.anything || reads.elements.contains(storage),
        Insn::Invoke(dispatch, callee) if is_own && reads.objects() => {
            *dispatch != Dispatch::Static || is_library(callee)
        }
        Insn::Invoke(_, callee) => is_own && !reads.statics.is_empty() && can_write_any_field(callee),
        _ => false,
    });
    // The library may have changed things before it calls back or throws, and a throw ends the calls that it leaves.
    let entry = (is_own && reads.anything).then_some(ProbePoint::Entry);
    let catches = is_own && (reads.objects() || !reads.locals.is_empty());
    writes.chain(entry).chain(handlers(code).filter(move |_| catches))
}

/// Whether a static method may be the library's and may write to an object.
fn is_library(callee: &Member) -> bool {
    let takes_objects = callee.descriptor.split(')').next().is_some_and(|parameters| parameters.contains(['L', '[']));
    let keeps_time = matches!(&*callee.name, "sleep" | "parkNanos" | "parkUntil");
    ["java/", "javax/", "jdk/", "sun/"].iter().any(|start| callee.class.starts_with(start))
        && (takes_objects || keeps_time)
}

fn can_write_any_field(callee: &Member) -> bool {
    ["java/lang/reflect/", "java/lang/invoke/", "sun/misc/Unsafe"].iter().any(|start| callee.class.starts_with(start))
}

fn watched_locals<'a>(
    method: &'a Method,
    code: &'a Code,
    watched: &'a std::collections::BTreeSet<[String; 3]>,
) -> impl Iterator<Item = Variable> + 'a {
    let here = watched.iter().filter(|[class, name, _]| method.name() == name && method.class.name() == class);
    here.flat_map(|[_, _, name]| code.variables.iter().filter(move |variable| *variable.name == **name).cloned())
}

/// Where one of the locals is written, or comes into or out of scope.
fn local_changes(locals: &[Variable], code: &Code) -> Vec<ProbePoint> {
    if locals.is_empty() {
        return Vec::new();
    }
    let writes = |insn: &Insn| matches!(insn, Insn::Store(_, slot) | Insn::Increment(slot, _) if locals.iter().any(|it| it.slot == *slot));
    let mut edges: Vec<_> = locals.iter().flat_map(|local| [local.start, local.end]).collect();
    for (at, insn) in (0..).map(InsnId).zip(&code.insns) {
        let in_scope = |local: &Variable, at| (local.start..local.end).contains(&at);
        let crosses = |&target: &InsnId| locals.iter().any(|local| in_scope(local, at) != in_scope(local, target));
        edges.extend(crate::jvm::branch_targets(insn).into_iter().filter(crosses));
    }
    let edges = edges.into_iter().map(|at| ProbePoint::Before(at.0 as usize));
    spots(code, ProbePoint::After, writes).chain(edges).chain([ProbePoint::Entry]).collect()
}

//! Decides which instructions of a method get probes.
//!
//! The plan of a method depends only on the method and on the watches, so every machine of a search has the same one.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::annotations::API;
use super::changes::{self, ProbePoint, spots};
use super::{Callee, FinalValue, Trigger, Watches};
use crate::jvm::class::Method;
use crate::jvm::classfile::{Code, Insn, InsnId, Member, Variable, flags};
use crate::jvm::probes::{ProbeId, Probes, Watcher};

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
    /// Whether the program's code evaluates a condition only where something that it reads can change.
    is_sparse: bool,
    pub(super) sites: Sites,
    known: RefCell<FxHashMap<Site, ProbeId>>,
}

impl ProbePlanner {
    pub fn new(watches: Arc<Watches>, is_sparse: bool) -> Self {
        Self { watches, is_sparse, sites: Sites::default(), known: RefCell::default() }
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
            let points = match (method.class.is_user(), self.is_sparse) {
                (true, true) => changes::in_program(&condition.reads, method, code),
                (true, false) => changes::anywhere_in_program(code),
                (false, _) => changes::in_library(&condition.reads, code),
            };
            for spot in points.into_iter().chain(changes::of_locals(&locals, code)) {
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

fn watched_locals<'a>(
    method: &'a Method,
    code: &'a Code,
    watched: &'a std::collections::BTreeSet<[String; 3]>,
) -> impl Iterator<Item = Variable> + 'a {
    let here = watched.iter().filter(|[class, name, _]| method.name() == name && method.class.name() == class);
    here.flat_map(|[_, _, name]| code.variables.iter().filter(move |variable| *variable.name == **name).cloned())
}

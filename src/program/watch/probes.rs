//! Decides which instructions of a method get probes.
//!
//! The plan of a method depends only on the method and on the watches, so every machine of a search has the same one.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::annotations::API;
use super::callee::Match;
use super::changes::{self, ProbePoint, spots};
use super::counters::{CounterUse, OpenAdditions};
use super::{Trigger, Watches};
use crate::jvm::class::Method;
use crate::jvm::classfile::{Code, Insn, InsnId, Variable};
use crate::jvm::probes::{ProbeId, Probes, RETURNS, Takeover, Watcher};
use crate::jvm::{INITIALIZER, Settings, Shortcut, Shortcuts, is_framework};

/// What to do at one probe. Conditions and events go by their positions in [`Watches`].
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Site {
    pub place: Place,
    pub conditions: Vec<usize>,
    /// Each with whether the receiver decides if it happens.
    pub events: Vec<(usize, bool)>,
    /// The method is about to return, and these conditions lose its locals.
    pub leaving: Vec<usize>,
    /// The entry method is about to return, and the final value needs its locals.
    pub takes_final_value: bool,
    /// The method has just been entered. Its return is watched, and may pass none of its instructions.
    pub awaits_return: bool,
    /// An addition to a counter has just ended, or another use of one is about to begin.
    pub counters: Vec<CounterUse>,
}

/// The kind of code that a probe is in.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) enum Place {
    #[default]
    Program,
    Library,
    /// The initialisation of the class in the first local has just ended.
    Initializer,
    /// A method whose return was awaited has just returned.
    Awaiting,
}

/// The sites of one machine, indexed by [`ProbeId`].
pub(super) type Sites = Rc<RefCell<Vec<Rc<Site>>>>;

pub(super) struct ProbePlanner {
    watches: Arc<Watches>,
    shortcuts: Shortcuts,
    expects_threads: bool,
    pub(super) open_additions: OpenAdditions,
    pub(super) sites: Sites,
    known: RefCell<FxHashMap<Site, ProbeId>>,
}

/// The probes of one method, before their sites have numbers.
struct Plan<'a> {
    method: &'static Method,
    code: &'a Code,
    place: Place,
    sites: FxHashMap<ProbePoint, Site>,
    probes: Probes,
}

impl ProbePlanner {
    pub fn new(watches: Arc<Watches>, settings: &Settings) -> Self {
        let (shortcuts, expects_threads) = (settings.shortcuts, settings.interleaving.expects_threads);
        Self {
            watches,
            shortcuts,
            expects_threads,
            open_additions: Rc::default(),
            sites: Sites::default(),
            known: RefCell::default(),
        }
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
        let place = match method.class.name() {
            INITIALIZER => Place::Initializer,
            RETURNS => Place::Awaiting,
            _ if method.class.is_user() && !is_framework(method.class.name()) => Place::Program,
            _ => Place::Library,
        };
        let mut plan = Plan { method, code, place, sites: FxHashMap::default(), probes: Probes::default() };
        if !method.is_built_in() {
            plan.add_conditions(&self.watches, self.shortcuts.has(Shortcut::Probes), self.expects_threads);
            plan.add_counters(self);
            plan.add_final_value(&self.watches);
        }
        plan.add_events(&self.watches);
        let Plan { sites, mut probes, .. } = plan;
        for (spot, site) in sites {
            // A return that is awaited has had its scheduling point at the call.
            let has_event = !site.events.is_empty() && place != Place::Awaiting || site.awaits_return;
            if self.expects_threads && (has_event || site.takes_final_value) {
                probes.scheduling_points.insert(spot.instruction());
            }
            let probe = self.intern(Site { place, ..site });
            match spot {
                ProbePoint::Entry => probes.entry = Some(probe),
                ProbePoint::Before(at) => _ = probes.before.insert(InsnId(at as u32), probe),
                ProbePoint::After(at) => _ = probes.after.insert(InsnId(at as u32), probe),
            }
        }
        probes
    }
}

impl<'a> Plan<'a> {
    fn site(&mut self, spot: ProbePoint) -> &mut Site {
        self.sites.entry(spot).or_default()
    }

    fn returns(&self) -> impl Iterator<Item = ProbePoint> + use<'a> {
        spots(self.code, ProbePoint::Before, |insn| matches!(insn, Insn::Return(_)))
    }

    /// Keeps a parameter for as long as the method runs. `descriptor` need only have the right kind.
    fn keep_parameter(&mut self, slot: u16, descriptor: &str) {
        let (start, end) = (InsnId(0), InsnId(self.code.insns.len() as u32));
        self.probes.keep.push(Variable { name: "".into(), descriptor: descriptor.into(), slot, start, end });
    }

    fn add_conditions(&mut self, watches: &Watches, is_sparse: bool, expects_threads: bool) {
        let (method, code) = (self.method, self.code);
        for (index, condition) in watches.conditions.iter().enumerate() {
            let reads = &condition.reads;
            let locals: Vec<_> = watched_locals(method, code, &reads.locals).collect();
            let points = match self.place {
                Place::Program if is_sparse => changes::in_program(reads, method, code),
                Place::Program => changes::anywhere_in_program(code),
                Place::Initializer if !reads.is_constant() => {
                    self.keep_parameter(0, OBJECT);
                    changes::in_initializer(code)
                }
                Place::Library => changes::in_library(reads, code),
                Place::Initializer | Place::Awaiting => Vec::new(),
            };
            // A local changes what holds, just as a shared place does.
            let changes =
                changes::of_locals(&locals, code).into_iter().chain(self.returns().filter(|_| !locals.is_empty()));
            self.probes.scheduling_points.extend(changes.filter(|_| expects_threads).map(ProbePoint::instruction));
            for spot in points.into_iter().chain(changes::of_locals(&locals, code)) {
                self.site(spot).conditions.push(index);
            }
            for spot in self.returns().filter(|_| !locals.is_empty()) {
                self.site(spot).leaving.push(index);
            }
            self.probes.keep.extend(locals);
        }
    }

    fn add_final_value(&mut self, watches: &Watches) {
        for (_, reads) in watches.final_reads() {
            for local in watched_locals(self.method, self.code, &reads.locals) {
                self.probes.keep.push(local);
                self.returns().for_each(|spot| self.site(spot).takes_final_value = true);
            }
        }
    }

    fn add_counters(&mut self, planner: &ProbePlanner) {
        let counters = planner.watches.counters.iter().enumerate();
        for (counter, declared) in counters.filter(|(_, it)| it.is_emptied(planner.shortcuts)) {
            for (through, uses) in declared.uses(self.method, self.code) {
                let additions = uses.additions.into_iter().map(|at| (ProbePoint::After(at), true));
                for (spot, is_addition) in
                    additions.chain(uses.others.into_iter().map(|at| (ProbePoint::Before(at), false)))
                {
                    self.site(spot).counters.push(CounterUse { counter, is_addition, through: through.clone() });
                }
                planner
                    .open_additions
                    .borrow_mut()
                    .extend(uses.open.into_iter().map(|span| (counter, self.method, span)));
            }
        }
    }

    fn add_events(&mut self, watches: &Watches) {
        let method = self.method;
        if method.can_be_taken_over() {
            let hides_a_call = watches.callees().any(|callee| callee.may_run_inside(method));
            self.probes.takeover = if hides_a_call { Takeover::Never } else { Takeover::AfterEntryProbe };
        }
        if self.place == Place::Awaiting {
            (0..).zip([OBJECT, "I", OBJECT]).for_each(|(slot, descriptor)| self.keep_parameter(slot, descriptor));
        }
        self.probes.keep.extend(watched_locals(method, self.code, &watches.kept_locals));
        for (index, event) in watches.events.iter().enumerate() {
            let (found, is_return) = match &event.trigger {
                Trigger::Returned(_) if self.place == Place::Awaiting => (Match::ByReceiver, true),
                Trigger::Called(callee) => (callee.matches(method), false),
                Trigger::Returned(callee) => (callee.matches(method), true),
                Trigger::Announced(_) if method.class.name() == API && method.name() == "event" => {
                    (Match::Always, false)
                }
                _ => continue,
            };
            let event = (index, found == Match::ByReceiver);
            match found {
                Match::Never => {}
                _ if !is_return => self.site(ProbePoint::Entry).events.push(event),
                _ if method.is_built_in() || method.can_be_taken_over() => {
                    self.site(ProbePoint::Entry).awaits_return = true;
                }
                _ => self.returns().for_each(|spot| self.site(spot).events.push(event)),
            }
            // The probe reads the receiver or the event's name, and the thread may be parked before it.
            if found == Match::ByReceiver || matches!(watches.events[index].trigger, Trigger::Announced(_)) {
                self.keep_parameter(0, OBJECT);
            }
        }
    }
}

const OBJECT: &str = "Ljava/lang/Object;";

fn watched_locals<'a>(
    method: &'a Method,
    code: &'a Code,
    watched: &'a BTreeSet<[String; 3]>,
) -> impl Iterator<Item = Variable> + 'a {
    let here = watched.iter().filter(|[class, name, _]| method.name() == name && method.class.name() == class);
    here.flat_map(|[_, _, name]| code.variables.iter().filter(move |variable| *variable.name == **name).cloned())
}

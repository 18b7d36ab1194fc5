//! Follows the timed properties along a run. Their clocks are part of the state, and their signals are atoms.

use super::{Watches, Watchlist};
use crate::logic::PropositionKind::{Called, Label, Returned, Thrown};
use crate::logic::timed::{Automaton, Letter, Refusal, Signal, Timers, Tracker, Verdict};
use crate::logic::{self, Diagnostic, Formula, Logic, Proposition, Span};
use crate::pts::{AtomId, AtomKind};

/// Starts the name of each atom that a monitor adds.
pub const SIGNAL_PREFIX: &str = "<timed ";

pub(super) struct Monitor {
    /// The atoms that it reads. An automaton reads its letters, in order; one that cannot occur is `None`.
    inputs: Vec<Option<(AtomId, AtomKind)>>,
    rule: Rule,
}

enum Rule {
    /// With an atom for each timer.
    Deadlines(Timers<AtomId>, Vec<AtomId>),
    Automaton(Tracker, Vec<(Verdict, AtomId)>),
}

impl Watchlist {
    /// A formula without deadlines that holds on the same runs.
    pub fn deadlines(&mut self, formula: &Formula<AtomId>) -> Result<Formula<AtomId>, Refusal> {
        let (timers, plain) = Timers::compile(formula)?;
        let (name, count) = (formula.map(|atom| atom.0).to_string(), timers.start().len());
        let signals: Vec<_> =
            (0..count).map(|timer| self.signal(&name, &format!("timer {timer}"), AtomKind::Condition)).collect();
        let plain = plain.map(|signal| match *signal {
            Signal::Atom(atom) => atom,
            Signal::Timer(timer) => signals[timer],
        });
        self.add_monitor(formula.atoms().copied().map(Some), Rule::Deadlines(timers, signals));
        Ok(plain)
    }

    /// A formula that holds on the runs that `tracker` accepts, which was made from `automaton`.
    pub fn automaton(&mut self, automaton: &Automaton, tracker: Tracker, file: &str) -> Formula<AtomId> {
        let mut letters = Vec::new();
        for name in &automaton.letters {
            let resolved = self.letter(name);
            if let Err(Diagnostic { message, help, .. }) = &resolved {
                let help = help.iter().map(|help| format!("; {help}")).collect::<String>();
                self.warnings.push(format!("{file}: a letter never occurs, since {message}{help}"));
            }
            letters.push(resolved.ok());
        }
        let (name, mut verdicts) = (automaton.to_string(), Vec::new());
        let formula = tracker.acceptance().map(|&verdict| {
            let known = verdicts.iter().find(|&&(other, _)| other == verdict).map(|&(_, atom)| atom);
            let is_final = matches!(verdict, Verdict::Accepted | Verdict::Rejected);
            let kind = if is_final { AtomKind::Condition } else { AtomKind::Event };
            let atom = known.unwrap_or_else(|| self.signal(&name, &format!("{verdict:?}").to_lowercase(), kind));
            verdicts.extend(known.is_none().then_some((verdict, atom)));
            atom
        });
        self.add_monitor(letters.into_iter(), Rule::Automaton(tracker, verdicts));
        formula
    }

    /// A label or an event, which may also be one such as `called(send)`.
    fn letter(&mut self, name: &str) -> Result<AtomId, Diagnostic> {
        let label = Proposition { kind: Label(name.to_owned()), span: Span::default() };
        match logic::parse(name, Logic::Ltl).map(|parsed| parsed.formula) {
            Ok(Formula::Atom(event)) if matches!(event.kind, Called(_) | Returned { .. } | Thrown(_)) => {
                self.resolve(&event, None)
            }
            _ => self.resolve(&label, None),
        }
    }

    /// Adds the atom of a signal. Its name changes with the property's text, so a saved search is not
    /// resumed under another.
    fn signal(&mut self, property: &str, role: &str, kind: AtomKind) -> AtomId {
        let (number, hash) = (self.watches.monitors.len(), xxhash_rust::xxh3::xxh3_64(property.as_bytes()) as u32);
        self.watches.table().add(&format!("{SIGNAL_PREFIX}{number} {hash:08x} {role}>"), kind)
    }

    fn add_monitor(&mut self, inputs: impl Iterator<Item = Option<AtomId>>, rule: Rule) {
        let atoms = self.watches.atoms();
        let inputs = inputs.map(|atom| atom.map(|atom| (atom, atoms[atom.0 as usize].kind))).collect();
        self.watches.monitors.push(Monitor { inputs, rule });
    }
}

impl Monitor {
    fn signals(&self) -> Vec<AtomId> {
        match &self.rule {
            Rule::Deadlines(_, signals) => signals.clone(),
            Rule::Automaton(_, verdicts) => verdicts.iter().map(|&(_, atom)| atom).collect(),
        }
    }
}

impl Watches {
    #[inline]
    pub fn is_timed(&self) -> bool {
        !self.monitors.is_empty()
    }

    /// The atoms that these signals of timed properties depend on.
    pub fn behind(&self, signals: &[AtomId]) -> Vec<AtomId> {
        let monitors = self.monitors.iter().filter(|it| it.signals().iter().any(|signal| signals.contains(signal)));
        monitors.flat_map(|monitor| monitor.inputs.iter().flatten().map(|&(atom, _)| atom)).collect()
    }
}

/// What the monitors of one machine have seen of the current run.
#[derive(Default)]
pub struct Clocks {
    /// The state of each monitor, as numbers.
    states: Vec<Vec<u64>>,
    /// The atoms of the last state.
    before: Vec<AtomId>,
    /// An automaton had more runs than its tracker follows.
    pub is_overwhelmed: bool,
}

impl Clocks {
    pub fn start(&mut self, watches: &Watches) {
        let start = |monitor: &Monitor| match &monitor.rule {
            Rule::Deadlines(timers, _) => timers.start(),
            Rule::Automaton(tracker, _) => tracker.start().numbers(),
        };
        *self = Self { states: watches.monitors.iter().map(start).collect(), ..Self::default() };
    }

    pub fn write(&self, out: &mut Vec<u32>) {
        for state in &self.states {
            out.push(state.len() as u32);
            out.extend(state.iter().flat_map(|&number| [number as u32, (number >> 32) as u32]));
        }
    }

    /// Goes on from a state with these atoms, and the words that [`Self::write`] gave it.
    pub fn resume(&mut self, watches: &Watches, mut words: &[u32], atoms: &[AtomId]) {
        self.states.resize(watches.monitors.len(), Vec::new());
        for state in &mut self.states {
            let count = words.split_off_first().map_or(0, |&count| count as usize);
            let (halves, _) = words.split_off(..2 * count).unwrap_or_default().as_chunks();
            state.clear();
            state.extend(halves.iter().map(|&[low, high]| u64::from(low) | u64::from(high) << 32));
        }
        atoms.clone_into(&mut self.before);
        self.is_overwhelmed = false;
    }

    /// Takes in the state right after a draw, which has the conditions of the one before and no event.
    pub fn draw(&mut self, watches: &Watches) {
        for (monitor, state) in watches.monitors.iter().zip(&mut self.states) {
            if let Rule::Deadlines(timers, _) = &monitor.rule {
                let lasts = |&atom: &AtomId| monitor.inputs.contains(&Some((atom, AtomKind::Condition)));
                timers.observe(state, |atom| self.before.contains(atom) && lasts(atom));
            }
        }
    }

    /// Lets time pass, and tells whether that was too much for some property.
    pub fn elapse(&mut self, watches: &Watches, nanos: u64) -> bool {
        let mut is_too_late = false;
        for (monitor, state) in watches.monitors.iter().zip(&mut self.states) {
            match &monitor.rule {
                Rule::Deadlines(timers, _) => is_too_late |= timers.elapse(state, nanos),
                Rule::Automaton(tracker, _) => {
                    let mut runs = tracker.runs(state);
                    let verdict = runs.verdict();
                    tracker.elapse(&mut runs, nanos);
                    is_too_late |= runs.verdict() != verdict;
                    *state = runs.numbers();
                }
            }
        }
        is_too_late
    }

    /// Takes in the next state, and adds the signals to its atoms. Tells `trace_line` why a signal now holds for good.
    pub fn step(&mut self, watches: &Watches, atoms: &mut Vec<AtomId>, mut trace_line: impl FnMut(AtomId, &str)) {
        let (is_first, is_last) = (atoms.contains(&AtomId::INIT), atoms.contains(&AtomId::END));
        let mut signals = Vec::new();
        for (monitor, state) in watches.monitors.iter().zip(&mut self.states) {
            let is_observable = |&(atom, kind): &(AtomId, AtomKind)| {
                atoms.contains(&atom) != (kind == AtomKind::Condition && self.before.contains(&atom))
            };
            let mut raise = |signal: AtomId, text: Option<&str>| {
                text.filter(|_| !self.before.contains(&signal)).inspect(|text| trace_line(signal, text));
                signals.push(signal);
            };
            match &monitor.rule {
                Rule::Deadlines(timers, atoms_of_timers) => {
                    if is_first || is_last || monitor.inputs.iter().flatten().any(is_observable) {
                        timers.observe(state, |atom| atoms.contains(atom));
                    }
                    for (timer, &signal) in atoms_of_timers.iter().enumerate().filter(|it| timers.signals(state, it.0))
                    {
                        raise(signal, timers.is_missed(state, timer).then_some("the deadline has passed"));
                    }
                }
                Rule::Automaton(tracker, verdicts) => {
                    let (mut runs, mut found) = (tracker.runs(state), Vec::new());
                    for (letter, input) in monitor.inputs.iter().enumerate() {
                        if input.is_some_and(|it| it.0 != AtomId::END && atoms.contains(&it.0) && is_observable(&it)) {
                            let read = tracker.read(&mut runs, Letter(letter));
                            self.is_overwhelmed |= read.is_none();
                            found.extend(read.into_iter().flatten());
                        }
                    }
                    if is_last {
                        tracker.finish(&mut runs);
                    }
                    let found = runs.verdict().map_or(found, |verdict| vec![verdict]);
                    for (verdict, signal) in verdicts.iter().filter(|(verdict, _)| found.contains(verdict)) {
                        let text = match verdict {
                            Verdict::Accepted => Some("the automaton accepts"),
                            Verdict::Rejected => Some("the automaton has no edge left to take"),
                            _ => None,
                        };
                        raise(*signal, text);
                    }
                    *state = runs.numbers();
                }
            }
        }
        atoms.append(&mut signals);
        self.before.clone_from(atoms);
    }
}

//! Chooses the names that labels get in exported files, and splits lists of labels when reading.
//!
//! Two atoms never get the same name, and every change of a name is reported.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::error::Fault;
use super::view::{Node, View};
use crate::pts::{AtomId, Chain, Rewards, ThreadId, Weights};

/// The state that stands for everything after an exit.
pub(super) const UNEXPLORED: &str = "unexplored";
/// The label of the states before `main`, if a program draws there. Other tools start in the state labelled `init`, so
/// that label cannot mark the entry to `main` then.
pub(super) const BEFORE_MAIN: &str = "before_main";
/// The label of the states where the properties start, if a program draws before `main`.
pub(super) const MAIN_ENTRY: &str = "main_entry";
/// The label of the states in which the scheduler picks among threads, and must be fair to them.
pub(super) const FAIR_CHOICE: &str = "fair_choice";
/// What comes before a thread's number in the name of its action.
const THREAD_PREFIX: &str = "thread_";

/// The labels that every file declares, and two more for programs that draw before `main`.
const FIXED: [&str; 6] = ["init", "end", "uncaught", UNEXPLORED, BEFORE_MAIN, MAIN_ENTRY];

/// Words that PRISM does not take as a label's name.
const KEYWORDS: &str = "A C E F G I P Pmax Pmin R Rmax Rmin S U W X bool clock const ctmc double dtmc endinit \
    endinvariant endmodule endrewards endsystem false filter formula func global int invariant label max mdp min module \
    nondeterministic prob probabilistic pta rate rewards stochastic system true";

/// The labels of a file that is being written. A label is an index into `all`.
pub(super) struct Names {
    pub all: Vec<String>,
    /// The atoms whose names had to change, each with its label.
    pub renamed: Vec<(String, String)>,
    of_atom: Vec<Option<usize>>,
    /// Only if the system has threads.
    fair_choice: Option<usize>,
}

impl Names {
    const INIT: usize = 0;
    const UNEXPLORED: usize = 3;

    pub fn verbatim(view: &View) -> Self {
        Self::new(view, str::to_owned)
    }

    pub fn identifiers(view: &View) -> Self {
        Self::new(view, identifier)
    }

    fn new(view: &View, spell: fn(&str) -> String) -> Self {
        let (fixed, init, early) = if view.starts_early() { (6, 5, Some(4)) } else { (4, Self::INIT, None) };
        let all = FIXED[..fixed].iter().map(|&name| name.into()).collect();
        let of_atom = vec![Some(init), Some(1), Some(2), early, None];
        let mut names = Self { all, renamed: Vec::new(), of_atom, fair_choice: None };
        let reserved: Vec<_> = FIXED.into_iter().chain(view.has_choices.then_some(FAIR_CHOICE)).collect();
        if view.pts.distributions().iter().any(|distribution| names_threads(distribution.weights())) {
            names.fair_choice = Some(names.all.len());
            names.all.push(FAIR_CHOICE.into());
        }
        let used: FxHashSet<_> = view.pts.label_sets().iter().flat_map(|labels| &labels.atoms).collect();
        let mut taken: FxHashSet<String> = reserved.iter().copied().map(String::from).collect();
        let own = &view.pts.atoms()[AtomId::FIRST_FREE.0 as usize..];
        let plain: Vec<_> = own.iter().map(|atom| atom.name.trim_matches('"')).collect();
        // Names that need no change are served first.
        let kept: Vec<_> = plain.iter().map(|&name| spell(name) == name && taken.insert(name.into())).collect();
        for (((atom, id), name), kept) in own.iter().zip(AtomId::FIRST_FREE.0..).zip(plain).zip(kept) {
            if reserved.contains(&name) && !used.contains(&AtomId(id)) {
                names.of_atom.push(None);
                continue;
            }
            let (stem, mut suffix) = (spell(name), 1);
            let mut label = stem.clone();
            while !kept && !taken.insert(label.clone()) {
                suffix += 1;
                label = format!("{stem}_{suffix}");
            }
            if !kept {
                names.renamed.push((atom.name.clone(), label.clone()));
            }
            names.of_atom.push(Some(names.all.len()));
            names.all.push(label);
        }
        names
    }

    /// The names that rewards get.
    pub fn of_rewards(&mut self, rewards: &[&Rewards]) -> Vec<String> {
        let mut names: Vec<String> = Vec::new();
        for Rewards { name, .. } in rewards {
            let mut spelled = identifier(name);
            while names.contains(&spelled) {
                spelled.push('_');
            }
            self.renamed.extend((spelled != *name).then(|| (name.clone(), spelled.clone())));
            names.push(spelled);
        }
        names
    }

    /// A node's labels, in order.
    pub fn of(&self, view: &View, node: Node) -> SmallVec<[usize; 8]> {
        let mut labels = SmallVec::new();
        match node.state {
            Some(state) => {
                let atoms = view.pts.labels(state).atoms.iter();
                labels.extend(atoms.filter_map(|atom| *self.of_atom.get(atom.0 as usize)?));
                labels.extend(self.fair_choice.filter(|_| names_threads(view.pts.distribution(state).weights())));
            }
            None => labels.push(Self::UNEXPLORED),
        }

        labels.extend((node.number == 0).then_some(Self::INIT));
        labels.sort_unstable();
        labels.dedup();
        labels
    }
}

fn names_threads(weights: &Weights) -> bool {
    matches!(weights, Weights::Schedule(threads) if threads.iter().any(|&thread| thread != ThreadId::NONE))
}

/// The name of an action that is a step of a thread.
pub(super) fn action_of(thread: ThreadId) -> Option<String> {
    (thread != ThreadId::NONE).then(|| format!("{THREAD_PREFIX}{}", thread.0))
}

/// The thread whose step an action with this name is.
pub(super) fn thread_of(action: &str) -> Option<ThreadId> {
    action.strip_prefix(THREAD_PREFIX)?.parse().ok().map(ThreadId)
}

/// A name that PRISM and Storm accept: `balance >= 0` gives `balance_ge_0`.
pub(super) fn identifier(name: &str) -> String {
    const OPERATORS: [(&str, &str); 14] = [
        ("<=", "le"),
        (">=", "ge"),
        ("==", "eq"),
        ("!=", "ne"),
        ("&&", "and"),
        ("||", "or"),
        ("<", "lt"),
        (">", "gt"),
        ("!", "not"),
        ("+", "plus"),
        ("-", "minus"),
        ("*", "times"),
        ("/", "over"),
        ("%", "mod"),
    ];
    let spelled = OPERATORS.iter().fold(name.to_owned(), |name, (sign, word)| name.replace(sign, &format!(" {word} ")));
    let parts = spelled.split(|character: char| !character.is_ascii_alphanumeric() && character != '_');
    let joined = parts.filter(|part| !part.is_empty()).collect::<Vec<_>>().join("_");
    let starts_well = joined.starts_with(|first: char| !first.is_ascii_digit());
    if starts_well && !KEYWORDS.split(' ').any(|keyword| keyword == joined) { joined } else { format!("_{joined}") }
}

/// The words of a line. Those with spaces are in quotes.
pub(super) fn words(mut line: &str) -> impl Iterator<Item = Result<&str, Fault>> {
    std::iter::from_fn(move || {
        let text = std::mem::take(&mut line).trim_start();
        let split = match text.strip_prefix('"') {
            Some(quoted) => quoted.split_once('"').ok_or_else(|| Fault::expected("a label between quotes", text)),
            None if text.is_empty() => return None,
            None => Ok(text.split_once(char::is_whitespace).unwrap_or((text, ""))),
        };
        Some(split.map(|(word, rest)| {
            line = rest;
            word
        }))
    })
}

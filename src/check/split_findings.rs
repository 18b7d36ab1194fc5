//! Findings on a chain that stays split between processes. Every process gets the same.
//!
//! A decision process is not solved in place: until it is gathered, its properties are unknown.

use crate::analysis::{Bounds, Finding, Holds, Options, Property, Simple, Trace, Verdict};
use crate::pts::{AtomId, Interval, LabelSet};
use crate::search::cluster::{ClusterError, Cutoff, Endings, RunEnd, Split};

const EXITS: [RunEnd; 2] = [RunEnd::Frontier, RunEnd::Lost];

pub struct SplitAnalysis<'a> {
    pub options: Options,
    pub patience: Cutoff<'a>,
    /// Probability goes round cycles for at most this many exchanges at a time.
    pub cycle_exchanges: u64,
}

impl SplitAnalysis<'_> {
    fn endings(&self, split: &mut Split<'_>, looked_for: impl Fn(&LabelSet) -> bool) -> Result<Endings, ClusterError> {
        split.endings(looked_for, self.patience, self.cycle_exchanges)
    }

    /// Where runs leave the explored part, unless none does.
    pub fn exits(&self, split: &mut Split<'_>) -> Result<Option<Endings>, ClusterError> {
        let has_exits = split.link.any(!split.pts.is_complete())? || split.states() == 0;
        let is_scheduled = split.has_scheduling_points()?;
        let endings = has_exits.then(|| self.endings(split, |_| false)).transpose()?;
        Ok(endings.map(|endings| if is_scheduled { endings.without_probabilities() } else { endings }))
    }

    /// What the split chain shows of a property, and whether an analysis of the whole chain would show no more.
    pub fn finding(&self, split: &mut Split<'_>, property: &Property) -> Result<(Finding, bool), ClusterError> {
        let (labels, atoms) = (split.pts.label_sets(), split.pts.atoms());
        let simple =
            Simple::of(property).filter(|simple| labels.iter().all(|labels| simple.is_plain_in(labels, atoms)));
        let is_complex = split.link.any(simple.is_none())? || split.has_scheduling_points()?;
        let Some(simple) = simple.filter(|_| !is_complex) else {
            return Ok((Finding::from_bounds(property, self.options, Holds::Unknown, Bounds::UNKNOWN), false));
        };

        let endings = self.endings(split, |labels| simple.is_decided_by(labels))?;
        let (bad, good) =
            if simple.is_invariant { (RunEnd::Found, RunEnd::Missed) } else { (RunEnd::Missed, RunEnd::Found) };
        let upper = endings.of(&[bad, RunEnd::Frontier, RunEnd::Lost]).upper;
        let violation = Interval { lower: endings.of(&[bad]).lower, upper };
        let holds = match upper {
            _ if endings.has(bad) => Holds::No,
            0.0 if simple.is_invariant || !endings.has_cycles => Holds::Surely,
            0.0 => Holds::AlmostSurely,
            _ => Holds::Unknown,
        };
        let bounds = Bounds { violation, progress: endings.of(&[good]).lower };
        let mut finding = Finding::from_bounds(property, self.options, holds, bounds);

        // Only fractions decide between bounds that have met, and only the whole chain shows a loop.
        let needs_fractions = finding.verdict == Verdict::Unknown && endings.of(&EXITS) == Interval::ZERO;
        let may_loop = holds == Holds::AlmostSurely || (holds == Holds::Unknown && self.options.every_path);
        let mut is_all =
            endings.is_tight() && !needs_fractions && !(may_loop && !simple.is_invariant && endings.has_cycles);
        if !self.options.brief {
            let path = (holds == Holds::No).then(|| split.path(&endings, bad, self.patience)).transpose()?.flatten();
            is_all &= holds != Holds::No || path.as_ref().is_some_and(|path| simple.is_invariant || path.is_whole);
            finding.counterexample = path.map(|path| Trace {
                states: Vec::new(),
                outcomes: path.outcomes,
                loop_start: None,
                probability: path.probability.approximate(),
            });
            finding.never_true = never_true(split, property)?;
        }
        Ok((finding, is_all))
    }
}

fn never_true(split: &mut Split<'_>, property: &Property) -> Result<Vec<AtomId>, ClusterError> {
    let mut atoms: Vec<_> = property.formula.atoms().copied().filter(|&atom| atom != AtomId::UNCAUGHT).collect();
    atoms.sort_unstable();
    atoms.dedup();
    let observed = || split.pts.label_sets().iter().filter(|labels| !labels.contains(AtomId::EARLY));
    let seen: Vec<_> =
        atoms.iter().filter(|&&atom| observed().any(|labels| labels.contains(atom))).map(|atom| atom.0).collect();
    let seen = split.link.share(&seen)?.concat();
    atoms.retain(|atom| !seen.contains(&atom.0));
    Ok(atoms)
}

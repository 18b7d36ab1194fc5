//! The law of a quantity, which is its probability distribution, and the statistics that follow from it.
//!
//! All probabilities here are joint ones: that a run satisfies the condition and has some value. Each statistic divides
//! by their sum, and takes the runs whose value is not known as whatever is worst for each bound.

use dashu_ratio::RBig;

use super::FRACTION_WORK;
use super::enclosure::{Enclosure, Extended, Share};
use super::variable::Outcome;
use crate::analysis::budget::{Budget, OverBudget};
use crate::analysis::reach::{Goal, Goals, reach, reach_exactly};
use crate::pts::{Chain, Interval, StateId};
use crate::support::cancel;

/// What is known of the runs that end in one goal.
#[derive(Clone, Debug)]
pub(super) enum Ending {
    /// They violate the condition.
    Rejected,
    Known(Outcome),
    /// Their value is at least this. They satisfy the condition if they are `accepted`, and otherwise may or may not.
    Open {
        least: Extended,
        accepted: bool,
        /// More work would tell more of them, since they have not left the explored part.
        is_cut_off: bool,
    },
}

#[derive(Default)]
pub(super) struct Law {
    /// Ascending.
    pub known: Vec<(Outcome, Share)>,
    /// The runs whose value is not known, each with the least that it can be.
    pub open: Vec<(Extended, Share)>,
    /// The part of the open runs that is cut off.
    cut_off: Share,
    /// The probability of the runs that never come to a goal.
    pub endless: Share,
}

impl Law {
    /// `endings` says what each [`Goal`] stands for.
    pub fn of(
        chain: &impl Chain,
        goals: &Goals<impl Fn(StateId) -> Option<Goal>, impl Fn(StateId) -> Goal>,
        endings: &[Ending],
        (exact, budget): (bool, &Budget),
    ) -> Result<Self, OverBudget> {
        if exact {
            let reached = reach_exactly(chain, goals, budget)?;
            return Ok(Self::new(
                endings,
                |it| Share::exactly(reached.of_one(it)),
                Share::exactly(reached.except(|_| true)),
            ));
        }
        let reached = reach(chain, goals, budget);
        let share = |interval: Interval| if interval == Interval::ZERO { Share::default() } else { interval.into() };
        Ok(Self::new(endings, |goal| share(reached.of_these(&[goal])), share(reached.except(|_| true))))
    }

    fn new(endings: &[Ending], share: impl Fn(Goal) -> Share, endless: Share) -> Self {
        let mut law = Self { endless, ..Self::default() };
        for (goal, ending) in (0..).map(Goal).zip(endings) {
            cancel::point(FRACTION_WORK);
            match (ending, share(goal)) {
                (Ending::Rejected, _) => {}
                (_, share) if share.upper.is_zero() => {}
                (Ending::Known(outcome), share) => law.known.push((outcome.clone(), share)),
                (Ending::Open { least, accepted, is_cut_off }, share) => {
                    let share = if *accepted { share } else { Share { lower: RBig::ZERO, ..share } };
                    if *is_cut_off {
                        law.cut_off = law.cut_off.plus(&share);
                    }
                    law.open.push((least.clone(), share));
                }
            }
        }
        cancel::sort_by(&mut law.known, |one, other| one.0.cmp(&other.0));
        law
    }

    /// Takes note that the known and the open runs have this probability together, and that no open one is below `least`.
    pub fn fill_up_to(&mut self, all: &Share, least: &Extended) {
        let known = self.known_share();
        let lower = (&all.lower - known.upper).max(RBig::ZERO);
        let upper = (&all.upper - known.lower).min(self.open_share().upper);
        self.open = Vec::from_iter((!upper.is_zero()).then(|| (least.clone(), Share { lower, upper })));
        self.cut_off = self.open_share();
    }

    /// Roughly how much the runs that are cut off weigh among all that may satisfy the condition.
    pub fn cut_off_weight(&self) -> f64 {
        let all = self.known_share().plus(&self.open_share()).upper;
        if all.is_zero() { 0.0 } else { (&self.cut_off.upper / all).to_f64().value() }
    }

    pub fn known_share(&self) -> Share {
        Share::sum(self.known.iter().map(|(_, share)| share))
    }

    pub fn open_share(&self) -> Share {
        Share::sum(self.open.iter().map(|(_, share)| share))
    }

    /// Bounds on the probability of each known value under the condition, without the runs that are still open.
    pub fn conditional(&self) -> impl Iterator<Item = (&Outcome, Share)> {
        let all = self.known_share().plus(&self.open_share());
        self.known.iter().map(move |(outcome, share)| (outcome, share.against(&all.clone().without(share))))
    }

    /// The mean of finite numbers, all of which lie in `range`.
    pub fn mean(&self, range: &Enclosure) -> Enclosure {
        let numbers = || self.known.iter().filter_map(|(outcome, share)| Some((outcome.number()?.finite()?, share)));
        let (known, open) = (self.known_share(), self.open_share().upper);
        let (Some((least, _)), Some((greatest, _))) = (numbers().next(), numbers().next_back()) else {
            return range.clone();
        };
        let (mut lower, mut upper) = (least.clone(), greatest.clone());
        if !known.lower.is_zero() {
            let (mut low, mut high) = (RBig::ZERO, RBig::ZERO);
            for (number, share) in numbers() {
                cancel::point(FRACTION_WORK);
                let ends = [number * &share.lower, number * &share.upper];
                low += (&ends[0]).min(&ends[1]);
                high += (&ends[0]).max(&ends[1]);
            }
            lower = lower.max((&low / &known.lower).min(&low / &known.upper));
            upper = upper.min((&high / &known.lower).max(&high / &known.upper));
        }
        let with_open = |mean: RBig, limit: &Extended| match limit {
            _ if open.is_zero() => Extended::Finite(mean),
            Extended::Finite(limit) => Extended::Finite((mean * &known.lower + limit * &open) / (&known.lower + &open)),
            infinite => infinite.clone(),
        };
        Enclosure { lower: with_open(lower, &range.lower), upper: with_open(upper, &range.upper) }
    }

    /// The least number that the value is at most with probability `level`. No value is above `greatest`.
    pub fn quantile(&self, level: &RBig, greatest: &Extended) -> Enclosure {
        let known = || self.known.iter().filter_map(|(outcome, share)| Some((outcome.number()?, share)));
        let all = self.known_share().plus(&self.open_share());
        // The first number at which the runs so far, at one of their bounds, have reached the level.
        let first = |steps: &[(&Extended, &Share)], has_reached: &dyn Fn(&Share, &Share) -> bool| {
            let mut below = Share::default();
            let found = steps.iter().find(|(_, share)| {
                below = std::mem::take(&mut below).plus(share);
                has_reached(&below, &all.clone().without(&below))
            });
            found.map(|&(number, _)| number.clone())
        };
        let mut steps: Vec<_> = known().collect();
        let upper = first(&steps, &|below, above| &below.lower * (RBig::ONE - level) >= &above.upper * level);
        steps.extend(self.open.iter().map(|(least, share)| (least, share)));
        cancel::sort_by(&mut steps, |one, other| one.0.cmp(other.0));
        let lower = first(&steps, &|below, above| {
            // A probability that is too small for its lower bound is still positive.
            let is_rest_positive = level.is_one() && self.open.is_empty() && !above.upper.is_zero();
            !is_rest_positive && &below.upper * (RBig::ONE - level) >= &above.lower * level
        });
        Enclosure { lower: lower.unwrap_or(Extended::NegativeInfinity), upper: upper.unwrap_or(greatest.clone()) }
    }

    /// The total variation distance from the nearest uniform distribution on `values` values. It is 1 less the overlap
    /// of the two distributions, to which each of the most probable values adds at most its fair share.
    pub fn bias(&self, values: u64) -> Enclosure {
        let overlap = |parts| overlap(parts, values);
        // One divisor for all keeps the fractions short.
        let (known, open) = (self.known_share(), self.open_share());
        let all = known.clone().plus(&open);
        let over = |part: &RBig, all: &RBig| {
            cancel::point(FRACTION_WORK);
            if all.is_zero() { RBig::ONE } else { part / all }
        };
        let least = overlap(self.known.iter().map(|(_, share)| over(&share.lower, &all.upper)).collect());
        let most = overlap(self.known.iter().map(|(_, share)| over(&share.upper, &all.lower)).collect());
        let most = if self.open.is_empty() { most } else { most + open.against(&known).upper };
        Enclosure::between((RBig::ONE - most).max(RBig::ZERO), RBig::ONE - least)
    }
}

/// What the most probable `values` of these probabilities have within their fair shares.
pub(super) fn overlap(mut parts: Vec<RBig>, values: u64) -> RBig {
    let fair = RBig::from_parts(1.into(), values.into());
    cancel::sort_by(&mut parts, |one, other| other.cmp(one));
    let most = parts.iter().take(usize::try_from(values).unwrap_or(usize::MAX));
    most.fold(RBig::ZERO, |sum, part| sum + part.min(&fair))
}

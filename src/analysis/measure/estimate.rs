//! Estimates a measure from independent runs.
//!
//! The intervals for a probability, a quantile and a bias have at least the confidence that is asked for, and a run
//! that was cut off counts against both of their ends. The interval for a mean rests on the normal approximation.

use std::collections::BTreeMap;

use super::{Extended, Measure, Outcome, Source};
use crate::analysis::{Judge, Judgement, Property, least_proportion};
use crate::logic::{Logic, Statistic};
use crate::pts::{Atom, Ending, Interval, Word};

/// Fewer runs than this are too few for the normal approximation.
const FEWEST_FOR_MEAN: u64 = 100;

/// What runs have shown of one measure.
pub struct Samples<'a> {
    measure: &'a Measure,
    /// Judges the measure's formulas, in order.
    judge: Judge,
    /// How many runs that satisfy the condition have each value. For a probability the values are 0 and 1.
    counts: BTreeMap<Outcome, u64>,
    /// The runs of which it is not known whether they count, or what their value is.
    undecided: u64,
}

impl<'a> Samples<'a> {
    pub fn new(measure: &'a Measure, atoms: Vec<Atom>) -> Self {
        let property = |formula| Property { formula, logic: Logic::Ltl, threshold: Default::default() };
        let judge = Judge::new(measure.formulas().cloned().map(property).collect(), atoms);
        Self { measure, judge, counts: BTreeMap::new(), undecided: 0 }
    }

    pub fn add(&mut self, word: &Word) {
        let judgements = self.judge.judge(word);
        let given = self.measure.given.as_ref().and(judgements.last().copied()).unwrap_or(Judgement::Satisfied);
        let value = match self.measure.quantity() {
            Some(variable) => variable.value_in(word).filter(|_| word.ending == Ending::Final),
            None if judgements[0] == Judgement::Undecided => None,
            None => Some(Outcome::of_number(f64::from(judgements[0] == Judgement::Satisfied).into())),
        };
        match (given, value) {
            (Judgement::Violated(_), _) => {}
            (Judgement::Satisfied, Some(value)) => *self.counts.entry(value).or_default() += 1,
            _ => self.undecided += 1,
        }
    }

    /// The likeliest value, and an interval that misses the true one with about this `risk`.
    pub fn estimate(&self, risk: f64) -> Option<(f64, Interval)> {
        let decided = Some(self.counts.values().sum::<u64>()).filter(|&runs| runs > 0)?;
        let all = decided + self.undecided;
        if let Statistic::Bias(_, values) = self.measure.statistic {
            return Some(self.bias(values, (decided, all), risk));
        }
        let numbers = self.counts.iter().map(|(it, &runs)| Some((it.number().map(Extended::interval)?.lower, runs)));
        let numbers: Vec<_> = numbers.collect::<Option<_>>()?;
        let mean = numbers.iter().map(|&(number, runs)| number * runs as f64).sum::<f64>() / decided as f64;
        let least = |runs| least_proportion(runs, all, risk / 2.0);
        match &self.measure.statistic {
            Statistic::Probability(_) => {
                let ones = numbers.iter().filter(|it| it.0 == 1.0).map(|it| it.1).sum();
                Some((mean, Interval { lower: least(ones), upper: 1.0 - least(decided - ones) }))
            }
            Statistic::Quantile(_, level) => {
                let level = level.to_f64().value();
                // The number of runs up to and including each value.
                let mut ranked = numbers;
                (1..ranked.len()).for_each(|index| ranked[index].1 += ranked[index - 1].1);
                let first = |is_below: &dyn Fn(u64) -> bool| ranked.partition_point(|it| is_below(it.1));
                let number = |index: usize| ranked.get(index).map_or(f64::INFINITY, |it| it.0);
                let value = number(first(&|runs| (runs as f64) < level * decided as f64).min(ranked.len() - 1));
                let upper = number(first(&|runs| least(runs) < level));
                let lowest = number(first(&|runs| 1.0 - least(decided - runs) < level).min(ranked.len() - 1));
                let lower = if 1.0 - least(decided) < level { lowest } else { f64::NEG_INFINITY };
                Some((value, Interval { lower, upper }))
            }
            _ => {
                let squares: f64 = numbers.iter().map(|&(number, runs)| (number - mean).powi(2) * runs as f64).sum();
                // This many standard errors are a few more than the normal distribution asks for.
                let radius = (2.0 * (2.0 / risk).ln() * squares).sqrt() / decided as f64;
                let interval = Interval { lower: mean - radius, upper: mean + radius };
                (self.undecided == 0 && decided >= FEWEST_FOR_MEAN && radius.is_finite()).then_some((mean, interval))
            }
        }
    }

    /// Whether the runs show that a counter overflows or falls where `bounds` assume that it does not. Runs that end
    /// contradict no other assumption.
    pub fn contradict(&self, bounds: Interval, risk: f64) -> bool {
        let Some(&Source::Counter { greatest, .. }) = self.measure.quantity().map(|it| &it.source) else {
            return false;
        };
        let Some((_, Interval { lower, mut upper })) = self.estimate(risk) else { return false };
        if matches!(self.measure.statistic, Statistic::Mean(_)) {
            // Runs too rare to have been drawn may have the greatest value, unless a negative one shows the fault.
            let (least, runs) = (self.counts.keys().next().and_then(Outcome::number), self.counts.values().sum());
            let unseen = if least < Some(&Extended::ZERO) { 0.0 } else { 1.0 - least_proportion(runs, runs, risk) };
            upper += unseen * greatest as f64;
        }
        upper < bounds.lower || lower > bounds.upper
    }

    /// The expected distance between the true shares and the sampled ones is at most half the root of values over runs.
    /// By McDiarmid's inequality the distance is seldom much above its expectation.
    fn bias(&self, values: u64, (decided, all): (u64, u64), risk: f64) -> (f64, Interval) {
        let mut counts: Vec<_> = self.counts.values().copied().collect();
        counts.sort_unstable_by(|one, other| other.cmp(one));
        let shares = counts.iter().take(usize::try_from(values).unwrap_or(usize::MAX));
        let overlap: f64 = shares.map(|&runs| (runs as f64 / decided as f64).min(1.0 / values as f64)).sum();
        let (value, runs) = ((1.0 - overlap).max(0.0), all as f64);
        let spread = (values.max(counts.len() as u64) as f64 / runs).sqrt() / 2.0;
        let radius = spread + ((2.0 / risk).ln() / 2.0 / runs).sqrt() + self.undecided as f64 / runs;
        (value, Interval { lower: (value - radius).max(0.0), upper: (value + radius).min(1.0) })
    }
}

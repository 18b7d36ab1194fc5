//! What a report says of a measure: its value in the JSON form, and the sentences that the other forms share.
//!
//! An end that is not known is infinite here, and `null` in JSON.

use serde::{Serialize, Serializer};

use super::number::{self, counted};
use super::{Bounds, Estimate, FinalValue, Report, StoppedBy, Trace, Verdict, words};

/// What is known of one measure.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct MeasureReport {
    /// The name given in its annotation, or else the measure.
    pub name: String,
    /// As it was written.
    pub measure: String,
    pub(crate) kind: MeasureKind,
    /// Whether its comparison holds. A measure without one is only reported.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub verdict: Option<Verdict>,
    /// An end that is not known is infinite. An infinite value has the `exact` text `infinity`.
    pub value: Bounds,
    /// With several initial states or schedulers, `value` encloses these two.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) least: Option<Bounds>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) greatest: Option<Bounds>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) unit: Option<&'static str>,
    /// What it is compared with, to the nearest `f64`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) threshold: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) estimate: Option<Estimate>,
    #[serde(flatten)]
    pub(crate) fairness: Option<Fairness>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) example: Option<Example>,
    /// Why the analysis knows less than the search would allow.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) limitation: Option<String>,
    /// Why it has no value, and the remedy.
    #[serde(skip_serializing_if = "Option::is_none", serialize_with = "cause")]
    pub(crate) error: Option<[String; 2]>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) advice: Vec<String>,
    /// The values of its quantity, in ascending order, as far as they were computed.
    #[serde(skip)]
    pub(crate) bars: Vec<Bar>,
    /// What its bounds rely on.
    #[serde(skip)]
    pub(crate) assumption: Option<String>,
    /// Its propositions that hold in no stored state.
    #[serde(skip)]
    pub(crate) never_true: Vec<String>,
    /// Its counter was kept out of the state, and must not have been.
    #[serde(skip)]
    pub(crate) may_overflow: bool,
    /// Its system is a decision process.
    #[serde(skip)]
    pub(crate) is_scheduled: bool,
}

fn cause<S: Serializer>(error: &Option<[String; 2]>, serializer: S) -> Result<S::Ok, S::Error> {
    error.as_ref().map(|[cause, _]| cause).serialize(serializer)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum MeasureKind {
    Probability,
    Mean,
    Quantile,
    Bias,
}

/// Where a bias comes from.
#[derive(Clone, Debug, Serialize)]
pub struct Fairness {
    /// How many values a fair result has, and how many the explored runs have.
    pub values: u64,
    pub values_found: usize,
    pub most_probable: FinalValue,
    pub least_probable: FinalValue,
}

/// The most probable run among those that make a measure fail.
#[derive(Clone, Debug, Serialize)]
pub struct Example {
    /// The value of the measure's quantity in this run.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub value: Option<String>,
    #[serde(flatten)]
    pub trace: Trace,
}

/// One value of a quantity.
#[derive(Clone, Debug)]
pub struct Bar {
    pub number: Option<f64>,
    pub row: FinalValue,
}

impl Bounds {
    pub(crate) fn infinite() -> Self {
        Self { exact: Some("infinity".to_owned()), ..Self::new(f64::MAX, f64::INFINITY) }
    }

    pub(crate) fn is_infinite(&self) -> bool {
        *self == Self::infinite()
    }
}

impl MeasureKind {
    /// What holds of any measure of this kind.
    fn anything(self) -> Bounds {
        match self {
            Self::Probability | Self::Bias => Bounds::new(0.0, 1.0),
            Self::Mean | Self::Quantile => Bounds::new(f64::NEG_INFINITY, f64::INFINITY),
        }
    }
}

impl MeasureReport {
    /// A measure of which nothing is known.
    pub(crate) fn new(name: String, measure: String, kind: MeasureKind, is_compared: bool) -> Self {
        let (unit, threshold, estimate, fairness, example, limitation) = Default::default();
        let (error, advice, bars, assumption, never_true, may_overflow) = Default::default();
        let (verdict, value) = (is_compared.then_some(Verdict::Unknown), kind.anything());
        Self {
            name,
            measure,
            kind,
            verdict,
            value,
            least: None,
            greatest: None,
            unit,
            threshold,
            estimate,
            fairness,
            example,
            limitation,
            error,
            advice,
            bars,
            assumption,
            never_true,
            may_overflow,
            is_scheduled: false,
        }
    }

    /// Takes back all that the search has said of it.
    pub(crate) fn void(&mut self) {
        let blank = Self::new(self.name.clone(), self.measure.clone(), self.kind, self.threshold.is_some());
        *self = Self { unit: self.unit, threshold: self.threshold, ..blank };
    }

    /// The answer, in words.
    pub(super) fn answer(&self) -> String {
        let noun = ["probability", "mean", "quantile", "bias"][self.kind as usize];
        match &self.error {
            Some([cause, _]) => format!("it has no value: {cause}"),
            None if self.value.is_infinite() => format!("the {noun} is infinite"),
            None if let (Some(least), Some(greatest)) = (&self.least, &self.greatest)
                && self.with_unit(least) != self.with_unit(greatest) =>
            {
                format!(
                    "over {}, the least {noun} is {} and the greatest is {}",
                    if self.is_scheduled { "all schedulers" } else { "the initial states" },
                    self.with_unit(least),
                    self.with_unit(greatest)
                )
            }
            None if self.value == self.kind.anything() => format!("the {noun} is not known"),
            None => format!("the {noun} is {}", self.with_unit(&self.value)),
        }
    }

    fn with_unit(&self, bounds: &Bounds) -> String {
        let text = match (bounds.lower.is_finite(), bounds.upper.is_finite()) {
            _ if bounds.is_infinite() => return "infinite".to_owned(),
            // Whole numbers are shown with all their digits.
            (true, true)
                if bounds.lower == bounds.upper && bounds.lower.fract() == 0.0 && bounds.lower.abs() < 1e15 =>
            {
                bounds.lower.to_string()
            }
            (true, true) => number::bounds(bounds),
            (true, false) => format!("at least {}", number::at_least(bounds.lower)),
            (false, true) => format!("at most {}", number::at_most(bounds.upper)),
            (false, false) => return "anything".to_owned(),
        };
        self.unit.map_or(text.clone(), |unit| format!("{text} {unit}"))
    }

    /// What else is known, a sentence each.
    pub(super) fn details(&self) -> Vec<String> {
        let estimate = self.estimate.map(|Estimate { value, lower, upper, confidence, runs, .. }| {
            let about = if self.kind == MeasureKind::Mean { " about" } else { "" };
            format!(
                "estimate from {}, not proven: about {}, {} at confidence{about} {confidence}",
                counted(runs as usize, "run"),
                number::roughly(value, 4),
                self.with_unit(&Bounds::new(lower, upper)),
            )
        });
        let fairness = self.fairness.iter().filter(|_| self.verdict != Some(Verdict::Pass) && self.value.lower > 0.0);
        fairness.flat_map(Fairness::sentences).chain(estimate).chain(self.limitation.clone()).collect()
    }

    /// The trace to show, under its heading.
    pub(super) fn trace(&self) -> Option<(String, &Trace)> {
        let Example { value, trace } = self.example.as_ref()?;
        let noun = match value {
            Some(value) => format!(
                "a run from the tail, with the value {value}{}",
                self.unit.map_or(String::new(), |it| format!(" {it}"))
            ),
            None => "most probable run that counts against it".to_owned(),
        };
        let probability =
            if trace.probability < 1e-300 { "below 1e-300".to_owned() } else { number::roughly(trace.probability, 3) };
        Some((format!("{noun} (probability {probability})"), trace))
    }
}

impl Fairness {
    fn sentences(&self) -> Vec<String> {
        let row =
            |it: &FinalValue| format!("{}, with {}", words::final_value(&it.value), number::bounds(&it.probability));
        let (values, found) = (self.values as usize, self.values_found);
        let count = match found.cmp(&values) {
            std::cmp::Ordering::Less => format!("; the explored runs have only {}", number::grouped(found)),
            std::cmp::Ordering::Equal => String::new(),
            std::cmp::Ordering::Greater => format!("; the runs have {}, which is too many", number::grouped(found)),
        };
        vec![
            format!(
                "a fair result gives each of {} {}{count}",
                counted(values, "value"),
                number::roughly(1.0 / values as f64, 6)
            ),
            format!("most probable:  {}", row(&self.most_probable)),
            format!("least probable: {}", row(&self.least_probable)),
        ]
    }
}

impl Report {
    /// Gives each measure with an unknown verdict at least one piece of advice.
    pub(super) fn advise_on_measures(&mut self) {
        let search = &self.search;
        for measure in self.measures.iter_mut().filter(|it| it.verdict == Some(Verdict::Unknown)) {
            let is_dependent = self.warnings.iter().any(|it| it.contains(&format!("`{}` depends on", measure.name)));
            let lost = self.unsupported.first().map(|worst| {
                let place = worst.at.as_ref().map_or(String::new(), |at| format!(" at {at}"));
                format!("avoid or stub out what cannot be followed{place}; searching longer does not get past it")
            });
            let has_no_limit =
                measure.kind == MeasureKind::Mean && !measure.value.upper.is_finite() && !search.complete;
            let tail = has_no_limit
                .then_some("a mean has no upper bound until the search is complete, but a quantile can have one");
            let further = search.further().map(str::to_owned);
            measure.advice = match &measure.error {
                Some([_, remedy]) => vec![remedy.clone()],
                None if search.is_void => vec!["report the warning above as a fault of surely".to_owned()],
                None if is_dependent => vec![super::advice::INDEPENDENCE.to_owned()],
                None if measure.may_overflow => vec!["add --without counters".to_owned()],
                None if measure.is_scheduled && search.complete && measure.limitation.is_some() => {
                    vec!["raise the budget if one ran out, or check the program with --scheduler uniform".to_owned()]
                }
                None if search.stopped_by == StoppedBy::Exhausted && lost.is_none() && further.is_none() => {
                    vec!["remove what keeps the search from completing, such as a depth limit".to_owned()]
                }
                None => lost.into_iter().chain(further).chain(tail.map(str::to_owned)).collect(),
            };
        }
    }
}

//! The report value. Its fields are those of the JSON form, which `docs/reports.md` describes.

use serde::Serialize;

use super::{Figures, MeasureReport, TestFacts, Trace, Verdict};

/// The version of the JSON form. Fields may be added without raising it.
const SCHEMA: u32 = 1;

/// Everything that a check found. Its `Display` form is the text that the command prints.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Report {
    schema: u32,
    /// The program or the stored chain, as it was named.
    pub target: String,
    /// How far the search got.
    pub search: SearchSummary,
    /// In the order checked. For a program, the first is `G !uncaught`.
    pub properties: Vec<PropertyReport>,
    /// Those of the annotations, and then those that were given.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub measures: Vec<MeasureReport>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) distribution: Option<Distribution>,
    /// Most probable first.
    pub(crate) unsupported: Vec<Unsupported>,
    /// The source lines at which most of the frontier waits, most probable first.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) frontier: Vec<Place>,
    /// What multiplies the states of a search that has stalled.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) growth: Option<Growth>,
    /// What the result relies on, such as a fixed clock.
    pub assumptions: Vec<String>,
    /// What deserves a second look, such as a proposition that never held.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<String>,
    #[serde(skip)]
    pub(crate) figures: Figures,
    /// Present if the program is a test.
    #[serde(skip)]
    pub(crate) test: Option<TestFacts>,
}

impl Report {
    pub(crate) fn new(target: String, search: SearchSummary, properties: Vec<PropertyReport>) -> Self {
        Self {
            schema: SCHEMA,
            target,
            search,
            properties,
            measures: Vec::new(),
            distribution: None,
            unsupported: Vec::new(),
            frontier: Vec::new(),
            growth: None,
            assumptions: Vec::new(),
            warnings: Vec::new(),
            figures: Figures::default(),
            test: None,
        }
    }

    /// Takes back all that the search has said.
    pub(crate) fn void(&mut self) {
        self.properties.iter_mut().for_each(PropertyReport::void);
        self.measures.iter_mut().for_each(MeasureReport::void);
        (self.distribution, self.unsupported, self.frontier) = Default::default();
        (self.search.complete, self.search.unexplored, self.search.is_void) = (false, 1.0, true);
    }

    /// The worst verdict of any property or measure.
    pub fn verdict(&self) -> Verdict {
        self.verdicts().max().unwrap_or(Verdict::Pass)
    }

    pub(super) fn verdicts(&self) -> impl Iterator<Item = Verdict> {
        self.properties.iter().map(|property| property.verdict).chain(self.measures.iter().filter_map(|it| it.verdict))
    }

    /// Whether it answers more than the built-in first question.
    pub(super) fn answers_more(&self) -> bool {
        self.properties.len() > 1 || !self.measures.is_empty() || self.distribution.is_some()
    }

    /// The name of the first thing that fails.
    pub(super) fn failed_claim(&self) -> Option<&str> {
        let properties = self.properties.iter().map(|property| (Some(property.verdict), &*property.name));
        let mut claims = properties.chain(self.measures.iter().map(|measure| (measure.verdict, &*measure.name)));
        claims.find(|&(verdict, _)| verdict == Some(Verdict::Fail)).map(|(_, name)| name)
    }

    /// The whole report, as `--json` prints it.
    pub fn to_json(&self) -> String {
        super::escape::json(self) + "\n"
    }

    /// Writes what [`Self::to_json`] gives, without holding it.
    pub(crate) fn write_json(&self, mut out: impl std::io::Write) -> std::io::Result<()> {
        super::escape::write_json(&mut out, self)?;
        out.write_all(b"\n")
    }
}

/// The size of a search, and why it ended.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct SearchSummary {
    /// The states stored.
    pub states: usize,
    /// The transitions stored.
    pub transitions: usize,
    /// Whether nothing at all is unexplored.
    pub complete: bool,
    pub(crate) stopped_by: StoppedBy,
    /// An upper bound on the probability of leaving the explored part.
    pub unexplored: f64,
    pub(crate) pts_bytes: usize,
    /// Wall time, compilation included.
    pub seconds: f64,
    /// A bound on the probability that two states were taken for one, if fingerprints were compared.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) collision_risk: Option<f64>,
    /// The chain was read from a file, so no budget can make it larger.
    #[serde(skip)]
    pub(crate) stored: bool,
    /// The system is a decision process, so its numbers are bounds over all fair schedulers.
    #[serde(rename = "schedulers", skip_serializing_if = "std::ops::Not::not")]
    pub(crate) has_schedulers: bool,
    /// Present if the chain has more than one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) initial_states: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) cluster: Option<ClusterSummary>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) audit: Option<AuditSummary>,
    /// The reductions that took effect.
    pub(crate) reductions: std::collections::BTreeSet<String>,
    /// Plain runs have contradicted the search, so the report has none of its numbers.
    #[serde(skip)]
    pub(crate) is_void: bool,
    /// The search is complete, and no run of the program ends.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub(crate) endless: bool,
}

/// How plain runs have tested a search.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct AuditSummary {
    pub runs: u64,
    /// How many searches they have contradicted.
    pub disagreements: u64,
    /// A budget ended it before it had made all its runs.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub cut_short: bool,
}

impl SearchSummary {
    pub(crate) fn new(
        (states, transitions, pts_bytes): (usize, usize, usize),
        unexplored: f64,
        stopped_by: StoppedBy,
    ) -> Self {
        let (seconds, collision_risk, stored, cluster, audit, reductions, is_void, endless) = Default::default();
        let complete = unexplored == 0.0;
        Self {
            states,
            transitions,
            complete,
            stopped_by,
            unexplored,
            pts_bytes,
            seconds,
            collision_risk,
            stored,
            has_schedulers: false,
            initial_states: None,
            cluster,
            audit,
            reductions,
            is_void,
            endless,
        }
    }
}

/// How several processes shared a search.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct ClusterSummary {
    pub processes: usize,
    /// The bytes that all processes sent until the search ended.
    pub bytes_sent: u64,
    /// Whether the chain was put together in one process for its analysis.
    pub gathered: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum StoppedBy {
    Exhausted,
    Memory,
    Time,
    States,
    Precision,
    Verdict,
    Interrupt,
}

/// What is known of one property.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct PropertyReport {
    /// The name given in its annotation, or else the formula.
    pub name: String,
    /// As it was written.
    pub formula: String,
    pub(crate) kind: PropertyKind,
    /// Whether it holds within its threshold.
    pub verdict: Verdict,
    pub(crate) holds: Holds,
    /// The threshold, to the nearest `f64`.
    pub(crate) max_violation: f64,
    /// The threshold as a fraction, if no decimal spells it.
    #[serde(skip)]
    pub(crate) max_fraction: Option<String>,
    /// The probability that a run violates it. A CTL property has none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub violation: Option<Bounds>,
    /// With schedulers or several initial states, `violation` is the greatest probability and this is the least.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) least: Option<Bounds>,
    /// Its probabilities are bounds over all fair schedulers.
    #[serde(skip)]
    pub(crate) has_schedulers: bool,
    /// A lower bound on the probability of passing through a prefix after which it cannot be violated.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub progress: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) estimate: Option<Estimate>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) counterexample: Option<Trace>,
    /// A path that shows why a CTL property holds.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) witness: Option<Trace>,
    /// Why the analysis knows less than the search would allow.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) limitation: Option<String>,
    /// The search found a violation, and no plain run has confirmed it.
    #[serde(skip)]
    pub(crate) is_unconfirmed: bool,
    /// What to try next. An unknown verdict always has some.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) advice: Vec<String>,
    /// What would narrow the wide interval of a property that has failed.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) narrowing: Vec<String>,
    /// Its propositions that hold in no stored state.
    #[serde(skip)]
    pub(crate) never_true: Vec<String>,
}

impl PropertyReport {
    /// Takes back all that the search has said of it.
    pub(crate) fn void(&mut self) {
        (self.verdict, self.holds) = (Verdict::Unknown, Holds::Unknown);
        self.violation = self.violation.take().map(|_| Bounds::new(0.0, 1.0));
        self.least = self.least.take().map(|_| Bounds::new(0.0, 1.0));
        self.progress = self.progress.map(|_| 0.0);
        (self.estimate, self.counterexample, self.witness, self.limitation, self.never_true) = Default::default();
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum PropertyKind {
    Ltl,
    Ctl,
    Timed,
}

/// Whether a property holds, whatever its threshold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Holds {
    /// On every path.
    Surely,
    /// With probability 1.
    AlmostSurely,
    No,
    Unknown,
}

/// An interval that contains the true value.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Bounds {
    /// Rounded down.
    pub lower: f64,
    /// Rounded up.
    pub upper: f64,
    /// The value as a fraction such as `1/6`, if exact results were asked for and the search determines it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub exact: Option<String>,
    /// Both ends as fractions, if exact results were asked for and they differ.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) exact_bounds: Option<[String; 2]>,
}

impl Bounds {
    pub(crate) fn new(lower: f64, upper: f64) -> Self {
        Self { lower, upper, exact: None, exact_bounds: None }
    }
}

/// A confidence interval from sampled runs. Unlike [`Bounds`], it is not proven.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Estimate {
    /// The likeliest value.
    pub value: f64,
    pub lower: f64,
    pub upper: f64,
    pub confidence: f64,
    pub runs: u64,
    pub method: Method,
    /// With splitting, which covers only the ways of failing that it has found: the upper bound from independent runs.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sampled_upper: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Method {
    /// Independent runs, for which the confidence is exact.
    Sampling,
    /// Multilevel splitting, whose interval is only approximate.
    Splitting,
}

/// The draws and the variables that multiply the states, the worst first.
#[derive(Clone, Debug, Serialize)]
pub struct Growth {
    pub draws: Vec<GrowingDraw>,
    pub variables: Vec<GrowingVariable>,
    /// The number of runs whose variables were compared.
    pub runs: u64,
}

#[derive(Clone, Debug, Serialize)]
pub struct GrowingDraw {
    pub at: String,
    /// The most values that one draw there can have, up to 2^64 - 1.
    pub values: u64,
    /// How often a run draws there before it is as deep as the search.
    pub times: u64,
}

#[derive(Clone, Debug, Serialize)]
pub struct GrowingVariable {
    pub name: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub at: Option<String>,
    /// How many different values it had in the runs that were compared.
    pub values: u64,
}

/// How likely each final value of an expression is, or each complete output.
#[derive(Clone, Debug, Serialize)]
pub struct Distribution {
    /// The expression, or `stdout`.
    pub of: String,
    pub values: Vec<FinalValue>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mean: Option<Bounds>,
}

impl Distribution {
    /// Keeps the values, and takes back every number.
    pub(crate) fn void(&mut self) {
        self.values.iter_mut().for_each(|value| value.probability = Bounds::new(0.0, 1.0));
        self.mean = None;
    }

    /// At most `limit` values, in their usual order.
    pub(super) fn most_probable(&self, limit: usize) -> Vec<&FinalValue> {
        let mut rows: Vec<_> = self.values.iter().enumerate().collect();
        rows.sort_by(|(_, FinalValue { probability: one, .. }), (_, FinalValue { probability: other, .. })| {
            other.lower.total_cmp(&one.lower).then(other.upper.total_cmp(&one.upper))
        });
        rows.truncate(limit);
        rows.sort_by_key(|&(index, _)| index);
        rows.into_iter().map(|(_, row)| row).collect()
    }
}

#[derive(Clone, Debug, Serialize)]
pub struct FinalValue {
    pub value: String,
    #[serde(flatten)]
    pub probability: Bounds,
}

/// Something that the program does and the checker cannot follow.
#[derive(Clone, Debug, Serialize)]
pub struct Unsupported {
    pub what: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub at: Option<String>,
    /// An upper bound on the probability of getting there within the explored part.
    pub probability: f64,
}

/// A source line at which unexplored probability sits.
#[derive(Clone, Debug, Serialize)]
pub struct Place {
    pub at: String,
    /// The approximate probability that waits there.
    pub probability: f64,
}

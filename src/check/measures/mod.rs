//! The measures of a check, from their text to their part of the report.
//!
//! A measure of a program is resolved once. Whether its counter is a reward or part of the state depends on the search,
//! so each search asks for the measures anew.

mod describe;
mod estimate;
mod initial;
mod repeat;
pub(super) mod stored;

pub use self::describe::{assess, unknown, verdicts};
pub use self::initial::take_worst_start;
use super::prepare::Prepared;
use super::questions::Written;
use super::{Error, Session};
use crate::analysis::measure::{Measure, Source, Variable};
use crate::logic::{self, Diagnostic, Formula, Proposition, Quantity, Span, Statistic};
use crate::program::{Recorded, Watchlist};
use crate::pts::AtomId;

/// A measure over the atoms of a system, with the kind of quantity that it is about.
#[derive(Clone, Debug)]
pub struct Named<Q> {
    pub name: String,
    /// As the user wrote it.
    pub text: String,
    pub measure: logic::Measure<AtomId, Q>,
}

pub type PlannedMeasure = Named<(String, Recorded)>;
pub type ResolvedMeasure = Named<Variable>;

impl Written {
    /// A measure on the command line.
    pub fn measure(text: &str) -> Self {
        Self { origin: "--measure".to_owned(), ..Self::given(text, logic::Logic::Ltl) }
    }

    fn parse_measure(&self, session: &mut Session) -> Result<logic::Measure<Proposition, Quantity>, Error> {
        let (measure, warnings) = logic::parse_measure(&self.text).map_err(|fault| self.error(&fault))?;
        let own = measure.formulas().filter(|_| !matches!(measure.statistic, Statistic::RewardUntil(..)));
        let forgotten = own.filter(|_| self.shown.is_none()).filter_map(|formula| {
            let span = formula.atoms().map(|atom| atom.span).reduce(Span::to)?;
            let warning = logic::forgotten_operator(formula, &formula.to_string(), logic::Logic::Ltl)?;
            let help = "put `F` before it for some point of the run, or `F G` for the end";
            Some(Diagnostic { span, ..warning }.help(help))
        });
        for warning in warnings.iter().cloned().chain(forgotten) {
            session.warn(warning.render(&self.text, &self.origin));
        }
        Ok(measure)
    }

    fn named<Q>(&self, measure: logic::Measure<AtomId, Q>) -> Named<Q> {
        let text = self.shown.as_ref().unwrap_or(&self.text).trim().to_owned();
        Named { name: self.name.as_ref().map_or(text.clone(), |name| name.trim().to_owned()), text, measure }
    }

    /// Resolves a measure of a program. `resolve` does so for each of its formulas.
    pub(super) fn plan_measure(
        &self,
        watchlist: &mut Watchlist,
        class: Option<&str>,
        session: &mut Session,
        resolve: impl Fn(&mut Watchlist, &Formula<Proposition>) -> Result<Formula<AtomId>, Error>,
    ) -> Result<PlannedMeasure, Error> {
        let measure = self.parse_measure(session)?;
        if let Statistic::RewardUntil(quantity, _) = &measure.statistic {
            let fault = Diagnostic::new(quantity.span, "only a chain from a file has PRISM's rewards");
            return Err(self.error(&fault.help("write `mean(x)`, with a counter, `count(EVENT)` or `elapsed` for x")));
        }
        let needs_numbers = measure.needs_numbers();
        let measure = measure.try_map_formulas(|formula| resolve(watchlist, formula))?;
        let measure = measure.try_map_quantity(|quantity| watchlist.quantity(&quantity, class, needs_numbers));
        Ok(self.named(measure.map_err(|fault| self.error(&fault))?))
    }
}

impl Prepared {
    /// The measures as a search with the program's settings records them.
    pub fn measures(&self) -> Vec<ResolvedMeasure> {
        let counters = || self.program.watches.counters(self.program.spec.settings.shortcuts);
        let variable = |(name, recorded)| {
            let source = match recorded {
                Recorded::Value(field, range) => match counters().find(|counter| counter.field == field) {
                    Some(it) => Source::Counter { field, greatest: it.greatest, only_grows: it.only_grows },
                    None => Source::Final(field, range),
                },
                Recorded::Elapsed(field) => Source::Elapsed(field),
                Recorded::Count(atom) => Source::Count(atom),
            };
            Ok::<_, std::convert::Infallible>(Variable { name, source })
        };
        let resolved = |Named { name, text, measure }: PlannedMeasure| {
            let Ok::<Measure, _>(measure) = measure.try_map_quantity(variable);
            Named { name, text, measure }
        };
        self.measures.iter().cloned().map(resolved).collect()
    }
}

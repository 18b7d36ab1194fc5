//! Measures on a chain from a file: what a saved search keeps of them, and how their names are found in the file.

use serde::{Deserialize, Serialize};

use super::ResolvedMeasure;
use crate::analysis::measure::{Source, Variable};
use crate::check::questions::Written;
use crate::check::{Error, Session};
use crate::logic::{Diagnostic, ExprKind, Formula, Literal, Proposition, PropositionKind, Quantity, Span, Statistic};
use crate::pts::{Atom, AtomId, FieldId};

/// A measure in the notes of a saved search.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SavedMeasure {
    name: String,
    /// As the user wrote it.
    text: String,
    /// With a name in quotes for each proposition and for the quantity.
    measure: String,
    quantity: Option<(String, SavedSource)>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
enum SavedSource {
    Final(FieldId, Option<[i64; 2]>),
    Counter { field: FieldId, greatest: i64, only_grows: bool },
    Elapsed(FieldId),
    Count(u32),
}

impl SavedMeasure {
    pub fn new(named: &ResolvedMeasure, atoms: &[Atom]) -> Self {
        let quoted = |name: &str| Proposition { kind: PropositionKind::Label(name.to_owned()), span: Span::default() };
        let label = |formula: &Formula<AtomId>| Ok(formula.map(|atom| quoted(&atoms[atom.0 as usize].name)));
        let measure = named.measure.clone().try_map_formulas(label);
        let Ok::<_, std::convert::Infallible>(measure) =
            measure.and_then(|it| it.try_map_quantity(|it| Ok(quoted(&it.name))));
        let quantity = named.measure.quantity().and_then(|Variable { name, source }| {
            let source = match *source {
                Source::Final(field, range) => SavedSource::Final(field, range),
                Source::Counter { field, greatest, only_grows } => SavedSource::Counter { field, greatest, only_grows },
                Source::Elapsed(field) => SavedSource::Elapsed(field),
                Source::Count(atom) => SavedSource::Count(atom.0),
                Source::Stored(_) => return None,
            };
            Some((name.clone(), source))
        });
        Self { name: named.name.clone(), text: named.text.clone(), measure: measure.to_string(), quantity }
    }

    pub fn written(&self) -> Written {
        let (name, shown, origin) = (Some(self.name.clone()), Some(self.text.clone()), "the saved search".to_owned());
        Written { name, shown, origin, ..Written::measure(&self.measure) }
    }

    pub fn variable(&self) -> Option<Variable> {
        let (name, source) = self.quantity.clone()?;
        let source = match source {
            SavedSource::Final(field, range) => Source::Final(field, range),
            SavedSource::Counter { field, greatest, only_grows } => Source::Counter { field, greatest, only_grows },
            SavedSource::Elapsed(field) => Source::Elapsed(field),
            SavedSource::Count(atom) => Source::Count(AtomId(atom)),
        };
        Some(Variable { name, source })
    }
}

/// Resolves a measure against the `variables` of a file, and against its labels, which `atom` finds.
pub fn resolve(
    written: &Written,
    variables: &[Variable],
    atom: impl Fn(&Proposition) -> Result<AtomId, Diagnostic>,
    session: &mut Session,
) -> Result<ResolvedMeasure, Error> {
    let measure = written.parse_measure(session)?;
    if measure.formulas().any(Formula::has_deadline) {
        let error = Error::new(format!("`{}` has a deadline, but a stored chain has no clock", written.text));
        return Err(error.remedy("check the program itself with `surely check`"));
    }
    let needs_reward = matches!(measure.statistic, Statistic::RewardUntil(..));
    let measure = measure.try_map_formulas(|formula| formula.try_map(&mut &atom)).and_then(|measure| {
        measure.try_map_quantity(|quantity| match variable(&quantity, variables, &atom)? {
            found if needs_reward && !matches!(found.source, Source::Stored(_)) => {
                Err(Diagnostic::new(quantity.span, "only a .drn or a .tra file has PRISM's rewards")
                    .help(format!("write `mean({})`", found.name)))
            }
            found => Ok(found),
        })
    });
    Ok(written.named(measure.map_err(|fault| written.error(&fault))?))
}

fn variable(
    quantity: &Quantity,
    variables: &[Variable],
    atom: impl Fn(&Proposition) -> Result<AtomId, Diagnostic>,
) -> Result<Variable, Diagnostic> {
    let name = quantity.expr.as_ref().map(|expr| match &expr.kind {
        ExprKind::Literal(Literal::String(name)) => name.clone(),
        _ => expr.to_string(),
    });
    // As in PRISM, a reward without a name is the first.
    let is_meant = |it: &&Variable| name.as_ref().map_or(quantity.counted.is_none(), |name| it.name == *name);
    if let Some(found) = variables.iter().find(is_meant) {
        return Ok(found.clone());
    } else if let Some(counted) = &quantity.counted {
        return Ok(Variable { name: format!("count({counted})"), source: Source::Count(atom(counted)?) });
    }
    let mut names: Vec<_> = variables.iter().map(|variable| variable.name.as_str()).collect();
    names.sort_unstable();
    names.dedup();
    let help = match names[..] {
        [] => "it has none: measure `count(\"label\")`, put a .srew or a .trew file beside a .tra file, or give the measure to `surely check` with --save".to_owned(),
        _ => format!("it has {}", names.join(", ")),
    };
    let called = name.as_ref().map(|name| format!(" `{name}`")).unwrap_or_default();
    let fault = Diagnostic::new(quantity.span, format!("the chain has no reward or value{called}")).help(help);
    Err(fault.suggest(&name.unwrap_or_default(), names))
}

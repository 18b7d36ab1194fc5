//! Resolves what measures are about, and makes states record it.
//!
//! `count` and `elapsed` have their built-in meanings only where the program has no such member.

use super::counters::Counter;
use super::{FinalValue, Watchlist};
use crate::jvm::classfile::Storage;
use crate::logic::{Diagnostic, Expr, ExprKind, Quantity};
use crate::program::term::{Compiler, Term, Type};
use crate::pts::{AtomId, AtomKind, FieldId};

/// Where a search keeps a quantity.
#[derive(Clone, Copy, Debug)]
pub enum Recorded {
    /// In a field, with the least and the greatest value of its type if it has those. It may be a [`Counter`].
    Value(FieldId, Option<[i64; 2]>),
    Elapsed(FieldId),
    /// In the labels: it is the number of these events.
    Count(AtomId),
}

impl Watchlist {
    /// `class` is as in [`Self::resolve`]. Also gives the quantity's name.
    pub fn quantity(
        &mut self,
        quantity: &Quantity,
        class: Option<&str>,
        needs_numbers: bool,
    ) -> Result<(String, Recorded), Diagnostic> {
        let homes: Vec<_> =
            class.filter(|&it| it != self.main).into_iter().chain([&*self.main]).map(str::to_owned).collect();
        let is_own_count = |list: &mut Self, expr| {
            let scope = &mut list.scope(&homes);
            !scope.bare_methods("count").is_empty() && Compiler(scope).expression(expr).is_ok()
        };
        let expr = match (&quantity.counted, &quantity.expr) {
            (Some(event), expr) if !expr.as_ref().is_some_and(|expr| is_own_count(self, expr)) => {
                let atom = self.resolve(event, class)?;
                if self.watches.atoms()[atom.0 as usize].kind != AtomKind::Event {
                    return Err(Diagnostic::new(
                        event.span,
                        format!("`{event}` is a condition, and only events can be counted"),
                    )
                    .help("count `called(m)`, `returned(m)`, `thrown(Type)` or the name of a `Surely.event`"));
                }
                return Ok((format!("count({event})"), Recorded::Count(atom)));
            }
            (_, Some(expr)) => expr,
            (_, None) => {
                return Err(Diagnostic::new(quantity.span, "a program has no rewards of its own")
                    .help("measure a counter, `count(EVENT)` or `elapsed`, as in `mean(count(called(send)))`"));
            }
        };
        let scope = self.scope(&homes);
        let word = if let ExprKind::Name(name) = &expr.kind { name.text.as_str() } else { "" };
        let is_free = scope.bare_field(word).is_none() && scope.bare_methods(word).is_empty();
        let recorded = match word {
            "stdout" => Recorded::Value(self.field(FinalValue::Output, "stdout"), None),
            "elapsed" if is_free => Recorded::Elapsed(self.field(FinalValue::Elapsed, "<elapsed>")),
            _ => self.value(expr, homes, needs_numbers)?,
        };
        Ok((expr.to_string(), recorded))
    }

    fn value(&mut self, expr: &Expr, homes: Vec<String>, needs_numbers: bool) -> Result<Recorded, Diagnostic> {
        let (term, kind) = Compiler(&mut self.scope(&homes)).expression(expr)?;
        let is_array = matches!(kind, Type::Class(class) if class.component().is_some());
        let range = match kind.unboxed() {
            Some(Storage::Boolean) if needs_numbers => {
                return Err(Diagnostic::new(expr.span, format!("`{expr}` is a boolean, which is not a number"))
                    .help(format!("for its probability at the end, write `P(F (end && {expr}))`")));
            }
            storage if needs_numbers && (is_array || storage == Some(Storage::Char)) => {
                return Err(Diagnostic::new(expr.span, format!("`{expr}` is of type {kind}, which is not a number"))
                    .help("measure a number that is computed from it, or its fairness with `bias`"));
            }
            Some(Storage::Byte) => Some([i8::MIN.into(), i8::MAX.into()]),
            Some(Storage::Short) => Some([i16::MIN.into(), i16::MAX.into()]),
            Some(Storage::Int) => Some([i32::MIN.into(), i32::MAX.into()]),
            Some(Storage::Long) => Some([i64::MIN, i64::MAX]),
            _ => None,
        };
        let key = match term {
            Term::Static(field) => format!("{}.{}", field.class.java_name(), field.def.name),
            _ if homes.len() > 1 => format!("{expr} in {}", homes[0]),
            _ => expr.to_string(),
        };
        let (value, fields) = (self.final_value(&key, expr, homes)?, self.watches.finals.len().max(1));
        let field = self.field(value, &key);
        let counter = match &term {
            _ if field.0 < fields => None,
            Term::Static(declared) => Counter::of_field(field, declared, &self.scope(&[]).program_classes()),
            Term::Local(local) => Counter::of_local(field, local),
            _ => None,
        };
        self.watches.counters.extend(counter);
        Ok(Recorded::Value(field, range))
    }

    /// The field with this name, which is added if it is new.
    fn field(&mut self, value: FinalValue, name: &str) -> FieldId {
        let known = self.watches.field_names().find(|&(_, known)| known == name).map(|(field, _)| field);
        known.unwrap_or_else(|| {
            let finals = &mut self.watches.finals;
            finals.extend(finals.is_empty().then_some(FinalValue::Absent));
            finals.push(value);
            FieldId(finals.len() - 1)
        })
    }

    /// Gives up the counters that a condition, a test of a result or another final value may read.
    pub(super) fn drop_read_counters(&mut self) {
        let watches = &self.watches;
        let is_read = |counter: &Counter| {
            let conditions = watches.conditions.iter().map(|condition| &condition.reads);
            let tests = watches.events.iter().filter_map(|event| Some(&event.test.as_ref()?.reads));
            let finals = watches.final_reads().filter(|&(field, _)| field != counter.field).map(|(_, reads)| reads);
            let mut all = conditions.chain(tests).chain(finals);
            all.any(|reads| match &counter.local {
                Some((method, name, _)) => {
                    reads.locals.iter().any(|[_, of, local]| *of == method.name && local == name)
                }
                None => reads.statics.contains(&counter.name) || reads.anything && counter.has_other_use,
            })
        };
        watches.counters.iter().filter(|counter| is_read(counter)).for_each(Counter::keep);
    }
}

//! The identity of a lazy `float` or `double`'s text.
//!
//! The library gives a new string for most numbers, but a literal for NaN and the infinities, and on some JDKs for the
//! zeros. Deferred text is a new string, so it is replaced by the literal when it is worked out. It is worked out before
//! its identity is looked at, but only for the values at which it could be a literal.

use crate::jvm::classfile::Kind;
use crate::jvm::heap::{BASE, Ref};
use crate::jvm::trap::Result;
use crate::jvm::vm::Vm;

const LITERALS: [(&str, f64); 5] =
    [("NaN", f64::NAN), ("Infinity", f64::INFINITY), ("-Infinity", f64::NEG_INFINITY), ("0.0", 0.0), ("-0.0", -0.0)];

impl Vm {
    /// Prepares for a test of whether two references are the same.
    pub(super) fn settle_sameness(&mut self, one: Ref, other: Ref) -> Result<()> {
        for (text, rival) in [(one, other), (other, one)] {
            if text == rival || self.deferred_real(text)?.is_none() {
                continue;
            }
            if self.deferred_real(rival)?.is_some() {
                return self.settle_identity(text);
            }
            if !rival.is_null() && rival.0 < BASE.end && self.class_of(rival) == self.known.string {
                let units = self.string_units(rival);
                let mut literals = LITERALS.iter().filter(|it| it.0.encode_utf16().eq(units.iter().copied()));
                return literals.try_for_each(|literal| self.work_out_if_equal(text, literal.1));
            }
        }
        Ok(())
    }

    /// Prepares for any look at an object's identity.
    pub(super) fn settle_identity(&mut self, object: Ref) -> Result<()> {
        self.settle_box(object)?;
        LITERALS.iter().try_for_each(|literal| self.work_out_if_equal(object, literal.1))
    }

    /// Finishes working out a string, for which the library has given `text`. What a condition writes is taken back, so it
    /// must leave the program's frames alone.
    pub(in crate::jvm) fn adopt_literal(&mut self, string: Ref, text: Ref) {
        if text.0 < BASE.end && self.class_of(text) == self.known.string && !self.packing.logs_statics {
            self.replace_object(string, text);
        }
    }

    /// Splits the draws so that the number that a string shows is either equal to `value` or not. NaN equals itself here.
    fn work_out_if_equal(&mut self, text: Ref, value: f64) -> Result<()> {
        let Some((kind, number)) = self.deferred_real(text)? else { return Ok(()) };
        let (answers, value) = if value.is_nan() { ([0, 0, 0, 1], 0.0) } else { ([0, 1, 0, 0], value) };
        let bits = if kind == Kind::Float { (value as f32).to_bits().into() } else { value.to_bits() };
        if self.compare(answers, kind, [number, bits])? == 0 { Ok(()) } else { self.work_out_text(text) }
    }

    /// If the object is the deferred text of one `float` or `double`, that number.
    fn deferred_real(&self, object: Ref) -> Result<Option<(Kind, u64)>> {
        if !self.state.draws.is_deferred(object) {
            return Ok(None);
        }
        let recipe = self.reference_field(object, "value")?;
        let class = self.class_of(recipe);
        let kind = match class.name() {
            "java/lang/Float" => Kind::Float,
            "java/lang/Double" => Kind::Double,
            _ => return Ok(None),
        };
        let lazy = class.field("value").and_then(|field| self.state.draws.at((recipe, 4 * field.offset)));
        Ok(Some((kind, lazy.map_or_else(|| self.field(recipe, "value"), Ok)?)))
    }
}

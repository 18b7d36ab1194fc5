//! Finds the values that a run ends with, and keeps what counters and the clock have gained since the last state.
//!
//! Without measures there is at most one value, and a final state holds its text. With measures it holds a record.

use super::evaluation::{UNDEFINED, View, to_outcome};
use super::{FinalValue, LabelTracker, Watches};
use crate::jvm::{Stop, Vm};
use crate::program::term::Reads;
use crate::pts::{FieldId, read_record, write_record};

impl Watches {
    /// Whether states hold records.
    #[inline]
    pub fn has_records(&self) -> bool {
        self.finals.len() > 1
    }

    #[inline]
    pub fn has_no_final_value(&self) -> bool {
        self.finals.is_empty()
    }

    /// Whether the output must be part of the state.
    pub fn keeps_output(&self) -> bool {
        self.finals.iter().any(|it| matches!(it, FinalValue::Output))
    }

    /// What each field of a record holds.
    pub fn field_names(&self) -> impl Iterator<Item = (FieldId, &str)> {
        self.finals.iter().enumerate().skip(1).map(|(position, value)| match value {
            FinalValue::Of { text, .. } => (FieldId(position), text.as_str()),
            FinalValue::Elapsed => (FieldId(position), "<elapsed>"),
            FinalValue::Output | FinalValue::Absent => (FieldId(position), "stdout"),
        })
    }

    pub(super) fn final_reads(&self) -> impl Iterator<Item = (FieldId, &Reads)> {
        let all = self.finals.iter().enumerate();
        all.filter_map(
            |(at, it)| if let FinalValue::Of { reads, .. } = it { Some((FieldId(at), &**reads)) } else { None },
        )
    }

    /// The fields whose values must be taken while the entry method still has its locals.
    pub(super) fn fields_of_locals(&self) -> impl Iterator<Item = FieldId> {
        self.final_reads().filter(|(_, reads)| !reads.locals.is_empty()).map(|(field, _)| field)
    }
}

/// What has been gained since the last state, as a record.
pub struct Gains {
    pub record: String,
    /// No gain is above 1, so states that hold such gains come in few variants.
    pub are_small: bool,
}

impl LabelTracker {
    /// Takes the values that depend on the entry method's locals. At a throw, an undefined one replaces none.
    pub(super) fn take_locals(&mut self, vm: &mut Vm, view: View, at_throw: bool) -> Result<(), Stop> {
        for field in std::sync::Arc::clone(&self.watches).fields_of_locals() {
            let value = self.evaluate_final(vm, field, view)?;
            self.taken.resize(self.watches.finals.len(), None);
            if !at_throw || value != UNDEFINED {
                self.taken[field.0] = Some(value);
            }
        }
        Ok(())
    }

    /// Whether no call of the method whose locals are read is under way.
    pub(super) fn has_left_entry(&self, vm: &mut Vm) -> bool {
        let mut locals = self.watches.final_reads().flat_map(|(_, reads)| &reads.locals);
        locals.next().is_none_or(|[class, name, _]| {
            !vm.is_main_thread_in(|method| method.name() == name && method.class.name() == class)
        })
    }

    /// The values that were taken when the entry method ended, for a state that comes after that, such as one in a test's
    /// fixtures or in a shutdown hook. A field starts with `=` if it has a value.
    #[inline]
    pub fn taken_record(&self, vm: &mut Vm) -> Option<String> {
        let field = |value: &Option<String>| value.as_ref().map_or(String::new(), |value| format!("={value}"));
        (self.taken.iter().any(Option::is_some) && self.has_left_entry(vm))
            .then(|| write_record(self.taken.iter().map(field)))
    }

    /// Goes on from a state that has a [`Self::taken_record`].
    pub fn resume_taken(&mut self, record: &str) {
        self.taken = read_record(record).map(|field| field.strip_prefix('=').map(str::to_owned)).collect();
    }

    /// What the final state holds.
    pub(super) fn final_text(&mut self, vm: &mut Vm, view: View) -> Result<Option<String>, Stop> {
        let (mut taken, mut values) = (std::mem::take(&mut self.taken), Vec::new());
        for (position, value) in self.watches.finals.iter().enumerate() {
            values.push(match (value, taken.get_mut(position).and_then(Option::take)) {
                (FinalValue::Absent, _) => String::new(),
                _ if position > 0 && self.is_gained(vm, FieldId(position)) => String::new(),
                (FinalValue::Elapsed, _) => self.gains[position].get().to_string(),
                (FinalValue::Output, _) => String::from_utf8_lossy(vm.output()).into_owned(),
                (_, Some(value)) if self.has_left_entry(vm) => value,
                _ => self.evaluate_final(vm, FieldId(position), view)?,
            });
        }
        Ok(if self.watches.has_records() { Some(write_record(values)) } else { values.pop() })
    }

    pub(super) fn evaluate_final(&self, vm: &mut Vm, FieldId(position): FieldId, view: View) -> Result<String, Stop> {
        let (Some(compiled), FinalValue::Of { text, .. }) =
            (&self.final_terms[position], &self.watches.finals[position])
        else {
            return Ok(String::new());
        };
        Ok(to_outcome(compiled.text(vm, view, &compiled.term), text)?.unwrap_or_else(|| UNDEFINED.to_owned()))
    }

    pub(super) fn gain(&self, FieldId(position): FieldId, amount: u64) {
        self.gains[position].update(|gained| gained + u128::from(amount));
    }

    /// Notes that the program has slept for so many nanoseconds.
    pub fn gain_time(&self, slept: u64) {
        let elapsed = self.watches.finals.iter().position(|it| matches!(it, FinalValue::Elapsed));
        elapsed.into_iter().for_each(|position| self.gain(FieldId(position), slept));
    }

    /// `None` if nothing has been gained.
    pub fn take_gains(&self) -> Option<Gains> {
        let most = self.gains.iter().map(|gained| gained.get()).max().filter(|&most| most > 0)?;
        let fields = self
            .gains
            .iter()
            .map(|gained| gained.take())
            .map(|gained| std::fmt::from_fn(move |out| if gained == 0 { Ok(()) } else { write!(out, "{gained}") }));
        Some(Gains { record: write_record(fields), are_small: most == 1 })
    }
}

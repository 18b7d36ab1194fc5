//! Static fields that the caller empties as the program adds to them, so that no state holds their totals.
//!
//! Such a field no longer has the value that Java gives it. The caller watches the instructions that name it, and the
//! machine refuses every other way to get at it.

use super::class::Field;
use super::trap::{Result, Trap};
use super::vm::Vm;

/// What cannot be followed once the counter of this class, by its internal name, has been emptied.
pub fn counter_use(class: &str, name: &str) -> String {
    let class = super::class::java_name(class);
    format!("a use of the counter {class}.{name} other than adding to it (--without counters follows that)")
}

impl Vm {
    /// Refuses to let reflection, a handle or `Unsafe` reach a counter.
    pub(super) fn require_no_counter(&self, field: &Field) -> Result<()> {
        let is_it = |(class, name): &&(String, String)| field.class.name() == class && *field.def.name == **name;
        match self.stops.counters.iter().find(is_it).filter(|_| !self.is_plain()) {
            Some((class, name)) => Err(Trap::unsupported(counter_use(class, name))),
            None => Ok(()),
        }
    }

    /// Sets a counter to 0.
    pub fn empty_counter(&mut self, field: &Field) {
        self.state.draws.set((field.class.holder, 4 * field.offset), None);
        self.write_field(field.class.holder, field, 0);
    }
}

//! Draws with too many values to try each.

mod range;

pub use self::range::Range;
use super::choice::{Odds, Role};
use super::classfile::Kind;
use super::trap::{Result, Trap};
use super::vm::Vm;

/// An integer with at most this many values is simply given each of them.
const FEW: u64 = 1 << 10;

impl Vm {
    /// The result of a native that draws from a range. `call` names it in a counterexample.
    #[inline]
    pub(super) fn draw(&mut self, kind: Kind, range: Range, call: impl FnOnce() -> String) -> Result<u64> {
        let odds = match range.width() {
            width @ ..FEW => Odds::Uniform(width as u32 + 1),
            _ if self.shares_states() => return Err(Trap::unsupported("a random draw of this kind")),
            _ => Odds::Value(range),
        };
        let point = range.point(self.choose(Role::Draw, odds)? as u64).unwrap_or(range.low);
        self.narrate(|| format!("{} -> {point}", call()));
        Ok(match kind {
            Kind::Float => (range.law.number(point) as f32).to_bits().into(),
            Kind::Double => range.law.number(point).to_bits(),
            Kind::Long => point as u64,
            _ => u64::from(point as u32),
        })
    }
}

//! Draws with too many values to try each. Such a draw stays a range, and what is computed from it stays an expression,
//! until the program looks at the result. The range is then split, by a choice that properties do not observe.
//!
//! Code that has no lazy value runs as if there were no such thing. While there is one, [`step`] inspects each operation.

mod bounds;
mod boxes;
mod bytes;
mod calls;
mod function;
mod integers;
mod interval;
mod literals;
mod mass;
mod node;
mod order;
mod resolve;
mod secrets;
mod semantics;
mod snapshot;
mod solution;
mod split;
mod step;
mod table;
mod text;
mod values;
mod witness;

use self::node::Node;

pub(super) use self::snapshot::{LiveSlot, read};
pub use self::table::Draws;
use self::table::{handle, looks_like_handle};
use super::choice::{Choice, Odds, Role};
use super::classfile::Kind;
use super::range::{Law, Range};
use super::shortcuts::Shortcut;
use super::trap::{Result, Stop, Trap};
use super::vm::Vm;

/// An integer with at most this many values is simply given each of them.
const FEW: u64 = 1 << 10;
/// The same limit for a search without lazy draws, which cannot follow a wider draw.
const ENUMERATED: u64 = 1 << 16;

/// What a machine keeps about lazy draws apart from its state.
#[derive(Default)]
pub struct Lazy {
    /// Each draw takes one value at once, because a single path is being replayed.
    pub is_off: bool,
    planner: split::Planner,
    weighings: order::Weighings,
    witnesses: witness::Witnesses,
    /// If present, witnesses are drawn from it.
    witness_source: Option<rand_xoshiro::Xoshiro256PlusPlus>,
    /// The operations that have been inspected since the last collection.
    steps: usize,
    /// Whether the running operation has narrowed a draw.
    has_narrowed: bool,
    /// Whether it is a property that looks at values, and not the program.
    is_observing: bool,
}

impl Vm {
    /// The answer to a choice. The first call stops the machine, so the operation must have had no effect yet.
    #[inline(always)]
    pub(super) fn choose(&mut self, role: Role, odds: Odds) -> Result<usize> {
        if !self.is_nested() {
            if self.has_threads() && role.is_draw() {
                self.prepare_draw()?;
            }
            if let Some(answer) = self.thread.answer.take() {
                return Ok(answer);
            }
        }
        self.thread.choice = Choice { role, odds };
        Err(Stop::Choice.into())
    }

    /// `call` names the draw in a counterexample.
    #[inline]
    pub(super) fn draw_boolean(&mut self, call: &str) -> Result<bool> {
        let value = self.choose(Role::Draw, Odds::Uniform(2))? == 1;
        self.narrate(|| format!("{call} -> {value}"));
        Ok(value)
    }

    /// The result of a native that draws from a range. `call` names it in a counterexample.
    #[inline]
    pub(super) fn draw(&mut self, kind: Kind, range: Range, call: impl FnOnce() -> String) -> Result<u64> {
        if range.width() >= FEW {
            return self.draw_lazily(kind, range, call);
        }
        self.draw_each(kind, range, call)
    }

    /// A choice among all the values of a range of integers.
    #[inline]
    fn draw_each(&mut self, kind: Kind, range: Range, call: impl FnOnce() -> String) -> Result<u64> {
        let point = range.low + self.choose(Role::Draw, Odds::Uniform(range.width() as u32 + 1))? as i64;
        self.narrate(|| format!("{} -> {point}", call()));
        Ok(values::plain(kind, point.into()))
    }

    /// As [`Self::draw`], but the value stays lazy even if there are few, where lazy draws are in use.
    #[inline(never)]
    pub(super) fn draw_lazily(&mut self, kind: Kind, range: Range, call: impl FnOnce() -> String) -> Result<u64> {
        if self.lazy.is_off || !self.shares_states() {
            let point = range.point(self.choose(Role::Draw, Odds::Value(range))? as u64).unwrap_or(range.low);
            let value = if values::is_real(kind) { range.law.number(point).to_bits().into() } else { point.into() };
            self.narrate(|| call() + &witness::shown(range.law, point));
            return Ok(values::plain(kind, value));
        }
        if !self.settings.shortcuts.has(Shortcut::LazyDraws) {
            if range.law == Law::Whole && range.width() < ENUMERATED {
                return self.draw_each(kind, range, call);
            }
            return Err(Trap::unsupported("a draw of more than 65,536 values under --without lazy-draws"));
        }
        #[cfg(test)]
        let range = if self.shortcuts().is_broken(Shortcut::LazyDraws) { range.halves()[0] } else { range };
        self.add_draw(Node::Draw(range), range, call)
    }

    /// Whether the reduction `order` may keep more draws lazy than a search without it. The worst scheduler would see them.
    fn orders_freely(&self) -> bool {
        self.shortcuts().has(Shortcut::Order) && !self.interleaving().has_adversary()
    }

    /// Makes a lazy draw the result of the running native. `range` has all the values that it can have.
    fn add_draw(&mut self, draw: Node, range: Range, call: impl FnOnce() -> String) -> Result<u64> {
        // The one outcome is certain either way. The kind of its weight tells the analysis of CTL, also that of a saved
        // search, whether the later splits can concern an earlier draw: see `analysis/splits.rs`.
        let odds = if self.state.draws.is_active() { Odds::Uniform(1) } else { Odds::Counts([1].into()) };
        self.choose(Role::Lazy, odds)?;
        if !self.state.draws.is_active() {
            if !self.live_slots(looks_like_handle).is_empty() {
                return Err(Trap::unsupported(step::FORGED));
            }
            self.lazy.steps = 0;
        }
        let is_bounded = bounds::is_bounded(&draw);
        let node = self.state.draws.graph.add(draw);
        if range == Range::BYTE && self.orders_freely() {
            self.state.draws.bytes.push(node);
        }
        self.narrate(call);
        self.witness(node, range);
        if is_bounded {
            self.update_witnesses();
        }
        self.return_early(handle(node));
        self.note_origin(node, range);
        Err(Trap::Resume)
    }

    /// Lets a property look at lazy values. If a draw must be split first, `look` meets [`Stop::Choice`], and the
    /// machine makes that split when it resumes, unless [`Self::withdraw_split`] is called before.
    pub fn observe<T>(&mut self, look: impl FnOnce(&mut Self) -> T) -> T {
        let was_observing = std::mem::replace(&mut self.lazy.is_observing, true);
        let result = look(self);
        self.lazy.is_observing = was_observing;
        result
    }

    /// Fails if a call from Rust has given a value that its caller would take for a plain one.
    pub(super) fn require_plain(&self, result: u64) -> Result<u64> {
        if self.state.draws.is_lazy(result) && !self.lazy.is_observing {
            return Err(Trap::unsupported("a random number that a callback hands to a native method"));
        }
        Ok(result)
    }
}

//! Lazy draws that a scheduler has seen.
//!
//! The worst scheduler knows every value that has been drawn. A draw that is split only after a decision of the scheduler
//! would hide its value from that decision. Such a split is a discovery: in the next search the draws of that site are
//! split in the same way before the scheduler decides.

use super::node::{Node, NodeId};
use super::table::Draws;
use crate::jvm::range::Range;
use crate::jvm::threads::{Discovery, Tag};
use crate::jvm::trap::{Result, Trap};
use crate::jvm::vm::Vm;

const SEEN: &str = "looking closely at a wide draw that the scheduler has already seen";

/// Where a draw was made.
#[derive(Clone, Copy)]
pub struct Origin {
    pub draw: NodeId,
    pub site: Tag,
    /// Whether the scheduler has decided since.
    pub is_seen: bool,
}

impl Draws {
    fn origin(&self, draw: NodeId) -> Option<Origin> {
        self.origins.iter().copied().find(|origin| origin.draw == draw)
    }

    pub(super) fn is_seen(&self, draw: NodeId) -> bool {
        self.origin(draw).is_some_and(|origin| origin.is_seen)
    }

    /// A draw has been rewritten in terms of a new one, in the way that `how` names.
    pub(super) fn pass_origin(&mut self, old: NodeId, draw: NodeId, how: &str) {
        if let Some(Origin { site, is_seen, .. }) = self.origin(old) {
            self.origins.push(Origin { draw, site: Tag::of(&[&site.0.to_string(), how]), is_seen });
        }
    }
}

impl Vm {
    /// Notes the site of a new draw.
    pub(super) fn note_origin(&mut self, draw: NodeId, range: Range) {
        if self.interleaving().has_adversary() {
            let site = Tag::of(&[&self.source_position().unwrap_or_default(), &format!("{range:?}")]);
            self.state.draws.origins.push(Origin { draw, site, is_seen: false });
        }
    }

    /// A draw has been taken apart into a quotient and a remainder by `period`, which are draws with sites of their own.
    pub(super) fn note_digits(&mut self, draw: NodeId, period: i128, digits: [NodeId; 2]) {
        let Some(Origin { site, is_seen, .. }) = self.state.draws.origin(draw) else { return };
        let origin = |(draw, name)| Origin { draw, site: Tag::of(&[&format!("{} {period}", site.0), name]), is_seen };
        self.state.draws.origins.extend(digits.into_iter().zip(["quotient", "remainder"]).map(origin));
        if is_seen && !self.interleaving().has_last_cuts {
            self.discover(Discovery::Digits(site, period as u64));
        }
    }

    /// Fails if a draw is about to be split after the scheduler has seen it.
    pub(super) fn require_secret(&mut self, draw: NodeId, parts: impl FnOnce() -> Vec<Range>) -> Result<()> {
        let Some(Origin { site, is_seen: true, .. }) = self.state.draws.origin(draw) else { return Ok(()) };
        if !self.interleaving().has_last_cuts {
            self.discover(Discovery::Cuts(site, parts().iter().map(|part| part.high).collect()));
        }
        Err(Trap::unsupported(SEEN))
    }

    /// Comes before the scheduler decides. Splits the draws that it has yet to see as the rules ask, which may stop the
    /// machine. It is then called again.
    pub(in crate::jvm) fn reveal_draws(&mut self) -> Result<()> {
        let mut index = 0;
        while let Some(&Origin { draw, site, is_seen }) = self.state.draws.origins.get(index) {
            self.lazy.has_narrowed = false;
            match if is_seen { Ok(()) } else { self.refine(draw, site) } {
                Ok(()) => index += 1,
                Err(Trap::Resume) => {}
                Err(trap) => return Err(trap),
            }
        }
        self.state.draws.origins.iter_mut().for_each(|origin| origin.is_seen = true);
        Ok(())
    }

    /// Makes one of the splits that the rules ask for, and gives [`Trap::Resume`] if there was one.
    fn refine(&mut self, draw: NodeId, site: Tag) -> Result<()> {
        let Node::Draw(range) = self.state.draws.graph[draw] else { return Ok(()) };
        let mut parts = vec![range];
        for &cut in self.interleaving().cuts.get(&site).into_iter().flat_map(|cuts| cuts.range(range.low..range.high)) {
            let rest = parts.pop().unwrap_or(range);
            parts.extend(rest.cut_after(cut));
        }
        if parts.len() > 1 {
            return Err(self.split(draw, &parts));
        }
        if self.state.draws.facts.mention(draw) {
            return Ok(());
        }
        let periods = self.interleaving().digits.get(&site).cloned().unwrap_or_default();
        periods.into_iter().try_for_each(|period| self.separate_digits(draw, period.into()))
    }
}

//! Lazy draws that a scheduler has seen.
//!
//! The worst scheduler knows every value that has been drawn. A draw that is split only after a decision of the scheduler
//! would hide its value from that decision. Such a split is a discovery: in the next search the draws of that site are
//! split at the same points as soon as they are made.

use super::node::NodeId;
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
    /// The scheduler is about to decide.
    #[inline]
    pub(in crate::jvm) fn reveal(&mut self) {
        self.is_seen = self.is_active();
        self.origins.iter_mut().for_each(|origin| origin.is_seen = true);
    }
}

impl Vm {
    /// Notes the site of a new draw, and has it split where the rules ask for that. The running native has returned.
    pub(super) fn note_origin(&mut self, draw: NodeId, range: Range) {
        let rules = &self.settings.interleaving;
        if !rules.has_adversary() {
            return;
        }
        let site = Tag::of(&[&self.source_position().unwrap_or_default(), &format!("{range:?}")]);
        self.state.draws.origins.push(Origin { draw, site, is_seen: false });
        let cuts = rules.cuts.get(&site).into_iter().flat_map(|cuts| cuts.range(range.low..range.high));
        let mut parts = vec![range];
        for &cut in cuts {
            let rest = parts.pop().unwrap_or(range);
            parts.extend(rest.cut_after(cut));
        }
        if parts.len() > 1 {
            self.state.draws.wanted = Some((draw, parts));
        }
    }

    /// Fails if a draw is about to be split after the scheduler has seen it.
    pub(super) fn require_secret(&mut self, draw: NodeId, parts: impl FnOnce() -> Vec<Range>) -> Result<()> {
        match self.state.draws.origins.iter().find(|origin| origin.draw == draw) {
            Some(Origin { is_seen: false, .. }) => return Ok(()),
            Some(&Origin { site, .. }) if !self.interleaving().has_last_cuts => {
                self.discover(Discovery::Cuts(site, parts().iter().map(|part| part.high).collect()));
            }
            // The digits of a draw are draws too, which have no site.
            Some(_) | None => {}
        }
        Err(Trap::unsupported(SEEN))
    }
}

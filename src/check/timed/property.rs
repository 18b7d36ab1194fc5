//! Turns a timed automaton (`--timed`, `--timed-bad`) into an LTL property of a program.
//!
//! An automaton for the good runs must be deterministic, since inclusion in a nondeterministic one is undecidable.

use crate::check::model_file::in_file;
use crate::check::questions::Resolved;
use crate::check::{Error, Questions, TimedProperty, Written};
use crate::logic::timed::{Overlap, Tracker};
use crate::logic::{Formula, Logic};
use crate::program::Watchlist;
use crate::support::meter::Meter;
use crate::support::scanner::Complaint;

/// The work that preparing an automaton may take.
const EFFORT: u64 = 200_000_000;

impl TimedProperty {
    pub(in crate::check) fn resolve(
        &self,
        watchlist: &mut Watchlist,
        questions: &Questions,
    ) -> Result<Resolved, Error> {
        let (automaton, meter, file) =
            (super::read(&self.file)?, Meter::with_steps(EFFORT), self.file.display().to_string());
        let too_large =
            |_| Error::in_file(&self.file, None, "this automaton is too large").remedy("simplify its guards");
        if !self.accepts_bad
            && let Some(overlap) = automaton.overlap(&meter).map_err(too_large)?
        {
            let cause = format!(
                "--timed needs a deterministic automaton, but {overlap}; inclusion in a nondeterministic timed \
                 automaton is undecidable"
            );
            let remedy = "make it deterministic, or give an automaton for the bad runs to --timed-bad, which takes any";
            return Err(match overlap {
                Overlap::Edges(_, line) => in_file(&self.file, Complaint::new(line, cause, remedy)),
                Overlap::Initial => Error::in_file(&self.file, None, cause).remedy(remedy),
            });
        }
        let accepted = watchlist.automaton(&automaton, Tracker::new(&automaton, &meter).map_err(too_large)?, &file);
        let (formula, text) = if self.accepts_bad {
            (Formula::Not(Box::new(accepted)), format!("not accepted by {file}"))
        } else {
            (accepted, format!("accepted by {file}"))
        };
        Ok(Written::given(&text, Logic::Ltl).resolved(formula, questions))
    }
}

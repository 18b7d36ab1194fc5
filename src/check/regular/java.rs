//! Makes a protocol for regular model checking from a Java class with `@EverySize`.
//!
//! Each enum constant becomes a letter, and each `@Rule` a step that has all of the rule's moves.

use std::num::NonZeroUsize;
use std::sync::Arc;

use crate::check::Limits;
use crate::check::launch::on_large_stack;
use crate::check::limits::heap_bytes;
use crate::check::{Error, Lookup, Target};
use crate::jvm::Settings;
use crate::program::rules::{self, Rule, Rules};
use crate::regular::{self, Alphabet, Letter, Pair, Protocol, Step, Topology};
use crate::support::meter::Meter;

/// The work that turning the rules' moves into transducers may take.
const EFFORT: u64 = 200_000_000;

/// Reads the protocol of a class, and the assumptions that running its rules relied on.
pub fn read(name: &str, lookup: &Lookup, limits: &Limits) -> Result<(Protocol, Vec<String>), Error> {
    let target = Target::resolve(name, lookup)?;
    let settings = Settings::new(Arc::clone(&limits.stop), heap_bytes(limits.memory, NonZeroUsize::MIN));
    let (classes, class) = (Arc::clone(&target.classes), target.class_name());
    let rules = on_large_stack(|| limits.metered(|meter| rules::read(classes, &class, settings, meter)))?;
    let Rules { states, initial, bad, is_ring, rules, assumptions } =
        rules.map_err(|it| Error::new(format!("{name}: {it}")))?;
    if states.len() > Alphabet::LIMIT {
        let cause = format!("{name}: the enum has more than {} constants", Alphabet::LIMIT);
        return Err(Error::new(cause).remedy("merge some of the processes' states"));
    }
    let (alphabet, topology) = (Alphabet::of_words(states), if is_ring { Topology::Ring } else { Topology::Line });
    let set = |key: &str, text: &str| {
        regular::parse_set(text, &alphabet).map_err(|complaint| {
            Error::new(format!("{name}: in @EverySize({key} = {text:?}): {}", complaint.cause)).remedy(complaint.remedy)
        })
    };
    let (initial, bad, meter) = (set("initial", &initial)?, set("bad", &bad)?, Meter::with_steps(EFFORT));
    let step = |rule: Rule| {
        let pair =
            |(&input, &output): (&usize, &usize)| Pair { input: Letter(input as u16), output: Letter(output as u16) };
        let moves: Vec<_> =
            rule.moves.iter().map(|(before, after)| before.iter().zip(after).map(pair).collect()).collect();
        Step::local(rule.name.clone(), &moves, topology, &alphabet, &meter).map_err(|_| {
            Error::new(format!("{name}: the rule {} has too many moves", rule.name)).remedy("give it fewer parameters")
        })
    };
    let steps = rules.into_iter().map(step).collect::<Result<_, _>>()?;
    Ok((Protocol { alphabet, initial, bad, steps }, assumptions))
}

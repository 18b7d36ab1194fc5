//! Searches for a word that one automaton accepts and a nondeterministic one rejects.
//!
//! It walks through the accepting automaton at random, with delays that fall on and around the bounds of both automata,
//! and closes each walk into a word that zones then test. The seed is fixed, so the answer is the same on every run.

use dashu_ratio::RBig;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use super::automaton::Automaton;
use super::discrete::{Configuration, Discrete};
use super::emptiness::{Undecided, Witness, common_denominator};
use super::membership::accepting_run;
use super::plain::{ENDLESS, Transition};
use super::word::Word;
use crate::support::meter::{Meter, Spent};

/// Into how many ticks a walk divides the unit of which all constants are multiples.
const DIVISIONS: [i64; 6] = [1, 2, 3, 4, 10, 60];
/// The work that the first word may take. It grows with the number of words, so that none is out of reach for good.
const EFFORT: u64 = 100_000;

/// Tries the word `first`, and then others. `outer`'s alphabet starts with that of `inner`.
pub fn refute(inner: &Automaton, outer: &Automaton, first: Word, meter: &Meter) -> Result<Witness, Undecided> {
    if let Some(witness) = refuting_run(inner, outer, &first, meter)? {
        return Ok(witness);
    }
    let scale = common_denominator(&[inner, outer])?;
    let grid = |&division: &i64| {
        let ticks = scale * division;
        Ok(Grid { inner: Discrete::new(inner, ticks, meter)?, outer: Discrete::new(outer, ticks, meter)?, ticks })
    };
    let grids = DIVISIONS.iter().map(grid).collect::<Result<Vec<_>, Spent>>()?;
    let (mut random, mut attempts) = (Random::seed_from_u64(0), 0_u64);
    loop {
        attempts += 1;
        // Short words on coarse grids come first, and stay the likeliest.
        let reach = attempts.ilog2() as usize;
        let grid = &grids[random.random_range(0..grids.len().min(1 + reach / 2))];
        let longest = 1 << random.random_range(0..=reach * 2 / 3);
        let word = grid.walk(random.random_range(1..=longest), &mut random, meter)?;
        let Some(word) = word else { continue };
        let test = || match refuting_run(inner, outer, &word, meter) {
            Err(Undecided::Spent(spent)) => Err(spent),
            result => Ok(result.ok().flatten()),
        };
        if let Some(Some(witness)) = meter.ration(EFFORT + 100 * attempts, test)? {
            return Ok(witness);
        }
    }
}

fn refuting_run(
    inner: &Automaton,
    outer: &Automaton,
    word: &Word,
    meter: &Meter,
) -> Result<Option<Witness>, Undecided> {
    if accepting_run(outer, word, meter)?.is_some() { Ok(None) } else { accepting_run(inner, word, meter) }
}

struct Grid {
    inner: Discrete,
    outer: Discrete,
    /// The number of ticks in one unit of time.
    ticks: i64,
}

impl Grid {
    /// A word that ends in a loop of the inner automaton, or a beginning on which the outer one is stuck.
    fn walk(&self, length: usize, random: &mut Random, meter: &Meter) -> Result<Option<Word>, Spent> {
        let Some(mut ours) = self.inner.initial().choose(random).cloned() else { return Ok(None) };
        let (mut theirs, mut locations, mut prefix) = (self.outer.initial(), Vec::new(), Vec::new());
        while prefix.len() < length {
            meter.tick(1 + theirs.len() * self.outer.plain.transitions.len())?;
            let open = self.inner.leaving(&ours).iter().filter_map(|it| Some((it, delays(it, &ours)?)));
            let Some(&(transition, (least, most))) = open.collect::<Vec<_>>().choose(random) else { break };
            let delay = self.pick_delay(least, most, &theirs, random);
            locations.push(ours.location);
            prefix.push((transition.letter, RBig::from(delay) / RBig::from(self.ticks)));
            self.inner.elapse(&mut ours, delay);
            ours = self.inner.take(&ours, transition).unwrap_or(ours);
            theirs.iter_mut().for_each(|configuration| self.outer.elapse(configuration, delay));
            theirs = self.outer.read(&theirs, transition.letter);
            if theirs.is_empty() {
                return Ok(Some(Word::new(prefix, Vec::new())));
            }
        }
        meter.tick(1)?;
        let returns: Vec<_> = (0..locations.len()).filter(|&step| locations[step] == ours.location).collect();
        let cycle = returns.choose(random).map(|&step| prefix.split_off(step));
        Ok(cycle.map(|cycle| Word::new(prefix, cycle)))
    }

    fn pick_delay(&self, least: i64, most: i64, theirs: &[Configuration], random: &mut Random) -> i64 {
        let mut marks = vec![least, most];
        if let Some(configuration) = theirs.choose(random) {
            for limit in self.outer.leaving(configuration).iter().flat_map(|transition| &transition.limits) {
                let now = configuration.clocks[limit.clock.0];
                let cuts = [limit.from, limit.until].into_iter().filter(|&cut| cut != ENDLESS);
                marks.extend(cuts.flat_map(|cut| [cut - now - 1, cut - now]));
            }
        }
        marks.retain(|mark| (least..=most).contains(mark) && *mark != ENDLESS);
        let farthest = marks.iter().fold(least, |far, &mark| far.max(mark)).saturating_add(self.ticks).min(most);
        let anywhere = random.random_range(least..=farthest);
        marks.choose(random).copied().filter(|_| random.random_bool(0.7)).unwrap_or(anywhere)
    }
}

/// The least and the greatest positive delay after which the transition can be taken.
fn delays(transition: &Transition, configuration: &Configuration) -> Option<(i64, i64)> {
    let (least, most) = transition.limits.iter().fold((1, ENDLESS), |(least, most), limit| {
        let now = configuration.clocks[limit.clock.0];
        (least.max(limit.from - now), if limit.until == ENDLESS { most } else { most.min(limit.until - 1 - now) })
    });
    (least <= most).then_some((least, most))
}

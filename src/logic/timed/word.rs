//! Timed words that end in a cycle which repeats forever.
//!
//! A word is kept with its shortest cycle and then its shortest prefix.

use dashu_ratio::RBig;

use super::automaton::{Automaton, Edge, Letter, Location, quoted};
use super::guard::{Clock, Guard, number};

/// A letter, and the positive delay before it.
pub type Tick = (Letter, RBig);

/// A timed word. Without a cycle it is only the beginning of a word.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Word {
    pub prefix: Vec<Tick>,
    pub cycle: Vec<Tick>,
}

/// Writes the same infinite sequence with the shortest cycle, and then the shortest prefix.
pub(super) fn shorten<T: PartialEq>(prefix: &mut Vec<T>, cycle: &mut Vec<T>) {
    let is_period =
        |&length: &usize| cycle.len().is_multiple_of(length) && cycle[length..] == cycle[..cycle.len() - length];
    cycle.truncate((1..cycle.len()).find(is_period).unwrap_or(cycle.len()));
    let shared = prefix.iter().rev().zip(cycle.iter().rev().cycle()).take_while(|(a, b)| a == b).count();
    prefix.truncate(prefix.len() - shared);
    let turn = shared.checked_rem(cycle.len()).unwrap_or(0);
    cycle.rotate_right(turn);
}

impl Word {
    pub fn new(mut prefix: Vec<Tick>, mut cycle: Vec<Tick>) -> Self {
        shorten(&mut prefix, &mut cycle);
        Self { prefix, cycle }
    }

    /// `a+1 b+5 (a+3 b+1.5)`.
    pub fn show(&self, letters: &[String]) -> String {
        let list = |ticks: &[Tick]| {
            let tick = |(letter, delay): &Tick| format!("{}+{}", quoted(&letters[letter.0]), number(delay));
            ticks.iter().map(tick).collect::<Vec<_>>().join(" ")
        };
        let rest = if self.cycle.is_empty() { "...".to_owned() } else { format!("({})", list(&self.cycle)) };
        format!("{} {rest}", list(&self.prefix)).trim_start().to_owned()
    }

    /// Accepts this word, or if it is a beginning, every word that starts with it.
    pub(super) fn automaton(&self, letters: &[String]) -> Automaton {
        let (clock, length) = (Clock(0), self.prefix.len() + self.cycle.len());
        let mut reader = Automaton { letters: letters.to_vec(), clocks: vec!["delay".into()], ..Automaton::default() };
        reader.initial.push(Location(0));
        for (position, (letter, delay)) in self.prefix.iter().chain(&self.cycle).enumerate() {
            let from = reader.add_location(position.to_string(), true);
            let to = Location(if position + 1 == length { self.prefix.len() } else { position + 1 });
            let guard = Guard::equals(clock, delay.clone());
            reader.edges.push(Edge { from, to, letter: *letter, guard, resets: vec![clock], line: 0 });
        }
        if self.cycle.is_empty() {
            let rest = reader.add_location("rest", true);
            reader.add_loops(rest);
        }
        reader
    }
}

//! A timed Büchi automaton as a `.tba` file gives it, with rational constants and arbitrary Boolean guards.
//!
//! Its printed form is again a `.tba` file. The algorithms run on the simpler form in `plain.rs`.

use std::fmt;

use super::guard::{Clock, Guard};
use crate::support::meter::{Meter, Spent};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Location(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Letter(pub usize);

#[derive(Clone, Debug)]
pub struct Edge {
    pub from: Location,
    pub to: Location,
    pub letter: Letter,
    pub guard: Guard,
    /// In ascending order.
    pub resets: Vec<Clock>,
    /// The edge's line in the file. An edge of a product has the line of its left part.
    pub line: usize,
}

#[derive(Clone, Debug, Default)]
pub struct Automaton {
    pub letters: Vec<String>,
    pub clocks: Vec<String>,
    pub locations: Vec<String>,
    pub initial: Vec<Location>,
    /// One for each location.
    pub accepting: Vec<bool>,
    pub edges: Vec<Edge>,
}

/// Why an automaton is not deterministic.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Overlap {
    Initial,
    /// The edges on these lines can be taken at the same moment.
    Edges(usize, usize),
}

impl fmt::Display for Overlap {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Initial => out.write_str("it has several initial states"),
            Self::Edges(first, second) => write!(out, "the edges on lines {first} and {second} can be taken at once"),
        }
    }
}

impl Automaton {
    /// Accepts every timed word over `letters`.
    pub fn everything(letters: Vec<String>) -> Self {
        let mut all = Self { letters, ..Self::default() };
        let only = all.add_location("any", true);
        all.initial.push(only);
        all.add_loops(only);
        all
    }

    pub(super) fn add_location(&mut self, name: impl Into<String>, is_accepting: bool) -> Location {
        self.locations.push(name.into());
        self.accepting.push(is_accepting);
        Location(self.locations.len() - 1)
    }

    /// Lets every letter lead from `location` to itself.
    pub(super) fn add_loops(&mut self, location: Location) {
        let stay = |letter| Edge { from: location, to: location, letter, guard: Guard::TRUE, resets: vec![], line: 0 };
        self.edges.extend((0..self.letters.len()).map(Letter).map(stay));
    }

    /// For each location, the edges that leave it, by their letters.
    pub(super) fn leaving(&self) -> Vec<Vec<&Edge>> {
        let mut leaving = vec![Vec::new(); self.locations.len()];
        self.edges.iter().for_each(|edge| leaving[edge.from.0].push(edge));
        leaving.iter_mut().for_each(|edges| edges.sort_by_key(|edge| edge.letter));
        leaving
    }

    /// `None` if the automaton is deterministic.
    pub fn overlap(&self, meter: &Meter) -> Result<Option<Overlap>, Spent> {
        if self.initial.len() > 1 {
            return Ok(Some(Overlap::Initial));
        }
        for rivals in self.leaving().iter().flat_map(|edges| edges.chunk_by(|a, b| a.letter == b.letter)) {
            for (index, second) in rivals.iter().enumerate() {
                for first in rivals[..index].iter().filter(|it| (it.to, &it.resets) != (second.to, &second.resets)) {
                    if !first.guard.clone().and(second.guard.clone()).windows(meter)?.is_empty() {
                        return Ok(Some(Overlap::Edges(first.line, second.line)));
                    }
                }
            }
        }
        Ok(None)
    }

    /// The edge as a line of a `.tba` file.
    pub fn show(&self, edge: &Edge) -> String {
        let (from, to) = (&self.locations[edge.from.0], &self.locations[edge.to.0]);
        let mut line = format!("{from} -> {to} on {}", quoted(&self.letters[edge.letter.0]));
        if edge.guard != Guard::TRUE {
            line += &format!(" if {}", edge.guard.show(&self.clocks));
        }
        if !edge.resets.is_empty() {
            line = edge.resets.iter().fold(line + " reset", |line, clock| line + " " + &self.clocks[clock.0]);
        }
        line
    }
}

/// A letter, in quotes unless it is a plain word.
pub(super) fn quoted(letter: &str) -> String {
    let is_plain = crate::support::scanner::Scanner::new(letter, 1).peek_word() == Some(letter);
    if is_plain { letter.to_owned() } else { format!("\"{letter}\"") }
}

/// The text of a `.tba` file.
impl fmt::Display for Automaton {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = |location: usize| self.locations[location].clone();
        let lists: [(_, Vec<_>); 4] = [
            ("alphabet", self.letters.iter().map(|letter| quoted(letter)).collect()),
            ("clocks", self.clocks.clone()),
            ("initial", self.initial.iter().map(|location| name(location.0)).collect()),
            ("accepting", (0..self.locations.len()).filter(|&at| self.accepting[at]).map(name).collect()),
        ];
        for (keyword, names) in lists {
            writeln!(out, "{}", format!("{keyword} {}", names.join(" ")).trim_end())?;
        }
        self.edges.iter().try_for_each(|edge| writeln!(out, "{}", self.show(edge)))
    }
}

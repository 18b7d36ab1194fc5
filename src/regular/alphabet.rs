//! Letters, pairs of letters, and the configurations that are made of them.
//!
//! A configuration is a list of letters in postorder, so words and trees share one representation.

use super::automaton::Symbol;

/// An index into an [`Alphabet`], or [`Letter::START`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Letter(pub u16);

/// What a transducer reads and writes at one position. Both letters have the same arity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Pair {
    pub input: Letter,
    pub output: Letter,
}

impl Pair {
    pub fn copy(letter: Letter) -> Self {
        Self { input: letter, output: letter }
    }

    pub fn copies(self) -> bool {
        self.input == self.output
    }
}

/// A word or a tree: its letters, each after those of its children.
pub type Configuration = Vec<Letter>;

#[derive(Clone, Debug)]
pub struct Alphabet {
    names: Vec<String>,
    /// `None` for words.
    arities: Option<Vec<usize>>,
}

impl Alphabet {
    /// The most letters in an alphabet. A transducer may have a rule for each pair of them.
    pub const LIMIT: usize = 1024;

    pub fn of_words(names: Vec<String>) -> Self {
        Self { names, arities: None }
    }

    pub fn of_trees(names: Vec<String>, arities: Vec<usize>) -> Self {
        Self { names, arities: Some(arities) }
    }

    pub fn is_ranked(&self) -> bool {
        self.arities.is_some()
    }

    pub fn names(&self) -> &[String] {
        &self.names
    }

    pub fn name(&self, letter: Letter) -> &str {
        &self.names[usize::from(letter.0)]
    }

    /// The letters that have names.
    pub fn letters(&self) -> impl Iterator<Item = Letter> + Clone + use<> {
        (0..self.names.len() as u16).map(Letter)
    }

    /// Every letter that can label a node, with its arity.
    pub fn ranked(&self) -> Vec<(Letter, usize)> {
        let start = (!self.is_ranked()).then_some(Letter::START);
        self.letters().chain(start).map(|letter| (letter, self.arity(letter))).collect()
    }

    pub fn arity(&self, letter: Letter) -> usize {
        match &self.arities {
            Some(arities) => arities[usize::from(letter.0)],
            None => usize::from(letter != Letter::START),
        }
    }

    /// `t n n` for a word, `N(t, n)` for a tree.
    pub fn show(&self, configuration: &[Letter]) -> String {
        let mut parts: Vec<String> = Vec::new();
        for &letter in configuration.iter().filter(|&&letter| letter != Letter::START) {
            let arity = if self.is_ranked() { self.arity(letter) } else { 0 };
            let children = parts.split_off(parts.len() - arity).join(", ");
            parts.push(if arity == 0 {
                self.name(letter).into()
            } else {
                format!("{}({children})", self.name(letter))
            });
        }
        if parts.is_empty() { "()".into() } else { parts.join(" ") }
    }
}

/// A letter or a pair, as a model writes it.
pub trait Label: Symbol {
    /// The leaf below the first letter of a word.
    const START: Self;

    /// What the letter on its own stands for.
    fn copying(letter: Letter) -> Self;

    fn show(self, alphabet: &Alphabet) -> String;
}

impl Label for Letter {
    const START: Self = Self(u16::MAX);

    fn copying(letter: Letter) -> Self {
        letter
    }

    fn show(self, alphabet: &Alphabet) -> String {
        alphabet.name(self).into()
    }
}

impl Label for Pair {
    const START: Self = Self { input: Letter::START, output: Letter::START };

    fn copying(letter: Letter) -> Self {
        Self::copy(letter)
    }

    fn show(self, alphabet: &Alphabet) -> String {
        format!("{}/{}", alphabet.name(self.input), alphabet.name(self.output))
    }
}

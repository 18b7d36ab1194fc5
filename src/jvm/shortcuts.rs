//! The ways in which a search differs from a plain run of the program. Each can be turned off, which costs states or
//! time and must change no probability. `docs/soundness.md` says why each is safe.
//!
//! A *reduction* is a shortcut that `--reductions` selects in place of `--without`. Its code asks [`Shortcuts::has`], and
//! calls `Vm::note_reduction` where it changes the stored chain.

use std::fmt;
use std::str::FromStr;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, clap::ValueEnum)]
pub enum Shortcut {
    /// A draw with many values stays a range until the program looks at it
    LazyDraws,
    /// Snapshots leave out fields that only remember a computed value, and unused counts of modifications
    Memos,
    /// The library's caches do not tell states apart
    Caches,
    /// Large states share their bulk
    Segments,
    /// A condition is evaluated only after the instructions that can change it
    Probes,
    /// A new object may get the identity hash of a dead one, if only hash tables have seen that hash
    HashReuse,
    /// A measured counter that the program only adds to is no part of the state
    Counters,
    /// The tests of a class share the state in which JUnit has prepared it, and the tests of a suite share machines
    SharedStart,
    /// Threads are interleaved only at operations that another thread or a property can tell apart
    PartialOrder,
    /// States that differ only in which of several interchangeable threads does what are stored once
    ThreadSymmetry,
    /// States share what the libraries hold for themselves
    Background,
    /// Values that nothing reads do not tell states apart
    #[value(skip)]
    Slicing,
    /// States that differ only by a permutation are one
    #[value(skip)]
    Symmetry,
    /// Wide draws that are compared with each other carry facts in place of values
    #[value(skip)]
    Order,
    /// Branches that meet again go on as one state
    #[value(skip)]
    Merging,
}

const REDUCTIONS: [(Shortcut, &str); 4] = [
    (Shortcut::Slicing, "slicing"),
    (Shortcut::Symmetry, "symmetry"),
    (Shortcut::Order, "order"),
    (Shortcut::Merging, "merging"),
];

impl Shortcut {
    fn bit(self) -> u16 {
        1 << self as u8
    }

    /// Its name, if it is a reduction.
    pub fn reduction_name(self) -> Option<&'static str> {
        REDUCTIONS.iter().find(|entry| entry.0 == self).map(|entry| entry.1)
    }
}

/// A set of reductions, with one bit for each. Its text is what `--reductions` takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reductions(u16);

impl Reductions {
    pub const NONE: Self = Self(0);

    fn all() -> Self {
        Self(REDUCTIONS.iter().map(|entry| entry.0.bit()).sum())
    }
}

impl FromStr for Reductions {
    type Err = String;

    fn from_str(list: &str) -> Result<Self, String> {
        let add = |set: Self, name: &str| match REDUCTIONS.iter().find(|entry| entry.1 == name.trim()) {
            Some(entry) => Ok(Self(set.0 | entry.0.bit())),
            None => Err(format!("expected `all`, `none`, or some of {} with commas between them", Self::all())),
        };
        match list {
            "all" => Ok(Self::all()),
            "none" => Ok(Self::NONE),
            _ => list.split(',').try_fold(Self::NONE, add),
        }
    }
}

impl fmt::Display for Reductions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names: Vec<_> = REDUCTIONS.iter().filter(|it| self.0 & it.0.bit() != 0).map(|it| it.1).collect();
        if names.is_empty() { f.write_str("none") } else { f.write_str(&names.join(",")) }
    }
}

/// The shortcuts that are in use. The default is all of them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Shortcuts {
    /// One bit for each shortcut that is turned off.
    off: u16,
    /// A shortcut that is taken wrongly on purpose, to test the audit, and whether that goes on when it is turned off.
    #[cfg(test)]
    pub broken: Option<(Shortcut, bool)>,
}

impl Shortcuts {
    pub const NONE: Self = Self {
        off: u16::MAX,
        #[cfg(test)]
        broken: None,
    };

    #[inline]
    pub fn has(self, shortcut: Shortcut) -> bool {
        self.off & shortcut.bit() == 0
    }

    /// Interchangeable threads are one part of the reduction `symmetry`.
    #[inline]
    pub fn exchanges_threads(self) -> bool {
        self.has(Shortcut::ThreadSymmetry) && self.has(Shortcut::Symmetry)
    }

    pub fn without(mut self, shortcut: Shortcut) -> Self {
        self.off |= shortcut.bit();
        self
    }

    pub fn reductions(self) -> Reductions {
        Reductions(Reductions::all().0 & !self.off)
    }

    /// Turns off the reductions that are not among these.
    pub fn reducing_only(mut self, kept: Reductions) -> Self {
        self.off |= Reductions::all().0 & !kept.0;
        self
    }

    /// The flags that select these shortcuts.
    pub fn flags(self) -> String {
        let without = Some(self.to_string()).filter(|names| !names.is_empty()).map(|it| format!("--without {it}"));
        let reductions = Some(self.reductions()).filter(|&it| it != Reductions::all());
        let flags: Vec<_> = without.into_iter().chain(reductions.map(|it| format!("--reductions {it}"))).collect();
        flags.join(" ")
    }

    #[cfg(test)]
    pub fn is_broken(self, shortcut: Shortcut) -> bool {
        self.broken.is_some_and(|(broken, always)| broken == shortcut && (always || self.has(shortcut)))
    }
}

/// The names of the shortcuts that are turned off, as `--without` takes them.
impl fmt::Display for Shortcuts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        use clap::ValueEnum;
        let off = Shortcut::value_variants().iter().filter(|&&shortcut| !self.has(shortcut));
        let names: Vec<_> = off.filter_map(|it| Some(it.to_possible_value()?.get_name().to_owned())).collect();
        f.write_str(&names.join(","))
    }
}

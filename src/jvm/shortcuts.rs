//! The ways in which a search differs from a plain run of the program. Each can be turned off, which costs states or
//! time and must change no probability. `docs/soundness.md` says why each is safe.

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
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
        self.off & 1 << shortcut as u8 == 0
    }

    pub fn without(mut self, shortcut: Shortcut) -> Self {
        self.off |= 1 << shortcut as u8;
        self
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

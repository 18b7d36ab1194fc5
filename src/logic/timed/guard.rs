//! The guards of edges: Boolean combinations of comparisons between a clock and a rational.
//!
//! A guard never compares two clocks, which the extrapolation of zones relies on.

use std::collections::BTreeMap;

use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

use crate::support::meter::{Meter, Spent};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Clock(pub usize);

/// A place on the time line between two values: just before `at`, or just after it.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Cut {
    pub at: RBig,
    pub is_after: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Guard {
    Below(Clock, Cut),
    Above(Clock, Cut),
    All(Vec<Guard>),
    Any(Vec<Guard>),
}

/// The values of a clock between two cuts.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Stretch {
    pub from: Cut,
    pub until: Option<Cut>,
}

/// A conjunction that can hold. Clocks that it leaves out may have any value.
pub type Window = BTreeMap<Clock, Stretch>;

impl Stretch {
    fn is_empty(&self) -> bool {
        self.until.as_ref().is_some_and(|until| *until <= self.from)
    }

    fn contains(&self, other: &Self) -> bool {
        let ends_later = |ours| other.until.as_ref().is_some_and(|theirs| theirs <= ours);
        self.from <= other.from && self.until.as_ref().is_none_or(ends_later)
    }
}

impl Guard {
    pub const TRUE: Self = Self::All(Vec::new());

    pub fn equals(clock: Clock, at: RBig) -> Self {
        let before = Cut { at: at.clone(), is_after: false };
        Self::All(vec![Self::Above(clock, before), Self::Below(clock, Cut { at, is_after: true })])
    }

    pub fn and(self, other: Self) -> Self {
        match (self == Self::TRUE, other == Self::TRUE) {
            (true, _) => other,
            (_, true) => self,
            _ => Self::All(vec![self, other]),
        }
    }

    pub fn negated(&self) -> Self {
        match self {
            Self::Below(clock, cut) => Self::Above(*clock, cut.clone()),
            Self::Above(clock, cut) => Self::Below(*clock, cut.clone()),
            Self::All(parts) => Self::Any(parts.iter().map(Self::negated).collect()),
            Self::Any(parts) => Self::All(parts.iter().map(Self::negated).collect()),
        }
    }

    /// The same guard with `clocks[i]` in place of clock `i`.
    pub fn renamed(&self, clocks: &[Clock]) -> Self {
        let each = |parts: &[Self]| parts.iter().map(|part| part.renamed(clocks)).collect();
        match self {
            Self::Below(clock, cut) => Self::Below(clocks[clock.0], cut.clone()),
            Self::Above(clock, cut) => Self::Above(clocks[clock.0], cut.clone()),
            Self::All(parts) => Self::All(each(parts)),
            Self::Any(parts) => Self::Any(each(parts)),
        }
    }

    pub fn constants(&self) -> Vec<&RBig> {
        match self {
            Self::Below(_, cut) | Self::Above(_, cut) => vec![&cut.at],
            Self::All(parts) | Self::Any(parts) => parts.iter().flat_map(Self::constants).collect(),
        }
    }

    /// The guard as a disjunction.
    pub fn windows(&self, meter: &Meter) -> Result<Vec<Window>, Spent> {
        self.narrow(vec![Window::new()], meter)
    }

    fn narrow(&self, mut windows: Vec<Window>, meter: &Meter) -> Result<Vec<Window>, Spent> {
        meter.tick(1 + windows.len())?;
        let mut restrict = |clock: Clock, change: &dyn Fn(&mut Stretch)| {
            windows.retain_mut(|window| {
                let stretch = window.entry(clock).or_default();
                change(stretch);
                !stretch.is_empty()
            });
        };
        match self {
            Self::Below(clock, cut) => {
                restrict(*clock, &|it| it.until = Some(it.until.as_ref().map_or(cut, |old| old.min(cut)).clone()));
            }
            Self::Above(clock, cut) => restrict(*clock, &|it| it.from = cut.max(&it.from).clone()),
            Self::All(parts) => return parts.iter().try_fold(windows, |windows, part| part.narrow(windows, meter)),
            Self::Any(parts) => {
                let mut widest: Vec<Window> = Vec::new();
                for part in parts {
                    for window in part.narrow(windows.clone(), meter)? {
                        meter.tick(widest.len())?;
                        if !widest.iter().any(|wider| contains(wider, &window)) {
                            widest.retain(|narrower| !contains(&window, narrower));
                            widest.push(window);
                        }
                    }
                }
                return Ok(widest);
            }
        }
        Ok(windows)
    }

    /// The guard in the syntax of `.tba` files.
    pub fn show(&self, clocks: &[String]) -> String {
        let compare = |clock: &Clock, sign: &str, cut: &Cut| format!("{} {sign} {}", clocks[clock.0], number(&cut.at));
        match self {
            Self::Below(clock, cut) => compare(clock, if cut.is_after { "<=" } else { "<" }, cut),
            Self::Above(clock, cut) => compare(clock, if cut.is_after { ">" } else { ">=" }, cut),
            Self::All(parts) => match parts.as_slice() {
                [] => "true".into(),
                [Self::Above(clock, cut), _] if *self == Self::equals(*clock, cut.at.clone()) => {
                    compare(clock, "==", cut)
                }
                _ => {
                    let operand = |part: &Self| match part {
                        Self::Any(_) => format!("({})", part.show(clocks)),
                        _ => part.show(clocks),
                    };
                    parts.iter().map(operand).collect::<Vec<_>>().join(" && ")
                }
            },
            Self::Any(parts) if parts.is_empty() => "false".into(),
            Self::Any(parts) => parts.iter().map(|part| part.show(clocks)).collect::<Vec<_>>().join(" || "),
        }
    }
}

fn contains(wider: &Window, narrower: &Window) -> bool {
    wider.iter().all(|(clock, stretch)| stretch.contains(narrower.get(clock).unwrap_or(&Stretch::default())))
}

/// A number that is not negative, exactly: as a decimal if it is a short one, and otherwise as a fraction.
pub fn number(value: &RBig) -> String {
    let decimal = (1..=9).find_map(|places| {
        let shifted = value * RBig::from(UBig::from(10_u8).pow(places));
        shifted.is_int().then(|| (places, shifted.floor()))
    });
    match decimal {
        Some((places, digits)) if !value.is_int() => {
            let fraction = (digits % IBig::from(10).pow(places)).to_string();
            format!("{}.{fraction:0>places$}", value.floor())
        }
        _ => value.to_string(),
    }
}

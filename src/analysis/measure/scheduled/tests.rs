//! Measures of final values on random processes without cycles, against the chains of all their policies.

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::*;
use crate::analysis::Options;
use crate::analysis::measure::Measure;
use crate::pts::testing::fraction;
use crate::pts::{FieldId, LabelSet, Pts, StateId, ThreadId, Weights, write_record};

/// The even states below this one are scheduling points, and the odd ones draws. Four final states follow.
const INNER: usize = 8;
const MARKED: AtomId = AtomId::FIRST_FREE;

struct Process {
    rows: Vec<[u32; 2]>,
    /// Each final value, and whether its state is marked.
    ends: Vec<(i32, bool)>,
}

impl Process {
    fn random(random: &mut impl Rng) -> Self {
        let rows = (1..=INNER as u32).map(|next| [next, random.random_range(next..INNER as u32 + 4)]).collect();
        Self { rows, ends: (0..4).map(|_| (random.random_range(-2..2), random.random_bool(0.7))).collect() }
    }

    /// A `policy` has a bit for each scheduling point. The `unexplored` state gets no row.
    fn build(&self, policy: Option<usize>, unexplored: Option<usize>) -> Pts {
        let mut pts = Pts::new();
        let blank = pts.intern_labels(&LabelSet::default());
        for (at, row) in self.rows.iter().enumerate() {
            let (weights, targets) = match policy {
                _ if at % 2 == 1 => (Weights::Counts([1, 2].into()), &row[..]),
                Some(policy) => (Weights::Uniform(1), &row[policy >> (at / 2) & 1..][..1]),
                None => (Weights::Schedule([ThreadId(0), ThreadId(1)].into()), &row[..]),
            };
            let (state, weights) = (pts.add_state(blank), pts.intern_weights(&weights));
            if unexplored != Some(at) {
                pts.set_row(state, weights, &targets.iter().copied().map(StateId).collect::<Vec<_>>());
            }
        }
        for &(value, is_marked) in &self.ends {
            let atoms = [AtomId::END, MARKED][..1 + usize::from(is_marked)].into();
            let labels = pts.intern_labels(&LabelSet { atoms, value: Some(write_record([0, value]).into()) });
            pts.add_final(labels);
        }
        pts
    }
}

fn evaluate(pts: &Pts, measure: &Measure, exact: bool) -> Result<Measured, Undefined> {
    let options = Options { exact, ..Options::default() };
    Evaluation { pts, measure, options, wants_values: false, has_root: false }.run(&Budget::UNLIMITED)
}

#[test]
fn the_extremes_are_those_of_the_policies() {
    let x = || Variable { name: "x".into(), source: Source::Final(FieldId(1), Some([-9, 9])) };
    let statistics = [
        Statistic::Mean(x()),
        Statistic::Quantile(x(), fraction("1/3")),
        Statistic::Quantile(x(), RBig::ONE),
        Statistic::Bias(x(), 2),
        Statistic::Bias(x(), 4),
    ];
    let mut differing = 0;
    for seed in 0..60 {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let (process, given) = (Process::random(&mut random), Formula::Eventually(Formula::Atom(MARKED).into()));
        for statistic in statistics.iter().cloned() {
            let measure =
                Measure { statistic, given: (seed % 2 == 1).then(|| given.clone()), threshold: None, extreme: None };
            let of_policy = |policy| evaluate(&process.build(Some(policy), None), &measure, true).ok();
            let values: Vec<_> = (0..1 << (INNER / 2)).filter_map(of_policy).map(|it| it.value.lower).collect();
            let whole = process.build(None, None);
            let (Some(least), Some(greatest)) = (values.iter().min(), values.iter().max()) else {
                assert_eq!(evaluate(&whole, &measure, true).err(), Some(Undefined::Impossible));
                continue;
            };
            differing += usize::from(least != greatest);
            // A scheduler that tosses coins can have less bias than any policy, and with too many values also more.
            let is_attained = match measure.statistic {
                Statistic::Bias(_, count) => [false, count == 4],
                _ => [true; 2],
            };
            let partial = process.build(None, Some(random.random_range(1..INNER)));
            for (pts, exact) in [(&whole, true), (&whole, false), (&partial, true), (&partial, false)] {
                let found = evaluate(pts, &measure, exact).unwrap();
                let what = format!("seed {seed}: {measure:?} is {found:?}, for {values:?}");
                assert!(found.value.lower <= *least && *greatest <= found.value.upper, "{what}");
                let ends = found.enclosures().iter().zip([least, greatest]).zip(is_attained);
                for ((end, truth), _) in ends.filter(|it| it.1) {
                    assert!(end.lower <= *truth && *truth <= end.upper, "{what}");
                    assert!(!(exact && pts.is_complete()) || end.lower == end.upper, "{what}");
                }
            }
        }
    }
    assert!(differing > 100, "{differing}");
}

//! Seeded random conditions on one draw, whose probability must equal HotSpot's count over all of the draw's values.
//!
//! `SURELY_EXPRESSIONS` sets how many there are of each kind, and `SURELY_SEED` picks others.

use std::fmt::Write;
use std::process::Command;

use dashu_ratio::RBig;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::jdks;
use crate::support::{Run, Scratch, setting};

/// In each form, `#` stands for a smaller expression and `?` for a constant.
struct Grammar {
    variable: &'static str,
    /// The number of the variable's values, its value for each `k` below that, and how it is drawn.
    values: u32,
    value: &'static str,
    draw: &'static str,
    forms: &'static [&'static str],
    constants: &'static [&'static str],
}

#[rustfmt::skip]
const FLOATS: Grammar = Grammar {
    variable: "float",
    values: 1 << 24,
    value: "k * 0x1p-24f",
    draw: "random.nextFloat()",
    forms: &[
        "(# + ?)", "(? - #)", "(# * ?)", "(# / ?)", "(? / #)", "(# + #)", "(# - #)", "(# * #)", "(# % ?)", "(- #)",
        "((float) #)", "((double) #)", "((int) (# * 7))", "((long) #)", "Math.round(# * 5f)", "Math.floor(# * 3)",
        "Math.ceil(#)", "Math.rint(# * 4)", "Math.abs(# - 0.5f)", "Math.min(#, ?)", "Math.max(#, #)", "Math.sqrt(#)",
        "StrictMath.log(#)", "StrictMath.exp(#)", "StrictMath.pow(#, ?)", "StrictMath.pow(?, #)",
        "StrictMath.sin(# * 7)", "StrictMath.cos(# * 4)", "StrictMath.atan(#)", "(x < ? ` # : #)",
    ],
    constants: &["0.3f", "0.5f", "0.75", "1f", "2f", "3.0", "(-0.4f)", "(-2.0)", "0.1", "1.7f"],
};

#[rustfmt::skip]
const INTEGERS: Grammar = Grammar {
    variable: "int",
    values: 6_144,
    value: "k - 2_048",
    draw: "random.nextInt(-2_048, 4_096)",
    forms: &[
        "(# + ?)", "(? - #)", "(# * ?)", "(# / ?)", "(# % ?)", "(# & ?)", "(# | ?)", "(# ^ ?)", "(# << ?)", "(# >> ?)",
        "(# >>> ?)", "(# + #)", "(# - #)", "(# * #)", "(# ^ #)", "(- #)", "(~ #)", "((byte) #)", "((char) #)",
        "((short) #)", "((int) #)", "((long) #)", "Math.abs(#)", "Math.floorMod(#, ?)", "Math.floorDiv(#, ?)",
        "Math.max(#, ?)", "((int) (# * 0.37))", "((long) (float) #)", "(# << 20 | x & 255)",
    ],
    constants: &[
        "1", "2", "3", "7", "10", "20", "31", "255", "1000", "0x5a5", "(-1)", "(-6)", "1_048_576", "0x7fffffff",
        "0x80000000", "3L", "(1L << 52)", "Long.MIN_VALUE",
    ],
};

impl Grammar {
    fn expand(&self, form: &str, depth: u32, random: &mut impl Rng) -> String {
        let letters = form.chars().map(|letter| match letter {
            '#' if depth == 0 || random.random_ratio(1, 8) => "x".to_owned(),
            '#' => self.expand(self.forms.choose(random).unwrap(), depth - 1, random),
            '?' => (*self.constants.choose(random).unwrap()).to_owned(),
            '`' => "?".to_owned(),
            other => other.to_string(),
        });
        letters.collect()
    }

    /// Each condition compares an expression with its own value at one of the draw's, so that few are trivial.
    fn program(&self, count: u64, random: &mut impl Rng) -> String {
        let Self { variable, values, value, draw, .. } = self;
        let (mut cases, mut methods) = (String::new(), String::new());
        for case in 0..count {
            let relation = ["<", "<=", ">", ">=", "==", "!="].choose(random).unwrap();
            let (expression, k) =
                (self.expand(self.forms.choose(random).unwrap(), 2, random), random.random_range(0..*values));
            let result = if *variable == "int" { "long" } else { "double" };
            writeln!(cases, "case {case} -> f{case}(x) {relation} C{case};").unwrap();
            writeln!(methods, "static {result} f{case}({variable} x) {{ return {expression}; }}").unwrap();
            writeln!(methods, "static final {result} C{case} = f{case}(value({k}));").unwrap();
        }
        format!(
            "public class Conditions {{
                {methods}
                static {variable} value(int k) {{ return {value}; }}
                static boolean holds(int which, {variable} x) {{ return switch (which) {{ {cases} default -> false; }}; }}
                public static void main(String[] args) {{
                    java.util.Random random = new java.util.Random();
                    if (args.length > 0) {{
                        assert !holds(Integer.parseInt(args[0]), {draw});
                        return;
                    }}
                    for (int which = 0; which < {count}; which++) {{
                        int hits = 0;
                        for (int k = 0; k < {values}; k++) hits += holds(which, value(k)) ? 1 : 0;
                        System.out.println(hits);
                    }}
                }}
            }}"
        )
    }

    fn check(&self, usual_count: u64) {
        let count = setting("SURELY_EXPRESSIONS", usual_count);
        let program = self.program(count, &mut Xoshiro256PlusPlus::seed_from_u64(setting("SURELY_SEED", 1)));
        let (jdk, scratch) = (jdks::installed().remove(0), Scratch::new());
        jdk.compile(scratch.dir(), [scratch.write("Conditions.java", &program)]);
        let mut java = Command::new(jdk.home.join("bin/java"));
        let counts = Run::of(java.arg("-cp").arg(scratch.dir()).arg("Conditions")).exits(0).stdout;
        assert_eq!(counts.lines().count() as u64, count);
        for (case, hits) in counts.lines().enumerate() {
            let mut check = jdk.surely("check");
            check.arg("-cp").arg(scratch.dir()).args(["Conditions", "--json", "--exact", "--precision", "0", "--"]);
            let report = Run::of(check.arg(case.to_string())).json();
            let found = report["properties"][0]["violation"]["exact"].as_str().and_then(|it| it.parse::<RBig>().ok());
            let shown: Vec<_> = program.lines().filter(|line| line.contains(&format!(" f{case}("))).collect();
            assert_eq!(found, format!("{hits}/{}", self.values).parse().ok(), "{shown:#?}\n{report}");
        }
    }
}

#[test]
fn conditions_on_a_float_equal_a_count_over_all_its_values() {
    FLOATS.check(10);
}

#[test]
fn conditions_on_an_integer_equal_a_count_over_all_its_values() {
    INTEGERS.check(24);
}

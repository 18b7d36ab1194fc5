//! `surely regular`.

use crate::support::{Run, Scratch, surely};

/// Each step crosses out one letter on either side of `c`, so what is reachable is not a regular set.
const NOT_REGULAR: &str = "\
alphabet a b c x
initial a* c b*
step x* a/x a* c b* b/x x*
bad x+ c
";

fn fixture(name: &str, flags: &[&str]) -> Run {
    surely([&["regular", &format!("jvm-fixtures/regular/{name}")], flags].concat())
}

#[test]
fn correct_protocols_are_proved() {
    for name in ["token-line", "israeli-jalfon", "burns", "szymanski", "philosophers", "token-tree", "percolate"] {
        let report = fixture(&format!("{name}.rmc"), &["--json"]).exits(0).json();
        assert!(report["invariant"]["states"].as_u64().unwrap() > 0, "{name}");
    }
}

#[test]
fn broken_protocols_fail_at_their_smallest_size() {
    for (name, size) in [("token-line", 8), ("israeli-jalfon", 2), ("burns", 2), ("token-tree", 3), ("percolate", 5)] {
        let report = fixture(&format!("{name}-broken.rmc"), &["--json"]).exits(1).json();
        assert_eq!((&report["counterexample"]["size"], &report["safe_up_to"]), (&size.into(), &(size - 1).into()));
    }
}

#[test]
fn the_text_shows_the_evidence() {
    fixture("token-passing.rmc", &["--closure"])
        .exits(0)
        .says("n* t n*")
        .says("(3 states)\n        n/n* t/n n/n* n/t n/n*");
    // With any number of tokens the closure has to count them, so it is not regular.
    fixture("token-line.rmc", &["--closure"]).exits(0).says("within the invariant").says("n/n* t/n n/n* n/t n/n*");
    fixture("israeli-jalfon-broken.rmc", &[]).exits(1).says("initial  t t\n").says("right    n n\n");
}

#[test]
fn each_method_proves_the_token_protocols_alone() {
    for method in ["closure", "widening", "forward", "backward"] {
        fixture("token-passing.rmc", &["--method", method]).exits(0);
        fixture("token-tree.rmc", &["--method", method]).exits(0);
    }
}

#[test]
fn a_spent_budget_gives_the_sizes_that_are_safe() {
    let scratch = Scratch::new();
    let model = scratch.write("pairs.rmc", NOT_REGULAR);
    let report = surely(["regular", &model, "--method", "closure", "--max-states", "60", "--json"]).exits(3).json();
    assert_eq!(report["stopped_by"], "states");
    assert!(report["safe_up_to"].as_u64().unwrap() >= 3);
    surely(["regular", &model, "--method", "closure", "--time", "100ms"]).exits(3).says("--time");
}

#[test]
fn a_malformed_model_is_refused_with_its_line() {
    let scratch = Scratch::new();
    let model = scratch.write("typo.rmc", "alphabet t n\ninitial t m*\n");
    surely(["regular", &model]).exits(2).says("typo.rmc:2: `m` is not in the alphabet");
}

#[test]
fn a_proof_of_nothing_comes_with_a_warning() {
    let scratch = Scratch::new();
    let model = scratch.write("vacuous.rmc", "alphabet t n\ninitial t & n\nstep t/n\nbad n\n");
    surely(["regular", &model]).exits(0).says("no configuration is initial");
}

/// A protocol over `A`, `B` and `C` with these members.
fn java(scratch: &Scratch, every_size: &str, members: &str) -> Run {
    let head = "import java.util.*;\nimport surely.*;\n";
    let source = format!("{head}@EverySize({every_size})\npublic class P {{\nenum S {{ A, B, C }}\n{members}\n}}\n");
    surely(["regular", &scratch.write("P.java", source), "--memory", "300M"])
}

#[test]
fn rules_in_java_are_run_on_every_outcome() {
    surely(["regular", "jvm-fixtures/examples/Tokens.java"]).exits(0).says("IDLE* TOKEN IDLE*");
    fixture("TokenRing.java", &[]).exits(0);
    let leaky = surely(["regular", "jvm-fixtures/examples/LeakyTokens.java"]).exits(1);
    leaky.says("with 2 processes").says("pass     TOKEN TOKEN");
}

#[test]
fn only_a_ring_joins_its_ends() {
    let scratch = Scratch::new();
    let members = "static final Set<S> MOVING = EnumSet.of(S.B);
        @Rule static S[] pass(S l, S r) { return MOVING.contains(l) ? new S[] {r, l} : null; }
        @Rule static S idle(S s) {
            while (Math.random() < 0.5) {}
            return new HashSet<>(List.of(S.C)).contains(s) ? S.valueOf(\"A\") : null;
        }";
    java(&scratch, r#"initial = "A+ B", bad = "B .*""#, members).exits(0);
    java(&scratch, r#"initial = "A+ B", bad = "B .*", topology = Topology.RING"#, members).exits(1).says("2 processes");
}

#[test]
fn a_rule_that_is_no_relation_is_refused() {
    let scratch = Scratch::new();
    let fields =
        "static int count; static final List<S> LOG = new ArrayList<>(); static final Random R = new Random();";
    for (body, complaint) in [
        ("if (s == S.C && R.nextInt(50) == 7) throw new Error(\"rare\");", "P.step(C) throws java.lang.Error rare"),
        ("count++;", "touches shared state: it changes the static field P.count"),
        ("LOG.add(s);", "touches shared state"),
        ("new Thread(() -> {}).start();", "cannot be fully explored: starting a thread"),
        ("while (s == S.B) R.nextBoolean();", "P.step(B) cannot be fully explored: it never returns"),
        ("if (s == S.A) return new S[2];", "returns an array of length 2"),
    ] {
        let members = format!("{fields}\n@Rule static S[] step(S s) {{ {body} return null; }}");
        java(&scratch, r#"initial = "A+", bad = ".* C""#, &members).exits(2).says(complaint);
    }
    let rule = "@Rule static S step(S s) { return s; }";
    java(&scratch, r#"initial = "A+", bad = "D""#, rule).exits(2).says("`D` is not in the alphabet");
}

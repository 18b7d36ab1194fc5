//! `surely timed`.

use crate::support::{Run, Scratch, surely};

const RESPONSE: &str = "jvm-fixtures/timed/response.tba";
const SQUEEZE: &str = "jvm-fixtures/timed/squeeze.tba";
const UNIT_APART: &str = "jvm-fixtures/timed/unit-apart.tba";
const ZENO: &str = "jvm-fixtures/timed/zeno.tba";

fn timed<const N: usize>(args: [&str; N]) -> Run {
    surely(["timed"].into_iter().chain(args))
}

fn word_of(run: Run) -> String {
    run.exits(1).json()["witness"]["word"].as_str().unwrap().to_owned()
}

/// `a` and `b` alternate, and each `b` follows its `a` within less than `limit`.
fn prompt(scratch: &Scratch, limit: &str) -> String {
    let edges = format!("s -> t on a reset x\nt -> s on b if x < {limit}\n");
    scratch.write(&format!("prompt-{limit}.tba"), format!("alphabet a b\nclocks x\ninitial s\naccepting s\n{edges}"))
}

#[test]
fn a_witness_is_a_word_that_the_automaton_accepts() {
    let word = word_of(timed(["empty", RESPONSE, "--json"]));
    timed(["accepts", RESPONSE, &word]).exits(0).says("s2 -> s3 on b if x < 2");
    timed(["accepts", RESPONSE, "a+1 b+1 (a+1 b+2)"]).exits(1).says("rejects the word");
}

#[test]
fn time_is_dense_and_diverges() {
    timed(["empty", ZENO]).exits(0).says("accepts no timed word");
    timed(["empty", SQUEEZE]).exits(1).says("s3 -> s2 on b if y < 1 reset y").says("no delays that repeat");
}

#[test]
fn inclusion_in_a_deterministic_automaton_is_decided() {
    let scratch = Scratch::new();
    let (tight, loose) = (prompt(&scratch, "1.5"), prompt(&scratch, "1.51"));
    timed(["included", &tight, &loose]).exits(0);
    let word = word_of(timed(["included", &loose, &tight, "--json"]));
    timed(["accepts", &loose, &word]).exits(0);
    timed(["accepts", &tight, &word]).exits(1);
    let both = "alphabet a\nclocks x\ninitial s\naccepting t\ns -> s on a if x < 7\ns -> t on a if x >= 7\nt -> t on a";
    timed(["universal", &scratch.write("all.tba", both)]).exits(0);
}

#[test]
fn inclusion_in_another_is_refuted_or_left_open() {
    let scratch = Scratch::new();
    let word = word_of(timed(["universal", UNIT_APART, "--json"]));
    timed(["accepts", UNIT_APART, &word]).exits(1);
    timed(["included", &prompt(&scratch, "2.1"), RESPONSE]).exits(1);
    timed(["included", &prompt(&scratch, "2"), RESPONSE, "--time", "200ms"])
        .exits(3)
        .says("lines 6 and 8")
        .says("undecidable");
}

#[test]
fn unions_and_intersections_are_automata_again() {
    let scratch = Scratch::new();
    let combined = |how| scratch.write(how, timed([how, SQUEEZE, &prompt(&scratch, "0.5")]).exits(0).stdout);
    timed(["accepts", &combined("union"), "(a+7 b+0.25)"]).exits(0);
    timed(["accepts", &combined("intersection"), "(a+7 b+0.25)"]).exits(1);
    timed(["empty", &combined("intersection")]).exits(1);
}

#[test]
fn unusable_input_is_refused_with_its_place() {
    let scratch = Scratch::new();
    let with_guard = |guard| {
        scratch
            .write("bad.tba", format!("alphabet a\nclocks x\ninitial s\naccepting s\ns -> s on a if {guard} reset x"))
    };
    timed(["empty", &with_guard("y < 1")]).exits(2).says("bad.tba:5: `y` is not in the `clocks` line");
    timed(["empty", &with_guard("0.0000000001 < x < 10000000000")]).exits(2).says("2^52");
    timed(["accepts", RESPONSE, "(c+1)"]).exits(2).says("in the word: `c`");
}

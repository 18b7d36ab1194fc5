//! Programs with threads, against what follows from their text and against HotSpot.

use std::process::Command;

use serde_json::Value;

use crate::support::{Run, Scratch, assert_pins, replay, root, surely};

fn check(target: &str, flags: &[&str]) -> Value {
    let target = format!("jvm-fixtures/threads/{}", target.replace('#', ".java#"));
    let report = surely(["check", &target, "--json"].iter().chain(flags)).json();
    assert_eq!(report["search"]["audit"]["disagreements"], 0, "{target}\n{report:#}");
    report
}

/// Asserts the greatest probability of an uncaught exception, of a deadlock and of a data race.
#[track_caller]
fn assert_worst(target: &str, flags: &[&str], truths: [&str; 3]) -> Value {
    let report = check(target, flags);
    println!("{target} {flags:?}");
    for (property, truth) in report["properties"].as_array().unwrap().iter().zip(truths) {
        assert_pins(&property["violation"], truth);
    }
    assert_eq!(report["properties"][1]["name"], "no deadlock");
    assert_eq!(report["properties"][2]["name"], "no data race");
    report
}

fn assert_with_and_without_the_reduction(cases: &[(&str, [&str; 3])]) {
    for &(target, truths) in cases {
        assert_worst(target, &[], truths);
        assert_worst(target, &["--without", "partial-order"], truths);
    }
}

fn texts(property: &Value) -> Vec<String> {
    let steps = property["counterexample"]["steps"].as_array().unwrap().iter();
    steps.map(|it| ["thread", "at", "text"].map(|key| it[key].as_str().unwrap()).join(" ")).collect()
}

#[test]
fn the_scheduler_sees_what_has_been_drawn_and_nothing_ahead() {
    assert_with_and_without_the_reduction(&[
        ("Small#seesTheCoin", ["1", "0", "0"]),
        ("Small#doesNotSeeAhead", ["1/2", "0", "0"]),
    ]);
    assert_worst("Small#seesTheDouble", &[], ["1", "0", "0"]);
    assert_worst("Edges#seesAWideDraw", &[], ["2/3", "0", "0"]);
}

#[test]
fn a_thread_that_never_synchronises_hides_nothing() {
    assert_worst("Edges#besideAnEndlessLoop", &[], ["1/2", "0", "0"]);
    assert_worst("Edges#besideEndlessDraws", &[], ["1/2", "0", "0"]);
    assert_eq!(check("Edges#spinsOnAPlainField", &["-p", "F end"])["properties"][1]["verdict"], "pass");
}

#[test]
fn races_follow_happens_before() {
    assert_with_and_without_the_reduction(&[
        ("Edges#plainUpdateIsLost", ["1", "0", "1"]),
        ("Edges#elementsAreApart", ["0", "0", "0"]),
        ("Edges#copyRaces", ["0", "0", "1/2"]),
        ("Edges#publishedByAVolatile", ["0", "0", "0"]),
        ("Edges#racesWithTheDead", ["0", "0", "1"]),
    ]);
    let allowed = check("Edges#plainUpdateIsLost", &["--races", "allow"]);
    assert_eq!(allowed["properties"].as_array().unwrap().len(), 2);
    assert_pins(&allowed["properties"][0]["violation"], "1");
    assert!(allowed["assumptions"].to_string().contains("sequentially consistent"));
}

#[test]
fn races_are_found_behind_the_library_and_its_own_are_not() {
    for (method, truths) in [
        ("skipListPublishes", ["1", "0", "0"]),
        ("skipListGrows", ["0", "0", "0"]),
        ("bufferUpdateIsLost", ["1", "0", "1"]),
        ("checksumIsShared", ["0", "0", "1"]),
        ("handleRacesWithAPlainRead", ["1", "0", "1"]),
        ("finalFieldIsCopiedTooSoon", ["1", "0", "1"]),
        ("formatsApart", ["0", "0", "0"]),
    ] {
        assert_worst(&format!("Edges#{method}"), &[], truths);
    }
}

#[test]
fn a_race_in_a_collection_names_both_lines_of_the_program_and_replays() {
    let race = &check("Small#sharedList", &[])["properties"][2];
    assert_pins(&race["violation"], "1/2");
    let last = texts(race).pop().unwrap();
    assert!(
        ["data race", "Small.java:84", "Small.java:85", "ArrayList.add"].iter().all(|it| last.contains(it)),
        "{last}"
    );
    replay(&race["counterexample"]).exits(1).says("data race");
}

#[test]
fn locks_queues_and_handles_are_the_librarys_own() {
    assert_with_and_without_the_reduction(&[
        ("Edges#tryLockCanFail", ["1", "0", "0"]),
        ("Edges#handOver", ["1/4", "0", "0"]),
        ("Edges#handlesAreAtomic", ["0", "0", "0"]),
        ("Edges#handlesAreApart", ["1", "0", "0"]),
    ]);
    assert_worst("Edges#guardedByALock", &[], ["1/2", "0", "0"]);
    assert_worst("Small#futures", &[], ["1/6", "0", "0"]);
}

#[test]
fn deadlocks_say_who_waits_for_what_and_replay() {
    let deadlock = &assert_worst("Small#lockOrder", &[], ["0", "1/2", "0"])["properties"][1];
    let lines = texts(deadlock);
    assert!(
        lines.contains(&"Thread-0 Small.java:40 deadlock: waits to lock an Object, which Thread-1 holds".to_owned())
    );
    replay(&deadlock["counterexample"]).exits(1).says("main waits for Thread-0 to end");
    assert_worst("Small#wrongThreadWoken", &[], ["0", "1", "0"]);
    assert_worst("Edges#initialisersWaitForEachOther", &[], ["0", "1", "0"]);
    assert_worst("Edges#initialisationOrders", &[], ["0", "0", "0"]);
    assert_worst("Edges#poolIsNeverShutDown", &[], ["0", "1", "0"]);
    assert_worst("Edges#daemonOutlivesMain", &[], ["0", "0", "0"]);
    surely(["run", "jvm-fixtures/threads/Edges.java#poolIsNeverShutDown"]).exits(2).says("deadlock");
}

#[test]
fn threads_see_each_others_interrupts_and_ends() {
    assert_with_and_without_the_reduction(&[
        ("Edges#interruptEndsAWait", ["0", "0", "0"]),
        ("Edges#joinsWithTheMonitor", ["0", "0", "0"]),
        ("Edges#aliveAfterItsWork", ["1", "0", "0"]),
    ]);
    let worker = &assert_worst("Small#inAnotherThread", &[], ["1/2", "0", "0"])["properties"][0];
    replay(&worker["counterexample"]).exits(1).says("in a worker");
}

#[test]
fn a_sleep_orders_threads_only_on_an_exact_clock() {
    assert_worst("Small#sleepIsNoLock", &[], ["1", "0", "0"]);
    assert_worst("Small#sleepIsNoLock", &["--timing", "exact"], ["0", "0", "0"]);
    let waited = assert_worst("Edges#timeoutExpiresWhenAllWait", &[], ["0", "0", "0"]);
    assert!(waited["assumptions"].to_string().contains("A timed wait expires only"));
    surely(["run", "jvm-fixtures/threads/Edges.java#worksUntilStopped"]).exits(0);
    assert_eq!(check("Edges#pollsATimer", &["-p", "F end"])["properties"][1]["verdict"], "pass");
}

#[test]
fn fairness_ends_a_spin_lock_and_not_a_livelock() {
    let peterson = check("Small#peterson", &["-p", "F end", "--ctl", "AF end"]);
    assert!(peterson["properties"].as_array().unwrap().iter().all(|it| it["verdict"] == "pass"), "{peterson:#}");
    let livelock = &check("Edges#livelock", &["-p", "F end"])["properties"][1];
    assert_pins(&livelock["violation"], "1");
    assert_pins(&livelock["least"], "0");
}

#[test]
fn properties_see_every_order_of_what_they_watch() {
    for (target, formulas) in [
        ("Edges#unrelatedWrites", ["G left >= right", "G right >= left"]),
        ("Edges#unrelatedEvents", ["!\"a\" U \"b\"", "!\"b\" U \"a\""]),
        ("Edges#unrelatedCalls", ["!called(a) U called(b)", "!called(b) U called(a)"]),
    ] {
        let report = check(target, &["-p", formulas[0], "-p", formulas[1]]);
        for property in &report["properties"].as_array().unwrap()[1..3] {
            assert_pins(&property["violation"], "1");
            assert_pins(&property["least"], "0");
            assert!(!replay(&property["counterexample"]).exits(0).stderr.contains("left over"));
        }
    }
    let printed = check("Edges#prints", &["--distribution", "stdout"]);
    let values = printed["distribution"]["values"].as_array().unwrap().iter();
    let mut values: Vec<_> = values.map(|it| it["value"].as_str().unwrap()).collect();
    values.sort_unstable();
    assert_eq!(values, ["ab", "ba"]);
}

#[test]
fn the_uniform_scheduler_makes_a_chain() {
    // Each of the two writes is as likely to come last, whatever the coin.
    let report = assert_worst("Small#seesTheCoin", &["--scheduler", "uniform"], ["1/2", "0", "0"]);
    assert!(report["properties"][0]["least"].is_null());
    assert!(report["assumptions"].to_string().contains("equally likely"));
}

#[test]
fn random_schedules_find_one_thread_in_sixty_and_switch_seldom() {
    let report = check("Small#needle", &["--max-states", "50", "--sample", "200"]);
    let failure = &report["properties"][0];
    assert!(failure["verdict"] == "fail" && failure["estimate"].is_null(), "{report:#}");
    let mut threads: Vec<_> = texts(failure).iter().map(|it| it.split(' ').next().unwrap().to_owned()).collect();
    threads.dedup();
    assert!(threads.len() <= 4, "{threads:?}");
    replay(&failure["counterexample"]).exits(1);
}

#[test]
fn a_saved_search_keeps_its_rules() {
    let scratch = Scratch::new();
    let file = scratch.path("lost.pts");
    check("Edges#plainUpdateIsLost", &["--max-states", "12", "--save", &file]);
    let resumed = assert_worst("Edges#plainUpdateIsLost", &["--resume", &file], ["1", "0", "1"]);
    assert_eq!(resumed["search"]["complete"], true);
    assert_eq!(std::fs::read_dir(scratch.dir()).unwrap().count(), 1);
}

#[test]
fn the_concurrent_library_prints_what_it_does_on_hotspot() {
    const TOUR: &str = "jvm-fixtures/threads/Tour.java";
    let expected = Run::of(Command::new("java").arg(TOUR).current_dir(root())).exits(0).stdout;
    for seed in ["1", "2", "3"] {
        assert_eq!(surely(["run", TOUR, "--seed", seed]).exits(0).stdout, expected, "seed {seed}");
    }
}

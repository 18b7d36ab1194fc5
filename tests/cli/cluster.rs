//! `--hosts`, with all processes on loopback.

use std::io::{Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};

use serde_json::Value;

use crate::saving::{OVERLOADED, assert_last_roll, balls, last_roll};
use crate::support::{Background, Run, Scratch, assert_contains, assert_pins, command, example, surely};

/// A hosts file whose ports were free a moment ago.
fn hosts(scratch: &Scratch, count: usize) -> String {
    let listeners: Vec<_> = (0..count).map(|_| TcpListener::bind("127.0.0.1:0").unwrap()).collect();
    scratch.write("hosts", listeners.iter().map(|it| format!("{}\n", it.local_addr().unwrap())).collect::<String>())
}

/// `check` is given a process's number and its options.
fn start(scratch: &Scratch, count: usize, check: impl Fn(usize, &[&str]) -> Command) -> Vec<Background> {
    let hosts = &hosts(scratch, count);
    let start =
        |process: usize| Background::start(&mut check(process, &["--hosts", hosts, "--process", &process.to_string()]));
    (0..count).map(start).collect()
}

/// The report, which only the first prints. All end with its exit code.
fn report(processes: Vec<Background>) -> Value {
    let runs: Vec<_> = processes.into_iter().map(Background::finish).collect();
    assert!(runs[1..].iter().all(|run| run.code == runs[0].code && run.stdout.is_empty()), "{runs:?}");
    runs[0].json()
}

fn check(options: &[&str], arguments: &[&str]) -> Command {
    let mut command = command();
    command.args(["check", "--json", "--memory", "200M"]).args(options).args(arguments);
    command
}

#[test]
fn two_and_three_processes_give_the_answer_of_one_without_gathering() {
    let (die, spin) = (example("Die"), example("Spin"));
    let cases: [(&[&str], _); 4] = [
        (&["jvm-fixtures/workloads/Sort.java", "-p", "G !slow", "--", "9", "22"], "104/405"),
        (&["jvm-fixtures/workloads/Walk.java", "-p", "G !leftByEast", "--", "4"], "1/4"),
        (&[&die, "-p", "F face == 2"], "5/6"),
        (&[&spin], "1/4"),
    ];
    for ((arguments, truth), count) in cases.into_iter().zip([2, 3, 2, 3]) {
        let alone = Run::of(&mut check(&[], arguments)).exits(1).json();
        let shared = report(start(&Scratch::new(), count, |_, options| check(options, arguments)));
        let last = |report: &Value| report["properties"].as_array().unwrap().last().unwrap().clone();
        assert_pins(&last(&shared)["violation"], truth);
        assert_eq!(last(&shared)["counterexample"]["probability"], last(&alone)["counterexample"]["probability"]);
        assert_eq!(shared["search"]["cluster"]["gathered"], false, "{arguments:?}");
        for fact in ["states", "transitions", "complete"] {
            assert_eq!(shared["search"][fact], alone["search"][fact], "{arguments:?}");
        }
    }
}

#[test]
fn threads_are_bounded_over_all_schedulers_once_the_system_is_gathered() {
    assert_last_roll(&report(start(&Scratch::new(), 2, |_, options| last_roll(options))));
    // An invariant of a chain would be solved in place.
    let arguments = [&format!("{}#lostUpdate", crate::decisions::WORKERS), "-p", "G visits < 2"];
    let shared = report(start(&Scratch::new(), 2, |_, options| check(options, &arguments)));
    assert_eq!(shared["search"]["cluster"]["gathered"], true);
    let invariant = shared["properties"].as_array().unwrap().iter().find(|it| it["name"] == "G visits < 2").unwrap();
    assert_eq!([&invariant["least"]["upper"], &invariant["violation"]["lower"]], [0.0, 1.0]);
}

#[test]
fn other_properties_gather_the_chain_and_counterexamples_replay() {
    let die = &example("Die");
    for (more, is_gathered) in [(&["-p", "G F face == 2", "--ctl", "AG EF end"][..], true), (&[], false)] {
        let shared = report(start(&Scratch::new(), 2, |_, options| check(&[options, more].concat(), &[die])));
        assert_eq!(shared["search"]["cluster"]["gathered"], is_gathered);
        if is_gathered {
            assert_pins(&shared["properties"][1]["violation"], "5/6");
            assert_eq!(shared["properties"][2]["verdict"], "pass");
        }
        let choices = shared["properties"][0]["counterexample"]["choices"].to_string();
        surely(["run", die, "--choices", choices.trim_matches(['[', ']'])]).exits(1).says("AssertionError");
    }
}

#[test]
fn a_killed_peer_ends_the_others_and_the_checkpoint_resumes() {
    let scratch = Scratch::new();
    let file = &scratch.path("balls.pts");
    let saving = |_, options: &[&str]| balls(&[options, &["--save", file, "--checkpoint-every", "1ms"]].concat());
    let mut processes = start(&scratch, 3, saving);
    processes[1].run_until(|| Path::new(file).exists());
    processes[1].signal(libc::SIGKILL);
    processes.remove(1).finish();
    for process in processes {
        assert_eq!(process.finish().exits(2).says("lost process").stdout, "");
    }
    assert_contains(&surely(["analyze", file, "--json"]).json()["properties"][1]["violation"], OVERLOADED);
    Run::of(&mut balls(&["--resume", file])).exits(2).says("processes: 3 then, but 1 now");

    let resumed = report(start(&scratch, 3, |_, options| balls(&[options, &["--resume", file]].concat())));
    assert_pins(&resumed["properties"][1]["violation"], OVERLOADED);
}

#[test]
fn a_peer_that_falls_silent_or_never_arrives_is_given_up() {
    let (scratch, history) = (Scratch::new(), &example("History"));
    let file = &scratch.path("history.pts");
    let options = ["--peer-timeout", "3s", "--save", file, "--checkpoint-every", "1ms", "--precision", "0"];
    surely(["check", history, "--max-states", "2"]).exits(3);
    let mut processes = start(&scratch, 2, |_, own| check(&[own, &options].concat(), &[history]));
    processes[1].run_until(|| Path::new(file).exists());
    processes[1].signal(libc::SIGSTOP);
    processes.remove(0).finish().exits(2).says("lost process 1 (127.0.0.1:").says("silent for 3s");

    let hosts = &hosts(&scratch, 2);
    for (process, absent) in [("0", "process 1 ("), ("1", "process 0 (")] {
        let alone = surely(["check", history, "--hosts", hosts, "--process", process, "--peer-timeout", "100ms"]);
        alone.exits(2).says(absent).says("did not arrive within 100ms");
    }
}

#[test]
fn a_busy_process_is_waited_for_and_hears_of_a_signal_to_another() {
    // The search is soon over. The first process then samples alone and without end, and nothing is exchanged.
    let options = ["--peer-timeout", "2s", "--max-states", "100", "--sample", "1000000000000", "--precision", "0"];
    let (scratch, history) = (Scratch::new(), &example("History"));
    surely(["check", history, "--max-states", "2"]).exits(3);
    let (mut processes, began) =
        (start(&scratch, 2, |_, own| check(&[own, &options].concat(), &[history])), Instant::now());
    processes[1].run_until(|| began.elapsed() > Duration::from_secs(4));
    processes[1].signal(libc::SIGINT);
    assert!(report(processes)["search"]["cluster"].is_object());
}

#[test]
fn processes_that_differ_refuse_to_start_and_name_the_difference() {
    let (die, spin) = (&example("Die"), &example("Spin"));
    let cases: [(&[&str], _); 4] = [
        (&[spin], "classes: digest"),
        (&[die, "--", "x"], "arguments: "),
        (&[die, "--search", "softmax"], "--search: "),
        (&[die, "--max-violation", "0.5"], "with threshold 1/2"),
    ];
    for (odd, difference) in cases {
        let check = |process, options: &[&str]| check(options, if process == 2 { odd } else { &cases[1].0[..1] });
        for process in start(&Scratch::new(), 3, check) {
            process.finish().exits(2).says("does not run the same search").says(difference);
        }
    }
}

const SECRET: &str = "KKfh0nOqdI1x9Lr4mM2sZw";

/// Checks the die, with arguments and a property that a stranger must not learn.
fn private(hosts: &str, process: &str, secret: Option<&str>, more: &[&str]) -> Background {
    let options = [&["--hosts", hosts, "--process", process, "-Dpassword=swordfish"], more].concat();
    let mut command = check(&options, &[&example("Die"), "--", "swordfish"]);
    Background::start(command.envs(secret.map(|secret| ("SURELY_SECRET", secret))))
}

/// Calls the first process of `scratch`'s hosts file, once that listens.
fn call(first: &mut Background, scratch: &Scratch) -> TcpStream {
    let (hosts, mut socket) = (scratch.read("hosts"), None);
    first.run_until(|| {
        socket = TcpStream::connect(hosts.lines().next().unwrap()).ok();
        socket.is_some()
    });
    socket.unwrap()
}

/// All that a process answers to these bytes.
fn answer_to(mut socket: TcpStream, bytes: &[u8]) -> String {
    socket.write_all(bytes).unwrap();
    _ = socket.shutdown(Shutdown::Write);
    let mut answer = Vec::new();
    _ = socket.read_to_end(&mut answer);
    String::from_utf8_lossy(&answer).into_owned()
}

const GREETING: &[u8] = b"surely peer\n\x1b\0\0\0{\"process\":1,\"identity\":[]}";

#[test]
fn silent_callers_learn_nothing_and_hold_nobody_up() {
    for secret in [None, Some(SECRET)] {
        let scratch = Scratch::new();
        let hosts = &hosts(&scratch, 2);
        let mut first = private(hosts, "0", secret, &[]);
        let mut idle: Vec<_> = (0..100).map(|_| call(&mut first, &scratch)).collect();
        idle[99].write_all(b"surely").unwrap();
        assert_eq!(answer_to(call(&mut first, &scratch), b"GET / HTTP/1.0\r\n\r\n"), "");
        assert_pins(&report(vec![first, private(hosts, "1", secret, &[])])["properties"][0]["violation"], "1/6");
        assert!(idle.into_iter().all(|mut socket| socket.read(&mut [0]).unwrap_or(0) == 0));
    }
}

#[test]
fn without_a_secret_a_greeting_holds_only_digests() {
    let scratch = Scratch::new();
    let mut first = private(&hosts(&scratch, 2), "0", None, &["-p", "G face < 7"]);
    let answer = answer_to(call(&mut first, &scratch), GREETING);
    assert!(answer.contains("arguments"), "{answer}");
    assert!(["swordfish", "password", "Die", "face <", "127.0"].iter().all(|word| !answer.contains(word)), "{answer}");
    first.finish().exits(2).says("does not run the same search");
}

#[test]
fn only_processes_with_the_secret_take_part() {
    let scratch = Scratch::new();
    let hosts = &hosts(&scratch, 3);
    let mut first = private(hosts, "0", Some(SECRET), &[]);
    assert_eq!(answer_to(call(&mut first, &scratch), GREETING), "surely deny\n");
    for other in [None, Some("another secret of some length")] {
        private(hosts, "1", other, &[]).finish().exits(2).says("process 0 (").says("does not have the same secret");
    }
    private(hosts, "1", Some(""), &[]).finish().exits(2).says("SURELY_SECRET: the secret has fewer than 16");

    let file = &scratch.write("secret", format!("{SECRET}\r\n"));
    let others = [private(hosts, "1", None, &["--secret-file", file]), private(hosts, "2", Some(SECRET), &[])];
    assert_pins(&report([first].into_iter().chain(others).collect())["properties"][0]["violation"], "1/6");
}

#[test]
fn with_a_secret_a_difference_is_named_with_both_values() {
    let scratch = Scratch::new();
    let hosts = &hosts(&scratch, 2);
    for process in [private(hosts, "0", Some(SECRET), &["-Dn=1"]), private(hosts, "1", Some(SECRET), &["-Dn=2"])] {
        process.finish().exits(2).says("system properties: ").says("n=1").says("n=2");
    }
}

#[test]
fn a_cluster_keeps_all_parts_of_the_search_that_it_saves_over() {
    let scratch = Scratch::new();
    let file = &scratch.path("a.pts");
    for (name, count) in [("Die", 3), ("Spin", 2)] {
        report(start(&scratch, count, |_, options| check(options, &[&example(name), "--save", file])));
    }
    for (name, truth) in [("a.old.pts", "1/6"), ("a.pts", "1/4")] {
        assert_pins(&surely(["analyze", &scratch.path(name), "--json"]).json()["properties"][0]["violation"], truth);
    }
}

#[test]
fn a_bad_hosts_file_or_a_taken_port_is_explained() {
    let (scratch, die) = (Scratch::new(), &example("Die"));
    let with =
        |text: &str, process| surely(["check", die, "--hosts", &scratch.write("hosts", text), "--process", process]);
    with("127.0.0.1:7001\n127.0.0.1\n", "0").exits(2).says("hosts:2: `127.0.0.1` is not host:port");
    with("127.0.0.1:7001\n127.0.0.1:7002\n", "2").exits(2).says("there is no --process 2");
    let taken = [(); 2].map(|()| TcpListener::bind("127.0.0.1:0").unwrap());
    let [first, second] = taken.each_ref().map(|listener| listener.local_addr().unwrap());
    with(&format!("{first}\n{second}\n"), "0").exits(2).says(&format!("cannot listen on {first}"));
}

#[test]
fn processes_must_read_the_same_files() {
    let scene = crate::files::Scene::new();
    let [classes, work, private] = ["classes", "work", "private"].map(|name| scene.0.path(name));
    let search = |folders: [&str; 2]| {
        start(&scene.0, 2, |process, options| {
            check(options, &["Disk", "-cp", &classes, "--working-folder", folders[process], "--", "kept.txt"])
        })
    };
    assert_pins(&report(search([&work, &work]))["properties"][0]["violation"], "1/3");
    for process in search([&work, &private]) {
        process.finish().exits(2).says("has read other files").says("the working folder");
    }
}

#[test]
fn measures_are_taken_on_the_gathered_chain() {
    let arguments = ["jvm-fixtures/measures/Games.java#ruin", "--measure", "mean(rolls given F won) <= 7"];
    let shared = report(start(&Scratch::new(), 2, |_, options| check(options, &arguments)));
    assert_pins(&shared["measures"][0]["value"], "7");
    assert_eq!(shared["measures"][0]["verdict"], "pass");
}

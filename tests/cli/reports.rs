//! The forms of a report, as the command writes them.

#![allow(unsafe_code, reason = "libc opens a pseudo-terminal")]

use std::fs::File;
use std::io::Read;
use std::os::fd::FromRawFd;
use std::ptr::null_mut;

use crate::support::{Run, Scratch, command, example, limit_file_size, replay, surely};

const MARKUP: &str = "jvm-fixtures/reports/Markup.java";

#[test]
fn program_text_stays_text_in_every_form() {
    let scratch = Scratch::new();
    let [html, xml, dot] = ["r.html", "r.xml", "r.dot"].map(|name| scratch.path(name));
    let arguments =
        ["check", MARKUP, "--distribution", "stdout", "--report", &html, "--report", &xml, "--export", &dot];
    let run = surely(arguments).exits(1).says("\\u001b[2J");
    let [html, xml, dot] = ["r.html", "r.xml", "r.dot"].map(|name| scratch.read(name));
    for text in [&run.stdout, &run.stderr, &html, &xml, &dot] {
        assert!(!text.contains(['\u{1b}', '\0']), "{text}");
    }
    for text in [&html, &xml] {
        assert!(text.contains("&lt;img src=x&gt;") && !text.contains("<img"), "{text}");
    }
    assert!(html.contains("assert roll != 0"), "the counterexample stands beside the source");
    for line in dot.lines() {
        assert_eq!(line.replace("\\\\", "").replace("\\\"", "").matches('"').count() % 2, 0, "{line}");
    }
}

#[test]
fn junit_tells_the_three_verdicts_apart() {
    let scratch = Scratch::new();
    let properties = ["-p", "G tries < 2", "-p", "tries == 0", "--report", &scratch.path("r.xml")];
    Run::of(command().args(["check", &example("Retry"), "--max-states", "40"]).args(properties)).exits(1);
    let xml = scratch.read("r.xml");
    assert!(xml.contains(r#"tests="3" failures="1" errors="1""#), "{xml}");
    assert!(xml.contains(r#"<failure type="violation" message="violated with probability 0.25"#), "{xml}");
}

#[test]
fn a_report_that_cannot_be_written_is_refused_before_the_search() {
    let scratch = Scratch::new();
    let below_a_file = format!("{}/r.html", scratch.write("file", ""));
    let run =
        surely(["check", &example("History"), "--time", "20s", "--report", &below_a_file]).exits(2).says("r.html");
    assert_eq!(run.stdout, "");
}

#[test]
fn a_limit_on_file_size_costs_only_the_files() {
    let (scratch, die) = (Scratch::new(), &example("Die"));
    surely(["check", die]).exits(1);
    for (flag, name) in [("--report", "r.html"), ("--report", "r.xml"), ("--export", "c.drn"), ("--export", "c.tra")] {
        let mut check = command();
        check.args(["check", die, flag, &scratch.path(name)]);
        Run::of(limit_file_size(&mut check, 64)).exits(2).says("FAIL").says("cannot write").says(name);
        assert_eq!(scratch.dir().read_dir().unwrap().count(), 0, "{name}");
    }
    // The transitions would fit, and their labels do not.
    let chain = format!("@type: DTMC\n@model\nstate 0 init {}\naction 0\n0 : 1\n", "a".repeat(80));
    let mut export = command();
    export.args(["analyze", &scratch.write("a.drn", chain), "--export", &scratch.write("c.tra", "old")]);
    Run::of(limit_file_size(&mut export, 64)).exits(2).says("c.lab");
    assert_eq!((scratch.read("c.tra").as_str(), scratch.dir().read_dir().unwrap().count()), ("old", 2));
}

#[test]
fn a_replay_gives_the_program_what_the_check_gave_it() {
    let scratch = Scratch::new();
    let source = "class Echo { public static void main(String[] a) throws Exception {
        String given = String.join(\"|\", a) + System.getProperty(\"k\") + (char) System.in.read();
        java.util.Random random = new java.util.Random();
        for (int i = 0; i < 1500; i++) if (random.nextDouble() < 1e-9) return;
        System.out.print(given);
        assert false : given;
    } }";
    let (file, input) = (scratch.write("Echo.java", source), File::open(scratch.write("input", "i")).unwrap());
    let given = ["--stdin", "-", "-Dk=\u{1b}[2J", "--", "a\tb  c", "\u{9b}\u{202e}\n"];
    let check = Run::of(command().args(["check", &file, "--json"]).args(given).stdin(input)).exits(1);
    assert!(!check.stdout.contains(['\t', '\u{1b}', '\u{9b}', '\u{202e}']));
    let run = replay(&check.json()["properties"][0]["counterexample"]).exits(1);
    assert_eq!(run.stdout, "a\tb  c|\u{9b}\u{202e}\n\u{1b}[2Ji");
    assert!(!run.stderr.contains("left over"));

    surely(["run", &example("Die"), "--choices", "0,1,0,1,1"]).exits(0).says("2 of the 5 choices left over");
}

/// What the command writes when both its streams are a terminal.
fn on_a_terminal(arguments: &[&str], no_colour: &str) -> String {
    let (mut ours, mut theirs) = (0, 0);
    // SAFETY: the call writes two new descriptors, each of which gets one owner.
    let (mut ours, theirs) = unsafe {
        assert_eq!(libc::openpty(&raw mut ours, &raw mut theirs, null_mut(), null_mut(), null_mut()), 0);
        (File::from_raw_fd(ours), File::from_raw_fd(theirs))
    };
    let mut command = command();
    command.args(arguments).env("TERM", "xterm").env("NO_COLOR", no_colour);
    let mut child = command.stdout(theirs.try_clone().unwrap()).stderr(theirs).spawn().unwrap();
    drop(command);
    let mut seen = Vec::new();
    let mut chunk = [0; 4096];
    // Other tests' children may have inherited the terminal, so its end is not waited for.
    while !seen.windows(12).any(|text| text == b"transitions,") {
        let length = ours.read(&mut chunk).unwrap();
        assert!(length > 0);
        seen.extend(&chunk[..length]);
    }
    child.wait().unwrap();
    String::from_utf8_lossy(&seen).into_owned()
}

#[test]
fn a_terminal_gets_a_live_line_and_colour_unless_it_declines() {
    let live =
        on_a_terminal(&["check", &example("History"), "--time", "2500ms", "--memory", "300M", "--workers", "1"], "");
    assert!(live.contains(" MiB, ") && live.contains("; violation ["), "{live}");
    assert!(live.contains("\r\x1b[K\x1b[1;3"), "the line is erased before the verdict: {live}");
    let plain = on_a_terminal(&["check", &example("Die")], "1");
    assert!(plain.contains("FAIL") && !plain.contains("\x1b[1"), "{plain}");
}

//! Each way to name a program, the compilation cache, and what is said when there is no such program.

use std::ffi::OsStr;
use std::fs;
use std::io::Write;

use zip::write::SimpleFileOptions;

use crate::support::{Run, Scratch, assert_pins, command, javac, surely};

/// `main` fails one time in `sides`, and `twice` fails one time in `sides` squared.
fn dice(sides: u32) -> String {
    format!(
        "package größe.spiel;
        public class Dice {{
            static boolean hit() {{ return probabilistic.UniformChoice.make({sides}) == 0; }}
            static void twice() {{ assert !(hit() && hit()); }}
            public static void main(String[] args) {{ assert !hit() : \"Würfel\"; }}
        }}"
    )
}

#[track_caller]
fn fails_with<S: AsRef<OsStr>>(truth: &str, arguments: impl IntoIterator<Item = S>) {
    let report = Run::of(command().args(["check", "--json"]).args(arguments)).exits(1).json();
    assert_pins(&report["properties"][0]["violation"], truth);
}

#[test]
fn a_compiled_program_can_be_named_in_every_way() {
    let scratch = Scratch::new();
    let (api, classes) = (scratch.path("api/surely.jar"), scratch.path("my classes"));
    surely(["jar", &api]).exits(0);
    javac(["-cp", &api, "-d", &classes, &scratch.write("Dice.java", dice(5))]);
    let class_file = format!("{classes}/größe/spiel/Dice.class");
    let mut jar = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    let manifest = "Main-Class: größe.spiel.Dice\n".into();
    for (name, bytes) in
        [("META-INF/MANIFEST.MF", manifest), ("größe/spiel/Dice.class", fs::read(&class_file).unwrap())]
    {
        jar.start_file(name, SimpleFileOptions::default()).unwrap();
        jar.write_all(&bytes).unwrap();
    }
    let jar = scratch.write("lib/dice.jar", jar.finish().unwrap().into_inner());

    fails_with("1/5", ["-cp", &classes, "größe.spiel.Dice"]);
    fails_with("1/25", ["größe.spiel.Dice#twice", "-classpath", &format!("absent:{}", scratch.path("lib/*"))]);
    fails_with("1/5", [&class_file]);
    fails_with("1/5", [&jar]);
    fails_with("1/25", [format!("{jar}#twice")]);
    Run::of(command().current_dir(&classes).args(["check", "größe.spiel.Dice"])).exits(1).says("Würfel");
    Run::of(command().env("CLASSPATH", &jar).args(["check", "größe.spiel.Dice"])).exits(1);

    surely(["check", "-cp", &classes, "größe.spiel.Dise"]).exits(2).says("did you mean größe.spiel.Dice?");
    surely(["check", &format!("{jar}#thrice")]).exits(2).says("thrice");
    surely(["check", &api]).exits(2).says("Main-Class");
    let moved = scratch.write("Dice.class", fs::read(&class_file).unwrap());
    surely(["check", &moved]).exits(2).says("größe/spiel/Dice.class");
}

#[test]
fn a_source_is_compiled_again_when_a_file_that_it_uses_changes() {
    let scratch = Scratch::new();
    let main =
        "package größe.spiel; class Helper {} class Game { public static void main(String[] a) { Dice.twice(); } }";
    let main = scratch.write("a b/größe/spiel/Start.java", main);
    for (sides, truth) in [(2, "1/4"), (3, "1/9")] {
        scratch.write("a b/größe/spiel/Dice.java", dice(sides));
        fails_with(truth, [&main]);
    }
    assert_eq!(scratch.dir().join("a b/größe/spiel").read_dir().unwrap().count(), 2, "no class beside the sources");
}

#[test]
fn a_source_may_be_in_utf_16_or_in_a_named_legacy_encoding() {
    let scratch = Scratch::new();
    let windows = format!("\u{FEFF}{}", dice(4).replace('\n', "\r\n"));
    let wide: Vec<u8> = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
    surely(["check", &scratch.write("wide/Dice.java", wide)]).exits(1).says("Würfel");

    let latin: Vec<u8> = dice(4).replace("größe", "g").chars().map(|letter| letter as u8).collect();
    let legacy = scratch.write("legacy/Dice.java", latin);
    surely(["check", &legacy]).exits(2).says("--encoding");
    surely(["check", &legacy, "--encoding", "windows-1252"]).exits(1).says("Würfel");
}

#[test]
fn a_legacy_byte_in_a_comment_changes_nothing() {
    let scratch = Scratch::new();
    scratch.write("größe/spiel/Dice.java", [b"/* W\xFCrfel */", dice(4).as_bytes()].concat());
    let main = "class Game { public static void main(String[] a) { größe.spiel.Dice.main(a); } }";
    let main = scratch.write("Game.java", [b"// gr\xF6\xDFe\n", main.as_bytes()].concat());
    surely(["check", &main]).exits(1).says("probability 0.25").says("Würfel");

    let chain = b"// caf\xE9\n@type: DTMC\n@model\nstate 0 init\naction 0\n0 : 1\n";
    surely(["analyze", &scratch.write("a.drn", chain), "-p", "G \"init\""]).exits(0);
    let automaton = b"alphabet a # caf\xE9\ninitial s\naccepting s\ns -> s on a\n";
    surely(["timed", "empty", &scratch.write("a.tba", automaton)]).exits(1);
}

#[test]
fn what_is_no_program_is_refused_with_a_remedy() {
    let scratch = Scratch::new();
    let wrong = scratch.write("Wrong.java", "class Wrong {\n int x = \"\"; }");
    surely(["check", &wrong]).exits(2).says("Wrong.java:2").says("help: ");
    surely(["check", &scratch.write("Idle.java", "class Idle {}")]).exits(2).says("main");
    surely(["check", &scratch.write("Broken.class", "text")]).exits(2).says("Broken.class").says("javac");
    surely(["check", &scratch.write("broken.jar", "text")]).exits(2).says("broken.jar");
    surely(["check", &scratch.write("Coin.JAVA", "class Coin {}")]).exits(2).says("rename it to").says("Coin.java");
    surely(["check", &scratch.path("Idle.JAVA")]).exits(2).says("did you mean the file").says("Idle.java");
    surely(["check", "Absent.java"]).exits(2).says("Absent.java");
    surely(["check", "-cp", "absent", "Missing"]).exits(2).says("Missing").says("absent (does not exist)");
    surely(["check", "chain.tra"]).exits(2).says("surely analyze");
    surely(["check", "Die.java", "10"]).exits(2).says("Die.java -- 10");
    Run::of(command().env_remove("JAVA_HOME").env("PATH", scratch.dir()).args(["check", &wrong]))
        .exits(2)
        .says("--jdk");
}

#[test]
fn a_program_gets_its_arguments_its_input_and_its_properties() {
    let scratch = Scratch::new();
    let source = "class Echo { public static void main(String[] a) throws Exception {
        System.out.print(a[0] + a[1] + (char) System.in.read() + System.getProperty(\"key\"));
        System.exit(7);
    } }";
    let (file, input) = (scratch.write("Echo.java", source), scratch.write("input", "i"));
    let given = [&file, "--stdin", &input, "-Dkey=a=b", "--", "-cp", "+x"];
    assert_eq!(Run::of(command().arg("run").args(given)).exits(7).stdout, "-cp+xia=b");
    let report = Run::of(command().args(["check", "--json", "--distribution", "stdout"]).args(given)).exits(0).json();
    assert_eq!(report["distribution"]["values"][0]["value"], "-cp+xia=b");
}

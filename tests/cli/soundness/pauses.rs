//! The differential programs, with a draw before each statement, must print under `check` what they print on HotSpot.
//!
//! The draws have one value, so they change nothing but make the search pack and restore its state everywhere.
//! `SURELY_STRIDE=1` checks every program, and `SURELY_RELEASE` picks one JDK.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use dashu_ratio::RBig;

use super::truth::{Tally, Truth};
use crate::differential::{SUITE, suite_for};
use crate::jdks::{Jdk, chosen};
use crate::support::{Run, root, setting};

const FIXTURES: &str = "jvm-fixtures/soundness/pauses";
/// Its own draws have too many outcomes for a complete search.
const RANDOMIZED: &str = "Choices";

/// Gives the folder of the rewritten sources and their classes.
fn compile_with_pauses(jdk: &Jdk, sources: &[(String, String)]) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("pauses/{}", jdk.release));
    _ = fs::remove_dir_all(&folder);
    fs::create_dir_all(&folder).unwrap();
    let mut files: Vec<_> = sources.iter().map(|(name, _)| folder.join(format!("{name}.java"))).collect();
    files.iter().zip(sources).for_each(|(file, (_, text))| fs::write(file, text).unwrap());
    Run::of(jdk.java().arg(format!("{FIXTURES}/InsertPauses.java")).args(&files)).exits(0);
    assert!(files.iter().all(|file| fs::read_to_string(file).unwrap().contains("Pause.before(")));
    files.push(format!("{FIXTURES}/Pause.java").into());
    jdk.compile(&folder, files);
    folder
}

#[test]
fn a_draw_before_each_statement_changes_no_output() {
    let (stride, input, mut tally) = (setting("SURELY_STRIDE", 12), format!("{SUITE}/stdin.txt"), Tally::default());
    for jdk in chosen() {
        let (programs, shared): (Vec<_>, Vec<_>) =
            suite_for(&jdk).into_iter().partition(|(_, text)| text.contains("void main("));
        let programs = programs.into_iter().filter(|(name, _)| name != RANDOMIZED);
        let programs: Vec<_> = programs.step_by(stride as usize).collect();
        let folder = compile_with_pauses(&jdk, &[&programs[..], &shared].concat());
        let class_path = format!("{}:{SUITE}/resources", folder.display());
        for (name, _) in &programs {
            let java =
                Run::of(jdk.java().args(["-cp", &class_path, name]).stdin(File::open(root().join(&input)).unwrap()));
            // An exception that escapes from `main` gives status 1, also when a handler takes it.
            let uncaught = RBig::from(u8::from(java.code == Some(1)));
            let truth = Truth { uncaught, outputs: [(java.stdout, RBig::ONE)].into() };
            let mut check = jdk.surely("check");
            check.args([name, "-cp", &class_path, "--stdin", &input, "--seeded", "concrete", "--max-states", "200000"]);
            tally.check(&format!("{name} on JDK {}", jdk.release), &mut check, &truth);
        }
        println!("up to JDK {}: {tally}", jdk.release);
    }
    tally.assert_sound();
}

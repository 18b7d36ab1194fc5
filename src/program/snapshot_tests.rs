//! Tests that a program prints the same however often, and wherever, its state is packed and restored.
//!
//! A seed decides where the states are handed from one machine to another. The environment can widen or narrow the test:
//!
//! | Variable | Meaning | Default |
//! |---|---|---|
//! | `SURELY_TEST_SEEDS` | How many seeds each program runs with | 1 |
//! | `SURELY_TEST_FIRST_SEED` | The first seed | 1 |
//! | `SURELY_TEST_PROGRAM` | The one program to run, such as `Serialization` | All |

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Arc;

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::ProgramSpec;
use crate::jvm::classpath::{ClassPath, Jdk};
use crate::jvm::{Input, Journal, Output, Seeded, Settings, Stop, Vm};

const SUITE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/jvm-fixtures/differential");

/// The standard output and the exit status.
type Outcome = (String, i32);

fn boot(spec: &ProgramSpec, journal: Option<&Arc<Journal>>) -> Vm {
    spec.boot(journal.cloned(), Arc::default()).unwrap().0
}

/// `None` if the program goes on. A choice takes its first outcome.
fn outcome(vm: &mut Vm, stop: &Stop, spec: &ProgramSpec) -> Option<Outcome> {
    match stop {
        Stop::Exit(status) => return Some((String::from_utf8_lossy(vm.output()).into(), *status)),
        Stop::Unsupported(text) | Stop::Invalid(text) => panic!("{}: {text}", spec.main_class),
        Stop::Choice => vm.answer(0),
        _ => {}
    }
    None
}

fn run_straight(spec: &ProgramSpec) -> Outcome {
    let mut vm = boot(spec, None);
    vm.launch().unwrap();
    loop {
        let stop = vm.resume();
        if let Some(outcome) = outcome(&mut vm, &stop, spec) {
            return outcome;
        }
    }
}

/// Hands the state back and forth between two machines, at every choice and after random numbers of ticks. Also gives
/// the number of hand-overs, and `None` if a state went stale, which a search answers by starting again.
fn run_in_turns(spec: &ProgramSpec, seed: u64, [vm, other]: &mut [Vm; 2]) -> Option<(Outcome, u32)> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    vm.launch().unwrap();
    // The stretches grow, so that a long program takes no more turns than a short one.
    let (mut turns, mut longest) = (0, 4);
    loop {
        vm.end_slice_after(random.random_range(2..longest));
        let mut stop = vm.resume();
        if matches!(stop, Stop::Choice | Stop::Slice) {
            let mut words = Vec::new();
            let bulk = vm.pack(&mut words, matches!(stop, Stop::Choice)).ok()?;
            other.restore(&words, bulk).ok()?;
            std::mem::swap(vm, other);
            (turns, longest) = (turns + 1, (longest + 1 + longest / 32).min(1 << 20));
            if matches!(stop, Stop::Choice) {
                stop = vm.resume();
            }
        }
        if matches!(stop, Stop::Stale) {
            return None;
        }
        if let Some(outcome) = outcome(vm, &stop, spec) {
            return Some((outcome, turns));
        }
    }
}

fn number_from_environment(name: &str) -> u64 {
    std::env::var(name).map_or(1, |text| text.parse().unwrap_or_else(|_| panic!("{name} must be a whole number")))
}

/// Compares a run in turns with a straight run.
fn check(class_path: &Arc<ClassPath>, main_class: &str, seed: u64) {
    let settings = Settings {
        input: Input::Bytes(fs::read(Path::new(SUITE).join("stdin.txt")).unwrap().into()),
        output: Output::Keep,
        seeded: Seeded::Concrete,
        ..Settings::new(Arc::default(), 32 << 20)
    };
    let (class_path, main_class) = (class_path.clone(), main_class.to_owned());
    let spec = ProgramSpec {
        class_path,
        main_class,
        entry: None,
        arguments: vec![],
        early_classes: vec![],
        test: None,
        settings,
    };
    let journal = Arc::default();
    let mut machines = [(); 2].map(|()| boot(&spec, Some(&journal)));
    let finished = (0..200).find_map(|_| run_in_turns(&spec, seed, &mut machines));
    let (outcome, turns) = finished.unwrap_or_else(|| panic!("{} is always stale", spec.main_class));
    assert_eq!(outcome, run_straight(&spec), "{}", spec.main_class);
    assert!(turns > 0);
}

/// Classes are never freed, so each program and seed runs in a process of its own, which is this test again.
#[test]
fn packing_and_restoring_anywhere_changes_no_output() {
    const COMPILED: &str = "SURELY_TEST_COMPILED_PROGRAM";
    const FIRST_SEED: &str = "SURELY_TEST_FIRST_SEED";
    let first_seed = number_from_environment(FIRST_SEED);
    let jdk = Jdk::locate(None).unwrap();
    if let Some(file) = std::env::var_os(COMPILED).map(PathBuf::from) {
        let entries = [file.parent().unwrap().to_owned(), Path::new(SUITE).join("resources")];
        let class_path = Arc::new(ClassPath::new(jdk, &entries).unwrap());
        check(&class_path, file.file_stem().unwrap().to_str().unwrap(), first_seed);
        return;
    }
    let folders = (17..=jdk.version).flat_map(|release| fs::read_dir(Path::new(SUITE).join(release.to_string())));
    let sources: Vec<PathBuf> = folders.flatten().map(|entry| entry.unwrap().path()).collect();
    let classes = tempfile::tempdir().unwrap();
    let mut javac = Command::new(jdk.javac());
    javac.args(["-J-XX:TieredStopAtLevel=1", "-encoding", "UTF-8", "-d"]).arg(classes.path()).args(&sources);
    assert!(javac.output().unwrap().status.success());

    let test = std::thread::current().name().unwrap().to_owned();
    let failure = |(source, seed): (&PathBuf, u64)| {
        let mut child = Command::new(std::env::current_exe().unwrap());
        child.args(["--exact", &test]).env(COMPILED, classes.path().join(source.file_name()?));
        let output = child.env(FIRST_SEED, seed.to_string()).output().unwrap();
        let report = String::from_utf8_lossy(&output.stdout);
        (!report.contains("1 passed")).then(|| format!("{} with seed {seed}{report}", source.display()))
    };
    let only = std::env::var_os("SURELY_TEST_PROGRAM");
    let is_wanted = |source: &&PathBuf| {
        only.as_deref().is_none_or(|name| source.file_stem() == Some(name))
            && fs::read_to_string(source).unwrap().contains("void main(")
    };
    let programs: Vec<_> = sources.iter().filter(is_wanted).collect();
    let seeds = first_seed..first_seed + number_from_environment("SURELY_TEST_SEEDS");
    let runs: Vec<_> = seeds.flat_map(|seed| programs.iter().map(move |&source| (source, seed))).collect();
    assert!(!runs.is_empty(), "SURELY_TEST_PROGRAM names no program of the suite, or SURELY_TEST_SEEDS is 0");
    let failures: Vec<String> = runs.iter().copied().filter_map(failure).collect();
    assert!(failures.is_empty(), "{} of {} runs differ:\n{}", failures.len(), runs.len(), failures.concat());
    println!("{} runs of {} programs agree", runs.len(), programs.len());
}

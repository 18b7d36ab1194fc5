//! Programs must print the same and exit alike under `surely run` and under `java -ea`, on every installed JDK.

mod generator;

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::{env, thread};

use crate::jdks::{Jdk, installed};
use crate::support::{Run, root};

pub const SUITE: &str = "jvm-fixtures/differential";

/// Programs compiled by one JDK, in a folder that also remembers what `java` made of them.
struct Compiled<'a> {
    jdk: &'a Jdk,
    folder: PathBuf,
    class_path: String,
}

impl<'a> Compiled<'a> {
    /// Takes the name and the text of each source.
    fn new(jdk: &'a Jdk, sources: &[(String, String)]) -> Self {
        let release = fs::read(jdk.home.join("release")).unwrap();
        let key = xxhash_rust::xxh3::xxh3_64(format!("{:?}{release:?}{sources:?}", (root(), jdk)).as_bytes());
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("differential/{key:016x}"));
        let classes = folder.join("classes");
        if !classes.exists() {
            fs::create_dir_all(&folder).unwrap();
            let write = |(name, text): &(String, String)| {
                let file = folder.join(format!("{name}.java"));
                fs::write(&file, text).unwrap();
                file
            };
            jdk.compile(folder.join("partial"), sources.iter().map(write));
            fs::rename(folder.join("partial"), &classes).unwrap();
        }
        let class_path = format!("{}:{SUITE}/resources", classes.display());
        Self { jdk, folder, class_path }
    }

    fn expected(&self, name: &str) -> String {
        let record = self.folder.join(format!("{name}.expected"));
        fs::read_to_string(&record).unwrap_or_else(|_| {
            let input = File::open(root().join(SUITE).join("stdin.txt")).unwrap();
            let expected = transcript(&Run::of(self.jdk.java().args(["-cp", &self.class_path, name]).stdin(input)));
            fs::write(record, &expected).unwrap();
            expected
        })
    }

    /// The first line on which the two differ.
    fn difference(&self, name: &str) -> Option<String> {
        let mut surely = self.jdk.surely("run");
        surely.args([name, "-cp", &self.class_path, "--stdin", &format!("{SUITE}/stdin.txt")]);
        let (expected, actual) = (self.expected(name), transcript(&Run::of(&mut surely)));
        let (wanted, got) = expected.split('\n').zip(actual.split('\n')).find(|(wanted, got)| wanted != got)?;
        let (release, folder) = (self.jdk.release, self.folder.display());
        Some(format!("{name} on JDK {release}, in {folder}\n  java:   {wanted}\n  surely: {got}"))
    }
}

/// Its last line is like no other, so two that differ do so on some line.
fn transcript(run: &Run) -> String {
    format!("{}\n== standard error\n{}\n== exit code {:?}", run.stdout, run.stderr, run.code)
}

fn assert_agree(jdk: &Jdk, sources: &[(String, String)]) {
    let compiled = Compiled::new(jdk, sources);
    let pending = Mutex::new(sources.iter().filter(|(_, text)| text.contains("void main(")));
    let differences = Mutex::new(Vec::new());
    thread::scope(|scope| {
        for _ in 0..thread::available_parallelism().map_or(1, |count| count.get().min(4)) {
            scope.spawn(|| {
                for (name, _) in std::iter::from_fn(|| pending.lock().unwrap().next()) {
                    let difference = compiled.difference(name);
                    differences.lock().unwrap().extend(difference);
                }
            });
        }
    });
    let differences = differences.into_inner().unwrap();
    assert!(differences.is_empty(), "\n{}", differences.join("\n"));
}

/// Each of the suite's folders is named after the release that its programs need.
pub fn suite_for(jdk: &Jdk) -> Vec<(String, String)> {
    let folders = (17..=jdk.release).flat_map(|release| fs::read_dir(root().join(SUITE).join(release.to_string())));
    let read =
        |file: PathBuf| (file.file_stem().unwrap().to_str().unwrap().to_owned(), fs::read_to_string(file).unwrap());
    let mut sources: Vec<_> = folders.flatten().map(|entry| read(entry.unwrap().path())).collect();
    sources.sort();
    sources
}

#[test]
fn the_suite_runs_as_on_hotspot() {
    for jdk in installed() {
        let sources = suite_for(&jdk);
        assert!(sources.len() > 60);
        assert_agree(&jdk, &sources);
    }
}

/// `SURELY_SEEDS=500` tries more of them.
#[test]
fn generated_programs_run_as_on_hotspot() {
    let seeds = env::var("SURELY_SEEDS").map_or(6, |count| count.parse().unwrap());
    for jdk in installed() {
        let sources: Vec<_> = (0..seeds).map(|seed| generator::program(u64::from(jdk.release) << 32 | seed)).collect();
        sources.chunks(50).for_each(|batch| assert_agree(&jdk, batch));
    }
}

//! Runs the binary as a user would, and reads what it says.

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use dashu_ratio::RBig;
use serde_json::Value;
use tempfile::TempDir;

/// The project's root, where commands run, so `jvm-fixtures/...` names a fixture.
pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// The binary, with no input, no colour and a compilation cache that all tests share.
pub fn command() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_surely"));
    command.current_dir(root()).stdin(Stdio::null()).env_remove("CLICOLOR_FORCE").env_remove("CLASSPATH");
    command.env("SURELY_CACHE", Path::new(env!("CARGO_TARGET_TMPDIR")).join("cache"));
    command
}

/// Runs the binary to its end.
pub fn surely<S: AsRef<OsStr>>(args: impl IntoIterator<Item = S>) -> Run {
    Run::of(command().args(args))
}

/// The path of a program in `jvm-fixtures/examples`.
pub fn example(name: &str) -> String {
    format!("jvm-fixtures/examples/{name}.java")
}

/// Compiles UTF-8 sources with the JDK that the binary will use.
pub fn javac<S: AsRef<OsStr>>(args: impl IntoIterator<Item = S>) {
    let home = std::env::var_os("JAVA_HOME").filter(|home| !home.is_empty());
    let mut javac = Command::new(home.map_or("javac".into(), |home| Path::new(&home).join("bin/javac")));
    javac.current_dir(root()).env("LC_ALL", "C.UTF-8");
    Run::of(javac.args(["-J-XX:TieredStopAtLevel=1", "-g", "-encoding", "UTF-8"]).args(args)).exits(0);
}

/// What a finished process left.
#[derive(Debug)]
pub struct Run {
    /// `None` if a signal ended it.
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        let run = Self { code: output.status.code(), stdout: text(&output.stdout), stderr: text(&output.stderr) };
        assert!(!run.stderr.contains("panicked"), "{}", run.stderr);
        run
    }
}

impl Run {
    pub fn of(command: &mut Command) -> Self {
        command.output().unwrap().into()
    }

    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "\n{}{}", self.stdout, self.stderr);
        self
    }

    /// Asserts that `text` is on one of the two streams.
    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        let said = self.stdout.contains(text) || self.stderr.contains(text);
        assert!(said, "never says {text:?}:\n{}{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}:\n{}{}", self.stdout, self.stderr))
    }
}

/// The ends of a JSON interval, exactly.
fn ends(interval: &Value) -> [RBig; 2] {
    ["lower", "upper"].map(|end| {
        let end = interval[end].as_f64().unwrap_or_else(|| panic!("not an interval: {interval}"));
        RBig::try_from(end).unwrap()
    })
}

/// Asserts that a JSON interval contains `truth`, a fraction such as `1/6`, in exact arithmetic.
#[track_caller]
pub fn assert_contains(interval: &Value, truth: &str) {
    let [lower, upper] = ends(interval);
    let exact: RBig = truth.parse().unwrap();
    assert!(lower <= exact && exact <= upper, "{interval} does not contain {truth}");
}

/// Asserts also that the interval is no wider than a billionth of `truth`.
#[track_caller]
pub fn assert_pins(interval: &Value, truth: &str) {
    assert_contains(interval, truth);
    let [lower, upper] = ends(interval);
    let exact: RBig = truth.parse().unwrap();
    assert!((upper - lower) * RBig::from(1_000_000_000) <= exact, "{interval} is too wide around {truth}");
}

/// A folder that is removed when the test ends.
pub struct Scratch(TempDir);

impl Scratch {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn dir(&self) -> PathBuf {
        self.0.path().to_owned()
    }

    /// The full path of `name`, ready to be an argument.
    pub fn path(&self, name: &str) -> String {
        self.0.path().join(name).into_os_string().into_string().unwrap()
    }

    /// Writes a file, and the folders above it. Returns its full path.
    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> String {
        let path = self.path(name);
        fs::create_dir_all(Path::new(&path).parent().unwrap()).unwrap();
        fs::write(&path, contents).unwrap();
        path
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }
}

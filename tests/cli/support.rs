//! Runs the binary as a user would, and reads what it says.

#![allow(unsafe_code, reason = "libc limits a child, signals it and waits for it")]

use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{Read, Seek};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};
use std::time::{Duration, Instant};

use dashu_ratio::RBig;
use serde_json::Value;
use tempfile::TempDir;

/// The project's root, where commands run, so `jvm-fixtures/...` names a fixture.
pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// The binary, with no input, no colour and a compilation cache that all tests share. `SURELY` names another build.
pub fn command() -> Command {
    let mut command = Command::new(std::env::var_os("SURELY").unwrap_or(env!("CARGO_BIN_EXE_surely").into()));
    command.current_dir(root()).stdin(Stdio::null()).env_remove("CLICOLOR_FORCE").env_remove("CLASSPATH");
    command.env_remove("SURELY_SECRET");
    command.env("SURELY_CACHE", Path::new(env!("CARGO_TARGET_TMPDIR")).join("cache"));
    command
}

/// Does what `ulimit -f` does.
pub fn limit_file_size(command: &mut Command, bytes: libc::rlim_t) -> &mut Command {
    let limit = libc::rlimit { rlim_cur: bytes, rlim_max: bytes };
    // SAFETY: `setrlimit` may be called between fork and exec.
    unsafe { command.pre_exec(move || Ok(_ = libc::setrlimit(libc::RLIMIT_FSIZE, &raw const limit))) }
}

/// The number in an environment variable, with which a seeded test is made longer or given other seeds.
pub fn setting(name: &str, usual: u64) -> u64 {
    std::env::var(name).map_or(usual, |text| text.parse().unwrap())
}

/// Runs the binary to its end.
pub fn surely<S: AsRef<OsStr>>(args: impl IntoIterator<Item = S>) -> Run {
    Run::of(command().args(args))
}

/// Runs the replay of a JSON counterexample as a shell would.
pub fn replay(counterexample: &Value) -> Run {
    let (binary, line) = (command(), counterexample["replay"].as_str().unwrap());
    let mut shell = Command::new("sh");
    shell.args(["-c", &line.replacen("surely", "\"$0\"", 1)]).arg(binary.get_program()).current_dir(root());
    Run::of(shell.envs(binary.get_envs().filter_map(|(name, value)| Some((name, value?)))))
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
pub fn ends(interval: &Value) -> [RBig; 2] {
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

/// A process that runs beside the test, and is killed if the test ends first.
pub struct Background {
    child: Child,
    streams: [File; 2],
    is_reaped: bool,
}

impl Background {
    const PATIENCE: Duration = Duration::from_secs(120);

    pub fn start(command: &mut Command) -> Self {
        let streams = [(); 2].map(|()| tempfile::tempfile().unwrap());
        let [stdout, stderr] = streams.each_ref().map(|file| file.try_clone().unwrap());
        Self { child: command.stdout(stdout).stderr(stderr).spawn().unwrap(), streams, is_reaped: false }
    }

    /// Returns once `condition` holds or the process has ended.
    pub fn run_until(&mut self, mut condition: impl FnMut() -> bool) {
        let began = Instant::now();
        while !condition() && !self.has_ended() {
            assert!(began.elapsed() < Self::PATIENCE, "the process is still running");
            std::thread::sleep(Duration::from_millis(1));
        }
    }

    /// Leaves the process unreaped, so that its number stays its own.
    fn has_ended(&self) -> bool {
        // SAFETY: all zeros are a valid `siginfo_t`, and the call only writes to it.
        unsafe {
            let mut info = std::mem::zeroed::<libc::siginfo_t>();
            libc::waitid(libc::P_PID, self.child.id(), &raw mut info, libc::WEXITED | libc::WNOHANG | libc::WNOWAIT);
            info.si_pid() != 0
        }
    }

    pub fn id(&self) -> u32 {
        self.child.id()
    }

    pub fn signal(&self, signal: i32) {
        // SAFETY: the number is that of a child that has not been reaped.
        assert_eq!(unsafe { libc::kill(self.child.id() as i32, signal) }, 0);
    }

    pub fn finish(self) -> Run {
        self.finish_measured().0
    }

    /// Also gives the peak resident size in bytes.
    pub fn finish_measured(mut self) -> (Run, u64) {
        // What `wait4` reports would include the peak of this process, from which the child was forked.
        let (file, mut peak) = (format!("/proc/{}/status", self.child.id()), 0);
        self.run_until(|| {
            let status = fs::read_to_string(&file).unwrap_or_default();
            let kibibytes = status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.split_whitespace().next());
            peak = kibibytes.map_or(peak, |number| number.parse::<u64>().unwrap() << 10);
            false
        });
        let status = self.child.wait().unwrap();
        self.is_reaped = true;
        let [stdout, stderr] = self.streams.each_mut().map(|file| {
            let mut bytes = Vec::new();
            file.rewind().and_then(|()| file.read_to_end(&mut bytes)).unwrap();
            bytes
        });
        (Output { status, stdout, stderr }.into(), peak)
    }
}

impl Drop for Background {
    fn drop(&mut self) {
        if !self.is_reaped {
            _ = self.child.kill();
            _ = self.child.wait();
        }
    }
}

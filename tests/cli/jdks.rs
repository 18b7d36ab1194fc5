//! The installed JDKs, as compilers and as oracles.

use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use crate::support::{Run, command, root, setting};

const RELEASES: std::ops::RangeInclusive<u32> = 17..=25;
/// HotSpot starts sooner with these.
const QUICK: [&str; 2] = ["-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC"];
/// What surely fixes, and `java` takes from the host.
const SURROUNDINGS: [&str; 7] = [
    "-Duser.language=en",
    "-Duser.country=US",
    "-Duser.timezone=UTC",
    "-Dfile.encoding=UTF-8",
    "-Dstdin.encoding=UTF-8",
    "-Dstdout.encoding=UTF-8",
    "-Dstderr.encoding=UTF-8",
];

#[derive(Debug)]
pub struct Jdk {
    pub home: PathBuf,
    pub release: u32,
}

/// Those in `JAVA_HOME`, on `PATH` and in the usual folders, oldest first.
pub fn installed() -> Vec<Jdk> {
    let folders = ["/usr/lib/jvm", "/Library/Java/JavaVirtualMachines"];
    let listed = folders.iter().flat_map(fs::read_dir).flatten().flatten().map(|entry| entry.path());
    let homes =
        listed.flat_map(|home| [home.join("Contents/Home"), home]).chain(env::var_os("JAVA_HOME").map(PathBuf::from));
    let path = env::var_os("PATH").unwrap_or_default();
    let compilers = homes.map(|home| home.join("bin")).chain(env::split_paths(&path)).map(|bin| bin.join("javac"));
    let compilers: BTreeSet<PathBuf> = compilers.flat_map(fs::canonicalize).collect();
    let mut jdks: Vec<Jdk> = compilers.iter().filter_map(|javac| Jdk::at(javac.ancestors().nth(2)?)).collect();
    jdks.sort_by_key(|jdk| jdk.release);
    assert!(!jdks.is_empty(), "the tests need a JDK from {RELEASES:?}");
    jdks
}

/// The installed JDKs, or only those of the release that `SURELY_RELEASE` names.
pub fn chosen() -> impl Iterator<Item = Jdk> {
    installed().into_iter().filter(|jdk| setting("SURELY_RELEASE", jdk.release.into()) == u64::from(jdk.release))
}

impl Jdk {
    fn at(home: &Path) -> Option<Self> {
        let facts = fs::read_to_string(home.join("release")).ok()?;
        let version = facts.lines().find_map(|line| line.strip_prefix("JAVA_VERSION=\""))?;
        let release = version.split(|letter: char| !letter.is_ascii_digit()).next()?.parse().ok()?;
        RELEASES.contains(&release).then(|| Self { home: home.to_owned(), release })
    }

    /// One of its tools, such as `jar`.
    pub fn tool(&self, name: &str) -> Command {
        let mut tool = Command::new(self.home.join("bin").join(name));
        tool.current_dir(root()).args(QUICK.map(|option| format!("-J{option}")));
        tool
    }

    pub fn compile<S: AsRef<OsStr>>(&self, classes: impl AsRef<Path>, sources: impl IntoIterator<Item = S>) {
        Run::of(self.tool("javac").args(["-g", "-encoding", "UTF-8", "-d"]).arg(classes.as_ref()).args(sources))
            .exits(0);
    }

    /// `java -ea`, in the surroundings that surely gives a program.
    pub fn java(&self) -> Command {
        let mut java = Command::new(self.home.join("bin/java"));
        java.current_dir(root())
            .env_remove("JAVA_TOOL_OPTIONS")
            .args(["-ea", "-Xmx256m"])
            .args(QUICK)
            .args(SURROUNDINGS);
        java
    }

    /// A command of surely, such as `run`, on this JDK.
    pub fn surely(&self, subcommand: &str) -> Command {
        let mut surely = command();
        surely.args([subcommand, "--memory", "300M", "--jdk"]).arg(&self.home);
        surely
    }
}

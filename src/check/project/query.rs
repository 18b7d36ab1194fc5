//! Runs the build tool to have it describe its modules.
//!
//! Maven loads an extension of ours and Gradle an init script. Both are handed over in a temporary folder, to which
//! they write one file for each module. No goal or task of the project is run.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io;
use std::path::Path;
use std::process::{Command, Stdio};

use tempfile::TempDir;

use super::build::{Build, Tool};
use super::description::Description;
use super::error::Fault;
use super::files;
use crate::check::Error;
use crate::support::cancel;
use crate::support::text;

/// The class files of `maven/`, by their paths.
pub static MAVEN_EXTENSION: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/maven.rs"));
const MAVEN_COMPONENTS: &str = include_str!("maven/components.xml");
pub const GRADLE_SCRIPT: &str = include_str!("describe.gradle");

/// The script reads projects while its task runs, which these features forbid, and a report would be written into the
/// project. As properties, unlike flags, they are ignored by versions that do not know them.
const GRADLE_PROPERTIES: [&str; 6] = [
    "-Dorg.gradle.configuration-cache=false",
    "-Dorg.gradle.unsafe.configuration-cache=false",
    "-Dorg.gradle.isolated-projects=false",
    "-Dorg.gradle.unsafe.isolated-projects=false",
    "-Dorg.gradle.configureondemand=false",
    "-Dorg.gradle.problems.report=false",
];

/// The environment variable with more options for the tool.
pub const OPTIONS: &str = "SURELY_BUILD_OPTIONS";
/// The most lines of the tool's output that an error shows.
const EXCERPT_LINES: usize = 20;

pub fn describe(build: &Build) -> Result<Vec<Description>, Error> {
    let unwritable = |cause| Error::io("write to", &std::env::temp_dir(), &cause);
    let scratch = TempDir::new().map_err(unwritable)?;
    let (descriptions, log) = (scratch.path().join("descriptions"), scratch.path().join("log"));
    let mut command = prepare(build, scratch.path(), &descriptions, &log).map_err(unwritable)?;
    let outcome = command.spawn().and_then(cancel::wait_for).map_err(Fault::CannotStart).and_then(|status| {
        let output = || excerpt(&String::from_utf8_lossy(&fs::read(&log).unwrap_or_default()));
        match status.code() {
            Some(0) => read(&descriptions, output),
            // A JVM answers SIGINT and SIGTERM with 128 plus the signal's number.
            None | Some(130 | 143) => Err(Fault::Stopped),
            Some(_) => Err(Fault::Failed(output())),
        }
    });
    outcome.map_err(|fault| fault.explain(build))
}

fn prepare(build: &Build, scratch: &Path, descriptions: &Path, log: &Path) -> io::Result<Command> {
    let option = |name: &str, path: &Path| OsString::from_iter([name.as_ref(), path.as_os_str()]);
    let mut command = build.command();
    command.args(std::env::var(OPTIONS).unwrap_or_default().split_whitespace());
    fs::create_dir(descriptions)?;
    match build.tool {
        Tool::Maven => {
            let extension = scratch.join("extension");
            // The other classes only declare Maven's own, for the compiler.
            let classes = MAVEN_EXTENSION.iter().filter(|(path, _)| path.starts_with("surely/"));
            for (path, contents) in classes.chain(&[("META-INF/plexus/components.xml", MAVEN_COMPONENTS.as_bytes())]) {
                let file = extension.join(path);
                fs::create_dir_all(file.parent().unwrap_or(&extension))?;
                fs::write(file, contents)?;
            }
            command.args(["--batch-mode", "--quiet"]).arg(option("-Dmaven.ext.class.path=", &extension));
            command.arg(option("-Dsurely.descriptions=", descriptions)).arg("validate");
        }
        Tool::Gradle => {
            let script = scratch.join("describe.gradle");
            fs::write(&script, GRADLE_SCRIPT)?;
            // Gradle would make this folder in the project. If it is there, Gradle needs it to leave buildSrc alone.
            if !build.root.join(".gradle").is_dir() {
                command.arg("--project-cache-dir").arg(scratch.join("cache"));
            }
            command.args(GRADLE_PROPERTIES).args(["--quiet", "--console=plain", "--init-script"]).arg(script);
            command.arg(option("-Psurely.descriptions=", descriptions)).arg("surelyDescribe");
        }
    }
    // A daemon that outlives the command could keep a pipe open, so the output goes to a file.
    let log = File::create(log)?;
    command.stdin(Stdio::null()).stdout(log.try_clone()?).stderr(log);
    Ok(command)
}

fn read(descriptions: &Path, output: impl Fn() -> String) -> Result<Vec<Description>, Fault> {
    let parse = |file: &Path| {
        let json = text::read(file, text::Comments::None).map_err(|cause| cause.to_string())?;
        serde_json::from_str(&json).map_err(|cause| cause.to_string())
    };
    let modules: Result<Vec<Description>, _> = files::directly_in(descriptions).map(|file| parse(&file)).collect();
    let mut modules = modules.map_err(Fault::NoDescription)?;
    if modules.is_empty() {
        return Err(Fault::NoDescription(output()));
    }
    modules.sort_by(|one, other| one.folder.cmp(&other.folder));
    Ok(modules)
}

/// The end of a tool's output, without stack traces and without the advice that the tool gives after every failure.
fn excerpt(output: &str) -> String {
    let is_advice = |line: &str| line.starts_with("* Try:") || line.contains("To see the full stack trace");
    let is_noise = |line: &str| matches!(line.trim(), "" | "[ERROR]") || line.starts_with("\tat ");
    let plain = anstream::adapter::strip_str(output).to_string();
    let lines: Vec<_> = plain.lines().take_while(|line| !is_advice(line)).filter(|line| !is_noise(line)).collect();
    lines[lines.len().saturating_sub(EXCERPT_LINES)..].join("\n")
}

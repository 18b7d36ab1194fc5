//! Finds the build that a folder belongs to: its tool, its root, and the command that starts the tool.

use std::fmt::{self, Display};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use crate::support::text;

const GRADLE_SETTINGS: [&str; 2] = ["settings.gradle", "settings.gradle.kts"];
const GRADLE_SCRIPTS: [&str; 2] = ["build.gradle", "build.gradle.kts"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tool {
    Maven,
    Gradle,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Build {
    pub tool: Tool,
    /// Where the tool is run. Only there does it see all modules.
    pub root: PathBuf,
    /// The nearest folder with a build file, going up from where the search began.
    pub nearest: PathBuf,
}

impl Build {
    /// `folder` is absolute, and has no links in it.
    pub fn around(folder: &Path) -> Option<Self> {
        let (tool, nearest) = folder.ancestors().find_map(|folder| Some((Tool::used_in(folder)?, folder)))?;
        let root = match tool {
            Tool::Maven => nearest
                .ancestors()
                .skip(1)
                .fold(nearest, |module, above| if may_aggregate(above, module) { above } else { module }),
            Tool::Gradle => nearest.ancestors().find(|folder| has_any(folder, &GRADLE_SETTINGS)).unwrap_or(nearest),
        };
        Some(Self { tool, root: root.to_owned(), nearest: nearest.to_owned() })
    }

    /// The build of the nearest project alone, for a project that the root turns out not to include.
    pub fn alone(&self) -> Self {
        Self { root: self.nearest.clone(), ..self.clone() }
    }

    /// The project's wrapper script if it has one, and else the name to look for on `PATH`.
    pub fn program(&self) -> PathBuf {
        let (wrapper, installed) = match self.tool {
            Tool::Maven => ("mvnw", "mvn"),
            Tool::Gradle => ("gradlew", "gradle"),
        };
        Some(self.root.join(wrapper)).filter(|wrapper| wrapper.is_file()).unwrap_or(installed.into())
    }

    pub fn command(&self) -> Command {
        let program = self.program();
        let mut command = Command::new(if needs_shell(&program) { Path::new("sh") } else { &program });
        command.args(needs_shell(&program).then_some(&program)).current_dir(&self.root);
        command
    }

    /// The command with these goals or tasks, as the user should type it, and where.
    pub fn advice(&self, goals: &str) -> String {
        let program = self.program();
        let name = program.file_name().unwrap_or_default().display();
        let prefix = match program.is_absolute() {
            true if needs_shell(&program) => "sh ",
            true => "./",
            false => "",
        };
        let is_here = env::current_dir().is_ok_and(|here| here == self.root);
        let place = if is_here { String::new() } else { format!(" in {}", self.root.display()) };
        format!("`{prefix}{name} {goals}`{place}")
    }
}

impl Tool {
    /// In a folder that is set up for both tools, Maven is taken unless only Gradle has built there.
    fn used_in(folder: &Path) -> Option<Self> {
        let has_gradle = has_any(folder, &GRADLE_SCRIPTS) || has_any(folder, &GRADLE_SETTINGS);
        let prefers_gradle = has_gradle && folder.join("build").is_dir() && !folder.join("target").is_dir();
        match has_any(folder, &["pom.xml"]) && !prefers_gradle {
            true => Some(Self::Maven),
            false => has_gradle.then_some(Self::Gradle),
        }
    }
}

impl Display for Tool {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Maven => "Maven",
            Self::Gradle => "Gradle",
        })
    }
}

fn has_any(folder: &Path, files: &[&str]) -> bool {
    files.iter().any(|file| folder.join(file).is_file())
}

/// Whether the POM in `above` seems to list `module`. Maven has the last word, so a look at the text is enough.
fn may_aggregate(above: &Path, module: &Path) -> bool {
    let Ok(bytes) = text::read_bytes(&above.join("pom.xml"), text::SIZE_LIMIT) else { return false };
    let pom = text::decode_leniently(bytes);
    let path = module.strip_prefix(above).unwrap_or(module).to_string_lossy();
    let listed = ["<module>", "<subproject>"].iter().flat_map(|tag| pom.split(tag).skip(1));
    let mut listed = listed.filter_map(|rest| rest.split('<').next()).peekable();
    // From model version 4.1.0 on, a POM that lists no modules takes those in the folders below it.
    let finds_modules = listed.peek().is_none() && pom.contains("/POM/4.") && !pom.contains("/POM/4.0.0");
    finds_modules || listed.any(|entry| entry.contains(&*path) || entry.contains("${"))
}

/// A wrapper that came in a zip file or from Windows has often lost its permission to be executed.
fn needs_shell(program: &Path) -> bool {
    program.is_absolute() && fs::metadata(program).is_ok_and(|file| file.permissions().mode() & 0o111 == 0)
}

//! A program as the user names it, and as it is once found.
//!
//! A replay command repeats all that the user gave the program.

use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};
use std::{fmt, panic, thread};

use xxhash_rust::xxh3::xxh3_128;

use super::clock::{Phase, unread};
use super::jpf::Application;
use super::project::TestSettings;
use super::{Error, Lookup, Session, Target, input, output, shell, target};
use crate::jvm::{HostFiles, Randomness, Seeded, Settings, Shortcut, Surroundings};
use crate::program::{ProgramSpec, SharedMachines, TestMethod, TestSpec};

/// A list of choices with more bytes than this goes into a file, and a replay names that.
const LONGEST_LIST: usize = 2_000;

#[derive(Clone, Debug, Default)]
pub struct Invocation {
    pub target: String,
    /// The `key=value` of each `+key=value`, for an application file.
    pub overrides: Vec<String>,
    pub arguments: Vec<String>,
    pub lookup: Lookup,
    pub stdin: Option<PathBuf>,
    /// What `stdin` gave, if it is a pipe or the like, which a replay could not read again.
    pub piped_input: Arc<OnceLock<Arc<Vec<u8>>>>,
    /// Where the program's relative paths start. If this is open, it is this process's current folder.
    pub working_folder: Option<PathBuf>,
    /// Further folders that the program may read.
    pub files: Vec<PathBuf>,
    pub system_properties: Vec<(String, String)>,
    /// Each as `java.base/java.lang`.
    pub opened_packages: Vec<String>,
    /// If this is open, the command decides.
    pub seeded: Option<Seeded>,
    pub randomness: Randomness,
}

pub struct Launch {
    pub target: Target,
    pub arguments: Vec<String>,
    pub stdin: Arc<Vec<u8>>,
    pub files: Arc<HostFiles>,
    /// Empty unless the target is an application file.
    pub application: Application,
    /// Present if the target is a test method.
    pub test: Option<TestMethod>,
    /// Present if the test is one of a suite.
    pub machines: Option<SharedMachines>,
}

impl Invocation {
    pub(super) fn launch(&self, session: &mut Session) -> Result<Launch, Error> {
        let file = Path::new(&self.target);
        let mut lookup = self.lookup.clone();
        let application = if output::extension(file) == "jpf" {
            let application = Application::read(file, &self.overrides)?;
            application.warning.iter().for_each(|warning| session.warn(warning.clone()));
            let folder = output::folder(file);
            lookup.class_path.splice(..0, application.class_path.iter().cloned());
            if lookup.class_path.is_empty() {
                lookup.class_path = vec![".".into(), folder.to_owned()];
            }
            // An application file usually lies beside its program's source.
            let above = folder.canonicalize().unwrap_or_default();
            let packages = application.target.matches('.').count();
            lookup.source_path.extend(application.source_path.iter().cloned().chain([folder.to_owned()]));
            lookup.source_path.extend(above.ancestors().nth(packages).map(Path::to_owned));
            application
        } else if let Some(entry) = self.overrides.first() {
            let error = Error::new(format!("+{entry} overrides a key of a .jpf file, and {} is none", self.target));
            return Err(
                error.remedy("put the program's arguments after --, and write system properties as -Dkey=value")
            );
        } else {
            Application { target: self.target.clone(), ..Application::default() }
        };
        let clock = &session.clock;
        let stdin = clock.within(Phase::Confirmation, || self.read_stdin(clock.memory()));
        let stdin = stdin.map_err(|spent| unread(spent, self.stdin.as_deref().unwrap_or(file)))??;
        // A compilation that --time ended would never get into the cache, and so would fail again each time.
        let target = clock.unless_interrupted(|| Target::resolve(&application.target, &lookup));
        let mut target = target.map_err(|spent| unread(spent, file))??;
        let test = target.select_test()?;
        target.test_settings.take_if(|_| test.is_none());
        Ok(Launch {
            test,
            machines: None,
            files: Arc::new(self.host_files(target.test_settings.as_ref())?),
            stdin,
            target,
            arguments: if self.arguments.is_empty() { &application.arguments } else { &self.arguments }.clone(),
            application,
        })
    }

    /// A test of a project runs in the folder that its build runs it in, and may read the whole project.
    pub(super) fn host_files(&self, build: Option<&TestSettings>) -> Result<HostFiles, Error> {
        let unusable = |flag: &str, path: &Path, cause: io::Error| {
            Error::new(format!("cannot use {} for {flag}: {cause}", path.display())).remedy("name a folder that exists")
        };
        let working_folder = match self.working_folder.as_ref().or(build.map(|build| &build.working_folder)) {
            Some(path) => {
                let real = path.read_dir().and_then(|_| path.canonicalize());
                real.map_err(|cause| unusable("--working-folder", path, cause))?
            }
            None => HostFiles::default().working_folder,
        };
        let given = self.files.iter().chain(build.map(|build| &build.root)).map(|path| {
            path.metadata().and_then(|_| std::path::absolute(path)).map_err(|cause| unusable("--files", path, cause))
        });
        Ok(HostFiles::new(working_folder, given.collect::<Result<_, _>>()?))
    }

    /// Makes a build's settings its own, as if the user had given them before the others.
    pub(super) fn take_over(&mut self, build: TestSettings) {
        self.working_folder.get_or_insert(build.working_folder);
        self.files.push(build.root);
        self.system_properties.splice(..0, build.system_properties);
        self.opened_packages.extend(build.opened_packages);
    }

    /// `memory` is the budget of the whole process.
    pub(super) fn read_stdin(&self, memory: usize) -> Result<Arc<Vec<u8>>, Error> {
        let input =
            Arc::new(self.stdin.as_deref().map(|file| input::read(file, memory)).transpose()?.unwrap_or_default());
        if self.stdin.as_deref().is_some_and(|file| file == "-" || file == "/dev/stdin" || !file.is_file()) {
            _ = self.piped_input.set(Arc::clone(&input));
        }
        Ok(input)
    }

    /// The `surely run` command that makes these choices in this program, for a POSIX shell.
    pub(super) fn replay(&self, choices: &[u64], early_classes: &[String], surroundings: Surroundings) -> String {
        let mut words: Vec<OsString> = vec!["surely".into(), "run".into(), (&self.target).into()];
        words.extend(self.overrides.iter().map(|entry| format!("+{entry}").into()));
        let class_path = std::env::join_paths(&self.lookup.class_path).ok().filter(|joined| !joined.is_empty());
        let keep = |input: &Arc<Vec<u8>>| target::keep_for_replay(xxh3_128(input), |out| out.write_all(input));
        let kept_input = self.piped_input.get().and_then(keep);
        let flags = [
            ("-cp", class_path.map(PathBuf::from)),
            ("--jdk", self.lookup.jdk.clone()),
            ("--encoding", self.lookup.encoding.as_ref().map(PathBuf::from)),
            ("--stdin", kept_input.or_else(|| self.stdin.clone())),
            ("--working-folder", self.working_folder.clone()),
            ("--seeded", (self.seeded == Some(Seeded::Concrete)).then(|| "concrete".into())),
        ];
        for (flag, value) in flags {
            words.extend(value.into_iter().flat_map(|value| [flag.into(), value.into()]));
        }
        words.extend(self.files.iter().flat_map(|folder| ["--files".into(), folder.into()]));
        let Randomness { generators, pinned } = &self.randomness;
        for (flag, names) in [("--generator", generators), ("--pin", pinned), ("--add-opens", &self.opened_packages)] {
            words.extend(names.iter().flat_map(|name| [flag.into(), name.into()]));
        }
        words.extend(self.system_properties.iter().map(|(key, value)| format!("-D{key}={value}").into()));
        words.extend(early_classes.iter().flat_map(|class| ["--initialize".into(), class.into()]));
        if surroundings != Surroundings::default() {
            words.extend(["--surroundings".into(), surroundings.0.to_string().into()]);
        }
        words.extend(["--choices".into(), choices_argument(choices).into()]);
        if !self.arguments.is_empty() {
            words.push("--".into());
            words.extend(self.arguments.iter().map(OsString::from));
        }
        shell::command(&words)
    }
}

impl Launch {
    /// A test of a project gets the settings of its build, which the user's override.
    pub fn spec(&self, mut settings: Settings) -> ProgramSpec {
        if let Some(build) = &self.target.test_settings {
            settings.properties.splice(..0, build.system_properties.iter().cloned());
            settings.opened_packages.extend_from_slice(&build.opened_packages);
        }
        let shares_start = settings.shortcuts.has(Shortcut::SharedStart);
        ProgramSpec {
            test: self.test.clone().map(|method| TestSpec { method, shares_start, machines: self.machines.clone() }),
            class_path: Arc::clone(&self.target.classes),
            main_class: self.target.class_name(),
            entry: self.target.method.clone(),
            arguments: self.arguments.clone(),
            early_classes: Vec::new(),
            settings,
        }
    }
}

/// Natives that call back into Java nest on the host's stack. Only the part that is touched takes memory.
pub fn on_large_stack<T: Send>(work: impl FnOnce() -> T + Send) -> Result<T, Error> {
    thread::scope(|scope| {
        let worker = thread::Builder::new().stack_size(64 << 20).spawn_scoped(scope, work);
        let worker = worker.map_err(|cause| Error::new(format!("cannot start a thread: {cause}")))?;
        Ok(worker.join().unwrap_or_else(|payload| panic::resume_unwind(payload)))
    })
}

/// The list itself, or `@` and a file with it. A long list is never held as text.
fn choices_argument(choices: &[u64]) -> String {
    let list = fmt::from_fn(|out| {
        let mut separators = std::iter::once("").chain(std::iter::repeat(","));
        choices.iter().try_for_each(|choice| write!(out, "{}{choice}", separators.next().unwrap_or_default()))
    });
    let is_long = choices.len() > LONGEST_LIST || list.to_string().len() > LONGEST_LIST;
    let keep = || target::keep_for_replay(xxh3_128(bytemuck::cast_slice(choices)), |out| write!(out, "{list}"));
    let file = is_long.then(keep).flatten();
    file.map_or_else(|| list.to_string(), |file| format!("@{}", file.display()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_replay_command_repeats_all_that_the_program_was_given() {
        let invocation = Invocation {
            target: "a.Outer$Inner#run".to_owned(),
            arguments: vec!["it's".to_owned(), String::new()],
            lookup: Lookup { class_path: vec!["my classes".into(), "lib/*".into()], ..Lookup::default() },
            system_properties: vec![("n".to_owned(), "3".to_owned())],
            seeded: Some(Seeded::Concrete),
            ..Invocation::default()
        };
        let flags = "-cp 'my classes:lib/*' --seeded concrete -Dn=3 --initialize Deck --surroundings 7 --choices 0,5";
        assert_eq!(
            invocation.replay(&[0, 5], &["Deck".to_owned()], Surroundings(7)),
            format!(r"surely run 'a.Outer$Inner#run' {flags} -- 'it'\''s' ''")
        );
    }
}

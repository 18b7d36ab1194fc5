//! Runs the JDK's `javac` on one source file and on those that it refers to.
//!
//! Annotation processors stay off, so compiling never runs the user's code.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus, Stdio};

use super::plain_copy;
use super::source::{self, Source};
use crate::check::Error;
use crate::check::error::ADD_JUNIT;
use crate::support::cancel;

/// A compilation is short, so its JVM should start fast and stay small. Its messages must be the ones we read.
const JVM_FLAGS: [&str; 9] = [
    "-J-XX:TieredStopAtLevel=1",
    "-J-XX:+UseSerialGC",
    "-J-XX:-UsePerfData",
    "-J-Xshare:auto",
    "-J-Xms32m",
    "-J-Xss16m",
    "-J-Duser.language=en",
    "-J-Dfile.encoding=UTF-8",
    "-J-Dstderr.encoding=UTF-8",
];

/// Annotation processors stay off because they would run on the host. `-verbose` names the files that were read.
const FLAGS: [&str; 7] = ["-g", "-proc:none", "-implicit:class", "-Xprefer:source", "-nowarn", "-verbose", "-Xmaxerrs"];
const ERROR_LIMIT: &str = "20";

pub struct Compilation<'a> {
    pub javac: &'a Path,
    pub source: &'a Source,
    /// Where the sources that it refers to are looked for. The file's own root is the first.
    pub roots: &'a [PathBuf],
    /// Absolute, with the Java API.
    pub class_path: &'a [PathBuf],
    pub encoding: Option<&'a str>,
}

/// Why there are no classes. A longer class path may mend the first two kinds.
pub enum Failure {
    UnknownPackage(Error),
    UnknownSymbol(Error),
    Other(Error),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Other(error)
    }
}

impl From<Failure> for Error {
    fn from(failure: Failure) -> Self {
        let (Failure::UnknownPackage(error) | Failure::UnknownSymbol(error) | Failure::Other(error)) = failure;
        error
    }
}

/// What one run of `javac` said.
struct Log {
    succeeded: bool,
    /// The source files and loose class files that it read.
    inputs: BTreeSet<PathBuf>,
    messages: String,
}

impl Compilation<'_> {
    /// Writes classes to `classes`, and returns the files that they were made from.
    pub fn run(&self, classes: &Path) -> Result<BTreeSet<PathBuf>, Failure> {
        // `javac` refuses a byte order mark, or a legacy byte in a comment. It gets plain copies of such files, in a tree
        // that hides the originals.
        let copies = classes.with_file_name("copies");
        let mut copied = self.copy_unreadable(&copies, [&self.source.file])?;
        let file = if copied { self.copy_of(&copies, &self.source.file) } else { self.source.file.clone() };
        loop {
            let log = self.invoke(&file, &copies, classes)?;
            // JDK 17 calls a byte that it cannot decode an error, and may still exit with success.
            let is_misread = log.messages.contains("unmappable character");
            if log.succeeded && !is_misread {
                let original = |input: PathBuf| self.original_of(&copies, &input).unwrap_or(input);
                return Ok(log.inputs.into_iter().map(original).chain([self.source.file.clone()]).collect());
            }
            // An editor that saved one file in this way will have done the same to its neighbours.
            let folders: BTreeSet<_> =
                log.inputs.iter().filter_map(|input| input.parent()).chain(self.source.file.parent()).collect();
            copied = self.copy_unreadable(&copies, folders.into_iter().flat_map(source::sources_in))?;
            if !copied {
                return Err(self.refusal(&log.messages, &copies, is_misread));
            }
        }
    }

    fn encoding(&self) -> &str {
        self.encoding.unwrap_or("UTF-8")
    }

    fn copy_of(&self, copies: &Path, file: &Path) -> PathBuf {
        let copy = |(index, root): (usize, _)| Some(copies.join(index.to_string()).join(file.strip_prefix(root).ok()?));
        self.roots.iter().enumerate().find_map(copy).unwrap_or(copies.to_owned())
    }

    fn original_of(&self, copies: &Path, copy: &Path) -> Option<PathBuf> {
        self.roots.iter().find_map(|root| Some(root.join(copy.strip_prefix(self.copy_of(copies, root)).ok()?)))
    }

    /// Returns whether any of `files` needed a copy and had none.
    fn copy_unreadable(&self, copies: &Path, files: impl IntoIterator<Item: AsRef<Path>>) -> Result<bool, Error> {
        let mut copied = false;
        for file in files {
            let (file, copy) = (file.as_ref(), self.copy_of(copies, file.as_ref()));
            if self.roots.iter().any(|root| file.starts_with(root)) && !file.starts_with(copies) && !copy.exists() {
                let Some(plain) = plain_copy::of(file, self.encoding()) else { continue };
                let folder = copy.parent().unwrap_or(copies);
                fs::create_dir_all(folder)
                    .and_then(|()| fs::write(&copy, plain))
                    .map_err(|cause| Error::io("write", &copy, &cause))?;
                copied = true;
            }
        }
        Ok(copied)
    }

    fn invoke(&self, file: &Path, copies: &Path, classes: &Path) -> Result<Log, Error> {
        let mut command = Command::new(self.javac);
        command.args(JVM_FLAGS).args(FLAGS).arg(ERROR_LIMIT).args(["-encoding", self.encoding()]);
        let sources: Vec<_> = self.roots.iter().flat_map(|root| [self.copy_of(copies, root), root.clone()]).collect();
        let sources = sources.iter().map(PathBuf::as_path);
        let class_path = self.class_path.iter().map(PathBuf::as_path);
        if self.roots.iter().any(|root| root.join("module-info.java").exists()) {
            // Sources are found on the class path too, and there a module declaration has no effect.
            command.arg("-classpath").arg(search_path(sources.chain(class_path)));
        } else {
            command.arg("-sourcepath").arg(search_path(sources)).arg("-classpath").arg(search_path(class_path));
        }
        command.arg("-d").arg(classes).arg(file).stdin(Stdio::null()).env_remove("JDK_JAVAC_OPTIONS");
        if cfg!(target_os = "linux") {
            // In the C locale, a JVM cannot open a path that is not ASCII.
            command.env("LC_ALL", "C.UTF-8");
        }
        let (status, output) = run_logged(&mut command).map_err(|cause| {
            let error = Error::new(format!("cannot run {}: {cause}", self.javac.display()));
            error.remedy("Java sources need a full JDK: name one with --jdk, or check compiled classes")
        })?;
        // Ctrl-C reaches `javac` too, and a JVM answers a signal with 128 plus its number.
        if status.code().is_none_or(|code| code > 128) {
            let error = Error::new(format!("javac was stopped while it compiled {}", self.source.shown.display()));
            return Err(error.remedy("run the command again"));
        }
        Ok(Log::read(status.success(), &String::from_utf8_lossy(&output)))
    }

    fn refusal(&self, messages: &str, copies: &Path, is_misread: bool) -> Failure {
        let messages = self.roots.iter().fold(messages.to_owned(), |messages, root| {
            messages.replace(&*self.copy_of(copies, root).to_string_lossy(), &root.join("").to_string_lossy())
        });
        let here = std::env::current_dir().ok().filter(|here| here.parent().is_some());
        let messages = here.map_or(messages.clone(), |here| messages.replace(&*here.join("").to_string_lossy(), ""));
        let error = Error::new(format!("{} does not compile\n{messages}", self.source.shown.display()));
        let remedy = if is_misread {
            "name the encoding of the sources, as in --encoding windows-1252, or save them as UTF-8"
        } else if messages.contains("unsupported encoding") {
            "--encoding takes a name that Java knows, such as windows-1252, ISO-8859-1 or Shift_JIS"
        } else if messages.contains("does not exist") {
            let others = "name the jars and folders that the program needs with -cp";
            return Failure::UnknownPackage(error.remedy(if messages.contains("org.junit") {
                ADD_JUNIT
            } else {
                others
            }));
        } else {
            "fix what javac reports; if the source needs a newer Java, name that JDK with --jdk"
        };
        let lacks_symbol = !is_misread && messages.contains("cannot find symbol");
        if lacks_symbol { Failure::UnknownSymbol(error.remedy(remedy)) } else { Failure::Other(error.remedy(remedy)) }
    }
}

impl Log {
    fn read(succeeded: bool, text: &str) -> Self {
        let mut log = Self { succeeded, inputs: BTreeSet::new(), messages: String::new() };
        for line in text.lines() {
            match line.strip_prefix('[').and_then(|line| line.strip_suffix(']')) {
                Some(progress) => log.inputs.extend(file_read(progress)),
                None if line.starts_with("Note: ") || line.starts_with("Picked up ") => {}
                None => log.messages.extend([line, "\n"]),
            }
        }
        log
    }
}

/// Gives what a process has written to either stream. Unlike [`Command::output`], the wait can be abandoned.
fn run_logged(command: &mut Command) -> io::Result<(ExitStatus, Vec<u8>)> {
    let (mut reader, writer) = io::pipe()?;
    let child = command.stdout(writer.try_clone()?).stderr(writer).spawn();
    // The reader sees the end only once the command has let go of the pipe too.
    command.stdout(Stdio::null()).stderr(Stdio::null());
    let reading = std::thread::Builder::new().spawn(move || {
        let mut output = Vec::new();
        reader.read_to_end(&mut output).map(|_| output)
    })?;
    let status = cancel::wait_for(child?)?;
    Ok((status, reading.join().map_err(|_| io::ErrorKind::UnexpectedEof)??))
}

/// The file in a line such as `loading /src/a/B.java`. Members of jars and of the JDK are not files.
fn file_read(progress: &str) -> Option<PathBuf> {
    let file = Path::new(progress.strip_prefix("loading ")?);
    file.is_file().then(|| file.to_owned())
}

/// A folder whose name holds the separator cannot be on a search path, and is left off.
fn search_path<'a>(entries: impl IntoIterator<Item = &'a Path>) -> OsString {
    std::env::join_paths(entries.into_iter().filter(|entry| std::env::join_paths([entry]).is_ok())).unwrap_or_default()
}

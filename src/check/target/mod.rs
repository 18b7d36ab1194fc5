//! Resolves what the user names (a class, a method, a class file, a jar or a source file) to classes that can be
//! loaded.
//!
//! A resolved [`Target`] names a class that exists. Compiled classes go to the cache, never beside the sources.

mod cache;
mod compile;
mod javac;
mod junit;
mod layout;
mod plain_copy;
mod source;

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::io;
use std::path::{self, Path, PathBuf};
use std::sync::Arc;
use std::{env, fs};

use super::cache::Cache;
use super::session::Silent;
use super::{Error, output, project};
use crate::jvm::classfile::{self, ClassDef};
use crate::jvm::classpath::{self, ClassPath, Found, Jdk, Location};
use crate::logic;
use crate::support::text;
use source::Source;

/// Where build tools put sources, from the folder of a project.
const SOURCE_FOLDERS: [&str; 4] = [".", "src", "src/main/java", "src/test/java"];
/// The most source files among which one is looked for.
const SOURCE_LIMIT: usize = 20_000;

/// Where to look for classes and sources.
#[derive(Clone, Debug, Default)]
pub struct Lookup {
    /// If empty, `CLASSPATH` stands in, and then the current folder.
    pub class_path: Vec<PathBuf>,
    /// A class that is not on the class path is compiled from these.
    pub source_path: Vec<PathBuf>,
    pub jdk: Option<PathBuf>,
    pub encoding: Option<String>,
}

impl Lookup {
    /// What `-cp` gives, or else `CLASSPATH`.
    pub fn given_class_path(&self) -> Vec<PathBuf> {
        let from_environment = env::var_os("CLASSPATH").filter(|_| self.class_path.is_empty());
        self.class_path.iter().cloned().chain(from_environment.iter().flat_map(env::split_paths)).collect()
    }
}

/// A class that exists, and all that is needed to load it.
pub struct Target {
    pub classes: Arc<ClassPath>,
    /// Its internal name, as in `java/lang/Object`.
    class: String,
    /// The static method that was named after a `#`.
    pub method: Option<String>,
    /// What the build gives its tests, if the class path is that of a Maven or Gradle project.
    pub test_settings: Option<project::TestSettings>,
    source_roots: Vec<PathBuf>,
    /// Keeps a temporary cache, and so the compiled classes in it, alive.
    _cache: Option<Cache>,
}

impl Target {
    pub fn resolve(name: &str, lookup: &Lookup) -> Result<Self, Error> {
        let (name, method) = split_method(name);
        let method = method.map(|method| method.trim_end_matches("()").to_owned());
        let jdk = Jdk::locate(lookup.jdk.as_deref()).map_err(Error::new)?;
        let search = Search { lookup, jdk, class_path: lookup.given_class_path(), method, test_settings: None };
        let file = Path::new(name);
        match output::extension(file).as_str() {
            // `Java`, `Class` and `Jar` are fine names for a class in a package.
            _ if !file.is_file()
                && name.rsplit('.').next().is_some_and(|last| last.starts_with(char::is_uppercase)) =>
            {
                search.named(name)
            }
            ending @ ("java" | "class") if file.is_file() && file.extension().is_some_and(|given| given != ending) => {
                let error =
                    Error::in_file(file, None, format!("Java knows only .{ending}, in lower case, as its ending"));
                Err(error.remedy(format!("rename it to {}", file.with_extension(ending).display())))
            }
            "java" => search.source(file),
            "class" => search.class_file(file),
            "jar" => search.jar(file),
            "pts" | "tra" | "lab" | "drn" => Err(not_a_program(file).remedy("use `surely analyze` on a stored chain")),
            "rmc" => Err(not_a_program(file).remedy("use `surely regular` on a protocol")),
            "tba" => Err(not_a_program(file).remedy("use `surely timed` on an automaton, or give it to --timed")),
            _ if file.is_file() && file.extension().is_some() => {
                Err(not_a_program(file).remedy("name a class, or a .java, .class, .jar or .jpf file"))
            }
            _ => search.named(name),
        }
    }

    /// The class's name with dots, as in `java.lang.Object`.
    pub fn class_name(&self) -> String {
        self.class.replace('/', ".")
    }

    /// The text of each of these source files that is found under the root of the class's own source, or in the main
    /// code beside it.
    pub fn sources(&self, names: &BTreeSet<&str>) -> BTreeMap<String, String> {
        let Some(root) = (!names.is_empty()).then(|| self.source_root()).flatten() else { return BTreeMap::new() };
        let main = layout::main_sources(&root);
        let roots = [&root].into_iter().chain(&main);
        let files = roots.flat_map(|root| files_in_packages(root, "java")).take(SOURCE_LIMIT);
        let files: Vec<_> = files.filter(|file| names.iter().any(|name| file.ends_with(name))).collect();
        let find = |name: &str| {
            let namesakes: Vec<_> = files.iter().filter(|file| file.ends_with(name)).collect();
            let beside = root.join(&self.class).with_file_name(name);
            let file = if let [only] = namesakes[..] { only } else { &beside };
            Some((name.to_owned(), source::read_leniently(file).ok()?))
        };
        // The name comes from a class file, so it must not lead elsewhere.
        names
            .iter()
            .filter(|name| name.ends_with(".java") && !name.contains('/'))
            .filter_map(|name| find(name))
            .collect()
    }

    fn source_root(&self) -> Option<PathBuf> {
        let name = self.classes.define(&self.class).ok()??.def.source_file?;
        let projects = self.classes.entries().flat_map(|entry| entry.ancestors().take(5)).chain([Path::new(".")]);
        let usual = projects.flat_map(|project| SOURCE_FOLDERS.map(|folder| project.join(folder)));
        let mut roots = self.source_roots.iter().cloned().chain(usual);
        let found = roots.find(|root| root.join(&self.class).with_file_name(&*name).is_file());
        found.or_else(|| self.source_roots.first().cloned())
    }
}

/// Splits `Class#method`. A `#` may also be part of the name of a file, or of a method in another language than Java.
pub fn split_method(name: &str) -> (&str, Option<&str>) {
    let splits = name.match_indices('#').map(|(at, _)| (&name[..at], &name[at + 1..]));
    let splits: Vec<_> = splits.filter(|(_, method)| !method.contains('/') && !Path::new(name).exists()).collect();
    let split = splits.iter().find(|(file, _)| Path::new(file).is_file()).or(splits.first());
    split.map_or((name, None), |&(name, method)| (name, Some(method)))
}

/// The files with this extension in `root` and in the folders under it that could be packages, in a fixed order.
pub fn files_in_packages(root: &Path, extension: &str) -> impl Iterator<Item = PathBuf> {
    let is_package = |name: &str| name.chars().all(|letter| letter.is_alphanumeric() || "_$".contains(letter));
    let mut pending = VecDeque::from([root.to_owned()]);
    let mut seen = BTreeSet::new();
    let folders = std::iter::from_fn(move || {
        let folder = pending.pop_front()?;
        // A link may lead in a circle.
        let is_new = folder.canonicalize().is_ok_and(|real| seen.insert(real));
        let entries = fs::read_dir(&folder).into_iter().filter(|_| is_new).flatten().flatten();
        let mut entries: Vec<_> = entries.map(|entry| entry.path()).collect();
        entries.sort();
        let packages =
            entries.iter().filter(|entry| entry.file_name().and_then(|name| name.to_str()).is_some_and(is_package));
        pending.extend(packages.filter(|entry| entry.is_dir()).cloned());
        Some(entries)
    });
    folders.flatten().filter(move |file| file.extension().is_some_and(|end| end == extension))
}

struct Search<'a> {
    lookup: &'a Lookup,
    jdk: Jdk,
    class_path: Vec<PathBuf>,
    method: Option<String>,
    test_settings: Option<project::TestSettings>,
}

impl Search<'_> {
    fn open(&self) -> Result<ClassPath, Error> {
        ClassPath::new(self.jdk.clone(), &self.class_path).map_err(Error::new)
    }

    fn found(self, classes: ClassPath, class: String) -> Target {
        Target {
            classes: Arc::new(classes),
            class,
            method: self.method,
            source_roots: self.lookup.source_path.clone(),
            test_settings: self.test_settings,
            _cache: None,
        }
    }

    fn named(mut self, name: &str) -> Result<Target, Error> {
        let is_open = self.class_path.is_empty();
        if is_open {
            self.class_path.push(".".into());
        }
        let (classes, class) = (self.open()?, name.replace('.', "/"));
        // In `pkg.Outer.Inner`, the last dots may stand for `$`.
        let nested = |class: &String| class.rsplit_once('/').map(|(outer, inner)| format!("{outer}${inner}"));
        let candidates: Vec<_> = std::iter::successors(Some(class.clone()), nested).collect();
        for candidate in &candidates {
            if classes.define(candidate).map_err(Error::new)?.is_some() {
                return Ok(self.found(classes, candidate.clone()));
            }
        }
        let mut sources = self.lookup.source_path.iter().map(|root| root.join(format!("{class}.java")));
        if let Some(file) = sources.find(|file| file.is_file()) {
            return self.source(&file);
        }
        if is_open
            && let Some((class_path, settings)) = project::class_path_of(&candidates, Path::new("."), &mut Silent)?
        {
            return Self { class_path, test_settings: Some(settings), ..self }.named(name);
        }
        Err(self.missing(name, &class))
    }

    fn missing(&self, name: &str, class: &str) -> Error {
        let shown = |entry: &PathBuf| {
            let note = if entry.exists() || entry.ends_with("*") { "" } else { " (does not exist)" };
            format!("{}{note}", entry.display())
        };
        let entries: Vec<_> = self.class_path.iter().map(shown).collect();
        let error = Error::new(format!("there is no class {name} on the class path: {}", entries.join(", ")));
        let (package, simple) = class.rsplit_once('/').unwrap_or(("", class));
        let neighbours = self.class_path.iter().flat_map(|entry| class_files(&entry.join(package)));
        let neighbours: Vec<_> = neighbours.filter_map(|file| Some(file.file_stem()?.to_str()?.to_owned())).collect();
        let in_lower_case = Path::new(name).with_extension(output::extension(Path::new(name)));
        if name.contains('.') && in_lower_case != Path::new(name) && in_lower_case.is_file() {
            error.remedy(format!("did you mean the file {}?", in_lower_case.display()))
        } else if Path::new(&format!("{class}.java")).is_file() {
            error.remedy(format!("compile it, or name the source file: {class}.java"))
        } else if let Some(near) = logic::nearest(simple, neighbours.iter().map(String::as_str)) {
            error.remedy(format!("did you mean {}{near}?", &name[..name.len() - simple.len()]))
        } else {
            error.remedy("give the class's full name, and the folder or jar that holds its package with -cp")
        }
    }

    fn class_file(mut self, file: &Path) -> Result<Target, Error> {
        let class = read_class(file)?.name.to_string();
        let folder = folder_of(file)?;
        let parts: Vec<_> = class.split('/').collect();
        let root = parts.split_last().and_then(|(simple, package)| {
            source::package_root(&folder, package).filter(|_| file.file_stem().is_some_and(|stem| stem == *simple))
        });
        let Some(root) = root else {
            let error = Error::in_file(file, None, format!("this file holds the class {}", parts.join(".")));
            return Err(error.remedy(format!("Java looks for it in {class}.class, so move it there")));
        };
        let is_open = self.class_path.is_empty();
        self.class_path.insert(0, root.to_owned());
        let mut classes = self.open()?;
        // The program may never use the class that is missing, so it is run even if the build tool is of no help.
        if is_open
            && project::surrounds(root)
            && lacks_a_class(&classes, &class)
            && let Ok(Some((class_path, settings))) =
                project::class_path_of(std::slice::from_ref(&class), root, &mut Silent)
        {
            self.class_path.extend(class_path);
            self.test_settings = Some(settings);
            classes = self.open()?;
        }
        Ok(self.found(classes, class))
    }

    fn jar(mut self, file: &Path) -> Result<Target, Error> {
        fs::metadata(file).map_err(|cause| Error::io("read", file, &cause))?;
        let Some(name) = classpath::main_class(file).map_err(Error::new)? else {
            let error = Error::in_file(file, None, "its manifest names no Main-Class");
            return Err(error.remedy(format!("name the class yourself: -cp {} your.MainClass", file.display())));
        };
        self.class_path.insert(0, file.to_owned());
        self.named(name.trim())
    }

    fn source(mut self, file: &Path) -> Result<Target, Error> {
        let source = Source::open(file)?;
        let cache = Cache::open()?;
        let compiled = self.compile(&source, &cache)?;
        let class = self.launch_class(&source, &compiled)?;
        self.class_path.insert(0, compiled);
        let classes = self.open()?;
        let mut target = Target { _cache: Some(cache), ..self.found(classes, class) };
        target.source_roots.splice(..0, [source.root]);
        Ok(target)
    }

    /// Of the classes in a source file, one that has the entry method. The one named like the file goes first.
    fn launch_class(&self, source: &Source, compiled: &Path) -> Result<String, Error> {
        let entry = self.method.as_deref().unwrap_or("main");
        let (name, stem) = (source.file.file_name(), source.file.file_stem());
        let mut ranked = Vec::new();
        for file in class_files(&compiled.join(source.package.join("/"))) {
            let class = read_class(&file)?;
            if class.source_file.as_deref() == name.and_then(|name| name.to_str()) {
                let lacks_entry = !class.methods.iter().any(|method| &*method.name == entry);
                ranked.push((lacks_entry, file.file_stem() != stem, class.name.contains('$'), class.name.to_string()));
            }
        }
        let none =
            || Error::in_file(&source.shown, None, "it declares no class").remedy("name a file with a main method");
        ranked.into_iter().min().map(|(.., class)| class).ok_or_else(none)
    }
}

pub fn write_api_jar(path: &Path) -> Result<(), Error> {
    output::verify("`surely jar`", path, &["jar"])?;
    output::write(path, &api_jar()?)
}

/// Keeps what is too long for a command line, for a replay to read. `key` is a hash of it. Gives its file if there
/// can be one.
pub fn keep_for_replay(key: u128, contents: impl FnOnce(&mut dyn io::Write) -> io::Result<()>) -> Option<PathBuf> {
    Cache::open().ok()?.lasting_file(key, contents)
}

/// The Java API, as `surely jar` writes it.
pub fn api_jar() -> Result<Vec<u8>, Error> {
    classpath::api_jar().map_err(|cause| Error::new(format!("cannot make the jar of the Java API: {cause}")))
}

/// Whether `class`, or one that it leads to, names a class that is not on the class path.
fn lacks_a_class(classes: &ClassPath, class: &str) -> bool {
    let mut seen = BTreeSet::from([class.to_owned()]);
    let mut pending = vec![class.to_owned()];
    while let Some(class) = pending.pop() {
        match classes.find_class(&class) {
            Ok(None) => return true,
            Ok(Some(Found { bytes, location: Location::Folder(_) })) => {
                let named = classfile::parse(&bytes).map(|def| def.details.named_classes()).unwrap_or_default();
                pending.extend(named.iter().map(|name| name.to_string()).filter(|name| seen.insert(name.clone())));
            }
            _ => {}
        }
    }
    false
}

fn not_a_program(file: &Path) -> Error {
    Error::in_file(file, None, "this is not a Java program")
}

fn read_class(file: &Path) -> Result<ClassDef, Error> {
    let bytes = text::read_bytes(file, text::SIZE_LIMIT).map_err(Error::new)?;
    classfile::parse(&bytes).map_err(|cause| {
        let error = Error::in_file(file, None, format!("cannot read this class file: {cause}"));
        error.remedy("compile it again with javac, for Java 25 or older")
    })
}

fn class_files(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    entries.filter(|path| path.extension().is_some_and(|extension| extension == "class"))
}

/// Absolute, and without `..`.
fn folder_of(file: &Path) -> Result<PathBuf, Error> {
    let folder = output::folder(file);
    folder.canonicalize().or_else(|_| path::absolute(folder)).map_err(|cause| Error::io("read", file, &cause))
}

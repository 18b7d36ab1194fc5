//! Finds out whether a source set's classes and resources were made from its files as they are now.
//!
//! A file is stale if it is newer than what was made of it. Gradle goes by contents, and builds nothing for a file that
//! was only touched, as a change of branch does. So the cache remembers which contents each output was fresh for.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsString;
use std::fmt::Debug;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use xxhash_rust::xxh3::xxh3_128;

use super::description::{Resources, SourceSet};
use super::files;
use crate::check::cache::{Cache, modified};
use crate::jvm::classfile;
use crate::support::text;

const LANGUAGES: [&str; 4] = ["java", "kt", "groovy", "scala"];
/// Sources of which a compiler may make no class, or one elsewhere.
const DECLARATIONS: [&str; 2] = ["package-info.java", "module-info.java"];

#[derive(Debug, PartialEq, Eq)]
pub enum Staleness {
    /// Nothing was made of this file.
    NotBuilt(PathBuf),
    /// This file is newer than what was made of it.
    Changed(PathBuf),
    /// This class file has lost its source.
    Orphaned(PathBuf),
    /// The jar is older than a source of its project.
    OldJar { jar: PathBuf, source: PathBuf },
}

/// A class file.
struct Compiled {
    file: PathBuf,
    /// Its folder, from the root of the classes.
    package: PathBuf,
    time: SystemTime,
}

/// The class files by the name of the source file that each records.
type Classes = BTreeMap<OsString, Vec<Compiled>>;

/// `module` is the folder of the module that has this set.
pub fn verify(set: &SourceSet, module: &Path, cache: &Cache) -> Result<(), Staleness> {
    let newest = set.outputs().collect::<BTreeSet<_>>().into_iter().flat_map(|output| files::below(output, &[]));
    let newest = newest.filter_map(|file| modified(&file)).max();
    let mut comparison = Comparison::recall(cache, set, newest);
    let classes = classes_of(set);
    let mut names = BTreeSet::new();
    for root in &set.sources {
        for source in sources_in(root) {
            comparison.source(&source, root, &classes)?;
            names.extend(source.file_name().map(OsString::from));
        }
    }
    set.resources.iter().try_for_each(|resources| comparison.resources(resources))?;
    if let Some(class) = orphan(set, module, &classes, &names) {
        return Err(Staleness::Orphaned(class.to_owned()));
    }
    comparison.remember(cache);
    Ok(())
}

/// Verifies a jar that Gradle makes in a project's `build/libs`, against that project's `src/main`. Such a jar is on a
/// class path if it comes from an included build or from a task of the user's own. Any other entry passes.
pub fn verify_jar(entry: &Path, cache: &Cache) -> Result<(), Staleness> {
    let libs = entry.parent().filter(|folder| folder.ends_with("build/libs"));
    let (Some(project), Some(time)) = (libs.and_then(|libs| libs.ancestors().nth(2)), modified(entry)) else {
        return Ok(());
    };
    let mut comparison = Comparison::recall(cache, entry, Some(time));
    for source in sources_in(&project.join("src/main")) {
        comparison.compare(&source, time).map_err(|_| Staleness::OldJar { jar: entry.to_owned(), source })?;
    }
    comparison.remember(cache);
    Ok(())
}

/// The source files of all languages below `root`.
pub fn sources_in(root: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    files::below(root, &[]).filter(|file| {
        file.extension().is_some_and(|end| LANGUAGES.iter().any(|language| end == *language))
            && !DECLARATIONS.iter().any(|name| file.ends_with(name))
    })
}

struct Comparison {
    /// Of the note in the cache.
    key: u128,
    /// Each digest is of a file's path and contents, and of the time of an output that was fresh for them.
    remembered: BTreeSet<u128>,
    fresh: BTreeSet<u128>,
    /// The time of the set's newest output.
    newest: Option<SystemTime>,
}

impl Comparison {
    fn recall(cache: &Cache, subject: impl Debug, newest: Option<SystemTime>) -> Self {
        let key = xxh3_128(format!("{:?}", ("fresh", subject)).as_bytes());
        let remembered = cache.note(key).and_then(|note| serde_json::from_slice(&note).ok()).unwrap_or_default();
        Self { key, remembered, fresh: BTreeSet::new(), newest }
    }

    fn remember(self, cache: &Cache) {
        if self.fresh != self.remembered {
            cache.keep_note(self.key, &serde_json::to_vec(&self.fresh).unwrap_or_default());
        }
    }

    fn source(&mut self, source: &Path, root: &Path, classes: &Classes) -> Result<(), Staleness> {
        let folder = source.parent().and_then(|folder| folder.strip_prefix(root).ok()).unwrap_or(Path::new(""));
        let namesakes = source.file_name().and_then(|name| classes.get(name)).map_or(&[][..], Vec::as_slice);
        // A compiler may leave a class that the source no longer has, so the newest one counts.
        let newest = |fits: &dyn Fn(&Path) -> bool| {
            namesakes.iter().filter(|class| fits(&class.package)).map(|class| class.time).max()
        };
        // Kotlin's folders may leave out the start of a package.
        match newest(&|package| package == folder).or_else(|| newest(&|package| package.ends_with(folder))) {
            Some(time) => self.compare(source, time),
            None => self.without_output(source, classes.values().flatten().map(|class| class.time).max()),
        }
    }

    fn resources(&mut self, Resources { from, to, is_selective }: &Resources) -> Result<(), Staleness> {
        // A selective copy may take two files from the whole project, so then the copies are listed.
        let listed = if *is_selective { to } else { from };
        for file in files::below(listed, &[]) {
            let name = file.strip_prefix(listed).unwrap_or(&file);
            let (original, copy) = (from.join(name), to.join(name));
            match modified(&copy) {
                Some(_) if !original.is_file() => {}
                Some(time) => self.compare(&original, time).or_else(|stale| {
                    if fs::read(&original).ok() == fs::read(&copy).ok() { Ok(()) } else { Err(stale) }
                })?,
                None => self.without_output(&original, self.newest.filter(|_| to.is_dir()))?,
            }
        }
        Ok(())
    }

    /// The build may leave a file out on purpose. It has seen the file if it wrote anything afterwards.
    fn without_output(&mut self, file: &Path, last_build: Option<SystemTime>) -> Result<(), Staleness> {
        let not_built = || Staleness::NotBuilt(file.to_owned());
        self.compare(file, last_build.ok_or_else(not_built)?)
    }

    fn compare(&mut self, file: &Path, output: SystemTime) -> Result<(), Staleness> {
        let contents = text::read_bytes(file, text::SIZE_LIMIT).ok().map(|contents| xxh3_128(&contents));
        let digest = xxh3_128(format!("{:?}", (file, contents, output)).as_bytes());
        let is_remembered = contents.is_some() && self.remembered.contains(&digest);
        if modified(file).is_some_and(|time| time > output) && !is_remembered {
            return Err(Staleness::Changed(file.to_owned()));
        }
        self.fresh.insert(digest);
        Ok(())
    }
}

fn classes_of(set: &SourceSet) -> Classes {
    let mut classes = Classes::new();
    for root in &set.classes {
        for file in files::below(root, &[]).filter(|file| file.extension().is_some_and(|end| end == "class")) {
            let (Some(time), Some(name)) = (modified(&file), source_name(&file)) else { continue };
            let package = file.parent().and_then(|folder| folder.strip_prefix(root).ok()).unwrap_or(Path::new(""));
            classes.entry(name).or_default().push(Compiled { package: package.to_owned(), file, time });
        }
    }
    classes
}

/// A class without debugging information is taken to come from the Java file that is named like its outermost class.
fn source_name(class: &Path) -> Option<OsString> {
    let bytes = text::read_bytes(class, text::SIZE_LIMIT).ok()?;
    let recorded = classfile::parse(&bytes).ok().and_then(|class| class.source_file).map(|name| name.to_string());
    let usual = || Some(format!("{}.java", class.file_stem()?.to_str()?.split('$').next()?));
    recorded.or_else(usual).map(OsString::from)
}

/// A class whose source was removed after it was compiled. Other classes lack a source too, because the build
/// generates or unpacks them. So the source must be nowhere in the module, and its folder must have changed.
fn orphan<'a>(set: &SourceSet, module: &Path, classes: &'a Classes, sources: &BTreeSet<OsString>) -> Option<&'a Path> {
    let has_changed = |class: &Compiled| {
        let nearest = |root: &PathBuf| class.package.ancestors().find_map(|package| modified(&root.join(package)));
        set.sources.iter().filter_map(nearest).any(|time| time > class.time)
    };
    let is_declaration = |name: &OsString| DECLARATIONS.iter().any(|declaration| name == declaration);
    let unknown = classes.iter().filter(|(name, _)| !sources.contains(*name) && !is_declaration(name));
    let mut suspects: BTreeMap<_, _> =
        unknown.filter_map(|(name, namesakes)| Some((&**name, namesakes.iter().find(|it| has_changed(it))?))).collect();
    if !suspects.is_empty() {
        files::below(module, &["node_modules"])
            .for_each(|file| _ = suspects.remove(file.file_name().unwrap_or_default()));
    }
    suspects.into_values().next().map(|class| &*class.file)
}

//! The keys of an application file, after includes, `${variables}` and command-line overrides.
//!
//! JPF's `site.properties` and `jpf.properties` supply variables such as `${jpf-probabilistic}`, and nothing else:
//! their other keys configure JPF's own machinery.

use std::collections::HashMap;
use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::{env, path};

use super::syntax::{self, Entry, Operator};
use crate::check::{Error, output};
use crate::support::text;

const FILE_LIMIT: u64 = 1 << 20;
/// The deepest nesting of included files.
const DEPTH_LIMIT: usize = 16;
/// The most files that are read in all, which bounds the work when each includes several.
const INCLUDE_LIMIT: usize = 100;
/// The most text that all `${variables}` together may stand for, which bounds it when each doubles the one before.
const EXPANSION_LIMIT: usize = 4 << 20;

/// A value, and where it was last changed.
#[derive(Clone, Debug, Default)]
pub struct Setting {
    pub value: String,
    origin: String,
    /// The folder of the file that set it.
    pub folder: PathBuf,
    /// The position of its key among those that the user wrote. The installation's keys have none.
    rank: Option<usize>,
    is_used: bool,
    /// It was set to `null`. Its value is then empty, and it is kept only to be listed if it is ignored.
    is_removed: bool,
}

impl Setting {
    pub fn error(&self, cause: impl Display) -> Error {
        Error::new(format!("{}: {cause}", self.origin))
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Author {
    User,
    Installation,
}

/// The file whose entries are being applied.
#[derive(Clone, Copy)]
struct Context<'a> {
    file: &'a Path,
    author: Author,
    depth: usize,
}

#[derive(Debug, Default)]
pub struct Config {
    settings: HashMap<String, Setting>,
    /// The projects that `@using` names.
    pub projects: Vec<String>,
    /// Variables that were used and had no value.
    pub undefined: Vec<String>,
    /// The ends of files that were not read, because a key that they require was not set.
    pub skipped: Vec<String>,
    files_read: usize,
    expanded: usize,
}

impl Config {
    /// Each override is the `key=value` of a `+key=value` on the command line.
    pub fn load(file: &Path, overrides: &[String]) -> Result<Self, Error> {
        let mut config = Self::default();
        let context = Context { file, author: Author::User, depth: 0 };
        let overrides = overrides.iter().map(|text| {
            let (key, operator, value) = syntax::split(text);
            let value = match (text.contains('='), value) {
                (false, "") => "true",
                (true, "") => "null",
                _ => value,
            };
            (Entry { line: 0, key: key.to_owned(), operator, value: value.to_owned() }, format!("+{text}"))
        });
        let overrides: Vec<_> = overrides.collect();
        // An override wins, so it comes last. It comes first too, so that the files can use it as a variable.
        for (entry, origin) in overrides.iter().filter(|(entry, _)| entry.operator == Operator::Set) {
            config.store(&entry.key, entry.operator, &entry.value, origin, context);
        }
        config.read_installation(file);
        config.read(context)?;
        overrides.iter().try_for_each(|(entry, origin)| config.apply(entry, origin, context))?;
        Ok(config)
    }

    /// The user's setting of a key, unless it is empty. The key then counts as used, so no warning lists it.
    pub fn take(&mut self, key: &str) -> Option<Setting> {
        let setting = self.settings.get_mut(key).filter(|setting| setting.rank.is_some())?;
        setting.is_used = true;
        Some(setting.clone()).filter(|setting| !setting.value.is_empty())
    }

    /// The setting of a key, whether the user or JPF's installation made it.
    pub fn get(&self, key: &str) -> Option<&Setting> {
        self.settings.get(key)
    }

    /// The user's keys that were neither taken nor used as variables, in the order written.
    pub fn unused(&self) -> Vec<&str> {
        let unused = self.settings.iter().filter(|(_, setting)| !setting.is_used);
        let mut unused: Vec<_> = unused.filter_map(|(key, setting)| Some((setting.rank?, key.as_str()))).collect();
        unused.sort_unstable();
        unused.into_iter().map(|(_, key)| key).collect()
    }

    fn read_installation(&mut self, file: &Path) {
        let starts = [path::absolute(file).ok(), path::absolute("file").ok()];
        let above = |name: &str| {
            let folders = starts.iter().flatten().flat_map(|start| start.ancestors().skip(1));
            folders.map(|folder| folder.join(name)).find(|candidate| candidate.is_file())
        };
        let site = self.take("site").map(|site| PathBuf::from(site.value)).or_else(|| above("site.properties"));
        let site = site.or_else(|| Some(env::home_dir()?.join(".jpf/site.properties")));
        for file in [site, above("jpf.properties")].into_iter().flatten() {
            self.read_if_sound(&file, 0);
        }
    }

    /// Reads one of JPF's own files and ignores its faults. A fault that matters shows as a variable without a value.
    fn read_if_sound(&mut self, file: &Path, depth: usize) {
        if file.is_file() {
            _ = self.read(Context { file, author: Author::Installation, depth });
        }
    }

    fn read(&mut self, context: Context<'_>) -> Result<(), Error> {
        let file = context.file;
        self.files_read += 1;
        let bytes = text::read_bytes(file, FILE_LIMIT).map_err(Error::new)?;
        let text = decode(bytes)
            .map_err(|line| Error::in_file(file, Some(line), "this is not text").remedy("save the file as UTF-8"))?;
        let entries = syntax::parse(&text).map_err(|fault| Error::in_file(file, Some(fault.line), &fault))?;
        for entry in &entries {
            let origin = format!("{}:{}", file.display(), entry.line);
            if entry.key != "@requires" {
                self.apply(entry, &origin, context)?;
            } else if let Some(key) = items(&entry.value, &[',', ';']).find(|key| !self.is_set(key)) {
                self.skipped
                    .extend((context.author == Author::User).then(|| format!("all after {origin} without {key}")));
                break;
            }
        }
        Ok(())
    }

    fn apply(&mut self, entry: &Entry, origin: &str, context: Context<'_>) -> Result<(), Error> {
        let fault = |cause: &str| Error::new(format!("{origin}: {cause}"));
        let value = self.expand(&entry.value, context).map_err(|cause| fault(&cause))?;
        match self.expand(&entry.key, context).map_err(|cause| fault(&cause))?.as_str() {
            "" => return Err(fault("this entry has no key").remedy("write key = value")),
            "@using" => items(&value, &[',', ';']).for_each(|project| self.use_project(project, context)),
            "@include" => self.include(&value, origin, context)?,
            directive @ ("@include_if" | "@include_unless") => {
                let parts = value.strip_prefix('?').and_then(|rest| rest.split_once('?'));
                let (key, name) = parts.ok_or_else(|| fault(&format!("write {directive} = ?key?file")))?;
                if self.is_set(key) == (directive == "@include_if") {
                    self.include(name, origin, context)?;
                }
            }
            key => self.store(key, entry.operator, &value, origin, context),
        }
        Ok(())
    }

    /// The key then counts as used.
    fn is_set(&mut self, key: &str) -> bool {
        self.settings.get_mut(key).is_some_and(|setting| {
            setting.is_used = true;
            !setting.is_removed
        })
    }

    fn store(&mut self, key: &str, operator: Operator, value: &str, origin: &str, context: Context<'_>) {
        let rank = (context.author == Author::User).then_some(self.settings.len());
        let fresh = Setting { rank, is_removed: true, ..Setting::default() };
        let setting = self.settings.entry(key.to_owned()).or_insert_with(|| fresh.clone());
        match (setting.rank, rank) {
            (Some(_), None) => return,
            (None, Some(_)) => *setting = fresh,
            _ => {}
        }
        let value = normalized(value);
        setting.is_removed = value.is_none() && (operator == Operator::Set || setting.is_removed);
        match (operator, value.unwrap_or_default()) {
            (Operator::Set, value) => value.clone_into(&mut setting.value),
            (Operator::Append, value) => setting.value.push_str(value),
            (Operator::Prepend, value) => setting.value.insert_str(0, value),
        }
        setting.origin = origin.to_owned();
        setting.folder = output::folder(context.file).to_owned();
    }

    fn use_project(&mut self, project: &str, context: Context<'_>) {
        if self.projects.len() < INCLUDE_LIMIT && !self.projects.iter().any(|known| known == project) {
            self.projects.push(project.to_owned());
            if let Some(home) = self.settings.get_mut(project) {
                home.is_used = true;
                let file = Path::new(&home.value).join("jpf.properties");
                self.read_if_sound(&file, context.depth + 1);
            }
        }
    }

    fn include(&mut self, name: &str, origin: &str, context: Context<'_>) -> Result<(), Error> {
        if context.depth >= DEPTH_LIMIT || self.files_read >= INCLUDE_LIMIT {
            let cause = format!("{origin}: includes go past the limit of {DEPTH_LIMIT} deep or {INCLUDE_LIMIT} in all");
            return Err(Error::new(cause).remedy("look for a file that includes itself"));
        }
        let beside = context.file.parent().unwrap_or(Path::new("")).join(name);
        let Some(file) = [&beside, Path::new(name)].into_iter().find(|file| file.is_file()) else {
            let error = Error::new(format!("{origin}: there is no file {} to include", beside.display()));
            return Err(error.remedy("give its path from the folder of the file that includes it"));
        };
        self.read(Context { file, depth: context.depth + 1, ..context })
    }

    fn expand(&mut self, mut rest: &str, context: Context<'_>) -> Result<String, String> {
        let mut expanded = String::new();
        while let Some((before, after)) = rest.split_once("${") {
            let name;
            (name, rest) = after.split_once('}').ok_or("this ${ has no closing }")?;
            let value = self.variable(name, context).unwrap_or_else(|| {
                if context.author == Author::User {
                    self.undefined.push(name.to_owned());
                }
                String::new()
            });
            self.expanded += value.len();
            if self.expanded > EXPANSION_LIMIT {
                return Err(format!("variables expand past the limit of {} MiB", EXPANSION_LIMIT >> 20));
            }
            expanded.extend([before, &value]);
        }
        Ok(expanded + rest)
    }

    fn variable(&mut self, name: &str, context: Context<'_>) -> Option<String> {
        let path = match name {
            "config_path" => output::folder(context.file).to_owned(),
            "config" => context.file.to_owned(),
            "user.home" => env::home_dir()?,
            "user.dir" => env::current_dir().ok()?,
            "file.separator" => "/".into(),
            "path.separator" => ":".into(),
            _ => {
                let setting = self.settings.get_mut(name)?;
                setting.is_used = true;
                return Some(setting.value.clone());
            }
        };
        Some(path.to_string_lossy().into_owned())
    }
}

/// JPF trims every value, has several words for each truth value, and takes two words for no value at all.
fn normalized(value: &str) -> Option<&str> {
    let value = value.trim_matches(|character| character <= ' ');
    let is_one_of = |words: &[&str]| words.iter().any(|word| word.eq_ignore_ascii_case(value));
    if is_one_of(&["true", "yes", "on"]) {
        Some("true")
    } else if is_one_of(&["false", "no", "off"]) {
        Some("false")
    } else {
        (!is_one_of(&["null", "nil"])).then_some(value)
    }
}

/// What is not Unicode is ISO 8859-1, the encoding that Java defines for these files. The error is a line number.
fn decode(bytes: Vec<u8>) -> Result<String, usize> {
    let as_latin_1: String = bytes.iter().copied().map(char::from).collect();
    let decode = |bytes| text::decode(bytes, text::Comments::Lines(&["#", "!"]));
    decode(bytes).or_else(|_| decode(as_latin_1.into_bytes())).map_err(|fault| fault.line)
}

/// The items of a list, trimmed, without the empty ones that `+=,x` leaves.
pub fn items<'a>(list: &'a str, separators: &'a [char]) -> impl Iterator<Item = &'a str> {
    list.split(separators).map(str::trim).filter(|item| !item.is_empty())
}

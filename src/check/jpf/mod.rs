//! Reads the application files (`.jpf`) of Java PathFinder, as users of jpf-probabilistic and jpf-label write them.
//!
//! A key that the user wrote is either used or listed in a warning.

mod config;
mod syntax;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::time::Duration;

use super::Error;
use super::search_options::{Order, SearchOptions};
use crate::pts::Listener;
use config::{Config, Setting, items};

const LIST: &[char] = &[',', ';'];
const PATH_LIST: &[char] = &[',', ';', ':'];

/// JPF's word for the greatest whole number.
const NO_LIMIT: &str = "MAX";

/// Each of jpf-label's classes, with the last part of the key that lists what it labels.
const LABELLERS: [(&str, Option<&str>); 12] = [
    ("Initial", None),
    ("End", None),
    ("BooleanStaticField", Some("field")),
    ("IntegerStaticField", Some("field")),
    ("BooleanLocalVariable", Some("variable")),
    ("IntegerLocalVariable", Some("variable")),
    ("InvokedMethod", Some("method")),
    ("ReturnedBooleanMethod", Some("method")),
    ("ReturnedIntegerMethod", Some("method")),
    ("ReturnedVoidMethod", Some("method")),
    ("SynchronizedStaticMethod", Some("method")),
    ("ThrownException", Some("type")),
];

/// The most names that the warning lists of one kind.
const LIST_LIMIT: usize = 20;

/// What an application file asks for.
#[derive(Debug, Default)]
pub struct Application {
    /// A class, or `Class#method`.
    pub target: String,
    pub arguments: Vec<String>,
    /// The entries that exist.
    pub class_path: Vec<PathBuf>,
    pub source_path: Vec<PathBuf>,
    pub search_options: SearchOptions,
    /// The simple name of a labeller's class, and one thing that it labels.
    pub labellers: Vec<(String, String)>,
    pub listeners: Vec<Listener>,
    /// A warning that lists whatever the file asks for and surely does not do.
    pub warning: Option<String>,
}

struct Reader {
    config: Config,
    ignored: Vec<String>,
    missing: Vec<String>,
}

impl Application {
    /// Each override is the `key=value` of a `+key=value` on the command line.
    pub fn read(file: &Path, overrides: &[String]) -> Result<Self, Error> {
        let mut reader = Reader { config: Config::load(file, overrides)?, ignored: Vec::new(), missing: Vec::new() };
        let Some(class) = reader.config.take("target") else {
            return Err(Error::in_file(file, None, "no target is set").remedy("add the line: target = your.MainClass"));
        };
        let entry = reader.config.take("target.entry").map(|entry| entry.value);
        let method = entry.as_deref().and_then(|entry| entry.split('(').next()).filter(|method| *method != "main");
        // We always follow every choice.
        reader.config.take("cg.enumerate_random");
        Ok(Self {
            target: method.map_or(class.value.clone(), |method| format!("{}#{method}", class.value)),
            arguments: reader.config.take("target.args").map(|list| split(&list.value, LIST)).unwrap_or_default(),
            class_path: reader.class_path(),
            source_path: reader.config.take("sourcepath").iter().flat_map(paths).flatten().collect(),
            search_options: reader.search_options()?,
            labellers: reader.labellers()?,
            listeners: reader.listeners()?,
            warning: reader.warning(file),
        })
    }
}

impl Reader {
    fn class_path(&mut self) -> Vec<PathBuf> {
        let mut found = Vec::new();
        for entry in self.config.take("classpath").iter().flat_map(paths) {
            match entry {
                Ok(entry) => found.push(entry),
                Err(entry) => self.missing.push(entry),
            }
        }
        // Of JPF's own projects only the examples are programs; their other entries replace classes of the JDK.
        let of_projects = self.config.projects.iter().filter_map(|name| self.config.get(&format!("{name}.classpath")));
        let is_ours =
            |entry: &PathBuf| entry.file_stem().is_some_and(|name| name.to_string_lossy().ends_with("examples"));
        found.extend(of_projects.flat_map(paths).flatten().filter(is_ours));
        found
    }

    fn search_options(&mut self) -> Result<SearchOptions, Error> {
        let class = self.config.take("search.class");
        let order = class.as_ref().and_then(|class| order(simple_name(&class.value)));
        self.ignored.extend(class.filter(|_| order.is_none()).map(|class| class.value));
        let time = self.config.take("budget.max_time").filter(|time| time.value != NO_LIMIT).map(|time| {
            let fault = || time.error(format!("`{}` is no duration", time.value));
            duration(&time.value).ok_or_else(|| fault().remedy("write milliseconds, or hours:minutes:seconds"))
        });
        // To JPF, a budget of 0 or less is none.
        let mut limit = |key| {
            if self.config.take(key).is_some_and(|limit| limit.value == NO_LIMIT) {
                return Ok(None);
            }
            let limit = self.number::<i64>(key, "a whole number", |_| true)?;
            Ok::<_, Error>(limit.and_then(|limit| u64::try_from(limit).ok()).filter(|&limit| limit > 0))
        };
        Ok(SearchOptions {
            order,
            depth: limit("search.depth_limit")?,
            states: limit("budget.max_state")?,
            time: time.transpose()?.filter(|time| !time.is_zero()),
            epsilon: self
                .number("search.probabilistic.epsilon", "a number from 0 to 1", |p| (0.0..=1.0).contains(p))?,
            temperature: self
                .number("search.probabilistic.temperature", "a positive number", |t: &f64| t.is_normal() && *t > 0.0)?,
            ..SearchOptions::default()
        })
    }

    fn number<T: FromStr>(&mut self, key: &str, wanted: &str, is_valid: fn(&T) -> bool) -> Result<Option<T>, Error> {
        let Some(setting) = self.config.take(key) else { return Ok(None) };
        // A whole number may be written with an exponent.
        let plain = setting.value.parse::<f64>().map_or_else(|_| String::new(), |number| number.to_string());
        let fault = || setting.error(format!("{key} is `{}`", setting.value)).remedy(format!("write {wanted}"));
        plain.parse().ok().filter(is_valid).map(Some).ok_or_else(fault)
    }

    fn labellers(&mut self) -> Result<Vec<(String, String)>, Error> {
        let Some(classes) = self.config.take("label.class") else { return Ok(Vec::new()) };
        let mut labellers = Vec::new();
        for name in items(&classes.value, LIST) {
            match LABELLERS.iter().find(|(class, _)| name.strip_prefix("label.") == Some(class)) {
                None => self.ignored.push(name.to_owned()),
                Some(&(class, None)) => labellers.push((class.to_owned(), String::new())),
                Some(&(class, Some(part))) => {
                    let key = format!("{name}.{part}");
                    let fault = || classes.error(format!("{name} has nothing to label")).remedy(format!("set {key}"));
                    let list = self.config.take(&key).ok_or_else(fault)?;
                    // A comma separates the parameters of a method.
                    labellers.extend(items(&list.value, &[';']).map(|item| (class.to_owned(), item.to_owned())));
                }
            }
        }
        Ok(labellers)
    }

    fn listeners(&mut self) -> Result<Vec<Listener>, Error> {
        let key = "probabilistic.listener.StateSpaceDot.precision";
        let precision = self.number(key, "a number of digits up to 100", |digits| *digits <= 100)?.unwrap_or(2);
        let names = self.config.take("listener").map(|list| list.value).unwrap_or_default();
        let is_named = |visitor| items(&names, LIST).any(|name| simple_name(name) == visitor);
        let (coloured, ringed) = (is_named("StateLabelVisitor"), is_named("ExploredStatesVisitor"));
        let mut listeners = Vec::new();
        for name in items(&names, LIST) {
            match simple_name(name) {
                "StateSpaceText" => listeners.push(Listener::SpaceText),
                // jpf-core has a listener of this name too, whose file is another.
                "StateSpaceDot" if name.starts_with("probabilistic.") => {
                    listeners.push(Listener::SpaceDot { precision, coloured, ringed });
                }
                "StateLabelText" => listeners.push(Listener::LabelText),
                "StateLabelDot" => listeners.push(Listener::LabelDot),
                "BudgetChecker" | "StateLabelVisitor" | "ExploredStatesVisitor" => {}
                _ => self.ignored.push(name.to_owned()),
            }
        }
        Ok(listeners)
    }

    fn warning(&self, file: &Path) -> Option<String> {
        let ignored = self.config.unused().into_iter().map(str::to_owned).chain(self.ignored.iter().cloned());
        let parts = [
            ("ignored", ignored.collect()),
            ("skipped", self.config.skipped.clone()),
            ("no such class-path entry", self.missing.clone()),
            ("no value for", self.config.undefined.iter().map(|name| format!("${{{name}}}")).collect()),
        ];
        let parts = parts.into_iter().filter(|(_, names)| !names.is_empty()).map(|(heading, mut names)| {
            names.dedup();
            let more = if names.len() > LIST_LIMIT { ", …" } else { "" };
            names.truncate(LIST_LIMIT);
            format!("{heading}: {}{more}", names.join(", "))
        });
        let parts: Vec<_> = parts.collect();
        (!parts.is_empty()).then(|| format!("{}: {}", file.display(), parts.join("; ")))
    }
}

/// Each entry as a path that exists, from the current folder as in JPF or else from the file's, or as it was written.
fn paths(setting: &Setting) -> impl Iterator<Item = Result<PathBuf, String>> {
    split(&setting.value, PATH_LIST).into_iter().filter(|entry| !entry.trim().is_empty()).map(|entry| {
        let entry = entry.trim();
        let exists =
            |path: &PathBuf| if path.ends_with("*") { path.with_file_name(".").exists() } else { path.exists() };
        [entry.into(), setting.folder.join(entry)].into_iter().find(exists).ok_or_else(|| entry.to_owned())
    })
}

/// A backquote keeps the character after it from separating. Spaces stay, and so do empty items except the last.
fn split(list: &str, separators: &[char]) -> Vec<String> {
    let mut items = Vec::new();
    let mut item = String::new();
    let mut characters = list.chars();
    while let Some(character) = characters.next() {
        match character {
            '`' => item.extend(characters.next()),
            _ if separators.contains(&character) => items.push(std::mem::take(&mut item)),
            _ => item.push(character),
        }
    }
    items.extend((!item.is_empty()).then_some(item));
    items
}

fn simple_name(class: &str) -> &str {
    class.rsplit('.').next().unwrap_or(class)
}

fn order(class: &str) -> Option<Order> {
    Some(match class {
        "PFSearch" => Order::ProbabilityFirst,
        "BFSHeuristic" | "BFSearch" => Order::BreadthFirst,
        "DFSHeuristic" | "DFSearch" => Order::DepthFirst,
        "RandomSearch" | "RandomHeuristic" => Order::Random,
        "EpsilonGreedySearch" => Order::EpsilonGreedy,
        "SoftmaxSearch" => Order::Softmax,
        _ => return None,
    })
}

/// Milliseconds, or `[hours:]minutes:seconds`. Zero stands for no limit.
fn duration(text: &str) -> Option<Duration> {
    const CENTURY: f64 = 100.0 * 365.0 * 86_400.0;
    let parts = text.split(':').map(|part| part.trim().parse::<f64>().ok().filter(|part| part.is_finite()));
    let seconds = match parts.collect::<Option<Vec<_>>>()?[..] {
        [milliseconds] => milliseconds / 1000.0,
        [minutes, seconds] => 60.0 * minutes + seconds,
        [hours, minutes, seconds] => 3600.0 * hours + 60.0 * minutes + seconds,
        _ => return None,
    };
    Duration::try_from_secs_f64(seconds.clamp(0.0, CENTURY)).ok()
}

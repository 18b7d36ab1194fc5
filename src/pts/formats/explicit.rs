//! Reads `.tra` and `.lab` files in the layouts of PRISM, Storm and JPF, and writes them in PRISM's.
//!
//! A `.tra` file is never read without its `.lab` file, which names the initial state and the exits.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::draft::{Draft, count};
use super::error::{Fault, FormatError, parse_lines};
use super::names::{Names, words};
use super::view::{Rows, View};
use super::{Imported, reward_files, uncompressed, write_file};
use crate::pts::AtomId;
use crate::support::decimal::to_decimal;

const OTHER_MODELS: [&str; 8] = ["ctmc", "mdp", "ma", "pomdp", "smg", "idtmc", "imdp", "pta"];

/// The file of a chain that has this extension. It is in capitals or compressed if only such a one exists.
pub(super) fn sibling(path: &Path, extension: &str) -> PathBuf {
    let plain = uncompressed(path);
    if plain.extension().is_some_and(|given| given.eq_ignore_ascii_case(extension)) && (path.exists() || plain != path)
    {
        return path.into();
    }
    let endings = [extension.to_owned(), extension.to_ascii_uppercase(), format!("{extension}.gz")];
    let mut names = endings.map(|ending| plain.with_extension(ending));
    // Beside a compressed file, a compressed one comes first.
    names.rotate_right(usize::from(plain != path));
    names.into_iter().find(|name| name.exists()).unwrap_or_else(|| plain.with_extension(extension))
}

pub(super) fn read(path: &Path, memory: usize, wants_rewards: bool) -> Result<Imported, FormatError> {
    let (transitions, labels) = (sibling(path, "tra"), sibling(path, "lab"));
    let mut draft = Draft::new(memory);
    let has_counts = read_transitions(&transitions, &mut draft)?;
    // Going on without labels could start in the wrong state, and take an exit for a loop.
    if matches!(labels.try_exists(), Ok(false)) {
        return Err(FormatError::NoLabels(labels));
    }
    read_labels(&labels, &mut draft)?;
    if wants_rewards {
        reward_files::read(&transitions, has_counts, &mut draft)?;
    }
    draft.finish(&transitions)
}

/// Tells whether the header has counts.
fn read_transitions(path: &Path, draft: &mut Draft) -> Result<bool, FormatError> {
    let mut header = None;
    let last = parse_lines(path, |number, line| match (line.strip_prefix('#'), header) {
        (Some(comment), None) => {
            let model = comment.trim().strip_prefix("Transitions (").and_then(|rest| rest.strip_suffix(')'));
            model.map_or(Ok(()), refuse_other_model)
        }
        (Some(_), Some(_)) => Ok(()),
        (None, None) => parse_header(line, draft).map(|transitions| header = Some((number, transitions))),
        (None, Some(_)) => parse_transitions(number, line, draft),
    })?;
    match (header, draft.transitions()) {
        (None, _) => Err(Fault::Ends("the numbers of states and transitions").at(path, last)),
        (Some((line, Some(declared))), found) if found != declared => {
            Err(Fault::Count { what: "transitions", declared, found }.at(path, line))
        }
        (Some((_, declared)), _) => Ok(declared.is_some()),
    }
}

fn refuse_other_model(name: &str) -> Result<(), Fault> {
    match OTHER_MODELS.iter().find(|model| model.eq_ignore_ascii_case(name)) {
        Some(model) => Err(Fault::ModelType(format!("a model of type {}", model.to_ascii_uppercase()))),
        None => Ok(()),
    }
}

/// Returns the number of transitions, which Storm's header does not give.
fn parse_header(line: &str, draft: &mut Draft) -> Result<Option<usize>, Fault> {
    const HEADER: &str = "the numbers of states and transitions, or `dtmc`";
    refuse_other_model(line)?;
    match line.split_whitespace().take(4).collect::<Vec<_>>()[..] {
        [model] if model.eq_ignore_ascii_case("dtmc") => Ok(None),
        [states, transitions] => {
            let (states, transitions) = (count(HEADER, states)?, count(HEADER, transitions)?);
            draft.declare(states, transitions).map(|()| Some(transitions))
        }
        [states, choices, transitions]
            if [states, choices, transitions].iter().all(|word| word.parse::<u64>().is_ok_and(|count| count > 0)) =>
        {
            Err(Fault::ModelType("the header of an MDP".into()))
        }
        _ => Err(Fault::expected(HEADER, line)),
    }
}

/// `source target probability`, perhaps with an action's name; or a whole row, `source probability:target ...`.
fn parse_transitions(number: usize, line: &str, draft: &mut Draft) -> Result<(), Fault> {
    let malformed = || Fault::expected("a source, a target and a probability, separated by spaces", line);
    let mut words = line.split_whitespace();
    let (source, second) = words.next().zip(words.next()).ok_or_else(malformed)?;
    let source = draft.state(source)?;
    if second.contains(':') {
        return [second].into_iter().chain(words).try_for_each(|entry| {
            let mut parts = entry.split(':');
            let (probability, target) = parts.next().zip(parts.next()).ok_or_else(malformed)?;
            let probability = draft.probability(probability)?;
            draft.add_transition(source, target, probability, number)
        });
    }
    let probability = draft.probability(words.next().ok_or_else(malformed)?)?;
    // A fourth number would be the probability of an MDP's transition.
    let is_name = |word: &str| word.starts_with(|first: char| first.is_alphabetic() || "_[#".contains(first));
    if words.next().is_some_and(|word| !is_name(word)) {
        return Err(malformed());
    }
    draft.add_transition(source, second, probability, number)
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Part {
    Start,
    /// Between Storm's `#DECLARATION` and `#END`.
    Declarations,
    States,
}

fn read_labels(path: &Path, draft: &mut Draft) -> Result<(), FormatError> {
    let mut part = Part::Start;
    // States refer to labels by number in PRISM's layout, and by name in Storm's.
    let mut declared = FxHashMap::<Box<str>, AtomId>::default();
    let last = parse_lines(path, |_, line| {
        match (part, line) {
            (Part::Start, "#DECLARATION") => part = Part::Declarations,
            (Part::Declarations, "#END") => part = Part::States,
            _ if line.starts_with('#') => {}
            (Part::Declarations, _) => {
                for name in words(line) {
                    let name = name?;
                    draft.spend_entry(name)?;
                    declared.insert(name.into(), draft.declare_label(name)?);
                }
            }
            (Part::Start, _) => {
                parse_declarations(line, draft, &mut declared)?;
                part = Part::States;
            }
            (Part::States, _) => {
                let (state, rest) = line.split_at(line.find([':', ' ', '\t']).unwrap_or(line.len()));
                let state = draft.state(state)?;
                let rest = rest.trim_start();
                for label in words(rest.strip_prefix(':').unwrap_or(rest)) {
                    let label = label?;
                    draft
                        .add_label(state, *declared.get(label).ok_or_else(|| Fault::UndeclaredLabel(label.into()))?)?;
                }
            }
        }
        Ok(())
    })?;
    if part == Part::Declarations { Err(Fault::Ends("`#END`").at(path, last)) } else { Ok(()) }
}

/// `0="init" 1="deadlock"`.
fn parse_declarations(
    mut line: &str,
    draft: &mut Draft,
    declared: &mut FxHashMap<Box<str>, AtomId>,
) -> Result<(), Fault> {
    fn declaration(text: &str) -> Option<(&str, &str, &str)> {
        let (index, rest) = text.split_once('=')?;
        let (name, rest) = rest.trim_start().strip_prefix('"')?.split_once('"')?;
        index.trim().parse::<u32>().ok().map(|_| (index.trim(), name, rest))
    }
    while !line.is_empty() {
        let malformed = || Fault::expected("declarations such as `0=\"init\" 1=\"bad\"`, or `#DECLARATION`", line);
        let (index, name, rest) = declaration(line).ok_or_else(malformed)?;
        draft.spend_entry(index)?;
        if declared.insert(index.into(), draft.declare_label(name)?).is_some() {
            return Err(Fault::Repeated("label", index.into()));
        }
        line = rest.trim_start();
    }
    Ok(())
}

pub(super) fn write(view: &View, names: &Names, path: &Path) -> Result<(), FormatError> {
    write_file(path, |out| {
        let mut rows = Rows::closed(view, to_decimal);
        writeln!(out, "{} {}", view.nodes().count(), rows.count())?;
        view.nodes().try_for_each(|node| {
            rows.for_each(node, |target, probability| writeln!(out, "{} {target} {probability}", node.number))
        })
    })?;
    let labels = Some(sibling(path, "lab")).filter(|it| uncompressed(it) == *it);
    write_file(&labels.unwrap_or_else(|| path.with_extension("lab")), |out| {
        let declarations: Vec<_> = names.all.iter().enumerate().map(|(at, name)| format!("{at}=\"{name}\"")).collect();
        writeln!(out, "{}", declarations.join(" "))?;
        view.nodes().try_for_each(|node| write_state_labels(out, node.number.into(), &names.of(view, node)))
    })
}

/// A state without labels has no line.
pub(super) fn write_state_labels(out: &mut dyn Write, state: i64, labels: &[usize]) -> io::Result<()> {
    if labels.is_empty() {
        return Ok(());
    }
    write!(out, "{state}:")?;
    labels.iter().try_for_each(|label| write!(out, " {label}"))?;
    writeln!(out)
}

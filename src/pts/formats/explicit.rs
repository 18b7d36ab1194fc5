//! Reads the `.tra` and `.lab` files of chains and decision processes in the layouts of PRISM, Storm and JPF, and writes them in PRISM's.
//!
//! A `.tra` file is never read without its `.lab` file, which names the initial state and the exits.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::draft::{Choice, Draft, count};
use super::error::{Fault, FormatError, parse_lines};
use super::names::{Names, words};
use super::view::{Action, Rows, View};
use super::{Files, Imported, reward_files, uncompressed};
use crate::pts::AtomId;
use crate::support::decimal::to_decimal;

const OTHER_MODELS: [&str; 7] = ["ctmc", "ma", "pomdp", "smg", "idtmc", "imdp", "pta"];

/// What the first line of a `.tra` file says.
#[derive(Clone, Copy)]
pub(super) struct Header {
    pub is_mdp: bool,
    /// Storm's header gives no counts.
    pub transitions: Option<usize>,
    choices: Option<usize>,
}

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
    let header = read_transitions(&transitions, &mut draft)?;
    // Going on without labels could start in the wrong state, and take an exit for a loop.
    if matches!(labels.try_exists(), Ok(false)) {
        return Err(FormatError::NoLabels(labels));
    }
    read_labels(&labels, &mut draft)?;
    if wants_rewards {
        reward_files::read(&transitions, header, &mut draft)?;
    }
    draft.finish(&transitions)
}

fn read_transitions(path: &Path, draft: &mut Draft) -> Result<Header, FormatError> {
    let (mut header, mut last_row) = (None, None);
    let last = parse_lines(path, |number, line| match (line.strip_prefix('#'), header) {
        (Some(comment), None) => {
            let model = comment.trim().strip_prefix("Transitions (").and_then(|rest| rest.strip_suffix(')'));
            model.map_or(Ok(()), refuse_other_model)
        }
        (Some(_), Some(_)) => Ok(()),
        (None, None) => parse_header(line, draft).map(|found| header = Some((number, found))),
        (None, Some((_, Header { is_mdp: true, .. }))) => parse_choice(number, line, &mut last_row, draft),
        (None, Some(_)) => parse_transitions(number, line, draft),
    })?;
    match (header, draft.transitions()) {
        (None, _) => Err(Fault::Ends("the numbers of states and transitions").at(path, last)),
        (Some((line, Header { transitions: Some(declared), .. })), found) if found != declared => {
            Err(Fault::Count { what: "transitions", declared, found }.at(path, line))
        }
        (Some((line, header)), _) => draft.close_actions(path, header.choices.map(|it| (line, it))).map(|()| header),
    }
}

fn refuse_other_model(name: &str) -> Result<(), Fault> {
    match OTHER_MODELS.iter().find(|model| model.eq_ignore_ascii_case(name)) {
        Some(model) => Err(Fault::ModelType(format!("a model of type {}", model.to_ascii_uppercase()))),
        None => Ok(()),
    }
}

fn parse_header(line: &str, draft: &mut Draft) -> Result<Header, Fault> {
    const HEADER: &str =
        "the numbers of states and transitions, with that of choices between them in an MDP, or `dtmc` or `mdp`";
    refuse_other_model(line)?;
    let is_mdp = line.eq_ignore_ascii_case("mdp");
    let (states, choices, transitions) = match line.split_whitespace().take(4).collect::<Vec<_>>()[..] {
        _ if is_mdp || line.eq_ignore_ascii_case("dtmc") => {
            return Ok(Header { is_mdp, transitions: None, choices: None });
        }
        [states, transitions] => (count(HEADER, states)?, None, count(HEADER, transitions)?),
        [states, choices, transitions] if line.bytes().all(|it| it.is_ascii_digit() || it.is_ascii_whitespace()) => {
            (count(HEADER, states)?, Some(count(HEADER, choices)?), count(HEADER, transitions)?)
        }
        _ => return Err(Fault::expected(HEADER, line)),
    };
    draft.declare(states, transitions)?;
    Ok(Header { is_mdp: choices.is_some(), transitions: Some(transitions), choices })
}

/// Whether a word can be the name of an action, and so is no number.
pub(super) fn is_name(word: &str) -> bool {
    word.starts_with(|first: char| first.is_alphabetic() || "_[#".contains(first))
}

/// `source target probability`, perhaps with an action's name; or a whole row, `source probability:target ...`.
fn parse_transitions(number: usize, line: &str, draft: &mut Draft) -> Result<(), Fault> {
    let malformed = || Fault::expected("a source, a target and a probability, separated by spaces", line);
    let mut words = line.split_whitespace();
    let (source, second) = words.next().zip(words.next()).ok_or_else(malformed)?;
    let source = Choice::first(draft.state(source)?);
    if second.contains(':') {
        return [second].into_iter().chain(words).try_for_each(|entry| parse_entry(number, source, entry, draft));
    }
    let probability = draft.probability(words.next().ok_or_else(malformed)?)?;
    // A fourth number would be the probability of an MDP's transition.
    if words.next().is_some_and(|word| !is_name(word)) {
        return Err(malformed());
    }
    draft.add_transition(source, second, probability, number)
}

/// `probability:target`.
fn parse_entry(number: usize, source: Choice, entry: &str, draft: &mut Draft) -> Result<(), Fault> {
    let mut parts = entry.split(':');
    let (probability, target) =
        parts.next().zip(parts.next()).ok_or_else(|| Fault::expected("`probability:target`", entry))?;
    let probability = draft.probability(probability)?;
    draft.add_transition(source, target, probability, number)
}

/// `source choice target probability`; or a whole choice, `source probability:target ...`, which follows the `last_row`
/// of its state. Both may end with an action's name.
fn parse_choice(number: usize, line: &str, last_row: &mut Option<Choice>, draft: &mut Draft) -> Result<(), Fault> {
    let mut words: SmallVec<[&str; 8]> = line.split_whitespace().take_while(|word| !word.starts_with('#')).collect();
    let name = words.last().copied().filter(|word| is_name(word) && (words.len() > 4 || line.contains(':')));
    words.truncate(words.len() - usize::from(name.is_some()));
    let name = name.map(|name| name.trim_matches(['[', ']'])).filter(|name| !name.is_empty());
    match words[..] {
        [source, first, ..] if first.contains(':') => {
            let state = draft.state(source)?;
            if last_row.is_some_and(|last| last.state > state) {
                return Err(Fault::expected("rows in the ascending order of their states", line));
            }
            let position = last_row.filter(|last| last.state == state).map_or(0, |last| last.position + 1);
            let source = *last_row.insert(Choice { state, position });
            draft.add_action(source, name, number)?;
            words[1..].iter().try_for_each(|entry| parse_entry(number, source, entry, draft))
        }
        [source, position, target, probability] => {
            let (source, probability) = (draft.choice(source, position)?, draft.probability(probability)?);
            draft.add_action(source, name, number)?;
            draft.add_transition(source, target, probability, number)
        }
        _ => Err(Fault::expected("a source, a choice, a target and a probability, separated by spaces", line)),
    }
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

/// How a header starts: with the number of states, and in a decision process that of choices.
pub(super) fn size(view: &View) -> String {
    let states = view.nodes().count();
    if view.has_choices { format!("{states} {}", view.choices()) } else { states.to_string() }
}

/// Every action, with the text that starts the lines of its transitions.
pub(super) fn sources(view: &View) -> impl Iterator<Item = (String, Action)> {
    view.nodes().flat_map(move |node| {
        view.actions(node).into_iter().enumerate().map(move |(position, action)| match view.has_choices {
            true => (format!("{} {position}", node.number), action),
            false => (node.number.to_string(), action),
        })
    })
}

pub(super) fn write(view: &View, names: &Names, path: &Path, files: &mut Files) -> Result<(), FormatError> {
    files.write(path, |out| {
        let mut rows = Rows::closed(view, to_decimal);
        writeln!(out, "{} {}", size(view), rows.count())?;
        sources(view).try_for_each(|(source, Action { name, row })| {
            let name = name.map(|name| format!(" {name}")).unwrap_or_default();
            rows.for_each(row, |target, probability| writeln!(out, "{source} {target} {probability}{name}"))
        })
    })?;
    let labels = Some(sibling(path, "lab")).filter(|it| uncompressed(it) == *it);
    files.write(&labels.unwrap_or_else(|| path.with_extension("lab")), |out| {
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

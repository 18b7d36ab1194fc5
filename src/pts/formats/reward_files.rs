//! Reads and writes PRISM's rewards: `.srew` files for states and `.trew` files for transitions.
//!
//! They lie beside the `.tra` file. One reward has the chain's name, and several have a number after it, from 1.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use dashu_ratio::RBig;

use super::draft::{Choice, Draft, Earner, count};
use super::error::{Fault, FormatError, parse_lines};
use super::explicit::{Header, is_name, sibling, size, sources};
use super::view::{Row, View};
use super::{Files, uncompressed};
use crate::pts::{AmountId, Chain, Graph, Rewards};
use crate::support::decimal::to_decimal;

/// The comment in which PRISM names a reward.
const NAME: &str = "Reward structure";

/// The `.tra` file's name with a number after its stem, unless that is 0.
fn numbered(transitions: &Path, number: usize) -> PathBuf {
    let plain = uncompressed(transitions);
    let mut name = plain.file_stem().unwrap_or_default().to_owned();
    name.push(if number == 0 { ".tra".to_owned() } else { format!("{number}.tra") });
    plain.with_file_name(name)
}

/// The files of each reward beside a `.tra` file, with the reward's number. Each file tells whether it is of transitions.
fn beside(transitions: &Path) -> impl Iterator<Item = (usize, Vec<(PathBuf, bool)>)> {
    let of_number = move |number| {
        let base = numbered(transitions, number);
        let files = [("srew", false), ("trew", true)].map(|(extension, kind)| (sibling(&base, extension), kind));
        let files: Vec<_> = files.into_iter().filter(|(path, _)| path.exists()).collect();
        // Such files may also belong to another chain, whose own name ends with a number.
        (number == 0 || !files.is_empty() && !sibling(&base, "tra").exists()).then_some((number, files))
    };
    (0..).map_while(of_number)
}

/// The files that would be read as rewards of a `.tra` file, and are not among those `written` with it.
pub(super) fn others(transitions: &Path, written: &[PathBuf]) -> Vec<PathBuf> {
    let paths = beside(transitions).flat_map(|(_, files)| files).map(|(path, _)| path);
    paths.filter(|path| !written.contains(path)).collect()
}

/// Reads the rewards beside a `.tra` file. Their files have a header if its `layout` has counts.
pub(super) fn read(transitions: &Path, layout: Header, draft: &mut Draft) -> Result<(), FormatError> {
    draft.sort_transitions();
    for (number, files) in beside(transitions) {
        let Some((first, _)) = files.first() else { continue };
        let name = if number == 0 { "reward".to_owned() } else { format!("reward{number}") };
        let position = draft.declare_rewards(&name).map_err(|fault| fault.at(first, 1))?;
        for (path, of_transitions) in files {
            read_file(&path, (position, of_transitions), layout, draft)?;
        }
    }
    Ok(())
}

fn read_file(
    path: &Path,
    (position, of_transitions): (usize, bool),
    layout: Header,
    draft: &mut Draft,
) -> Result<(), FormatError> {
    const HEADER: &str = "the numbers of states and of rewards";
    let (has_counts, has_choices) = (layout.transitions.is_some(), layout.is_mdp && of_transitions);
    let (mut header, mut found) = (None, 0);
    let last = parse_lines(path, |number, line| {
        if let Some(comment) = line.strip_prefix('#') {
            let name = comment.trim().strip_prefix(NAME).and_then(|rest| rest.split('"').nth(1));
            name.into_iter()
                .filter(|name| !name.is_empty())
                .for_each(|name| draft.rewards[position].name = name.into());
            return Ok(());
        }
        let (earner, amount) = match line.split_whitespace().take(5).collect::<Vec<_>>()[..] {
            [states, ref choices @ .., rewards]
                if has_counts && header.is_none() && choices.len() == usize::from(has_choices) =>
            {
                header = Some((number, count(HEADER, rewards)?));
                return draft.require_states(count(HEADER, states)?);
            }
            _ if has_counts && header.is_none() && has_choices => {
                return Err(Fault::expected("the numbers of states, of choices and of rewards", line));
            }
            _ if has_counts && header.is_none() => return Err(Fault::expected(HEADER, line)),
            [state, amount] if !of_transitions => (Earner::State(draft.state(state)?), amount),
            [source, choice, target, amount, ref name @ ..] if has_choices && name.iter().all(|it| is_name(it)) => {
                (Earner::Transition(draft.choice(source, choice)?, draft.state(target)?), amount)
            }
            _ if has_choices => {
                return Err(Fault::expected("a source, a choice, a target and a reward, separated by spaces", line));
            }
            [source, target, amount] if of_transitions => {
                (Earner::Transition(Choice::first(draft.state(source)?), draft.state(target)?), amount)
            }
            _ if of_transitions => {
                return Err(Fault::expected("a source, a target and a reward, separated by spaces", line));
            }
            _ => return Err(Fault::expected("a state and its reward, separated by a space", line)),
        };
        found += 1;
        draft.add_reward(position, earner, amount)
    })?;
    match header {
        None if has_counts => Err(Fault::Ends(HEADER).at(path, last)),
        Some((line, declared)) if declared != found => {
            Err(Fault::Count { what: "rewards", declared, found }.at(path, line))
        }
        _ => Ok(()),
    }
}

/// Writes each reward, under the name that it has in `names`, beside a `.tra` file.
pub(super) fn write(
    view: &View,
    all: &[&Rewards],
    names: &[String],
    transitions: &Path,
    files: &mut Files,
) -> Result<(), FormatError> {
    for (index, (rewards, name)) in all.iter().zip(names).enumerate() {
        let base = numbered(transitions, if all.len() == 1 { 0 } else { index + 1 });
        let header = |out: &mut dyn Write, kind: &str, size: String, entries: usize| {
            writeln!(out, "# {NAME} \"{name}\"\n# {kind} rewards\n{size} {entries}")
        };
        let of_states =
            || view.known_nodes().map(|node| (node.number, view.reward(rewards, node))).filter(|it| !it.1.is_zero());
        files.write(&base.with_extension("srew"), |out| {
            header(out, "State", view.nodes().count().to_string(), of_states().count())?;
            of_states().try_for_each(|(number, amount)| writeln!(out, "{number} {}", to_decimal(&amount)))
        })?;
        let of_transitions = || sources(view).map(|(source, action)| (source, of_row(view, rewards, action.row)));
        let entries: usize = of_transitions().map(|(_, row)| row.len()).sum();
        if entries > 0 || !rewards.of_transitions.is_empty() {
            files.write(&base.with_extension("trew"), |out| -> io::Result<()> {
                header(out, "Transition", size(view), entries)?;
                of_transitions().try_for_each(|(source, row)| {
                    row.iter()
                        .try_for_each(|(target, amount)| writeln!(out, "{source} {target} {}", to_decimal(amount)))
                })
            })?;
        }
    }
    Ok(())
}

/// The targets of a row's transitions that earn something, each with its amount. The format has no rewards on actions,
/// so each transition of an action gets the action's.
fn of_row(view: &View, rewards: &Rewards, row: Row) -> Vec<(u32, RBig)> {
    let Row::Of(state) = row else { return Vec::new() };
    let (shared, amounts) = (view.action_reward(rewards, row), rewards.of_outcomes(view.pts, state));
    let amounts = amounts.iter().chain(std::iter::repeat(&AmountId::ZERO));
    let exit = view.pts.distribution(state).has_exit().then_some(view.sink);
    let targets = view.pts.successors(state).iter().map(|&target| view.number(target)).chain(exit);
    let earned = targets.zip(amounts).map(|(target, amount)| (target, &shared + &rewards.amounts[amount.index()]));
    let mut earned: Vec<_> = earned.filter(|(_, amount)| !amount.is_zero()).collect();
    earned.sort_unstable();
    earned.dedup();
    earned
}

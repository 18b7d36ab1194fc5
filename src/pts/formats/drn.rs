//! Reads and writes Storm's direct encoding (`.drn`): sections that start with `@`, then each state with its labels and
//! its row.
//!
//! Only discrete-time Markov chains and decision processes without parameters are accepted.

use std::io::{self, Write};
use std::path::Path;

use dashu_ratio::RBig;
use rustc_hash::FxHashMap;

use super::Imported;
use super::draft::{Choice, Draft, Earner, Number, ValueId, count};
use super::error::{Excerpt, Fault, FormatError, parse_lines};
use super::names::{Names, words};
use super::view::{Action, Row, Rows, View};
use crate::pts::{Chain, Rewards};

/// The format knows only the labels that some state has. This comment lists all labels, so that a formula can name
/// them.
const ALL_LABELS: &str = "// Labels:";
/// What Storm calls an action without a name.
const NO_NAME: &str = "__NOLABEL__";

#[derive(Clone, Copy, PartialEq, Eq)]
enum Section {
    None,
    /// A section that says nothing about the chain.
    Skipped,
    Parameters,
    Placeholders,
    Rewards,
    States,
    Choices,
    Model,
}

struct Reader {
    draft: Draft,
    section: Section,
    /// The line and the value of `@nr_states`.
    declared: Option<(usize, usize)>,
    /// The same for `@nr_choices`.
    declared_choices: Option<(usize, usize)>,
    is_mdp: bool,
    placeholders: FxHashMap<Box<str>, ValueId>,
    states: usize,
    /// The last state, and how many actions it has.
    current: Option<(Number, u32)>,
    wants_rewards: bool,
}

pub(super) fn read(path: &Path, memory: usize, wants_rewards: bool) -> Result<Imported, FormatError> {
    let (declared, declared_choices, is_mdp, placeholders, states, current) = Default::default();
    let (draft, section) = (Draft::new(memory), Section::None);
    let mut reader =
        Reader { draft, section, declared, declared_choices, is_mdp, placeholders, states, current, wants_rewards };
    let last = parse_lines(path, |number, line| reader.parse(number, line))?;
    match reader.declared {
        _ if reader.states == 0 => Err(Fault::Ends("`@model` and its first state").at(path, last)),
        Some((line, declared)) if declared != reader.states => {
            Err(Fault::Count { what: "states", declared, found: reader.states }.at(path, line))
        }
        _ => {
            reader.draft.close_actions(path, reader.declared_choices)?;
            reader.draft.finish(path)
        }
    }
}

impl Reader {
    fn parse(&mut self, number: usize, line: &str) -> Result<(), Fault> {
        if let Some(labels) = line.strip_prefix(ALL_LABELS) {
            return words(labels).flatten().try_for_each(|name| self.draft.declare_label(name).map(drop));
        }
        match self.section {
            _ if line.starts_with("//") => {}
            Section::Model => self.parse_model(number, line)?,
            _ if line.starts_with('@') => self.section = self.parse_section(line)?,
            Section::None => return Err(Fault::expected("a section such as `@type: DTMC`", line)),
            Section::Rewards if self.wants_rewards => {
                words(line).try_for_each(|name| self.draft.declare_rewards(name?).map(drop))?
            }
            Section::Skipped | Section::Rewards => {}
            Section::Parameters => return Err(Fault::ModelType("a model with parameters".into())),
            Section::Placeholders => {
                let (name, value) = line.split_once(':').ok_or_else(|| Fault::expected("`$name : value`", line))?;
                self.draft.spend_entry(name)?;
                self.placeholders.insert(name.trim().into(), self.draft.probability(value.trim())?);
            }
            Section::Choices => {
                self.declared_choices = Some((number, count("the number of choices", line)?));
                self.section = Section::None;
            }
            Section::States => {
                let states = count("the number of states", line)?;
                self.draft.declare(states, 0)?;
                (self.declared, self.section) = (Some((number, states)), Section::None);
            }
        }
        Ok(())
    }

    fn parse_model(&mut self, number: usize, line: &str) -> Result<(), Fault> {
        let (keyword, rest) = first_word(line);
        match (keyword, &mut self.current) {
            ("state", _) => return self.parse_state(rest),
            (_, None) => return Err(Fault::expected("`state 0`", line)),
            ("action", Some((_, 1..))) if !self.is_mdp => return Err(Fault::SeveralActions),
            ("action", Some((state, actions))) => {
                let choice = Choice { state: *state, position: *actions };
                *actions += 1;
                let (name, rewards) = rest.split_at(rest.find('[').unwrap_or(rest.len()));
                if self.is_mdp {
                    // Storm writes an action's position if the model has no names for actions.
                    let is_name = |name: &&str| *name != NO_NAME && !name.bytes().all(|it| it.is_ascii_digit());
                    self.draft.add_action(choice, Some(name.trim()).filter(is_name), number)?;
                }
                if self.wants_rewards && !rewards.is_empty() {
                    self.parse_rewards(Earner::Action(choice), rewards)?;
                }
            }
            (_, Some((_, 0))) if self.is_mdp => return Err(Fault::expected("`action` and its name", line)),
            (_, &mut Some((state, actions))) => {
                let source = Choice { state, position: actions.saturating_sub(1) };
                let (target, value) =
                    line.split_once(':').ok_or_else(|| Fault::expected("`target : probability`", line))?;
                let value = match self.placeholders.get(value.trim()) {
                    Some(&value) => value,
                    None => self.draft.probability(value.trim())?,
                };
                self.draft.add_transition(source, target.trim(), value, number)?;
            }
        }
        Ok(())
    }

    /// One amount for each reward, in brackets. Gives the text after them.
    fn parse_rewards<'t>(&mut self, earner: Earner, text: &'t str) -> Result<&'t str, Fault> {
        let (list, rest) =
            text[1..].split_once(']').ok_or_else(|| Fault::expected("rewards between `[` and `]`", text))?;
        if !self.wants_rewards || list.trim().is_empty() {
            return Ok(rest);
        }
        // Storm lists no name for a reward that has none.
        if self.draft.rewards.is_empty() {
            self.draft.declare_rewards("reward")?;
        }
        if list.split(',').count() != self.draft.rewards.len() {
            return Err(Fault::expected("one amount for each name under `@reward_models`", text));
        }
        list.split(',')
            .enumerate()
            .try_for_each(|(position, word)| self.draft.add_reward(position, earner, word.trim()))?;
        Ok(rest)
    }

    /// A state's number, its rewards in brackets, and its labels.
    fn parse_state(&mut self, text: &str) -> Result<(), Fault> {
        let (number, mut rest) = first_word(text);
        if number.parse() != Ok(self.states) {
            return Err(Fault::expected("the next state, counting from 0 without gaps", number));
        }
        let state = self.draft.state(number)?;
        (self.states, self.current) = (self.states + 1, Some((state, 0)));
        if rest.starts_with('!') {
            return Err(Fault::ModelType("a state with an exit rate".into()));
        } else if rest.starts_with('[') {
            rest = self.parse_rewards(Earner::State(state), rest)?;
        }
        words(rest)
            .try_for_each(|name| self.draft.declare_label(name?).and_then(|atom| self.draft.add_label(state, atom)))
    }

    fn parse_section(&mut self, line: &str) -> Result<Section, Fault> {
        let (name, value) = line.split_once(':').unwrap_or((line, ""));
        Ok(match (name.trim(), value.trim()) {
            ("@type", model) if model.eq_ignore_ascii_case("mdp") => {
                self.is_mdp = true;
                Section::None
            }
            ("@type", model) if !model.eq_ignore_ascii_case("dtmc") => {
                return Err(Fault::ModelType(format!("a model of type {}", Excerpt::from(model))));
            }
            ("@type" | "@value_type", _) => Section::None,
            ("@reward_models", _) => Section::Rewards,
            ("@nr_choices", _) if self.is_mdp => Section::Choices,
            ("@nr_choices", _) => Section::Skipped,
            ("@parameters", _) => Section::Parameters,
            ("@placeholders", _) => Section::Placeholders,
            ("@nr_states", _) => Section::States,
            ("@model", _) => Section::Model,
            _ => return Err(Fault::expected("a section such as `@nr_states` or `@model`", line)),
        })
    }
}

fn first_word(text: &str) -> (&str, &str) {
    text.split_once(char::is_whitespace).map_or((text, ""), |(word, rest)| (word, rest.trim_start()))
}

/// The format has no rewards on transitions, so an action gets what its transitions earn on average.
pub(super) fn write(
    view: &View,
    names: &Names,
    (rewards, reward_names): (&[&Rewards], &[String]),
    out: &mut dyn Write,
) -> io::Result<()> {
    let (states, kind) = (view.nodes().count(), if view.has_choices { "MDP" } else { "DTMC" });
    writeln!(out, "// Exported by surely\n{ALL_LABELS} {}", names.all.join(" "))?;
    writeln!(out, "@type: {kind}\n@parameters\n\n@reward_models\n{}", reward_names.join(" "))?;
    writeln!(out, "@nr_states\n{states}\n@nr_choices\n{}\n@model", view.choices())?;
    let list = |amount: &dyn Fn(&Rewards) -> RBig| match rewards {
        [] => String::new(),
        _ => format!(" [{}]", rewards.iter().map(|it| amount(it).to_string()).collect::<Vec<_>>().join(", ")),
    };
    let on_average = |rewards: &Rewards, state| match rewards.of_outcomes(view.pts, state) {
        [] => RBig::ZERO,
        amounts => {
            let parts = view.pts.distribution(state).weights().fractions().into_iter().zip(amounts);
            parts.fold(RBig::ZERO, |sum, (part, amount)| sum + part * &rewards.amounts[amount.index()])
        }
    };
    let mut rows = Rows::closed(view, RBig::to_string);
    for node in view.nodes() {
        write!(out, "state {}{}", node.number, list(&|it| view.reward(it, node)))?;
        names.of(view, node).iter().try_for_each(|&label| write!(out, " {}", names.all[label]))?;
        writeln!(out)?;
        for Action { name, row } in view.actions(node) {
            let earned = list(&|it| match row {
                Row::Of(state) => view.action_reward(it, row) + on_average(it, state),
                _ => RBig::ZERO,
            });
            writeln!(
                out,
                "\taction {}{earned}",
                name.as_deref().unwrap_or(if view.has_choices { NO_NAME } else { "0" })
            )?;
            rows.for_each(row, |target, probability| writeln!(out, "\t\t{target} : {probability}"))?;
        }
    }
    Ok(())
}

//! What a saved search keeps of its check, so that it can be analysed without the program.
//!
//! The notes are JSON in which every field is optional, so a file of an earlier release still opens.

use std::collections::BTreeSet;
use std::path::Path;

use dashu_ratio::RBig;
use serde::{Deserialize, Serialize};

use super::Error;
use super::measures::stored::SavedMeasure;
use super::prepare::Prepared;
use super::questions::{Questions, Resolved, Written, threshold};
use super::threads;
use crate::jvm::Interleaving;
use crate::logic::{Logic, Proposition, PropositionKind, Span};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Notes {
    properties: Vec<SavedProperty>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub measures: Vec<SavedMeasure>,
    /// Whether the states hold records.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub has_records: bool,
    threshold: Option<String>,
    every_path: bool,
    pub distribution: Option<String>,
    pub assumptions: Vec<String>,
    /// What `--reductions` allowed. A file without it has none.
    pub allowed_reductions: String,
    /// The reductions that took effect.
    pub reductions: BTreeSet<String>,
    /// The rules by which the program's threads are interleaved, if it has any.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub interleaving: Option<Interleaving>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct SavedProperty {
    name: String,
    /// As the user wrote it.
    text: String,
    /// With the name of an atom, in quotes, for each proposition.
    formula: String,
    is_ctl: bool,
    threshold: Option<String>,
}

impl Notes {
    pub fn new(questions: &Questions, prepared: &Prepared) -> Self {
        let (properties, atoms) = (&prepared.properties, prepared.atoms());
        let label = |name: &str| Proposition { kind: PropositionKind::Label(name.to_owned()), span: Span::default() };
        let saved = |resolved: &Resolved| SavedProperty {
            name: resolved.name.clone(),
            text: resolved.text.clone(),
            formula: resolved.property.formula.map(|atom| label(&atoms[atom.0 as usize].name)).to_string(),
            is_ctl: resolved.property.logic == Logic::Ctl,
            threshold: resolved.has_own_threshold.then(|| resolved.property.threshold.to_string()),
        };
        Self {
            properties: properties.iter().map(saved).collect(),
            measures: prepared.measures().iter().map(|named| SavedMeasure::new(named, &atoms)).collect(),
            has_records: prepared.program.watches.has_records(),
            threshold: questions.threshold.as_ref().map(RBig::to_string),
            every_path: questions.every_path,
            distribution: questions.distribution.clone(),
            assumptions: threads::assumptions(prepared.program.interleaving()),
            allowed_reductions: prepared.program.spec.settings.shortcuts.reductions().to_string(),
            reductions: BTreeSet::new(),
            interleaving: Some(prepared.program.interleaving().clone()).filter(|rules| rules.expects_threads),
        }
    }

    pub fn read(text: &str, file: &Path) -> Result<Self, Error> {
        serde_json::from_str(text).map_err(|cause| {
            let error = Error::in_file(file, None, format!("its list of properties cannot be read: {cause}"));
            error.remedy("run the check again with --save")
        })
    }

    pub fn to_json(&self) -> String {
        serde_json::to_string(self).unwrap_or_default()
    }

    pub fn assume(&mut self, assumptions: impl IntoIterator<Item = String>) {
        for assumption in assumptions {
            if !self.assumptions.contains(&assumption) {
                self.assumptions.push(assumption);
            }
        }
    }

    /// The saved questions, with the options of `given` where it has any.
    pub fn questions(&self, given: &Questions) -> Questions {
        let fraction = |text: &Option<String>| threshold(text.as_ref()?).ok();
        let written = |saved: &SavedProperty| Written {
            name: Some(saved.name.clone()),
            text: saved.formula.clone(),
            shown: Some(saved.text.clone()),
            logic: if saved.is_ctl { Logic::Ctl } else { Logic::Ltl },
            threshold: fraction(&saved.threshold),
            origin: "the saved search".to_owned(),
        };
        Questions {
            properties: self.properties.iter().map(written).collect(),
            automata: Vec::new(),
            measures: self.measures.iter().map(SavedMeasure::written).collect(),
            threshold: given.threshold.clone().or_else(|| fraction(&self.threshold)),
            every_path: given.every_path || self.every_path,
            exact: given.exact,
            distribution: given.distribution.clone().or_else(|| self.distribution.clone()),
        }
    }
}

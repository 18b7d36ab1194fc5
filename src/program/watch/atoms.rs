//! The table of atoms. The atoms of formulas are numbered before the search; labellers may add more during it.

use rustc_hash::FxHashMap;

use super::Watches;
use crate::pts::{Atom, AtomId, AtomKind};

pub(super) struct Atoms {
    all: Vec<Atom>,
    ids: FxHashMap<String, AtomId>,
    /// Whether each value that a labeller meets gets an atom, as opposed to only those that formulas name.
    pub is_open: bool,
    /// The atoms that stand for labels of jpf-label.
    pub of_labellers: Vec<AtomId>,
}

impl Default for Atoms {
    fn default() -> Self {
        Self { all: Atom::built_in(), ids: FxHashMap::default(), is_open: false, of_labellers: Vec::new() }
    }
}

impl Atoms {
    pub fn find(&self, name: &str) -> Option<AtomId> {
        self.ids.get(name).copied()
    }

    pub fn add(&mut self, name: &str, kind: AtomKind) -> AtomId {
        self.all.push(Atom { name: name.to_owned(), kind });
        let atom = AtomId(self.all.len() as u32 - 1);
        self.ids.insert(name.to_owned(), atom);
        atom
    }

    pub fn add_label(&mut self, name: &str, kind: AtomKind) -> AtomId {
        let atom = self.find(name).unwrap_or_else(|| self.add(name, kind));
        if !self.of_labellers.contains(&atom) {
            self.of_labellers.push(atom);
        }
        atom
    }

    pub fn name(&self, atom: AtomId) -> &str {
        self.all.get(atom.0 as usize).map_or("", |atom| &atom.name)
    }
}

impl Watches {
    pub(super) fn table(&self) -> std::sync::MutexGuard<'_, Atoms> {
        self.atoms.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
    }

    /// Indexed by [`AtomId`].
    pub fn atoms(&self) -> Vec<Atom> {
        self.table().all.clone()
    }

    pub fn labeller_atoms(&self) -> Vec<AtomId> {
        self.table().of_labellers.clone()
    }

    /// Takes over the numbers that a saved search gave to the atoms that it came across.
    pub fn resume_atoms(&self, saved: &[Atom]) {
        let mut table = self.table();
        for atom in saved.iter().skip(table.all.len()) {
            table.add_label(&atom.name, atom.kind);
        }
    }
}

//! Formulas and their automata.

//! Deterministic automata: the subset construction, minimisation and complement.
//!
//! They are partial: a tree that no accepted tree contains has no state.

use rustc_hash::FxHashSet;

use super::automaton::{Automaton, Children, Rule, State, Symbol, Use, for_each_tuple};
use crate::support::meter::{Meter, Spent};
use crate::support::numbering::Numbering;

impl<S: Symbol> Automaton<S> {
    /// The minimal deterministic automaton. Two for the same set of words also number their states alike.
    pub fn minimal(&self, meter: &Meter) -> Result<Self, Spent> {
        meter.tick(self.rules.len())?;
        let deterministic = Subsets::of(&self.trimmed(), meter)?;
        let classes = deterministic.congruence(meter)?;
        Ok(deterministic.quotient(|state| Some(State::new(classes[state.index()]))))
    }

    /// The trees over `symbols`, given with their arities, that are not accepted.
    pub fn complement(&self, symbols: &[(S, usize)], meter: &Meter) -> Result<Self, Spent> {
        let mut complete = self.minimal(meter)?;
        let present: FxHashSet<_> = complete.rules.iter().map(|rule| (rule.symbol, rule.children.clone())).collect();
        let sink = complete.add_state(false);
        for &(symbol, arity) in symbols {
            for_each_tuple(arity, complete.states(), |children| {
                if !present.contains(&(symbol, Children::from_slice(children))) {
                    complete.add_rule(symbol, children, sink);
                }
                meter.tick(1)
            })?;
        }
        complete.accepting.iter_mut().for_each(|accepting| *accepting = !*accepting);
        complete.minimal(meter)
    }

    /// Moore's refinement. Classes are numbered in the order of their first states.
    fn congruence(&self, meter: &Meter) -> Result<Vec<usize>, Spent> {
        let mut contexts = Numbering::default();
        let mut moves = vec![Vec::new(); self.states()];
        for rule in &self.rules {
            for (position, child) in rule.children.iter().enumerate() {
                let mut siblings = rule.children.clone();
                siblings.remove(position);
                moves[child.index()].push((contexts.number((rule.symbol, position, siblings)), rule.target));
            }
        }
        moves.iter_mut().for_each(|moves| moves.sort_unstable());
        let mut shapes = Numbering::default();
        let shape = |(moves, accepting): (&Vec<(usize, State)>, &bool)| {
            shapes.number((*accepting, moves.iter().map(|&(context, _)| context).collect::<Vec<_>>()))
        };
        let mut classes: Vec<_> = moves.iter().zip(&self.accepting).map(shape).collect();
        let mut count = shapes.len();
        while count < self.states() {
            meter.tick(self.states() + self.rules.len() / 4)?;
            let mut signatures = Numbering::default();
            let signature = |(moves, &class): (&Vec<(usize, State)>, &usize)| {
                let targets: Vec<_> = moves.iter().map(|(_, target)| classes[target.index()] as u32).collect();
                signatures.number((class, targets))
            };
            classes = moves.iter().zip(&classes).map(signature).collect();
            if std::mem::replace(&mut count, signatures.len()) == signatures.len() {
                break;
            }
        }
        Ok(classes)
    }
}

/// The subset construction under way.
struct Subsets<'a, S> {
    source: &'a Automaton<S>,
    meter: &'a Meter<'a>,
    subsets: Numbering<Vec<State>>,
    /// For each state of the source, the visited subsets that contain it. Only rules with siblings need it.
    holders: Vec<Vec<State>>,
    rules: Vec<Rule<S>>,
}

impl<'a, S: Symbol> Subsets<'a, S> {
    fn of(source: &'a Automaton<S>, meter: &'a Meter<'a>) -> Result<Automaton<S>, Spent> {
        let uses = source.uses(|symbol| symbol);
        let branches = source.rules.iter().any(|rule| rule.children.len() > 1);
        let holders = vec![Vec::new(); if branches { source.states() } else { 0 }];
        let mut this = Self { source, meter, subsets: Numbering::default(), holders, rules: Vec::new() };
        let (mut found, mut current, mut visited) = (uses.leaves, State(0), 0);
        loop {
            for group in found.chunk_by(Use::is_like) {
                this.complete(group, current, &mut Children::new())?;
            }
            let Some(members) = this.subsets.values().get(visited) else { break };
            (current, visited) = (State::new(visited), visited + 1);
            meter.hold(visited)?;
            found.clear();
            for member in members {
                found.extend_from_slice(&uses.of_state[member.index()]);
                if branches {
                    this.holders[member.index()].push(current);
                }
            }
            found.sort_unstable();
        }
        let accepts = |members: &Vec<State>| members.iter().any(|member| source.accepting[member.index()]);
        Ok(Automaton { accepting: this.subsets.values().iter().map(accepts).collect(), rules: this.rules })
    }

    /// Adds each rule that begins with `children` and has `current` as its youngest child, first at the position of
    /// `group`. The group holds the rules of the source that fit so far.
    fn complete(&mut self, group: &[Use<S>], current: State, children: &mut Children) -> Result<(), Spent> {
        self.meter.tick(group.len())?;
        let (source, next, position) = (self.source, children.len(), group[0].position as usize);
        if next == source.rule(&group[0]).children.len() {
            let mut targets: Vec<_> = group.iter().map(|found| source.rule(found).target).collect();
            targets.sort_unstable();
            targets.dedup();
            let target = State::new(self.subsets.number(targets));
            self.rules.push(Rule { symbol: group[0].key, children: children.clone(), target });
            return Ok(());
        }
        if next == position {
            return self.choose(current, group, current, children);
        }
        let mut options = Vec::new();
        for &found in group {
            let holders = &self.holders[source.rule(&found).children[next].index()];
            self.meter.tick(holders.len())?;
            options.extend(
                holders.iter().filter(|&&holder| next > position || holder != current).map(|&holder| (holder, found)),
            );
        }
        options.sort_unstable();
        for option in options.chunk_by(|a, b| a.0 == b.0) {
            let group: Vec<_> = option.iter().map(|&(_, found)| found).collect();
            self.choose(option[0].0, &group, current, children)?;
        }
        Ok(())
    }

    fn choose(&mut self, child: State, group: &[Use<S>], current: State, children: &mut Children) -> Result<(), Spent> {
        children.push(child);
        self.complete(group, current, children)?;
        children.pop();
        Ok(())
    }
}

//! Runs two automata side by side: intersection, image and composition.
//!
//! A product has only the pairs of states that some tree reaches.

use super::automaton::{Automaton, Children, Rule, State, Symbol, Use};
use super::{Letter, Pair};
use crate::support::meter::{Meter, Spent};
use crate::support::numbering::Numbering;

pub(super) struct Product<S> {
    pub automaton: Automaton<S>,
    /// What each state is made of. Some tree reaches each of these pairs.
    pub pairs: Vec<(State, State)>,
}

/// Pairs the rules whose symbols have equal keys, and labels each pair with `join` of the symbols.
fn product<A: Symbol, B: Symbol, K: Symbol, S: Symbol>(
    (left, left_key): (&Automaton<A>, impl Fn(A) -> K),
    (right, right_key): (&Automaton<B>, impl Fn(B) -> K),
    join: impl Fn(A, B) -> S,
    meter: &Meter,
) -> Result<Product<S>, Spent> {
    meter.tick(left.rules.len() + right.rules.len())?;
    let (left_uses, right_uses) = (left.uses(left_key), right.uses(right_key));
    let (mut pairs, mut rules) = (Numbering::default(), Vec::new());
    let (mut ours, mut theirs, mut visited) = (&left_uses.leaves, &right_uses.leaves, 0);
    loop {
        meter.tick(1 + ours.len())?;
        meter.hold(pairs.len())?;
        for our in ours {
            let partners = like(theirs, our);
            meter.tick(partners.len())?;
            for their in partners {
                let (a, b) = (left.rule(our), right.rule(their));
                let known = a.children.iter().zip(&b.children).map(|(&a, &b)| pairs.find(&(a, b)).map(State::new));
                let Some(children) = known.collect::<Option<Children>>() else { continue };
                // A rule is added once: on the visit to its youngest child, at that child's first position.
                let (before, after) = children.split_at(our.position as usize);
                if before.iter().all(|child| child.index() + 1 < visited)
                    && after.iter().all(|child| child.index() < visited)
                {
                    let target = State::new(pairs.number((a.target, b.target)));
                    rules.push(Rule { symbol: join(a.symbol, b.symbol), children, target });
                }
            }
        }
        let Some(&(a, b)) = pairs.values().get(visited) else { break };
        (ours, theirs, visited) = (&left_uses.of_state[a.index()], &right_uses.of_state[b.index()], visited + 1);
    }
    let pairs = pairs.into_values();
    let accepting = pairs.iter().map(|(a, b)| left.accepting[a.index()] && right.accepting[b.index()]).collect();
    Ok(Product { automaton: Automaton { rules, accepting }, pairs })
}

fn like<'a, K: Symbol>(sorted: &'a [Use<K>], wanted: &Use<K>) -> &'a [Use<K>] {
    let from = &sorted[sorted.partition_point(|found| (found.key, found.position) < (wanted.key, wanted.position))..];
    &from[..from.iter().take_while(|found| found.is_like(wanted)).count()]
}

impl<S: Symbol> Automaton<S> {
    pub(super) fn beside(&self, other: &Self, meter: &Meter) -> Result<Product<S>, Spent> {
        product((self, |symbol| symbol), (other, |symbol| symbol), |symbol, _| symbol, meter)
    }

    pub fn intersection(&self, other: &Self, meter: &Meter) -> Result<Self, Spent> {
        Ok(self.beside(other, meter)?.automaton)
    }

    /// Whether two minimal automata accept the same trees, which they do if they differ only in their states' names.
    pub fn is_same_as(&self, other: &Self, meter: &Meter) -> Result<bool, Spent> {
        let shape =
            |automaton: &Self| (automaton.states(), automaton.rules.len(), automaton.accepting_states().count());
        if shape(self) != shape(other) {
            return Ok(false);
        }
        let Product { automaton, pairs } = self.beside(other, meter)?;
        let mut partners = (vec![false; self.states()], vec![false; self.states()]);
        pairs.iter().for_each(|(a, b)| (partners.0[a.index()], partners.1[b.index()]) = (true, true));
        Ok(shape(&automaton) == shape(self) && !partners.0.contains(&false) && !partners.1.contains(&false))
    }
}

impl Automaton<Pair> {
    /// What the members of `set` can become.
    pub fn image(&self, set: &Automaton<Letter>, meter: &Meter) -> Result<Automaton<Letter>, Spent> {
        Ok(product((set, |letter| letter), (self, |pair: Pair| pair.input), |_, pair| pair.output, meter)?.automaton)
    }

    /// A step of `self` followed by a step of `next`.
    pub fn then(&self, next: &Self, meter: &Meter) -> Result<Self, Spent> {
        let join = |first: Pair, second: Pair| Pair { input: first.input, output: second.output };
        Ok(product((self, |pair: Pair| pair.output), (next, |pair: Pair| pair.input), join, meter)?.automaton)
    }

    pub fn inverse(&self) -> Self {
        self.map(|pair| Pair { input: pair.output, output: pair.input })
    }
}

//! Sums out the dead draws around one live draw, so that states with different histories meet.
//!
//! With `m` dead draws of its own range, the live one's weight is a polynomial of degree `m`. That is a mixture of the
//! weights that it has as the least, the second, and so on, of `m + 1` different values. A choice picks one of those ranks,
//! after which the dead draws are a plain chain.

use dashu_int::IBig;
use dashu_int::ops::DivRem;

use super::count::weight_in_tree;
use super::system::{Signs, System, members};

/// Whether the facts of a connected system put its variables in one strictly ascending row.
pub fn is_chain(system: &System) -> bool {
    members(system.present).all(|variable| {
        let signs: Vec<_> = members(system.neighbours(variable)).map(|other| system.fact(variable, other)).collect();
        matches!(
            signs[..],
            [] | [Signs::LESS | Signs::GREATER] | [Signs::LESS, Signs::GREATER] | [Signs::GREATER, Signs::LESS]
        )
    })
}

/// The numbers of ways to choose 0, 1, ... and `most` out of `all`.
fn binomials(all: i128, most: usize) -> Vec<IBig> {
    let mut row = vec![IBig::ONE];
    for chosen in 0..most {
        row.push(&row[chosen] * IBig::from(all - chosen as i128) / (chosen + 1));
    }
    row
}

/// The weight of each rank, from the least. All variables of the system have the same range.
pub fn weights_of_ranks(system: &System, variable: usize) -> Option<Vec<IBig>> {
    let (_, weight) = weight_in_tree(system, variable)?;
    let (others, last) = (weight.len() - 1, i128::from(system.ranges[variable].width()));
    if last <= system.ranges.len() as i128 {
        return None;
    }
    // At the point `p`, the rank `r` has C(p, r) C(last - p, others - r) solutions. That is 0 for `r > p`, so each point
    // gives one more rank. The scale makes the weights whole.
    let scale: IBig = (0..others as i128).map(|step| IBig::from(last - step)).product();
    let mut ranks: Vec<IBig> = Vec::new();
    for (point, weight) in weight.iter().enumerate() {
        let (below, above) = (binomials(point as i128, point), binomials(last - point as i128, others));
        let lower = ranks.iter().enumerate().map(|(rank, weight)| weight * &below[rank] * &above[others - rank]);
        let (rank, remainder) = (weight * &scale - lower.sum::<IBig>()).div_rem(&above[others - point]);
        if !remainder.is_zero() || rank < IBig::ZERO {
            return None;
        }
        ranks.push(rank);
    }
    Some(ranks)
}

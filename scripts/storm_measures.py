"""Random measures and nested probabilities on random chains with rewards, for storm_check.py.

Storm computes probabilities and rewards itself. A mean under a condition and a quantile are derived from its answers
for chains that are built here.
"""

import random
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

from storm_chains import LABELS, Chain, Formula, Storm, random_formula

INFINITY = "infinity"
RELATIONS = ("<", "<=", ">=", ">")

Value = Fraction | str


@dataclass(frozen=True)
class Oracle:
    """A chain, Storm's model of it, and a folder for further models."""

    chain: Chain
    storm: Storm
    folder: Path


def probability(dice: random.Random, oracle: Oracle) -> tuple[str, Value]:
    formula = random_formula(dice, 3)
    return f"P({formula.ours})", oracle.storm.probability(formula.storms)


def conditional(dice: random.Random, oracle: Oracle) -> tuple[str, Value] | None:
    formula, given = random_formula(dice, 2), random_formula(dice, 2)
    chance = oracle.storm.probability(given.storms)
    if chance == 0:
        return None
    both = oracle.storm.probability(f"({formula.storms}) & ({given.storms})")
    return f"P({formula.ours} given {given.ours})", both / chance


def reward_until(dice: random.Random, oracle: Oracle) -> tuple[str, Value]:
    one, other = dice.sample(LABELS, 2)
    target = dice.choice([f'"{one}" & "{other}"', f'"{one}" & !"{other}"', f'!"{one}"'])
    text = f'R{{"cost"}}=? [ F {target} ]'
    return text, oracle.storm.value(text) if oracle.storm.probability(f"F ({target})") == 1 else INFINITY


def total(chain: Chain, folder: Path) -> Value:
    """What a run earns in all: infinitely much unless it almost surely comes to a state that can earn no more."""
    storm = Storm(chain.with_end().write_drn(folder / "end"))
    return storm.value('R{"cost"}=? [ F "over" ]') if storm.reaching("over") == 1 else INFINITY


def mean(_: random.Random, oracle: Oracle) -> tuple[str, Value]:
    return "mean(cost)", total(oracle.chain, oracle.folder)


def conditional_mean(dice: random.Random, oracle: Oracle) -> tuple[str, Value] | None:
    """Given `G !label`, a chain is again a chain: each step is weighted by the chance of the condition after it."""
    label, chain = dice.choice(LABELS), oracle.chain
    chances = [1 - reached for reached in oracle.storm.values(f'P=? [ F "{label}" ]')]
    if chances[0] == 0:
        return None
    rows = [
        [(to, share * chances[to] / chances[at]) for to, share in row if chances[to]] if chances[at] else row
        for at, row in enumerate(chain.rows)
    ]
    weighted = Chain(rows, chain.labels, chain.costs, chain.tolls)
    return f'mean(cost given G !"{label}")', total(weighted, oracle.folder)


def quantile(dice: random.Random, oracle: Oracle) -> tuple[str, Value] | None:
    """Tries each total in turn, on the chain of pairs of a state and what has been earned up to that total."""
    level, chain = dice.choice([Fraction(1, 4), Fraction(1, 2), Fraction(9, 10)]), oracle.chain
    text, states = f"quantile(cost, {level})", len(chain.rows)
    finite = Storm(chain.with_end().write_drn(oracle.folder / "end")).reaching("over")
    if finite < level:
        return text, INFINITY
    for most in range(25):
        above = states * (most + 1)

        def pair(at: int, to: int, earned: int, most: int = most, above: int = above) -> int:
            total = earned + chain.earned(at, to)
            return above if total > most else total * states + to

        rows = [
            [(pair(at, to, earned), share) for to, share in row]
            for earned in range(most + 1)
            for at, row in enumerate(chain.rows)
        ]
        pairs = Chain([*rows, [(above, Fraction(1))]], [*[[]] * above, ["above"]]).merged()
        if 1 - Storm(pairs.write_drn(oracle.folder / "pairs")).reaching("above") >= level:
            return text, Fraction(most)
    return None


KINDS: list[Callable[[random.Random, Oracle], tuple[str, Value] | None]] = [
    probability,
    conditional,
    reward_until,
    mean,
    conditional_mean,
    quantile,
]


def nested_formula(dice: random.Random, storm: Storm, depth: int) -> Formula:
    """A formula of PCTL. Its thresholds are often the very probability of some state, so that ties are common."""
    if depth == 0:
        label = f'{dice.choice(["", "!"])}"{dice.choice(LABELS)}"'
        return Formula(label, label)
    left, right = nested_formula(dice, storm, depth - 1), nested_formula(dice, storm, dice.randrange(depth))
    shape = dice.choice(["X ({0})", "F ({0})", "G ({0})", "({0}) U ({1})", "({1}) U ({0})", "F (({0}) & ({1}))"])
    ours, storms = shape.format(left.ours, right.ours), shape.format(left.storms, right.storms)
    threshold = dice.choice(
        [*(it for name in storm.operators for it in storm.values(f"{name}=? [ {storms} ]")), Fraction(1, 2)]
    )
    if threshold.denominator >= 2**62:
        threshold = threshold.limit_denominator(1000)
    compared = f"P{dice.choice(RELATIONS)}{threshold}"
    return Formula(f"{compared} [ {ours} ]", f"{compared} [ {storms} ]")

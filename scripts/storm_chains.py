"""Random chains and LTL formulas, the files that hold them, and Storm's exact answers, for storm_check.py."""

import os
import random
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from fractions import Fraction
from pathlib import Path
from typing import Any

LABELS = ("a", "b", "c")


@dataclass(frozen=True)
class Formula:
    """One formula in two syntaxes. Storm has no `R`, `W`, `->` or `<->`, so they are spelled out."""

    ours: str
    storms: str


UNARY = ["!", "X", "F", "G", "F", "G"]
BINARY = {
    "&&": "({0}) & ({1})",
    "||": "({0}) | ({1})",
    "->": "(!({0})) | ({1})",
    "<->": "(({0}) & ({1})) | ((!({0})) & (!({1})))",
    "U": "({0}) U ({1})",
    "R": "!((!({0})) U (!({1})))",
    "W": "(({0}) U ({1})) | (G ({0}))",
}


def random_formula(dice: random.Random, depth: int) -> Formula:
    if depth == 0 or dice.random() < 0.1:
        label = f'"{dice.choice(LABELS)}"'
        return Formula(label, label)
    left = random_formula(dice, depth - 1)
    if dice.random() < 0.5:
        operator = dice.choice(UNARY)
        return Formula(f"{operator} ({left.ours})", f"{operator} ({left.storms})")
    operator, right = dice.choice(list(BINARY)), random_formula(dice, depth - 1)
    return Formula(f"({left.ours}) {operator} ({right.ours})", BINARY[operator].format(left.storms, right.storms))


@dataclass(frozen=True)
class Chain:
    """State 0 is initial. The `costs` of states, if any, and the `tolls` of transitions are the reward `cost`."""

    rows: Sequence[Sequence[tuple[int, Fraction]]]
    labels: Sequence[Sequence[str]]
    costs: Sequence[int] = ()
    tolls: Mapping[tuple[int, int], int] = field(default_factory=dict)

    def earned(self, source: int, target: int) -> int:
        return self.costs[source] + self.tolls.get((source, target), 0)

    def with_end(self) -> "Chain":
        """The same chain with the label `over` on each state from which nothing more can be earned."""
        earning = {at for at, row in enumerate(self.rows) if any(self.earned(at, to) for to, _ in row)}
        for _ in self.rows:
            earning |= {at for at, row in enumerate(self.rows) if any(to in earning for to, _ in row)}
        return replace(self, labels=[[*names] + ["over"] * (at not in earning) for at, names in enumerate(self.labels)])

    def merged(self) -> "Chain":
        """The same chain with one transition for each target, in order."""
        rows = [
            [(to, sum((share for at, share in row if at == to), Fraction(0))) for to in sorted({to for to, _ in row})]
            for row in self.rows
        ]
        return replace(self, rows=rows)

    def names(self, state: int) -> list[str]:
        return ["init"] * (state == 0) + list(self.labels[state])

    def write(self, base: Path, layout: str) -> Path:
        return self.write_drn(base) if layout == "drn" else self.write_explicit(base, layout)

    def write_drn(self, base: Path) -> Path:
        states = len(self.rows)
        lines: list[object] = ["@type: DTMC", "@parameters", "", "@reward_models", "cost" if self.costs else ""]
        lines += ["@nr_states", states, "@nr_choices", states, "@model"]
        for state, row in enumerate(self.rows):
            toll = sum(share * self.tolls.get((state, target), 0) for target, share in row)
            own, action = (f" [{self.costs[state]}]", f" [{toll}]") if self.costs else ("", "")
            lines += [" ".join([f"state {state}{own}", *self.names(state)]), f"\taction 0{action}"]
            lines += [f"\t\t{target} : {probability}" for target, probability in row]
        return write_lines(base.with_suffix(".drn"), lines)

    def write_explicit(self, base: Path, layout: str) -> Path:
        first = -(layout == "jpf")
        steps = [f"{first + at} {first + to} {share}" for at, row in enumerate(self.rows) for to, share in row]
        header = "dtmc" if layout == "storm" else f"{len(self.rows)} {len(steps)}"
        write_labels(base, layout, [(first + state, self.names(state)) for state in range(len(self.rows))])
        costs = [f"{first + at} {cost}" for at, cost in enumerate(self.costs)]
        tolls = [
            f"{first + at} {first + to} {self.tolls[at, to]}"
            for at, row in enumerate(self.rows)
            for to, _ in row
            if (at, to) in self.tolls
        ]
        for suffix, entries in [(".srew", costs), (".trew", tolls)] if self.costs else []:
            counts = [] if layout == "storm" else [f"{len(self.rows)} {len(entries)}"]
            write_lines(base.with_suffix(suffix), ['# Reward structure "cost"', *counts, *entries])
        return write_lines(base.with_suffix(".tra"), [header, *steps])


def write_labels(base: Path, layout: str, named: Sequence[tuple[int, Sequence[str]]]) -> None:
    declared = ["init", *LABELS]
    if layout == "storm":
        labels = ["#DECLARATION", " ".join(declared), "#END"]
        labels += [f"{state} {' '.join(names)}" for state, names in named if names]
    else:
        labels = [" ".join(f'{index}="{name}"' for index, name in enumerate(declared))]
        labels += [f"{state}: {' '.join(str(declared.index(name)) for name in names)}" for state, names in named]
    write_lines(base.with_suffix(".lab"), labels)


def write_lines(path: Path, lines: Sequence[object]) -> Path:
    path.write_text("".join(f"{line}\n" for line in lines))
    return path


def random_chain(dice: random.Random) -> Chain:
    """Many steps lead onward only, so there are several bottom components and few results are 0 or 1."""
    states = dice.randint(3, 14)
    rows = []
    for state in range(states):
        choices = range(state if state >= states - 3 or dice.random() < 0.4 else 0, states)
        targets = sorted(dice.sample(choices, min(len(choices), dice.randint(1 + 2 * (state == 0), 4))))
        counts = [dice.choice([1, 1, 2, 3, 7, 1000]) for _ in targets]
        rows.append([(target, Fraction(count, sum(counts))) for target, count in zip(targets, counts, strict=True)])
    labels = [[label for label in LABELS if dice.random() < 0.5] for _ in rows]
    # A .drn file knows only the labels that some state has, so an unreachable state has them all.
    return Chain([*rows, [(states, Fraction(1))]], [*labels, LABELS])


def with_rewards(dice: random.Random, chain: Chain, *, on_transitions: bool) -> Chain:
    """Most of the last states, where the bottom components are, earn nothing, so most totals are finite."""
    states = len(chain.rows)
    costs = [dice.choice([0, 1, 1, 3]) if at < states - 4 or dice.random() < 0.1 else 0 for at in range(states)]
    steps = [(at, to) for at, row in enumerate(chain.rows[:-4]) for to, _ in row]
    tolls = {step: dice.randint(1, 4) for step in steps if on_transitions and dice.random() < 0.3}
    return replace(chain, costs=costs, tolls=tolls)


@contextmanager
def without_output() -> Iterator[None]:
    """Drops what a library prints to standard output."""
    sys.stdout.flush()
    kept = os.dup(1)
    with open(os.devnull, "w") as nowhere:
        os.dup2(nowhere.fileno(), 1)
    try:
        yield
    finally:
        os.dup2(kept, 1)
        os.close(kept)


class Storm:
    """A chain or a decision process that Storm has loaded with exact numbers."""

    def __init__(self, drn: Path) -> None:
        import stormpy

        self.stormpy = stormpy
        self.model = stormpy.build_model_from_drn[stormpy.Rational](str(drn))
        # What asks for a probability: in a decision process, for the least and for the greatest.
        self.operators = ("Pmin", "Pmax") if self.model.is_nondeterministic_model else ("P",)

    def check(self, text: str, *, everywhere: bool = False) -> Any:
        # Storm warns at each tie in a nested formula, although it compares exact numbers.
        with without_output():
            formula = self.stormpy.parse_property(text)
            return self.stormpy.model_checking(self.model, formula, only_initial_states=not everywhere)

    def value(self, text: str) -> Fraction:
        return Fraction(str(self.check(text).get_value(self.model.initial_states[0])))

    def extended(self, text: str) -> Fraction | str:
        """A value that may be infinite."""
        found = str(self.check(text).get_value(self.model.initial_states[0]))
        return "infinity" if found == "inf" else Fraction(found)

    def values(self, text: str) -> list[Fraction]:
        result = self.check(text, everywhere=True)
        return [Fraction(str(result.get_value(state))) for state in range(self.model.nr_states)]

    def holds(self, formula: str) -> bool:
        return self.probability(f"false U ({formula})") == 1

    def probability(self, formula: str) -> Fraction:
        """The greatest, if there is a scheduler."""
        return self.value(f"{self.operators[-1]}=? [ {formula} ]")

    def reaching(self, *labels: str) -> Fraction:
        present = [f'"{label}"' for label in labels if self.model.labeling.contains_label(label)]
        return self.probability(f"F ({' | '.join(present)})") if present else Fraction(0)

#!/usr/bin/env python3
"""Compares surely with Storm's exact results. It installs stormpy under target/.

formulas  Random LTL formulas on random chains, written in each layout that `surely analyze` reads. The exact result
          must be Storm's, and the interval must contain it. So must the interval of a partial search of the chain.
exports   Storm loads what `surely check --export` writes, and must get surely's bounds.
"""

import argparse
import json
import os
import random
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path
from typing import Any

import peers
from peers import ROOT

LABELS = ("a", "b", "c")
FORMULAS_PER_CHAIN = 5
WIDTH = Fraction(1, 10**9)

# A program, its options, and the label whose invariant is the last property.
EXPORTS = [
    ("Die.java", [], "uncaught"),
    ("Birthday.java", [], "uncaught"),
    ("Birthday.java", ["--max-states", "300"], "uncaught"),
    ("Retry.java", ["--max-states", "20"], "uncaught"),
    ("Escape.java", ["--", "never-written"], "uncaught"),
    ("Overdraft.java", ["-p", "G !(balance < 0)"], "balance_lt_0"),
]


class Disagreement(Exception):
    """surely and Storm differ."""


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
    """State 0 is initial."""

    rows: Sequence[Sequence[tuple[int, Fraction]]]
    labels: Sequence[Sequence[str]]

    def names(self, state: int) -> list[str]:
        return ["init"] * (state == 0) + list(self.labels[state])

    def write(self, base: Path, layout: str) -> Path:
        return self.write_drn(base) if layout == "drn" else self.write_explicit(base, layout)

    def write_drn(self, base: Path) -> Path:
        states = len(self.rows)
        lines = ["@type: DTMC", "@parameters", "", "@reward_models", "", "@nr_states", states, "@nr_choices", states]
        lines.append("@model")
        for state, row in enumerate(self.rows):
            lines += [" ".join([f"state {state}", *self.names(state)]), "\taction 0"]
            lines += [f"\t\t{target} : {probability}" for target, probability in row]
        return write_lines(base.with_suffix(".drn"), lines)

    def write_explicit(self, base: Path, layout: str) -> Path:
        first, declared = -(layout == "jpf"), ["init", *LABELS]
        steps = [f"{first + at} {first + to} {share}" for at, row in enumerate(self.rows) for to, share in row]
        named = [(first + state, self.names(state)) for state in range(len(self.rows))]
        if layout == "storm":
            header, labels = "dtmc", ["#DECLARATION", " ".join(declared), "#END"]
            labels += [f"{state} {' '.join(names)}" for state, names in named if names]
        else:
            header = f"{len(self.rows)} {len(steps)}"
            labels = [" ".join(f'{index}="{name}"' for index, name in enumerate(declared))]
            labels += [f"{state}: {' '.join(str(declared.index(name)) for name in names)}" for state, names in named]
        write_lines(base.with_suffix(".lab"), labels)
        return write_lines(base.with_suffix(".tra"), [header, *steps])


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


class Storm:
    """A chain that Storm has loaded with exact numbers."""

    def __init__(self, drn: Path) -> None:
        import stormpy

        self.stormpy = stormpy
        self.model = stormpy.build_model_from_drn[stormpy.Rational](str(drn))

    def probability(self, formula: str) -> Fraction:
        result = self.stormpy.model_checking(self.model, self.stormpy.parse_property(f"P=? [ {formula} ]"))
        return Fraction(str(result.get_value(self.model.initial_states[0])))

    def reaching(self, *labels: str) -> Fraction:
        present = [f'"{label}"' for label in labels if self.model.labeling.contains_label(label)]
        return self.probability(f"F ({' | '.join(present)})") if present else Fraction(0)


def random_question(dice: random.Random, storm: Storm) -> tuple[Formula, Fraction]:
    """A formula and its violation probability. Most random formulas have 0 or 1, so most of those are drawn again."""
    while True:
        formula = random_formula(dice, dice.randint(2, 4))
        truth = 1 - storm.probability(formula.storms)
        if 0 < truth < 1 or dice.random() < 0.1:
            return formula, truth


def violations(binary: Path, *args: str | Path) -> list[Any]:
    done = subprocess.run(
        [binary, args[0], "--json", "--exact", *args[1:]], capture_output=True, text=True, timeout=300
    )
    if done.returncode not in (0, 1, 3):
        raise Disagreement(f"surely exited {done.returncode}: {done.stderr}")
    return [checked["violation"] for checked in json.loads(done.stdout)["properties"]]


def compare(what: str, found: Any, least: Fraction, most: Fraction, *, tight: bool) -> None:
    lower, upper = Fraction(found["lower"]), Fraction(found["upper"])
    is_tight = lower >= least * (1 - WIDTH) and upper <= most * (1 + WIDTH)
    if not (lower <= least and most <= upper and (is_tight or not tight)):
        raise Disagreement(f"{what}: surely has {found}, and Storm from {least} to {most}")


def check_chain(binary: Path, folder: Path, seed: int) -> Iterator[Fraction]:
    """Yields the violation probability of each formula that both agree on."""
    dice = random.Random(seed)
    chain = random_chain(dice)
    partial = replace(chain, rows=[[step for step in row if dice.random() < 0.85] for row in chain.rows])
    storm = Storm(chain.write_drn(folder / "oracle"))
    questions = [random_question(dice, storm) for _ in range(FORMULAS_PER_CHAIN)]
    options = [word for formula, _ in questions for word in ("-p", formula.ours)]
    layout = ("prism", "storm", "jpf", "drn")[seed % 4]
    whole = violations(binary, "analyze", chain.write(folder / "whole", layout), *options)
    part = violations(binary, "analyze", partial.write(folder / "part", layout), *options)
    for (formula, truth), of_whole, of_part in zip(questions, whole, part, strict=True):
        what = f"seed {seed}, {formula.ours}"
        compare(what, of_whole, truth, truth, tight=True)
        compare(f"{what}, partly explored", of_part, truth, truth, tight=False)
        if of_whole.get("exact") != str(truth):
            raise Disagreement(f"{what}: surely has {of_whole}, and Storm exactly {truth}")
        yield truth


def check_exports(binary: Path, folder: Path) -> None:
    for program, options, label in EXPORTS:
        source, exported = ROOT / "jvm-fixtures/examples" / program, folder / "exported.drn"
        found = violations(binary, "check", source, "--export", exported, *options)[-1]
        storm = Storm(exported)
        least, most = storm.reaching(label), storm.reaching(label, "unexplored")
        compare(program, found, least, most, tight=True)
        if most - least == 1:
            raise Disagreement(f"{program}: nothing was explored, so there is nothing to compare")
        print(f"{' '.join([program, *options])}: both have [{least}, {most}]")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--only", choices=["formulas", "exports"])
    parser.add_argument("--pairs", type=int, default=1000, help="pairs of a chain and a formula (default: 1000)")
    parser.add_argument("--seed", type=int, default=0, help="the seed of the first chain (default: 0)")
    options = parser.parse_args()
    peers.restart_with_storm()
    if "SURELY" not in os.environ:
        subprocess.run(["cargo", "build", "--locked"], cwd=ROOT, check=True)
    binary = Path(os.environ.get("SURELY", ROOT / "target/debug/surely")).resolve()
    with tempfile.TemporaryDirectory() as scratch:
        try:
            if options.only != "exports":
                seeds = range(options.seed, options.seed - (options.pairs // -FORMULAS_PER_CHAIN))
                truths = [truth for seed in seeds for truth in check_chain(binary, Path(scratch), seed)]
                print(f"{len(truths)} pairs agree; {sum(0 < truth < 1 for truth in truths)} results are not 0 or 1")
            if options.only != "formulas":
                check_exports(binary, Path(scratch))
        except Disagreement as error:
            print(error, file=sys.stderr)
            return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())

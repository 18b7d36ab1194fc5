#!/usr/bin/env python3
"""Compares surely with Storm's exact results. It installs stormpy under target/.

formulas  Random LTL formulas on random chains, written in each layout that `surely analyze` reads. The exact result
          must be Storm's, and the interval must contain it. So must the interval of a partial search of the chain.
measures  The same for probabilities, means and quantiles on random chains with rewards, and for the verdicts of
          formulas with nested probabilities. On a partial search a verdict may also be unknown.
mdps      Random LTL formulas on random decision processes. The greatest and the least probability must be Storm's,
          also when Storm reads surely's export of the process.
schedules The same for measures and nested probabilities on random decision processes with rewards.
exports   Storm loads what `surely check --export` writes, and must get surely's bounds.
"""

import argparse
import os
import random
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import peers
import storm_check_mdps
from peers import ROOT
from storm_chains import Formula, Storm, random_chain, random_formula, with_rewards
from storm_compare import Disagreement, compare, encloses, report, violations
from storm_measures import INFINITY, KINDS, Oracle, Value, nested_formula

FORMULAS_PER_CHAIN = 5

# A program, its options, and the label whose invariant is the last property.
EXPORTS = [
    ("Die.java", [], "uncaught"),
    ("Birthday.java", [], "uncaught"),
    ("Birthday.java", ["--max-states", "300"], "uncaught"),
    ("Retry.java", ["--max-states", "20"], "uncaught"),
    ("Escape.java", ["--", "never-written"], "uncaught"),
    ("Overdraft.java", ["-p", "G !(balance < 0)"], "balance_lt_0"),
]


def random_question(dice: random.Random, storm: Storm) -> tuple[Formula, Fraction]:
    """A formula and its violation probability. Most random formulas have 0 or 1, so most of those are drawn again."""
    while True:
        formula = random_formula(dice, dice.randint(2, 4))
        truth = 1 - storm.probability(formula.storms)
        if 0 < truth < 1 or dice.random() < 0.1:
            return formula, truth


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


def check_measures(binary: Path, folder: Path, seed: int) -> Iterator[Value]:
    """Yields the value of each measure, and the verdict of each nested formula, that both agree on."""
    dice, layout = random.Random(seed), ("prism", "storm", "jpf", "drn")[seed % 4]
    # A .drn file has only the average of a state's tolls, which is not enough for quantiles and conditions.
    chain = with_rewards(dice, random_chain(dice), on_transitions=layout != "drn")
    partial = replace(chain, rows=[[step for step in row if dice.random() < 0.9] for row in chain.rows])
    oracle = Oracle(chain, Storm(chain.write_drn(folder / "oracle")), folder)
    measures = [question for kind in KINDS if (question := kind(dice, oracle))]
    formulas = [nested_formula(dice, oracle.storm, depth) for depth in (1, 2, 2, 3)]
    options = [word for text, _ in measures for word in ("--measure", text)]
    options += [word for formula in formulas for word in ("--ctl", formula.ours)]
    whole = chain.write(folder / "whole", layout)
    exact = report(binary, "analyze", whole, *options)
    rounded = report(binary, "analyze", whole, *options, exact=False)
    part = report(binary, "analyze", partial.write(folder / "part", layout), "--time", "5s", *options)
    for index, (text, truth) in enumerate(measures):
        values = [found["measures"][index]["value"] for found in (exact, rounded, part)]
        if values[0].get("exact") != str(truth) or not all(encloses(value, truth) for value in values):
            raise Disagreement(f"seed {seed}, {text}: surely has {values}, and Storm exactly {truth}")
        if isinstance(truth, Fraction):
            compare(f"seed {seed}, {text}", values[1], truth, truth, tight=True)
        yield truth
    for index, formula in enumerate(formulas):
        verdict = "pass" if oracle.storm.holds(formula.storms) else "fail"
        verdicts = [found["properties"][index]["verdict"] for found in (exact, rounded, part)]
        if verdicts not in ([verdict] * 3, [verdict, verdict, "unknown"]):
            raise Disagreement(f"seed {seed}, {formula.ours}: surely says {verdicts}, and Storm {verdict}")
        yield verdict


def check_exported_rewards(binary: Path, folder: Path) -> None:
    exported, names = folder / "rewards.drn", ["rolls", "elapsed"]
    options = [word for name in names for word in ("--measure", f"mean({name})")]
    found = report(binary, "check", ROOT / "jvm-fixtures/measures/Games.java#untilSix", "--export", exported, *options)
    for name, measure in zip(names, found["measures"], strict=True):
        truth = Storm(exported).value(f'R{{"{name}"}}=? [ F "end" ]')
        compare(f"the mean of {name}", measure["value"], truth, truth, tight=True)
        print(f"Games.java#untilSix: both have {truth} for the mean of {name}")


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
    parser.add_argument("--only", choices=["formulas", "measures", "mdps", "schedules", "exports"])
    parser.add_argument("--pairs", type=int, default=1000, help="pairs of a system and a formula (default: 1000)")
    parser.add_argument("--chains", type=int, default=1000, help="systems with rewards (default: 1000)")
    parser.add_argument("--seed", type=int, default=0, help="the seed of the first system (default: 0)")
    options = parser.parse_args()
    peers.restart_with_storm()
    if "SURELY" not in os.environ:
        subprocess.run(["cargo", "build", "--locked"], cwd=ROOT, check=True)
    binary = Path(os.environ.get("SURELY", ROOT / "target/debug/surely")).resolve()
    with tempfile.TemporaryDirectory() as scratch:
        try:
            if options.only in (None, "formulas"):
                seeds = range(options.seed, options.seed - (options.pairs // -FORMULAS_PER_CHAIN))
                truths = [truth for seed in seeds for truth in check_chain(binary, Path(scratch), seed)]
                print(f"{len(truths)} pairs agree; {sum(0 < truth < 1 for truth in truths)} results are not 0 or 1")
            if options.only in (None, "measures"):
                seeds = range(options.seed, options.seed + options.chains)
                values = [value for seed in seeds for value in check_measures(binary, Path(scratch), seed)]
                passed, failed, infinite = (values.count(value) for value in ("pass", "fail", INFINITY))
                print(
                    f"{len(seeds)} chains agree: {len(values) - passed - failed} measures, of which {infinite} are "
                    f"infinite, and {passed + failed} nested formulas, of which {passed} hold"
                )
            if options.only in (None, "mdps"):
                seeds = range(options.seed, options.seed - (options.pairs // -FORMULAS_PER_CHAIN))
                print(storm_check_mdps.check_formulas(binary, Path(scratch), seeds, FORMULAS_PER_CHAIN))
            if options.only in (None, "schedules"):
                seeds = range(options.seed, options.seed + options.chains)
                print(storm_check_mdps.check_measures(binary, Path(scratch), seeds))
            if options.only in (None, "exports"):
                check_exports(binary, Path(scratch))
                check_exported_rewards(binary, Path(scratch))
                print(storm_check_mdps.check_exported_threads(binary, Path(scratch)))
        except Disagreement as error:
            print(error, file=sys.stderr)
            return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())

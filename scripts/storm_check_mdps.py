"""The parts of storm_check.py that are about decision processes."""

import random
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from typing import Any

from peers import ROOT
from storm_chains import Formula, Storm
from storm_compare import Disagreement, compare, encloses, report
from storm_mdps import KINDS, Extremes, Oracle, answered_formula, random_mdp, under_one_scheduler
from storm_measures import INFINITY, Value, nested_formula

LAYOUTS = ("prism", "storm", "drn")


def random_question(dice: random.Random, oracle: Oracle) -> tuple[Formula, tuple[Fraction, Fraction]]:
    """A formula with its least and its greatest violation. Most that have only 0 or 1 are drawn again."""
    while True:
        formula, (least, most) = answered_formula(dice, oracle, dice.randint(2, 4))
        if 0 < least < 1 or 0 < most < 1 or dice.random() < 0.05:
            return formula, (1 - most, 1 - least)


def agree(what: str, truth: Value, exact: Any, rounded: Any, partial: Any) -> None:
    found = [exact, rounded, partial]
    if exact.get("exact") != str(truth) or not all(encloses(value, truth) for value in found):
        raise Disagreement(f"{what}: surely has {found}, and Storm exactly {truth}")
    if isinstance(truth, Fraction):
        compare(what, rounded, truth, truth, tight=True)


def three_reports(binary: Path, oracle: Oracle, dice: random.Random, options: list[str]) -> list[Any]:
    """With fractions, without them, and of a partial search. The first also exports the process."""
    layout, folder = dice.choice(LAYOUTS), oracle.folder
    whole, part = (
        oracle.mdp.write(folder / "whole", layout),
        oracle.mdp.partial(dice, 0.9).write(folder / "part", layout),
    )
    return [
        report(binary, "analyze", whole, "--export", folder / "exported.drn", *options),
        report(binary, "analyze", whole, *options, exact=False),
        report(binary, "analyze", part, "--time", "5s", *options),
    ]


def with_export(oracle: Oracle) -> Storm:
    """Storm's model of the export, with the labels that only unreachable states had."""
    storm = Storm(oracle.folder / "exported.drn")
    for label in oracle.storm.model.labeling.get_labels() - storm.model.labeling.get_labels():
        storm.model.labeling.add_label(label)
    return storm


def formulas_of(binary: Path, folder: Path, seed: int, count: int) -> Iterator[Extremes]:
    dice = random.Random(seed)
    mdp = random_mdp(dice)
    oracle = Oracle(mdp, Storm(mdp.write_drn(folder / "oracle")), folder)
    questions = [random_question(dice, oracle) for _ in range(count)]
    reports = three_reports(binary, oracle, dice, [word for formula, _ in questions for word in ("-p", formula.ours)])
    exported = Oracle(mdp, with_export(oracle), folder)
    for index, (formula, truths) in enumerate(questions):
        what = f"seed {seed}, {formula.ours}"
        for end, truth in zip(("least", "violation"), truths, strict=True):
            agree(f"{what}, {end}", truth, *(found["properties"][index][end] for found in reports))
        if exported.probabilities(formula.storms) != (1 - truths[1], 1 - truths[0]):
            raise Disagreement(f"{what}: Storm has other probabilities for the export")
        yield truths


def check_formulas(binary: Path, folder: Path, seeds: range, count: int) -> str:
    truths = [truth for seed in seeds for truth in formulas_of(binary, folder, seed, count)]
    inner = sum(any(truth not in (0, 1) for truth in both) for both in truths)
    return (
        f"{len(truths)} pairs of a decision process and a formula agree; {inner} have a result that is not 0 or 1, "
        f"and in {sum(least != most for least, most in truths)} the scheduler matters"
    )


def measures_of(binary: Path, folder: Path, seed: int) -> Iterator[Value]:
    """Yields both extremes of each measure, and the verdict of each nested formula, that both agree on."""
    dice = random.Random(seed)
    mdp = random_mdp(dice)
    oracle = Oracle(mdp, Storm(mdp.write_drn(folder / "oracle")), folder)
    measures = [question for kind in KINDS if (question := kind(dice, oracle))]
    attained = [picked] if (picked := under_one_scheduler(dice, oracle)) else []
    formulas = [nested_formula(dice, oracle.storm, depth) for depth in (1, 2, 2, 3)]
    options = [word for text, _ in [*measures, *attained] for word in ("--measure", text)]
    reports = three_reports(binary, oracle, dice, options + [word for it in formulas for word in ("--ctl", it.ours)])
    for index, (text, truths) in enumerate(measures):
        found = [it["measures"][index] for it in reports]
        for end, truth in zip(("least", "greatest"), truths, strict=True):
            agree(f"seed {seed}, {text}, {end}", truth, *(it.get(end, it["value"]) for it in found))
            yield truth
    for text, truth in attained:
        found = [it["measures"][-1]["value"] for it in reports]
        if not all(encloses(value, truth) for value in found):
            raise Disagreement(f"seed {seed}, {text}: surely has {found}, and Storm {truth} under one scheduler")
    for index, formula in enumerate(formulas):
        verdict = "pass" if oracle.storm.holds(formula.storms) else "fail"
        verdicts = [found["properties"][index]["verdict"] for found in reports]
        if verdicts not in ([verdict] * 3, [verdict, verdict, "unknown"]):
            raise Disagreement(f"seed {seed}, {formula.ours}: surely says {verdicts}, and Storm {verdict}")
        yield verdict
    # Storm refuses a reward that nothing earns.
    earns = oracle.storm.extended('R{"cost"}max=? [ C ]') != 0
    if earns and Oracle(mdp, with_export(oracle), folder).rewards_until('"a"') != oracle.rewards_until('"a"'):
        raise Disagreement(f"seed {seed}: Storm has other rewards for the export")


def check_measures(binary: Path, folder: Path, seeds: range) -> str:
    values = [value for seed in seeds for value in measures_of(binary, folder, seed)]
    passed, failed, infinite = (values.count(value) for value in ("pass", "fail", INFINITY))
    return (
        f"{len(seeds)} decision processes agree: {len(values) - passed - failed} extremes of measures, of which "
        f"{infinite} are infinite, and {passed + failed} nested formulas, of which {passed} hold"
    )


def check_exported_threads(binary: Path, folder: Path) -> str:
    """No thread of this program can be starved, so fairness makes no difference."""
    program, exported = ROOT / "jvm-fixtures/measures/Workers.java#lastRoll", folder / "threads.drn"
    found = report(binary, "check", program, "--measure", "P(F G last == 3)", "--export", exported)["measures"][0]
    truths = [Storm(exported).value(f'P{end}=? [ F ("end" & "last_eq_3") ]') for end in ("min", "max")]
    for end, truth in zip(("least", "greatest"), truths, strict=True):
        compare(f"Workers.java#lastRoll, {end}", found[end], truth, truth, tight=True)
    return f"Workers.java#lastRoll: both have {truths[0]} as the least and {truths[1]} as the greatest probability"

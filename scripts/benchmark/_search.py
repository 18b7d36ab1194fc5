"""What the groups that measure the search share."""

from fractions import Fraction
from pathlib import Path
from typing import Any

from benchmark import FIXTURES, Bench, BenchError, Word

PROPERTIES = {"Balls": "G !overloaded", "Sort": "G !slow", "Gossip": "G !uninformed"}


def compile_programs(bench: Bench, *names: str) -> Path:
    folders = [FIXTURES / "workloads", FIXTURES / "examples"]
    return bench.compile(*(source for name in names for folder in folders for source in folder.glob(f"{name}.java")))


def check(classes: Path, program: str, *options: Word) -> list[Word]:
    """The arguments that check a program, given as its name and its own arguments."""
    name, *arguments = program.split()
    asked = ["-p", PROPERTIES[name]] if name in PROPERTIES else []
    return ["check", name, "-cp", classes, "--json", "--precision", "0", *asked, *options, "--", *arguments]


def expect(report: Any, stopped_by: str) -> Any:
    if report["search"]["stopped_by"] != stopped_by:
        raise BenchError(f"{report['target']} stopped by {report['search']['stopped_by']}, not by {stopped_by}")
    return report


def violation(report: Any) -> tuple[Fraction, Fraction]:
    bounds = report["properties"][-1]["violation"]
    return Fraction(bounds["lower"]), Fraction(bounds["upper"])


def expect_agreement(one: Any, other: Any) -> None:
    (lower, upper), (other_lower, other_upper) = violation(one), violation(other)
    if lower > other_upper or other_lower > upper:
        raise BenchError(f"two searches of {one['target']} disagree")

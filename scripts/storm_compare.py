"""Runs surely and compares its bounds with exact values, for storm_check.py."""

import json
import subprocess
from fractions import Fraction
from pathlib import Path
from typing import Any

from storm_measures import Value

WIDTH = Fraction(1, 10**9)


class Disagreement(Exception):
    """surely and Storm differ."""


def report(binary: Path, *args: str | Path, exact: bool = True) -> Any:
    done = subprocess.run(
        [binary, args[0], "--json", *["--exact"] * exact, *args[1:]], capture_output=True, text=True, timeout=300
    )
    if done.returncode not in (0, 1, 3):
        raise Disagreement(f"surely exited {done.returncode}: {done.stderr}")
    return json.loads(done.stdout)


def violations(binary: Path, *args: str | Path) -> list[Any]:
    return [checked["violation"] for checked in report(binary, *args)["properties"]]


def compare(what: str, found: Any, least: Fraction, most: Fraction, *, tight: bool) -> None:
    lower, upper = Fraction(found["lower"]), Fraction(found["upper"])
    is_tight = lower >= least * (1 - WIDTH) and upper <= most * (1 + WIDTH)
    if not (lower <= least and most <= upper and (is_tight or not tight)):
        raise Disagreement(f"{what}: surely has {found}, and Storm from {least} to {most}")


def encloses(found: Any, truth: Value) -> bool:
    lower, upper = found["lower"], found["upper"]
    if isinstance(truth, str):
        return upper is None
    return (lower is None or Fraction(lower) <= truth) and (upper is None or truth <= Fraction(upper))

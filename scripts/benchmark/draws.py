"""How fast bounds converge where draws meet, and what lazy draws cost the programs that have none.

The second table needs valgrind, and in $SURELY_BASELINE a build to compare with.
"""

import os
from collections.abc import Iterator
from pathlib import Path

from benchmark import FIXTURES, VERDICTS, Bench, Table, Word, measure

IDIOMS = {
    "circle": "`Math.hypot(x, y) < 1`",
    "sum": "`x + y > 1.5`",
    "race": "The first of two exponential draws",
}

# Each workload's property, and a small size and a larger one.
WORKLOADS: dict[str, tuple[str, list[Word], list[Word]]] = {
    "Balls": ("G !overloaded", [2, 2], [9, 4]),
    "Queens": ("G !stuck", [2], [8]),
    "Walk": ("G !leftByEast", [2], [40]),
}


def instructions(binary: Path, scratch: Path, arguments: list[Word]) -> int:
    counts = scratch / "counts"
    valgrind = ["valgrind", "--tool=cachegrind", "--cache-sim=no", f"--cachegrind-out-file={counts}"]
    measure([*valgrind, binary, *arguments], codes=VERDICTS)
    return int(counts.read_text().rpartition("summary:")[2])


def overhead(bench: Bench, baseline: Path) -> Table:
    table = Table("Instructions of searches without lazy draws", ["Workload", "Baseline", "This build", "Change"])
    table.note = "Counted by cachegrind, with one worker, less those of the smallest instance."
    classes = bench.compile(*(FIXTURES / "workloads" / f"{name}.java" for name in WORKLOADS))
    for name, (formula, small, large) in WORKLOADS.items():
        check: list[Word] = ["check", "-cp", classes, name, "-p", formula, "--workers", 1, "--"]
        before, after = (
            instructions(binary, bench.scratch, check + large) - instructions(binary, bench.scratch, check + small)
            for binary in (baseline, bench.binary)
        )
        table.add(" ".join(map(str, [name, *large])), f"{before:,}", f"{after:,}", f"{after / before - 1:+.1%}")
    return table


def tables(bench: Bench) -> Iterator[Table]:
    precision = "1e-3" if bench.quick else "1e-5"
    table = Table(f"Draws that meet, to a width of {precision}", ["Condition", "States", "Seconds"])
    classes = bench.compile(FIXTURES / "randomness/Idioms.java")
    for name, title in IDIOMS.items():
        run = bench.surely("check", "-cp", classes, "Idioms", "--precision", precision, "--json", "--", name)
        table.add(title, f"{run.json()['search']['states']:,}", f"{run.seconds:.2f}")
    yield table
    if baseline := os.environ.get("SURELY_BASELINE"):
        yield overhead(bench, Path(baseline).resolve())

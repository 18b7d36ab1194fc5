"""How the search scales with states and with data that a step leaves alone, and its strategies."""

from collections.abc import Iterator
from pathlib import Path

from benchmark import Bench, Table
from benchmark._search import check, compile_programs, expect, violation

STRATEGIES = ["probability-first", "breadth-first", "depth-first", "random", "epsilon-greedy", "softmax"]


def growth(bench: Bench, classes: Path) -> Table:
    table = Table(
        "Growth of the search",
        ["Program", "States", "Transitions", "Chain bytes a transition", "Seconds", "Peak MiB", "Time ratio"],
        note="One worker. Each ratio is to the row above.",
    )
    pairs = [
        ("Balls 10 3", "Balls 15 4") if bench.quick else ("Balls 14 4", "Balls 20 5"),
        ("Table 1000", "Table 1000000"),
    ]
    for pair in pairs:
        runs = [bench.surely(*check(classes, program, "--workers", 1), runs=3) for program in pair]
        for program, run in zip(pair, runs, strict=True):
            search = expect(run.json(), "exhausted")["search"]
            table.add(
                program,
                f"{search['states']:,}",
                f"{search['transitions']:,}",
                f"{search['pts_bytes'] / search['transitions']:.1f}",
                f"{run.seconds:.2f}",
                f"{run.peak_mib:.0f}",
                "" if run is runs[0] else f"{run.seconds / runs[0].seconds:.1f}",
            )
    return table


def strategies(bench: Bench, classes: Path) -> Table:
    programs, budget = ["History", "Balls 20 5", "Sort 14 55"], "48M" if bench.quick else "100M"
    table = Table(
        f"The interval that each strategy reaches with --memory {budget}",
        ["Strategy", *(f"{program}, width" for program in programs)],
        note="One worker, seed 0.",
    )
    for strategy in STRATEGIES:
        options = ["--search", strategy, "--memory", budget, "--workers", "1", "--time", "20s"]
        bounds = [violation(bench.surely(*check(classes, program, *options)).json()) for program in programs]
        table.add(strategy, *(f"{float(upper - lower):.2g}" for lower, upper in bounds))
    return table


def tables(bench: Bench) -> Iterator[Table]:
    classes = compile_programs(bench, "Balls", "History", "Sort", "Table")
    for section in (growth, strategies):
        yield section(bench, classes)

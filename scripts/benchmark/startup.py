"""The time from starting the process to the verdict on a trivial compiled class."""

from collections.abc import Iterator

from benchmark import FIXTURES, Bench, BenchError, Table

RUNS = 21


def tables(bench: Bench) -> Iterator[Table]:
    empty = bench.scratch / "Empty.java"
    empty.write_text("public class Empty { public static void main(String[] args) {} }\n")
    classes = bench.compile(empty, FIXTURES / "examples/Die.java")
    table = Table("Start-up", ["Command", "Wall (s)", "Peak (MiB)"], note=f"The median of {RUNS} runs.")
    runs = {}
    for name in ("Empty", "Die"):
        runs[f"surely check {name}"] = run = bench.surely("check", name, "-cp", classes, "--json", runs=RUNS)
        if not run.json()["search"]["complete"]:
            raise BenchError(f"the search of {name} is not complete")
        runs[f"surely check {name} --no-audit"] = bench.surely("check", name, "-cp", classes, "--no-audit", runs=RUNS)
    runs["java Empty"] = bench.median(["java", "-cp", classes, "Empty"], runs=RUNS)
    for command, run in runs.items():
        table.add(f"`{command}`", f"{run.seconds:.3f}", f"{run.peak_mib:.0f}")
    yield table

"""Peak memory under a budget, on a program that never finishes. The largest budget takes some minutes."""

from collections.abc import Iterator

from benchmark import Bench, BenchError, Table
from benchmark._search import check, compile_programs, expect


def tables(bench: Bench) -> Iterator[Table]:
    classes = compile_programs(bench, "History")
    table = Table("Memory budgets, on History", ["Budget MiB", "Peak MiB", "States", "Unexplored", "Seconds"])
    for budget in [100] if bench.quick else [100, 1024, 8192]:
        run = bench.surely(*check(classes, "History", "--memory", f"{budget}M"))
        search = expect(run.json(), "memory")["search"]
        if run.peak_mib > budget:
            raise BenchError(f"a budget of {budget} MiB peaked at {run.peak_mib:.0f} MiB")
        table.add(
            budget, f"{run.peak_mib:.0f}", f"{search['states']:,}", f"{search['unexplored']:.1e}", f"{run.seconds:.1f}"
        )
    yield table

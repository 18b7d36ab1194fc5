"""Safety at every size: each protocol of jvm-fixtures/regular, correct and broken."""

from collections.abc import Iterator

from benchmark import FIXTURES, Bench, BenchError, Table


def tables(bench: Bench) -> Iterator[Table]:
    table = Table("Every size", ["Model", "Result", "Seconds", "Peak MiB"])
    for model in sorted((FIXTURES / "regular").glob("*.rmc"), key=lambda path: path.stem):
        run = bench.surely("regular", model, "--json", runs=3)
        report = run.json()
        if run.code != int(model.stem.endswith("-broken")):
            raise BenchError(f"{model.name} has the verdict {report['verdict']}")
        if run.code == 0:
            result = f"safe, by {report['method']}; invariant of {report['invariant']['states']} states"
        else:
            result = f"fails with {report['counterexample']['size']} {report['size_counts']}"
        table.add(model.name, result, f"{run.seconds:.3f}", f"{run.peak_mib:.0f}")
    yield table

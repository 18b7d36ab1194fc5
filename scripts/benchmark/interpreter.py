"""Plain computation under `surely run`, beside HotSpot's interpreter."""

from collections.abc import Iterator

from benchmark import FIXTURES, Bench, BenchError, Table

SIZES = {"loops": 3_000_000, "calls": 5_000, "collections": 400_000, "big-integers": 12_000}


def tables(bench: Bench) -> Iterator[Table]:
    classes = bench.compile(FIXTURES / "workloads/Compute.java")
    table = Table(
        "`surely run` against `java -Xint`",
        ["Compute.java", "surely (s)", "java -Xint (s)", "Times java's wall"],
        note="Both must print the same.",
    )
    for kernel, full_size in SIZES.items():
        size = full_size // 20 if bench.quick else full_size
        ours = bench.median([bench.binary, "run", "Compute", "-cp", classes, "--", kernel, size], runs=3)
        java = bench.median(["java", "-Xint", "-ea", "-cp", classes, "Compute", kernel, size], runs=3)
        if ours.stdout != java.stdout:
            raise BenchError(f"{kernel}: surely prints {ours.stdout!r}, and java {java.stdout!r}")
        table.add(
            f"{kernel} {size}", f"{ours.seconds:.2f}", f"{java.seconds:.2f}", f"{ours.seconds / java.seconds:.2f}"
        )
    yield table

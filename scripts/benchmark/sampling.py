"""Random runs beside the search: their speed, what they cost a search that completes, and splitting."""

from collections.abc import Iterator
from fractions import Fraction
from math import comb, factorial

from benchmark import FIXTURES, Bench, BenchError, Table
from benchmark._workloads import Workload, compile_all

LOOP = """public class Loop {
    public static void main(String[] args) throws Exception {
        String[] rest = java.util.Arrays.copyOfRange(args, 2, args.length);
        for (int run = Integer.parseInt(args[0]); run > 0; run--) {
            switch (args[1]) {
                case "Sort" -> Sort.main(rest);
                case "Queens" -> Queens.main(rest);
                default -> Balls.main(rest);
            }
        }
    }
}
"""
SAMPLED = [("Sort 50 300", 20_000), ("Queens 30", 20_000), ("Balls 400 70", 100_000)]
COMPLETE = ["Balls 20 5", "Sort 15 60", "Queens 12", "Gossip 6 9"]
SIXES = sum(comb(60, count) * 5 ** (60 - count) for count in range(32, 61))
RARE = [
    ("queue", 33, Fraction(1, 2**33 - 1)),
    ("sum", 14, Fraction(1, factorial(14))),
    ("buffer", 31, Fraction(SIXES, 6**60)),
    ("retries", 11, Fraction(1, 10**11)),
]


def speed(bench: Bench) -> Table:
    loop = bench.scratch / "Loop.java"
    loop.write_text(LOOP)
    classes = bench.compile(loop, *(FIXTURES / f"workloads/{name}.java" for name in ("Sort", "Queens", "Balls")))
    table = Table(
        "Sampled runs against the same loop under `surely run`",
        ["Workload", "Runs", "`run` (s)", "One worker (s)", "Speed", "Two workers (s)", "Speed of each"],
    )
    for text, runs in SAMPLED:
        workload, runs = Workload(text), runs // 20 if bench.quick else runs
        plain = bench.surely("run", "Loop", "-cp", classes, "--", runs, workload.name, *workload.arguments, runs=3)
        cells = []
        for workers in (1, 2):
            options = ("--max-states", 1, "--sample", runs, "--workers", workers, "--json")
            run = bench.surely("check", workload.name, "-cp", classes, *options, "--", *workload.arguments, runs=3)
            if run.json()["properties"][0]["estimate"]["runs"] != runs:
                raise BenchError(f"{text}: fewer than {runs} runs were made")
            cells += [f"{run.seconds:.2f}", f"{plain.seconds / run.seconds / workers:.0%}"]
        table.add(text, f"{runs:,}", f"{plain.seconds:.2f}", *cells)
    return table


def cost(bench: Bench) -> Table:
    classes = compile_all(bench)
    table = Table(
        "What random runs and the audit cost a search that completes",
        ["Workload", "Default (s)", "`--sample 0` (s)", "Runs add", "And `--no-audit` (s)", "The audit adds"],
        note="The least of three runs each, taken in turn.",
    )
    variants: list[list[str]] = [[], ["--sample", "0"], ["--sample", "0", "--no-audit"]]
    for workload in map(Workload, ["Balls 12 4"] if bench.quick else COMPLETE):
        rounds = [
            [workload.check(bench, classes, runs=1, extra=extra).seconds for extra in variants]
            for _ in range(1 if bench.quick else 3)
        ]
        default, unsampled, bare = map(min, zip(*rounds, strict=True))
        added = (f"{default / unsampled - 1:.1%}", f"{unsampled / bare - 1:.1%}")
        table.add(workload.text, f"{default:.2f}", f"{unsampled:.2f}", added[0], f"{bare:.2f}", added[1])
    return table


def splitting(bench: Bench) -> Table:
    classes, seconds = bench.compile(FIXTURES / "sampling/Rare.java"), 5 if bench.quick else 30
    table = Table(f"Splitting, with `--time {seconds}s`", ["Program", "Truth", "Estimate", "Interval", "Off by"])
    for method, size, truth in RARE:
        run = bench.surely("check", f"Rare#{method}", "-cp", classes, "--time", f"{seconds}s", "--json", "--", size)
        estimate = run.json()["properties"][0].get("estimate", {})
        if estimate.get("method") != "splitting":
            raise BenchError(f"{method}: splitting gave no estimate")
        ratio = estimate["value"] / float(truth)
        interval = f"{estimate['lower']:.2e} to {estimate['upper']:.2e}"
        table.add(
            f"`Rare#{method} {size}`",
            f"{float(truth):.2e}",
            f"{estimate['value']:.2e}",
            interval,
            f"{max(ratio, 1 / ratio):.2f}",
        )
    return table


def tables(bench: Bench) -> Iterator[Table]:
    yield speed(bench)
    yield cost(bench)
    yield splitting(bench)

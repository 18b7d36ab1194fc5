"""The programs in jvm-fixtures/workloads, with their true violation probabilities by dynamic programming."""

import os
import shutil
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from math import factorial
from pathlib import Path

from benchmark import FIXTURES, VERDICTS, Bench, BenchError, Measurement, Word

FOLDER = FIXTURES / "workloads"
WIDTH = Fraction(1, 10**9)
CORES = os.cpu_count() or 1


def overloaded(balls: int, limit: int) -> Fraction:
    """By the exponential generating function of eight bins that each hold at most `limit`."""
    series = [Fraction(1), *[Fraction(0)] * balls]
    for _ in range(8):
        terms = [[series[n - load] / factorial(load) for load in range(min(n, limit) + 1)] for n in range(balls + 1)]
        series = [sum(of_power, Fraction(0)) for of_power in terms]
    return 1 - series[balls] * factorial(balls) / Fraction(8**balls)


def slow(length: int, budget: int) -> Fraction:
    """Quicksort makes more than `budget` comparisons."""
    return sum((share for count, share in comparisons(length).items() if count > budget), Fraction(0))


@cache
def comparisons(length: int) -> dict[int, Fraction]:
    shares: dict[int, Fraction] = {} if length else {0: Fraction(1)}
    for below in range(length):
        for left, one in comparisons(below).items():
            for right, other in comparisons(length - 1 - below).items():
                count = length - 1 + left + right
                shares[count] = shares.get(count, Fraction(0)) + one * other / length
    return shares


def stuck(size: int, columns: int = 0, left: int = 0, right: int = 0) -> Fraction:
    """The attacked squares of the next row are given as bit sets."""
    if columns.bit_count() == size:
        return Fraction(0)
    free = [1 << column for column in range(size) if not (columns | left | right) >> column & 1]
    onward = [stuck(size, columns | bit, (left | bit) << 1, (right | bit) >> 1) for bit in free]
    return sum(onward, Fraction(0)) / len(free) if free else Fraction(1)


def uninformed(peers: int, calls: int) -> Fraction:
    """Counts the sequences of calls that lead to each list of known secrets."""
    ways = Counter([tuple(1 << peer for peer in range(peers))])
    for call in range(calls):
        caller, earlier, ways = call % peers, ways, Counter()
        for known, count in earlier.items():
            for callee in set(range(peers)) - {caller}:
                both = known[caller] | known[callee]
                ways[tuple(both if peer in (caller, callee) else own for peer, own in enumerate(known))] += count
    return 1 - Fraction(ways[(2**peers - 1,) * peers], ways.total())


# Each class's flag, and the probability that it is raised.
ANSWERS: dict[str, tuple[str, Callable[..., Fraction]]] = {
    "Balls": ("overloaded", overloaded),
    "Sort": ("slow", slow),
    "Queens": ("stuck", stuck),
    "Gossip": ("uninformed", uninformed),
    "Walk": ("leftByEast", lambda _side: Fraction(1, 4)),
}


@dataclass(frozen=True)
class Workload:
    """A class and its arguments, such as `Balls 20 5`."""

    text: str

    @property
    def name(self) -> str:
        return self.text.split()[0]

    @property
    def arguments(self) -> list[int]:
        return [int(word) for word in self.text.split()[1:]]

    @property
    def flag(self) -> str:
        return ANSWERS[self.name][0]

    def truth(self) -> Fraction:
        return ANSWERS[self.name][1](*self.arguments)

    def check(
        self, bench: Bench, classes: Path, *, workers: int = CORES, runs: int = 3, extra: Sequence[Word] = ()
    ) -> Measurement:
        """Measures a complete search, whose interval must contain the truth and have a relative width of 1e-9."""
        options: list[Word] = ["-p", f"G !{self.flag}", "--workers", workers, "--precision", 0, "--json", *extra]
        command = [bench.binary, "check", self.name, "-cp", classes, *options, "--", *self.arguments]
        run = bench.median(on_one_core(command) if workers == 1 else command, runs=runs, codes=VERDICTS)
        lower, upper = bounds(run)
        if not (lower <= (truth := self.truth()) <= upper and upper - lower <= truth * WIDTH):
            raise BenchError(
                f"{self.text}: the answer is {float(truth)}, and surely has [{float(lower)}, {float(upper)}]"
            )
        return run


def bounds(run: Measurement) -> tuple[Fraction, Fraction]:
    violation = run.json()["properties"][-1]["violation"]
    return Fraction(violation["lower"]), Fraction(violation["upper"])


def transitions(run: Measurement) -> str:
    return f"{run.json()['search']['transitions']:,}"


def on_one_core(command: list[Word]) -> list[Word]:
    return ["taskset", "--cpu-list", min(os.sched_getaffinity(0)), *command] if shutil.which("taskset") else command


def compile_all(bench: Bench) -> Path:
    """For Java 11, which JPF needs."""
    return bench.compile(*(FOLDER / f"{name}.java" for name in ANSWERS), release=11)

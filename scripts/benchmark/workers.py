"""What a second worker gains."""

from collections.abc import Iterator

from benchmark import Bench, BenchError, Table
from benchmark._workloads import Workload, compile_all, transitions

WORKLOADS = ["Balls 18 5", "Sort 15 60", "Queens 12", "Gossip 6 9"]
SMALL = ["Balls 10 3", "Sort 8 20", "Queens 8", "Gossip 4 5"]


def tables(bench: Bench) -> Iterator[Table]:
    classes = compile_all(bench)
    table = Table(
        "Two workers against one",
        ["Workload", "Transitions", "One (s)", "Two (s)", "Times faster"],
        note="One worker is held to one core. Both must store a chain of the same size.",
    )
    for workload in map(Workload, SMALL if bench.quick else WORKLOADS):
        one, two = (workload.check(bench, classes, workers=workers) for workers in (1, 2))
        if transitions(one) != transitions(two):
            raise BenchError(
                f"{workload.text}: {transitions(one)} transitions, and {transitions(two)} with two workers"
            )
        times = (f"{seconds:.2f}" for seconds in (one.seconds, two.seconds, one.seconds / two.seconds))
        table.add(workload.text, transitions(one), *times)
    yield table

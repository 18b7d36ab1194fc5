"""Programs with threads: complete searches beside Java PathFinder's, and the shared coin beside Storm on a model of it.

$JPF names a launcher that takes a .jpf file. Without it, surely searches the first three programs alone.
"""

import os
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path

import peers
from benchmark import Bench, BenchError, Measurement, Table, measure
from benchmark._workloads import FOLDER, Workload, transitions
from benchmark.jpf import explore
from benchmark.models import cost

# JPF needs about 20 s or more for each, so that its start does not count.
WORKLOADS = ["Tellers 3 2", "Buffer 2 2", "Tickets 3 2"]
SMALL = ["Tellers 2 2", "Buffer 1 3", "Tickets 2 1"]
# The greatest probability that the threads disagree, from Storm. The first is exact, and the second has ten digits.
DISAGREEMENT = {"SharedCoin 4 2": Fraction(170112531, 577765376), "SharedCoin 6 2": Fraction("0.3636447496")}
# The relative precision of Storm's sound mode, which surely must reach too.
PRECISION = Fraction(1, 10**6)


def search(bench: Bench, workload: Workload, classes: Path, runs: int) -> Measurement:
    """Measures a search, which must be complete and find neither a deadlock nor a data race."""
    options = ["-cp", str(classes), "--precision", "0", "--json"]
    run = bench.surely("check", workload.name, *options, "--", *workload.arguments, runs=runs)
    report = run.json()
    if not report["search"]["complete"] or any(it["verdict"] != "pass" for it in report["properties"][1:]):
        raise BenchError(f"surely did not prove {workload.text} free of deadlocks and data races:\n{run.stdout}")
    return run


def against_jpf(bench: Bench, classes: Path) -> Table:
    launcher = os.environ.get("JPF")
    theirs = ["JPF's transitions", "JPF (s)", "JPF (MiB)", "Times faster"] if launcher else []
    table = Table(
        "Three concurrent programs against JPF" if launcher else "Three concurrent programs",
        ["Workload", "Transitions", "surely (s)", "surely (MiB)", *theirs],
        note="Both search all schedules for failed assertions and deadlocks. surely also looks for data races."
        if launcher
        else "Set `JPF` to a launcher to compare with Java PathFinder.",
    )
    for workload in map(Workload, SMALL if bench.quick else WORKLOADS):
        ours = search(bench, workload, classes, runs=3)
        if ours.code != 0:
            raise BenchError(f"{workload.text} is correct, and surely does not pass it:\n{ours.stdout}")
        cells = [workload.text, transitions(ours), *cost(ours)]
        if launcher:
            run, count = explore(launcher, workload, classes, draws=False)
            cells += [f"{count:,}", *cost(run), f"{run.seconds / ours.seconds:.0f}"]
        table.add(*cells)
    return table


def coin_model(threads: int) -> str:
    """PRISM has no arrays of modules, so each further thread is a renamed copy of the first."""
    numbers = range(1, threads + 1)
    copies = [f"module thread{n} = thread1 [step1=step{n}, heads1=heads{n}] endmodule" for n in numbers[1:]]
    decided = " & ".join(f"step{n}=3" for n in numbers)
    differ = " | ".join(f"heads{n}!=heads1" for n in numbers[1:])
    label = f'label "disagree" = {decided} & ({differ});'
    return "\n".join([(FOLDER / "sharedcoin.prism").read_text(), *copies, label, ""])


def against_storm(bench: Bench, classes: Path) -> Table:
    workload = Workload("SharedCoin 4 2" if bench.quick else "SharedCoin 6 2")
    (threads, factor), truth = workload.arguments, DISAGREEMENT[workload.text]
    model, driver = bench.scratch / "sharedcoin.prism", Path(__file__).with_name("_storm.py")
    model.write_text(coin_model(threads))
    constants = f"THREADS={threads},K={factor}"
    theirs = measure([peers.storm_python(), "-P", driver, model, constants, "disagree", "sound", "Pmax"])
    count, answer = theirs.stdout.split()[-2:]
    ours = search(bench, workload, classes, runs=1)
    lower, upper = (ours.json()["properties"][0]["violation"][end] for end in ("lower", "upper"))
    if any(abs(Fraction(value) / truth - 1) > PRECISION for value in (lower, upper, answer)):
        raise BenchError(
            f"{workload.text}: the answer is {float(truth)}; surely has [{lower}, {upper}], Storm {answer}"
        )
    table = Table(
        f"{workload.text} against Storm",
        ["Checker", "Transitions", "Wall (s)", "Peak (MiB)", "Times Storm's wall"],
        note="Both give the greatest probability that the threads disagree. surely runs the compiled class, and also "
        "gives the least and looks for deadlocks and data races. Storm builds and solves sharedcoin.prism.",
    )
    for name, size, run in [("surely", transitions(ours), ours), ("Storm, sound mode", f"{int(count):,}", theirs)]:
        table.add(name, size, *cost(run), f"{run.seconds / theirs.seconds:.2f}")
    return table


def tables(bench: Bench) -> Iterator[Table]:
    names = [Workload(text).name for text in [*WORKLOADS, "SharedCoin"]]
    classes = bench.compile(*(FOLDER / f"{name}.java" for name in names), release=11)
    yield against_jpf(bench, classes)
    yield against_storm(bench, classes)

"""surely beside Java PathFinder with jpf-probabilistic, on the same class files.

$JPF names a launcher that takes a .jpf file, and whose site knows jpf-probabilistic. Without it, surely runs alone.
"""

import os
import re
from collections.abc import Iterator
from pathlib import Path
from statistics import geometric_mean

from benchmark import Bench, BenchError, Measurement, Table, measure
from benchmark._workloads import Workload, compile_all, transitions

# JPF needs about 20 s or more for each, so that its start does not count. Walk takes it several gigabytes.
WORKLOADS = ["Balls 12 3", "Sort 12 40", "Queens 11", "Gossip 6 8", "Walk 400"]
SMALL = ["Balls 4 2", "Sort 5 8", "Queens 5", "Gossip 3 3", "Walk 6"]


def explore(launcher: str, workload: Workload, classes: Path, *, draws: bool = True) -> tuple[Measurement, int]:
    """JPF's run and its transitions. It must finish, and find no error, as surely must."""
    application = classes.parent / "workload.jpf"
    arguments = ",".join(map(str, workload.arguments))
    settings = [f"target={workload.name}", f"target.args={arguments}", f"classpath+=,{classes}"]
    extensions = ["@using jpf-probabilistic"] if draws else []
    application.write_text("\n".join([*extensions, *settings, ""]))
    run = measure([launcher, application], cwd=classes.parent)
    found = re.search(r"no errors detected.*new=(\d+),visited=(\d+).*constraints=0", run.stdout, re.DOTALL)
    if not found:
        raise BenchError(f"JPF did not finish {workload.text}:\n{run.stdout}")
    return run, int(found[1]) + int(found[2])


def tables(bench: Bench) -> Iterator[Table]:
    launcher, classes = os.environ.get("JPF"), compile_all(bench)
    theirs = ["JPF's transitions", "JPF (s)", "JPF (MiB)", "Times faster"] if launcher else []
    table = Table(
        "The five workloads against JPF" if launcher else "The five workloads",
        ["Workload", "Transitions", "surely (s)", "surely (MiB)", *theirs],
        note="Set `JPF` to a launcher to compare with Java PathFinder.",
    )
    ratios = []
    for workload in map(Workload, SMALL if bench.quick else WORKLOADS):
        ours = workload.check(bench, classes)
        cells = [workload.text, transitions(ours), f"{ours.seconds:.3f}", f"{ours.peak_mib:.0f}"]
        if launcher:
            run, count = explore(launcher, workload, classes)
            ratios.append(run.seconds / ours.seconds)
            cells += [f"{count:,}", f"{run.seconds:.1f}", f"{run.peak_mib:.0f}", f"{ratios[-1]:.0f}"]
        table.add(*cells)
    if ratios:
        table.note = (
            f"The geometric mean is {geometric_mean(ratios):.0f}. JPF only explores. surely also watches a field and "
            "solves the chain, and its answer is checked against a dynamic program."
        )
    yield table

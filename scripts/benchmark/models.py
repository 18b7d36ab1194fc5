"""surely on Java programs, beside SPIN and Storm on models of them."""

import re
import shutil
from collections.abc import Iterator
from math import comb
from pathlib import Path

import peers
from benchmark import Bench, BenchError, Measurement, Table, measure
from benchmark._workloads import CORES, FOLDER, Workload, bounds, compile_all, on_one_core, transitions


def spin(bench: Bench, balls: int) -> tuple[Measurement, int]:
    """The run of the compiled verifier, and its transitions. It must find one state for each way to fill the bins."""
    peers.need_spin()
    shutil.copy(FOLDER / "balls.pml", bench.scratch)
    measure(["spin", f"-DBALLS={balls}", "-o2", "-a", "balls.pml"], cwd=bench.scratch)
    measure(["gcc", "-O2", "-DSAFETY", "-DNOREDUCE", "-o", "pan", "pan.c"], cwd=bench.scratch)
    run = bench.median(on_one_core([bench.scratch / "pan"]), runs=3)
    found = re.search(r"errors: 0.*?(\d+) states, stored.*?(\d+) transitions", run.stdout, re.DOTALL)
    if not found or int(found[1]) != comb(balls + 8, 8):
        raise BenchError(f"SPIN did not find {comb(balls + 8, 8)} states:\n{run.stdout}")
    return run, int(found[2])


def storm(python: Path, workload: Workload, mode: str) -> tuple[Measurement, int, float]:
    """The run, its transitions and its answer. Storm's default mode promises no accuracy on a cyclic chain."""
    constants, label = {"Balls": ("BALLS={},LIMIT={}", "overloaded"), "Walk": ("SIDE={}", "east")}[workload.name]
    model, driver = FOLDER / f"{workload.name.lower()}.prism", Path(__file__).with_name("_storm.py")
    run = measure([python, "-P", driver, model, constants.format(*workload.arguments), label, mode])
    count, answer = run.stdout.split()[-2:]
    if abs(float(answer) / workload.truth() - 1) > (1e-2 if (workload.name, mode) == ("Walk", "default") else 1e-5):
        raise BenchError(f"{workload.text}: the answer is {float(workload.truth())}, and Storm has {answer}")
    return run, int(count), float(answer)


def cost(run: Measurement) -> tuple[str, str]:
    return f"{run.seconds:.2f}", f"{run.peak_mib:.0f}"


def balls(bench: Bench, classes: Path, python: Path) -> Table:
    workload = Workload("Balls 10 3" if bench.quick else "Balls 20 5")
    one, every = (workload.check(bench, classes, workers=workers) for workers in (1, CORES))
    (of_spin, spins), (of_storm, storms, _) = spin(bench, workload.arguments[0]), storm(python, workload, "default")
    table = Table(
        f"{workload.text} against SPIN and Storm",
        ["Checker", "Transitions", "Wall (s)", "Peak (MiB)", "Times SPIN's wall", "Times Storm's wall"],
        note="surely runs the compiled class and solves the chain. Storm builds and solves balls.prism. SPIN explores "
        "balls.pml without probabilities, and the time to compile its verifier is left out.",
    )
    rows = [
        ("surely, one core", transitions(one), one),
        (f"surely, {CORES} cores", transitions(every), every),
        ("SPIN", f"{spins:,}", of_spin),
        ("Storm", f"{storms:,}", of_storm),
    ]
    for name, count, run in rows:
        table.add(name, count, *cost(run), *(f"{run.seconds / peer.seconds:.2f}" for peer in (of_spin, of_storm)))
    return table


def walk(bench: Bench, classes: Path, python: Path) -> Table:
    small, large = (Workload(f"Walk {side}") for side in ((20, 60) if bench.quick else (200, 1000)))
    table = Table(
        "One large cyclic component against Storm",
        ["Workload", "Checker", "Wall (s)", "Peak (MiB)", "Times surely's wall", "Relative error"],
        note="The true answer is 1/4. surely's error is the width of its proven interval, and Storm's is the distance "
        "of its answer from the truth. Storm's times include starting Python.",
    )
    for workload, runs, modes in [(small, 3, ["sound", "default"]), (large, 1, [])]:
        ours = workload.check(bench, classes, runs=runs)
        lower, upper = bounds(ours)
        table.add(workload.text, "surely", *cost(ours), "1.0", f"{float((upper - lower) * 4):.0e}")
        for mode in modes:
            run, _, answer = storm(python, workload, mode)
            ratio, error = run.seconds / ours.seconds, abs(answer * 4 - 1)
            table.add(workload.text, f"Storm, {mode} mode", *cost(run), f"{ratio:.1f}", f"{error:.0e}")
    return table


def tables(bench: Bench) -> Iterator[Table]:
    classes, python = compile_all(bench), peers.storm_python()
    yield balls(bench, classes, python)
    yield walk(bench, classes, python)

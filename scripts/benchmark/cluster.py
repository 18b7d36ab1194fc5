"""Clusters on loopback: capacity, speed and traffic."""

import socket
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path

from benchmark import VERDICTS, Bench, Measurement, Table, Word, measure
from benchmark._search import check, compile_programs, expect, expect_agreement

LINK_BYTES_A_SECOND = 10e9 / 8


def together(bench: Bench, count: int, classes: Path, program: str, *options: Word) -> list[Measurement]:
    """Measures each process of a cluster."""
    with ExitStack() as stack:
        ports = [stack.enter_context(socket.create_server(("127.0.0.1", 0))).getsockname()[1] for _ in range(count)]
    hosts = bench.scratch / "hosts"
    hosts.write_text("".join(f"127.0.0.1:{port}\n" for port in ports))

    def run(process: int) -> Measurement:
        arguments = check(classes, program, *options, "--hosts", hosts, "--process", process)
        return measure([bench.binary, *arguments], codes=VERDICTS)

    with ThreadPoolExecutor(count) as pool:
        return list(pool.map(run, range(count)))


def capacity(bench: Bench, classes: Path) -> Table:
    program, budget = ("Balls 17 4", "64M") if bench.quick else ("Balls 20 5", "150M")
    options = ["--memory", budget, "--workers", "1"]
    table = Table(
        f"Capacity: {program} with --memory {budget} for each process",
        ["Processes", "Stopped by", "States", "Unexplored", "Largest peak MiB", "Seconds"],
    )
    alone, shared = [bench.surely(*check(classes, program, *options))], together(bench, 3, classes, program, *options)
    expect_agreement(alone[0].json(), shared[0].json())
    for runs, reason in ((alone, "memory"), (shared, "exhausted")):
        search, peak = expect(runs[0].json(), reason)["search"], max(run.peak_mib for run in runs)
        table.add(
            len(runs),
            reason,
            f"{search['states']:,}",
            f"{search['unexplored']:.2g}",
            f"{peak:.0f}",
            f"{runs[0].seconds:.1f}",
        )
    return table


def tables(bench: Bench) -> Iterator[Table]:
    classes = compile_programs(bench, "Balls", "Sort")
    yield capacity(bench, classes)

    speed = Table(
        "Two processes of one worker each",
        ["Program", "One, seconds", "Two, seconds", "Speed-up", "Bytes sent a transition"],
        note="Half of the transitions cross between two processes.",
    )
    paper = Table(
        "Traffic on paper",
        ["Program", "Hosts", "Bytes sent a transition", "MB/s from each worker", "Workers that fill 10 Gbit/s"],
        note="Not measured: the figures of two processes, with (P - 1) / P of the transitions crossing.",
    )
    for program in ["Sort 11 35"] if bench.quick else ["Sort 14 55", "Balls 18 5"]:
        alone = bench.surely(*check(classes, program, "--workers", 1), runs=3)
        runs = [together(bench, 2, classes, program, "--workers", 1)[0] for _ in range(1 if bench.quick else 3)]
        shared = sorted(runs, key=lambda run: run.seconds)[len(runs) // 2]
        expect_agreement(alone.json(), shared.json())
        search = expect(shared.json(), "exhausted")["search"]
        sent = search["cluster"]["bytes_sent"] / search["transitions"]
        speed.add(
            program,
            f"{alone.seconds:.2f}",
            f"{shared.seconds:.2f}",
            f"{alone.seconds / shared.seconds:.2f}",
            f"{sent:.0f}",
        )
        for hosts in (16, 100):
            each = 2 * sent * (hosts - 1) / hosts
            rate = each * search["transitions"] / 2 / shared.seconds
            paper.add(program, hosts, f"{each:.0f}", f"{rate / 1e6:.0f}", f"{LINK_BYTES_A_SECOND / rate:.0f}")
    yield speed
    yield paper

"""Emptiness of timed automata with 6 clocks and constants up to 1,000."""

import random
from collections.abc import Iterator

from benchmark import Bench, BenchError, Table

CLOCKS = [f"x{number}" for number in range(6)]

# Each process's phase (idle, requesting, waiting or critical), and whose number the lock holds.
Fischer = tuple[str, int | None]


def automaton(initial: str, accepting: str, edges: list[str]) -> str:
    return "\n".join(
        ["alphabet a", f"clocks {' '.join(CLOCKS)}", f"initial {initial}", f"accepting {accepting}", *edges]
    )


def fischer_moves(phase: str, process: int, lock: int | None, wait: int) -> Iterator[tuple[str, int | None, str]]:
    clock = CLOCKS[process]
    if phase in "iw" and lock is None:
        yield "r", lock, f"reset {clock}"
    if phase == "r":
        yield "w", process, f"if {clock} <= 1000 reset {clock}"
    if phase == "w" and lock == process:
        yield "c", lock, f"if {clock} > {wait}"
    if phase == "c":
        yield "i", None, ""


def fischer(wait: int) -> str:
    """The runs of Fischer's protocol on which two processes are critical at once. A wait of 1000 allows none."""

    def name(state: Fischer) -> str:
        return "clash" if state[0].count("c") > 1 else f"{state[0]}_{state[1]}"

    states: list[Fischer] = [("i" * len(CLOCKS), None)]
    seen, edges = {name(states[0]), "clash"}, ["clash -> clash on a"]
    for phases, lock in states:
        for process, phase in enumerate(phases):
            for next_phase, next_lock, rest in fischer_moves(phase, process, lock, wait):
                target = (phases[:process] + next_phase + phases[process + 1 :], next_lock)
                edges.append(f"{name((phases, lock))} -> {name(target)} on a {rest}")
                if name(target) not in seen:
                    seen.add(name(target))
                    states.append(target)
    return automaton(name(states[0]), "clash", edges)


def tasks(deadline: int) -> str:
    """Six tasks run in turns, each for 100 to 150, and each must run again within the deadline."""
    edges = []
    for task, clock in enumerate(CLOCKS):
        guard = f"100 <= {CLOCKS[task - 1]} <= 150 && {clock} <= {deadline}"
        edges.append(f"s{task} -> s{(task + 1) % len(CLOCKS)} on a if {guard} reset {clock}")
    return automaton("s0", "s0", edges)


def tangle(seed: int) -> str:
    """Ten states and thirty edges, each with three random comparisons."""
    source, edges = random.Random(seed), []
    for edge in range(30):
        ends = (edge, (edge + 1) % 10) if edge < 10 else (source.randrange(10), source.randrange(10))
        signs = ["<", "<=", ">", ">="]
        guard = " && ".join(f"{x} {source.choice(signs)} {source.randint(1, 1000)}" for x in source.sample(CLOCKS, 3))
        edges.append(f"s{ends[0]} -> s{ends[1]} on a if {guard} reset {' '.join(source.sample(CLOCKS, 2))}")
    return automaton("s0", "s9", edges)


def tables(bench: Bench) -> Iterator[Table]:
    table = Table("Timed emptiness, 6 clocks and constants up to 1,000", ["Automaton", "Edges", "Empty", "Seconds"])
    path = bench.scratch / "automaton.tba"

    def decide(text: str, runs: int) -> tuple[bool, float]:
        path.write_text(text)
        run = bench.median([bench.binary, "timed", "empty", path], runs=runs, codes=(0, 1))
        return run.code == 0, run.seconds

    for title, text, expected in [
        ("Fischer's protocol, two critical", fischer(1000), True),
        ("The same with too short a wait", fischer(999), False),
        ("Six tasks in turns, deadline 600", tasks(600), False),
        ("The same with deadline 599", tasks(599), True),
    ]:
        is_empty, seconds = decide(text, 3)
        if is_empty != expected:
            raise BenchError(f"{title}: wrong answer")
        table.add(title, text.count("->"), "yes" if is_empty else "no", f"{seconds:.3f}")
    results = [decide(tangle(seed), 1) for seed in range(20 if bench.quick else 200)]
    empty, slowest = sum(is_empty for is_empty, _ in results), max(seconds for _, seconds in results)
    table.add(f"Slowest of {len(results)} random automata", 30, f"{empty} of them", f"{slowest:.3f}")
    yield table

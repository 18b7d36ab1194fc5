"""What a mean, a quantile and a nested probability cost, beside reachability on the same chain."""

from collections.abc import Iterator
from pathlib import Path

from benchmark import FIXTURES, Bench, BenchError, Table

# One command repeats a question so often that its analysis stands out from reading the file.
REPEATS = 12
QUESTIONS = {
    "Reachability": ("--measure", 'P(F "won")'),
    "Mean": ("--measure", "mean(steps)"),
    "Mean under a condition": ("--measure", 'mean(steps given F "won")'),
    "Nested probability": ("--ctl", 'EF P>0.123456789 [F "won"]'),
}


def write_walk(base: Path, side: int, *, returns: bool) -> Path:
    """A walk in a square, won at the right edge and lost at the others. Unless it `returns`, it never goes back."""
    moves = [(1, 0), (0, 1), (-1, 0), (0, -1)] if returns else [(1, 0), (0, 1), (1, 1), (1, -1)]
    rows, inner = [], []
    for x in range(side):
        for y in range(side):
            state = x * side + y
            if 0 < x < side - 1 and 0 < y < side - 1:
                inner.append(f"{state} 1\n")
                rows += [f"{state} {state + right * side + up} 0.25\n" for right, up in moves]
            else:
                rows.append(f"{state} {state} 1\n")
    start = (side // 2 if returns else 1) * side + (side // 2 if returns else 2 * side // 3)
    won = "".join(f"{(side - 1) * side + y}: 1\n" for y in range(side))
    base.with_suffix(".lab").write_text(f'0="init" 1="won"\n{start}: 0\n{won}')
    base.with_suffix(".srew").write_text(f'# Reward structure "steps"\n{side**2} {len(inner)}\n' + "".join(inner))
    base.with_suffix(".tra").write_text(f"{side**2} {len(rows)}\n" + "".join(rows))
    return base.with_suffix(".tra")


def on_chains(bench: Bench) -> Table:
    table = Table(
        "Measures on a stored chain",
        ["Chain", "States", "Question", "Analysis (s)", "Times reachability"],
        note="The time leaves out that of reading the file.",
    )
    for shape, side in {"Without cycles": 1000, "A walk in the plane": 150}.items():
        side //= 4 if bench.quick else 1
        chain = write_walk(bench.scratch / "walk", side, returns="plane" in shape)
        command = ("analyze", chain, "--memory", "4G", "--json")
        reading = bench.surely(*command, "--measure", "P(true)", runs=3).seconds
        reachability = None
        for name, question in QUESTIONS.items():
            run = bench.surely(*command, "--measure", "P(true)", *question * REPEATS, runs=3)
            report = run.json()
            value = report["measures"][-1]["value"]
            if value["upper"] is None or value["upper"] - value["lower"] > 1e-9 * value["upper"]:
                raise BenchError(f"{name} is {value} on the chain `{shape}`")
            seconds = max(run.seconds - reading, 1e-3) / REPEATS
            reachability = reachability or seconds
            table.add(shape, f"{report['search']['states']:,}", name, f"{seconds:.3f}", f"{seconds / reachability:.1f}")
    return table


def on_a_program(bench: Bench) -> Table:
    coupons = 10 if bench.quick else 15
    table = Table(
        f"Collecting {coupons} coupons, with one worker",
        ["Question", "States", "Whole check (s)", "Times reachability"],
        note="Reachability is asked of the same program without its counter, since that would keep its loop open.",
    )
    classes = bench.compile(FIXTURES / "workloads/Coupons.java")
    questions = [
        ("P(F last == 0)", "uncounted"),
        ("mean(draws)", "counted"),
        ("quantile(draws, 0.1)", "counted"),
    ]
    reachability = None
    for measure, mode in questions:
        options = ("--workers", 1, "--json", "--measure", measure)
        run = bench.surely("check", "-cp", classes, "Coupons", *options, "--", coupons, mode, runs=3)
        report = run.json()
        value, truth = report["measures"][0]["value"], sum(coupons / missing for missing in range(1, coupons + 1))
        if not report["search"]["complete"] or ("mean" in measure and abs(value["lower"] - truth) > 1e-9 * truth):
            raise BenchError(f"{measure} is {value}")
        reachability = reachability or run.seconds
        states = report["search"]["states"]
        table.add(f"`{measure}`", f"{states:,}", f"{run.seconds:.2f}", f"{run.seconds / reachability:.1f}")
    return table


def tables(bench: Bench) -> Iterator[Table]:
    yield on_chains(bench)
    yield on_a_program(bench)

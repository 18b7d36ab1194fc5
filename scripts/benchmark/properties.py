"""What temporal formulas cost on a large stored chain, beside an invariant."""

import random
from collections.abc import Iterator
from pathlib import Path

from benchmark import Bench, BenchError, Table

PAIRS = 8
RESPONSES = [f'G ("a{pair}" -> F "b{pair}")' for pair in range(PAIRS)]
INVARIANT = ("-p", 'G !"bad"')
# Each with how often one command repeats it, so that its analysis stands out from reading the file.
FORMULAS = {
    "`G !bad`": (INVARIANT, 10),
    "`G (a -> F b)`": (("-p", RESPONSES[0]), 10),
    f"{PAIRS} such responses, joined by `&&`": (("-p", " && ".join(RESPONSES)), 1),
    "`AG EF b`": (("--ctl", 'AG EF "b0"'), 10),
}


def write_chain(base: Path, states: int, *, recurrent: bool) -> Path:
    """Each step goes up to 50 states onward. At the far end a run starts again, or else stops in one of 50 states."""
    dice = random.Random(1)
    last = states - 50
    rows = []
    for state in range(states):
        if state >= last:
            rows.append(f"{state} {0 if recurrent else state} 1\n")
        else:
            rows += [f"{state} {state + 1} 0.25\n", f"{state} {state + dice.randint(2, 50)} 0.75\n"]
    base.with_suffix(".tra").write_text(f"{states} {len(rows)}\n" + "".join(rows))

    names = ["init", "bad", *(f"{letter}{pair}" for pair in range(PAIRS) for letter in "ab")]
    lines = [" ".join(f'{index}="{name}"' for index, name in enumerate(names)), "0: 0"]
    for state in range(1, states):
        held = [index for index in range(2, len(names)) if dice.random() < 0.1]
        if held := [1, *held] if state == states - 40 else held:
            lines.append(f"{state}: {' '.join(map(str, held))}")
    base.with_suffix(".lab").write_text("\n".join(lines) + "\n")
    return base.with_suffix(".tra")


def tables(bench: Bench) -> Iterator[Table]:
    states = 20_000 if bench.quick else 2_000_000
    table = Table(
        f"Temporal formulas on {states:,} states",
        ["Chain", "Formula", "Analysis (s)", "Times the invariant", "Peak (MiB)", "Width of the interval"],
        note="Each of 16 labels holds in a random tenth of the states, and `bad` in one state near the far end. "
        "The time includes the counterexample, and leaves out that of reading the file.",
    )
    for shape in ("terminating", "recurrent"):
        chain = write_chain(bench.scratch / shape, states, recurrent=shape == "recurrent")
        command = ("analyze", chain, "--memory", "2G")
        reading = bench.surely(*command, "-p", "true", runs=3).seconds
        invariant = None
        for name, (flag, repeats) in FORMULAS.items():
            found = bench.surely(*command, *flag, "--json").json()["properties"][0]
            if found["verdict"] == "unknown":
                raise BenchError(f"{name} is undecided on the {shape} chain")
            run = bench.surely(*command, *flag * repeats, runs=3 if repeats > 1 else 1)
            seconds = max(run.seconds - reading, 1e-3) / repeats
            invariant = invariant or seconds
            bounds = found.get("violation")
            width = f"{bounds['upper'] - bounds['lower']:.0e}" if bounds else ""
            table.add(shape, name, f"{seconds:.2f}", f"{seconds / invariant:.1f}", f"{run.peak_mib:.0f}", width)
    yield table

"""How far each kind of question goes past `--memory`, `--time` and Ctrl-C. It needs Debian's package junit5.

To cover another kind of question, add a line to `QUESTIONS`.
"""

import shlex
from collections.abc import Iterator
from dataclasses import dataclass

from benchmark import FIXTURES, VERDICTS, Bench, Measurement, Table, Word, measure
from benchmark.junit import JARS

SOURCES = ["workloads/Large.java", "examples/History.java", "examples/Spin.java"]

# None of them fits into the budgets. In a command, {classes} holds the SOURCES and {scratch} what `prepare` writes.
QUESTIONS = {
    "An invariant": "check History -cp {classes} --precision 0",
    "Liveness, on one large cycle": "check Large#plane -cp {classes} -p 'F end'",
    "Nested LTL": "check Large#plane -cp {classes} -p 'G (x > 5 -> F y < 0)' -p 'G F x == 0'",
    "CTL": "check Large#plane -cp {classes} --ctl 'AG EF end' --ctl 'AG P>0.5 [F end]'",
    "A deadline": "check Large#backOff -cp {classes} -p 'F[<=100s] end'",
    "Threads": "check Large#threads -cp {classes} -p 'F end'",
    "Exact fractions": "check Large#square -cp {classes} --exact",
    "A quantile": "check Large#squareSteps -cp {classes} --measure 'quantile(steps, 0.9)'",
    "An exact mean": "check Large#squareSteps -cp {classes} --measure 'mean(steps)' --exact",
    "A mean, on an endless search": "check Large#planeSteps -cp {classes} --measure 'mean(steps)'",
    "A bias over a million values": "check Large#manyValues -cp {classes} --measure 'bias(value, 1000000)'",
    "A distribution of a million values": "check Large#manyValues -cp {classes} --distribution value --json",
    "A counterexample of 500,000 draws": "check Large -cp {classes} --json -- 500000",
    "A counterexample of 3 million draws": "check Large -cp {classes} --json -- 3000000",
    "A counterexample of a million changes": "check Large#manyChanges -cp {classes} -p 'G (odd -> F uncaught)' --json",
    "A long sampled counterexample": "check Large#longRun -cp {classes} -p 'G F odd' --json",
    "A slow counterexample": "check Large#slowFailure -cp {classes}",
    "An endless computation": "check Spin -cp {classes} -- forever",
    "Sampling": "check History -cp {classes} --precision 0 --sample 1000000000",
    "An HTML report": "check Large#plane -cp {classes} -p 'F end' --report {scratch}/report.html",
    "Saving": "check History -cp {classes} --precision 0 --save {scratch}/new.pts",
    "Resuming": "check Large#plane -cp {classes} -p 'F end' --resume {scratch}/plane.pts",
    "Exporting": "check Large#plane -cp {classes} --export {scratch}/plane.drn",
    "An input of 20 MB": "check History -cp {classes} --precision 0 --stdin {scratch}/input",
    "A test": "check BudgetTest#explodes -cp {classes}:{junit}",
    "A suite, for one test": "test BudgetTest#explodes -cp {classes}:{junit}",
    "`analyze` on a saved search": "analyze {scratch}/plane.pts --exact",
    "`analyze` on a line of a million states": "analyze {scratch}/line.tra -p 'G !\"last\"' --json",
    "`regular`": "regular {fixtures}/regular/szymanski.rmc",
}

# A run under `--memory` also gets this much time, and the other runs get the default memory.
MEMORY_SECONDS = 8
# Starting JUnit takes about 70 MiB whatever the budget.
LEAST_TEST_MEBIBYTES = 100
# A budget that is too small for the input is refused, which keeps it too.
CODES = (*VERDICTS, 2)


@dataclass(frozen=True)
class Budgets:
    mebibytes: list[int]
    seconds: list[float]
    interrupts: list[float]


def prepare(bench: Bench) -> dict[str, Word]:
    """Compiles the programs and writes the input files. Returns what the names in a command stand for."""
    classes, junit = bench.compile(*(FIXTURES / source for source in SOURCES)), ":".join(map(str, JARS))
    measure(["javac", "-g", "-cp", junit, "-d", classes, FIXTURES / "junit/BudgetTest.java"])
    states = 1_000_000
    with (bench.scratch / "line.tra").open("w") as rows:
        rows.write(f"{states} {states}\n")
        rows.writelines(f"{state} {min(state + 1, states - 1)} 1\n" for state in range(states))
    (bench.scratch / "line.lab").write_text(f'0="init" 1="last"\n0: 0\n{states - 1}: 1\n')
    with (bench.scratch / "input").open("wb") as data:
        data.truncate(20_000_000)
    plane = ["Large#plane", "-cp", str(classes), "-p", "F end", "--max-states", "300000"]
    bench.surely("check", *plane, "--save", bench.scratch / "plane.pts")
    return {"classes": classes, "junit": junit, "scratch": bench.scratch, "fixtures": FIXTURES}


def run(bench: Bench, command: list[str], *flags: Word, interrupt_after: float | None = None) -> Measurement:
    words = [bench.binary, command[0], *flags, *command[1:]]
    return measure(words, codes=CODES, interrupt_after=interrupt_after, most_output=1 << 16)


def overshoots(bench: Bench, command: list[str], budgets: Budgets) -> tuple[float, float, float]:
    """The greatest peak as a share of `--memory`, and the most seconds past `--time` and past Ctrl-C."""
    capped = ["--time", f"{MEMORY_SECONDS}s"]
    least = LEAST_TEST_MEBIBYTES if any("junit" in word for word in command) else 0
    sizes = {max(size, least) for size in budgets.mebibytes}
    return (
        max(run(bench, command, "--memory", f"{size}M", *capped).peak_mib / size for size in sizes),
        max(run(bench, command, "--time", f"{time}s").reported_seconds - time for time in budgets.seconds),
        max(run(bench, command, interrupt_after=time).reported_seconds - time for time in budgets.interrupts),
    )


def tables(bench: Bench) -> Iterator[Table]:
    budgets = Budgets([64], [1], [1]) if bench.quick else Budgets([64, 200], [1, 4], [2])
    note = (
        f"The worst of the runs with `--memory` of {budgets.mebibytes} MiB, with `--time` of {budgets.seconds} s, "
        f"and with Ctrl-C after {budgets.interrupts} s. Tests get at least {LEAST_TEST_MEBIBYTES} MiB. "
        "Times run from the start of the process to the last byte of its report."
    )
    table = Table("Overshoot", ["Question", "Peak, of `--memory`", "Past `--time` (s)", "After Ctrl-C (s)"], note=note)
    names, rows = prepare(bench), []
    for question, command in QUESTIONS.items():
        rows.append((question, overshoots(bench, [word.format(**names) for word in shlex.split(command)], budgets)))
    memory, late, slow = (max(column) for column in zip(*(figures for _, figures in rows), strict=True))
    for question, (share, past_time, past_interrupt) in [*rows, ("**The worst**", (memory, late, slow))]:
        table.add(question, f"{share:.0%}", f"{max(past_time, 0):.2f}", f"{max(past_interrupt, 0):.2f}")
    yield table

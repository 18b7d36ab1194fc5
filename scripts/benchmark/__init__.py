"""What the groups of benchmark rows share: measuring a process, compiling fixtures and laying out tables."""

import json
import os
import platform
import signal
import subprocess
import tempfile
import threading
import time
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
FIXTURES = ROOT / "jvm-fixtures"
VERDICTS = (0, 1, 3)

Word = str | Path | int


class BenchError(Exception):
    """A measured command failed or gave a wrong answer, so its time means nothing."""


@dataclass(frozen=True)
class Measurement:
    """One finished process."""

    seconds: float
    cpu_seconds: float
    peak_mib: float
    code: int
    stdout: str
    # When it last wrote to its standard output, or else ended.
    reported_seconds: float

    def json(self) -> Any:
        return json.loads(self.stdout)


@dataclass
class Table:
    title: str
    columns: Sequence[str]
    rows: list[Sequence[object]] = field(default_factory=list)
    note: str = ""

    def add(self, *cells: object) -> None:
        self.rows.append(cells)

    def markdown(self) -> str:
        rows = [self.columns, ["---"] * len(self.columns), *self.rows]
        lines = ["| " + " | ".join(str(cell).replace("|", "\\|") for cell in row) + " |" for row in rows]
        return "\n".join([f"### {self.title}", "", *lines, "", *([self.note, ""] if self.note else [])])


def measure(
    command: Sequence[Word],
    *,
    cwd: Path = ROOT,
    codes: Collection[int] = (0,),
    interrupt_after: float | None = None,
    most_output: int = -1,
) -> Measurement:
    """Runs a command once, perhaps with a Ctrl-C after some seconds. Its exit code must be one of `codes`.

    The peak of a child is at least that of this process, so a large output should be read only up to `most_output`.
    """
    words = [str(word) for word in command]
    with tempfile.TemporaryFile() as out, tempfile.TemporaryFile() as err:
        start, started_at = time.perf_counter(), time.time()
        child = subprocess.Popen(words, cwd=cwd, stdin=subprocess.DEVNULL, stdout=out, stderr=err)
        interrupt = threading.Timer(interrupt_after or 0, os.kill, (child.pid, signal.SIGINT))
        if interrupt_after is not None:
            interrupt.start()
        _, status, usage = os.wait4(child.pid, 0)
        interrupt.cancel()
        seconds = time.perf_counter() - start
        child.returncode = os.waitstatus_to_exitcode(status)
        out.seek(0)
        err.seek(0)
        if child.returncode not in codes:
            raise BenchError(f"`{' '.join(words)}` exited {child.returncode}: {err.read().decode(errors='replace')}")
        stdout = out.read(most_output).decode(errors="replace")
        reported = os.fstat(out.fileno()).st_mtime - started_at if stdout else seconds
    cpu_seconds = usage.ru_utime + usage.ru_stime
    return Measurement(seconds, cpu_seconds, usage.ru_maxrss / 1024, child.returncode, stdout, reported)


@dataclass(frozen=True)
class Bench:
    """What a group is given: the binary, an empty folder, and whether to keep sizes small."""

    binary: Path
    scratch: Path
    quick: bool

    def median(self, command: Sequence[Word], *, runs: int = 1, codes: Collection[int] = (0,)) -> Measurement:
        """The run of median wall time."""
        measured = [measure(command, codes=codes) for _ in range(1 if self.quick else runs)]
        return sorted(measured, key=lambda run: run.seconds)[len(measured) // 2]

    def surely(self, *args: Word, runs: int = 1) -> Measurement:
        """Measures the binary, which may give any verdict."""
        return self.median([self.binary, *args], runs=runs, codes=VERDICTS)

    def compile(self, *sources: Path, release: int | None = None) -> Path:
        """Compiles sources against the Java API, so that javac is not measured. Returns the class folder."""
        api, classes = self.scratch / "surely.jar", self.scratch / "classes"
        measure([self.binary, "jar", api])
        target = ["--release", str(release)] if release else []
        measure(["javac", "-g", *target, "-cp", api, "-d", classes, *sources])
        return classes


def describe_machine() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    lines = cpuinfo.read_text().splitlines() if cpuinfo.exists() else []
    model = next(
        (line.partition(":")[2].strip() for line in lines if line.startswith("model name")), platform.machine()
    )
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    return f"{model}, {os.cpu_count()} cores, {memory:.0f} GiB, {platform.system()}"

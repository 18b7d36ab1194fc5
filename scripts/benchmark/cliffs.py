"""What a transition costs beside things that it leaves alone, and beside a condition that calls the library.

It needs Debian's packages junit5, liblogback-java and libjackson2-databind-java.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from benchmark import FIXTURES, Bench, BenchError, Table, Word, measure
from benchmark._search import expect

RUNS = 5
# The length of the walk whose time is subtracted, as that of starting and of the call itself.
SHORT = 100
JARS = [
    Path(f"/usr/share/java/{name}.jar")
    for name in (
        *("slf4j-api", "logback-core", "logback-classic"),
        *("jackson-core", "jackson-annotations", "jackson-databind"),
        *("junit-jupiter-api", "junit-jupiter-engine", "junit-platform-launcher"),
    )
]
CALLS = {
    "scanner": "`Scanner`",
    "decimal": "`DecimalFormat`",
    "calendar": "`Calendar`",
    "digest": "`MessageDigest`",
    "logging": "`java.util.logging`",
}
SOURCES = {
    "AfterLogback": """public class AfterLogback {
        static final org.slf4j.Logger LOG = org.slf4j.LoggerFactory.getLogger(AfterLogback.class);
        public static void main(String[] args) { LOG.info("begins"); AfterLibrary.walk(Integer.parseInt(args[0])); }
    }""",
    "AfterJackson": """import com.fasterxml.jackson.databind.ObjectMapper;
    public class AfterJackson {
        static ObjectMapper kept;
        public static void main(String[] args) throws Exception {
            ObjectMapper mapper = new ObjectMapper();
            mapper.readTree(mapper.writeValueAsString(java.util.Map.of("steps", 1)));
            kept = args[0].equals("kept") ? mapper : null;
            AfterLibrary.walk(Integer.parseInt(args[1]));
        }
    }""",
    "WalkTest": """class WalkTest {
        @org.junit.jupiter.api.Test void walks() { AfterLibrary.walk(Integer.getInteger("steps")); }
    }""",
}


@dataclass(frozen=True)
class Walk:
    """A row. `{}` in its arguments stands for the length of the walk."""

    name: str
    arguments: Sequence[str]


def nanoseconds(bench: Bench, options: Sequence[Word], walk: Walk) -> tuple[int, float]:
    """The states of the long walk, and the time of one of its transitions."""
    found = []
    for steps in (SHORT, 400 if bench.quick else 1414):
        target, *rest = (word.format(steps) for word in walk.arguments)
        run = bench.surely("check", target, *options, *rest, runs=RUNS)
        found.append((expect(run.json(), "exhausted")["search"], run.seconds))
    (short, start), (long, whole) = found
    return long["states"], (whole - start) * 1e9 / (long["transitions"] - short["transitions"])


def compare(bench: Bench, options: Sequence[Word], title: str, walks: Sequence[Walk]) -> Table:
    note = f"One worker, no audit, the median of {RUNS} runs. The time of a walk of {SHORT} steps is subtracted."
    table = Table(title, ["Walk", "States", "Nanoseconds a transition", "Times the first row"], note=note)
    costs = [nanoseconds(bench, options, walk) for walk in walks]
    for walk, (states, cost) in zip(walks, costs, strict=True):
        table.add(walk.name, f"{states:,}", f"{cost:.0f}", f"{cost / costs[0][1]:.2f}")
    return table


def tables(bench: Bench) -> Iterator[Table]:
    if missing := [jar.name for jar in JARS if not jar.exists()]:
        raise BenchError(f"/usr/share/java lacks {', '.join(missing)}; install the packages that cliffs.py names")
    for name, source in SOURCES.items():
        (bench.scratch / f"{name}.java").write_text(source)
    sources = [FIXTURES / f"{name}.java" for name in ("workloads/AfterLibrary", "workloads/Watched")]
    classes, jars = bench.scratch / "classes", ":".join(map(str, JARS))
    measure(["javac", "-g", "-cp", jars, "-d", classes, *sources, *bench.scratch.glob("*.java")])
    options: list[Word] = ["-cp", f"{classes}:{jars}", "--json", "--precision", 0, "--workers", 1, "--no-audit"]

    walks = [
        Walk("With no call", ["AfterLibrary", "--", "none", "{}"]),
        *(Walk(f"After {name}", ["AfterLibrary", "--", call, "{}"]) for call, name in CALLS.items()),
        Walk("After Logback, with the logger kept", ["AfterLogback", "--", "{}"]),
        Walk("After Jackson", ["AfterJackson", "--", "dropped", "{}"]),
        Walk("After Jackson, with the mapper kept", ["AfterJackson", "--", "kept", "{}"]),
        Walk("As a JUnit 5 test", ["WalkTest#walks", "-Dsteps={}"]),
    ]
    yield compare(bench, options, "A transition after a library call", walks)
    conditions = ["size < 5", "list.size() < 5", "!list.contains(5)"]
    walks = [Walk(f"`G {condition}`", ["Watched", "-p", f"G ({condition})", "--", "{}"]) for condition in conditions]
    yield compare(bench, options, "A transition under a condition", walks)

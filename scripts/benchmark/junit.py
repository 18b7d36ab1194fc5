"""`surely test` against JUnit's console launcher on small tests. It needs Debian's package junit5."""

from collections.abc import Iterator
from pathlib import Path

from benchmark import Bench, BenchError, Table, measure

RUNS = 3
TESTS = 200
JARS = [
    Path(f"/usr/share/java/{name}.jar")
    for name in ("junit-jupiter-api", "junit-jupiter-engine", "junit-platform-console", "junit-platform-launcher")
]


def source(name: str, tests: range) -> str:
    """Every second test rolls a die, and the others make no choice."""
    bodies = ["assertEquals({0}, List.of({0}).get(0));", "assertTrue(random.nextInt(6) + {0} < 6 + {0});"]
    methods = "".join(f"    @Test void test{test}() {{ {bodies[test % 2].format(test)} }}\n" for test in tests)
    return (
        "import static org.junit.jupiter.api.Assertions.*;\nimport java.util.*;\nimport org.junit.jupiter.api.*;\n"
        f"class {name} {{\n    Random random;\n    @BeforeEach void prepare() {{ random = new Random(); }}\n"
        f"{methods}}}\n"
    )


def tables(bench: Bench) -> Iterator[Table]:
    if not all(jar.exists() for jar in JARS):
        raise BenchError("JUnit 5 is not in /usr/share/java; install the package junit5")
    junit = ":".join(map(str, JARS))
    columns = ["Classes", "Console launcher (s)", "`surely test` (s)", "Times the launcher", "With one worker (s)"]
    note = f"The median of {RUNS} runs. Half of the tests roll a die. The audit is on."
    table = Table(f"{TESTS} small JUnit 5 tests", columns, note=note)
    for classes in (1, 10, 50):
        folder, each = bench.scratch / str(classes), TESTS // classes
        folder.mkdir()
        for number in range(classes):
            name = f"Small{number}Test"
            (folder / f"{name}.java").write_text(source(name, range(number * each, (number + 1) * each)))
        measure(["javac", "-g", "-cp", junit, "-d", folder, *folder.glob("*.java")])
        console = ["org.junit.platform.console.ConsoleLauncher", "--scan-classpath", str(folder), "--details=summary"]
        launcher = bench.median(["java", "-ea", "-cp", f"{folder}:{junit}", *console], runs=RUNS)
        ours = bench.surely("test", folder, "-cp", junit, "--json", runs=RUNS)
        alone = bench.surely("test", folder, "-cp", junit, "--workers", 1, runs=RUNS)
        passed = sum(test["verdict"] == "pass" for test in ours.json()["tests"])
        if passed != TESTS or f"{TESTS} tests successful" not in launcher.stdout:
            raise BenchError(f"not all {TESTS} tests pass")
        ratio = ours.seconds / launcher.seconds
        table.add(classes, f"{launcher.seconds:.2f}", f"{ours.seconds:.2f}", f"{ratio:.1f}", f"{alone.seconds:.2f}")
    yield table

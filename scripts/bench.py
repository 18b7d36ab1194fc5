#!/usr/bin/env python3
"""Runs the benchmarks and prints their tables as Markdown, for docs/performance.md.

Each public module of scripts/benchmark/ is a group of rows, with a function `tables(bench)`.
Run it on an idle machine: the figures are wall times of whole processes.
"""

import argparse
import importlib
import os
import pkgutil
import subprocess
import sys
import tempfile
from pathlib import Path

import benchmark
from benchmark import ROOT, Bench, BenchError, describe_machine


def optimised_binary(profile: str) -> Path:
    """The binary that $SURELY names, or else a fresh build with this Cargo profile."""
    if named := os.environ.get("SURELY"):
        return Path(named).resolve()
    subprocess.run(["cargo", "build", "--profile", profile, "--locked"], cwd=ROOT, check=True)
    return ROOT / "target" / profile / "surely"


def main() -> int:
    known = [module.name for module in pkgutil.iter_modules(benchmark.__path__) if not module.name.startswith("_")]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("groups", nargs="*", metavar="GROUP", help=f"any of {', '.join(known)} (default: all)")
    parser.add_argument("--quick", action="store_true", help="small sizes and one run each, to try the script out")
    parser.add_argument("--fast", action="store_true", help="build with the profile `fast`, which rebuilds in seconds")
    options = parser.parse_args()
    if unknown := set(options.groups) - set(known):
        parser.error(f"no such group: {', '.join(sorted(unknown))}")
    if options.fast and os.environ.get("SURELY"):
        parser.error("--fast chooses how to build, but $SURELY names a binary; drop one of them")

    binary = optimised_binary("fast" if options.fast else "release")
    build = ", built without link-time optimisation" if options.fast else ""
    print(f"Measured on {describe_machine()}{build}.\n")
    failed = False
    for group in options.groups or known:
        with tempfile.TemporaryDirectory() as scratch:
            bench = Bench(binary, Path(scratch), options.quick)
            try:
                for table in importlib.import_module(f"benchmark.{group}").tables(bench):
                    print(table.markdown(), flush=True)
            except BenchError as error:
                print(f"{group}: {error}", file=sys.stderr)
                failed = True
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())

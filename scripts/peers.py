"""Installs the checkers that surely is compared with. They are oracles and peers, and never part of the product."""

import importlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
STORM = "stormpy==2.0.0"
PYTHON = ROOT / "target/python/bin/python"


def _need(kind: str, *packages: str) -> None:
    command = ["bash", "-c", f'set -e; source .ci/tools.sh; need_{kind} "$@"', "bash", *packages]
    subprocess.run(command, cwd=ROOT, check=True, stdout=sys.stderr)


def storm_python() -> Path:
    """A Python that can import stormpy."""
    _need("python", STORM)
    return PYTHON


def restart_with_storm() -> None:
    """Installs stormpy, and starts the running script again in that Python unless it runs there already."""
    python = storm_python()
    if Path(sys.prefix).resolve() != PYTHON.parents[1].resolve():
        os.execv(python, [str(python), *sys.argv])
    importlib.invalidate_caches()


def need_spin() -> None:
    """Puts SPIN and the C compiler that it needs on the path."""
    if not (shutil.which("spin") and shutil.which("gcc")):
        _need("debian", "spin", "gcc", "libc6-dev")

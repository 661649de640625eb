"""The project's chores, on any system: `python tasks.py demo|test|lint|bench [ARGUMENT ...]`.

Each first sets up `.venv`, if that is missing or older than `pyproject.toml`.
"""

import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")


def run(module: str, *arguments: str, output: str | None = None) -> None:
    """Run a module in `.venv`, and stop if it fails. What it prints may go to a file."""
    print(module, *arguments, file=sys.stderr, flush=True)
    command = [str(PYTHON), "-m", module, *arguments]
    ran = subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE if output else None)
    if ran.returncode:
        sys.exit(ran.returncode)
    if output:
        (ROOT / output).write_bytes(ran.stdout)


def install(*, dev: bool) -> None:
    """The package, editable, and with `dev` all that its tests need."""
    stamps = [VENV / ".installed", *[VENV / ".installed-dev"] * dev]
    changed = (ROOT / "pyproject.toml").stat().st_mtime
    if not PYTHON.exists():
        venv.create(VENV, with_pip=True, symlinks=sys.platform != "win32")
    if not stamps[-1].exists() or stamps[-1].stat().st_mtime < changed:
        run("pip", "install", "-q", "-e", ".[dev]" if dev else ".")
        for stamp in stamps:
            stamp.touch()


def demo(*more: str) -> None:
    """Scan the way to Mars, and leave a ranked table and a plot in `demo`."""
    (ROOT / "demo").mkdir(exist_ok=True)
    run("gpushape_cli", "scan", "data/mars.toml", "-o", "demo/mars.h5", "--force", *more)
    run("gpushape_cli", "top", "demo/mars.h5", "--format", "csv", output="demo/top.csv")
    run("gpushape_cli", "plot", "demo/mars.h5", "-o", "demo/porkchop.png", "--force")


def test(*more: str) -> None:
    """The tests, in two processes."""
    run("pytest", "-q", "-n", "2", *more)


def lint(*more: str) -> None:
    """Style and types."""
    run("ruff", "check", ".", *more)
    run("ruff", "format", "--check", ".")
    run("mypy")


def bench(*more: str) -> None:
    """The benchmarks, or those that are named."""
    run("benchmarks", *more)


TASKS = {task.__name__: task for task in (demo, test, lint, bench)}

if __name__ == "__main__":
    if len(sys.argv) < 2 or sys.argv[1] not in TASKS:
        sys.exit(__doc__)
    install(dev=sys.argv[1] != "demo")
    TASKS[sys.argv[1]](*sys.argv[2:])

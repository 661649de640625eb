"""What a whole Monte Carlo run costs beyond its kernel, and beside the first release."""

import tempfile
import time
from pathlib import Path
from typing import Any

import gpushape
from benchmarks.common import report
from benchmarks.released import HERE, RELEASE, least_seconds, released_tree, usage
from benchmarks.scan import write_catalog
from gpushape.api.montecarlo import stored_plan
from gpushape.backends import open_backend

REPEATS = 2
TARGETS = 5000
SURVEY: dict[str, Any] = {
    "origin": "earth",
    "depart": "62000..64000",
    "tof_days": "400..1400",
    "seed": 1,
}
SPACECRAFT = {"mass_kg": "1000..2000", "isp_s": 3000}
CASES: dict[str, dict[str, Any]] = {
    "fuel": {"samples": 60_000, "thrust_n": "loguniform:0.1..1"},
    "keplerian": {"samples": 2_000_000},
    "rapid": {"samples": 2_000_000, "model": "rapid"},
    "rapid --revs 1": {"samples": 10_000_000, "model": "rapid", "revs": 1},
}
CLOCKS = {"wall": time.perf_counter, "CPU": time.process_time}


def timed(job: Any, *arguments: Any, **keywords: Any) -> tuple[Any, list[float]]:
    """A job's result, and its time by each of the clocks."""
    began = [clock() for clock in CLOCKS.values()]
    result = job(*arguments, **keywords)
    return result, [clock() - then for clock, then in zip(CLOCKS.values(), began, strict=True)]


def seconds(output: Path, **options: Any) -> dict[str, list[float]]:
    """Times of the call from start to end, and of its kernel alone on the same draws."""
    result, whole = timed(gpushape.montecarlo, **SURVEY, **SPACECRAFT, **options, output=output)
    plan, backend = stored_plan(result), open_backend(threads=options["threads"])
    output.unlink()
    times = {"whole": whole, "as drawn": [0.0] * len(CLOCKS), "sorted": [0.0] * len(CLOCKS)}
    for block in plan.blocks(backend.block_size(plan.model)):
        drawn = plan.batch(backend, block)
        for name, inputs in (("as drawn", drawn.draws.inputs), ("sorted", drawn.ordered)):
            _, own = timed(backend.run, plan.model, plan.legs(backend, inputs).batch())
            times[name] = [sum(pair) for pair in zip(times[name], own, strict=True)]
    return times


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        output, catalog = Path(name) / "draws.h5", write_catalog(Path(name) / "rocks.csv", TARGETS)
        print(f"A whole run against its kernel: {TARGETS} targets, one thread")
        for title, case in CASES.items():
            runs = [seconds(output, catalog=catalog, threads=1, **case) for _ in range(REPEATS)]
            for column, clock in enumerate(CLOCKS):
                best = {key: min(run[key][column] for run in runs) for key in runs[0]}
                rate = case["samples"] / best["whole"] / 1e3
                report(f"  {title}, {clock} time: the run", rate, "k/s")
                for kernel in ("as drawn", "sorted"):
                    share = 100 * best[kernel] / best["whole"]
                    report(f"    of the kernel's rate, {kernel}", share, "%", "70")

        line = ["montecarlo", "--from", "earth", "--catalog", catalog, "--seed", 1, "-q", "--force"]
        line += ["--depart", SURVEY["depart"], "--tof", SURVEY["tof_days"], "-o", output]
        fuel = [*line, "--mass", 1000, "--thrust", 0.25, "--isp", 3000, "--threads", 1]
        fuel += ["--samples", 200_000]
        both = least_seconds({"now": (fuel, HERE), "then": (fuel, released_tree())})
        report(f"The command with fuel, over {RELEASE}", both["then"] / both["now"], target="1.5")

        print("Peak memory of the command, with its summary")
        for samples in (2_000_000, 20_000_000):
            used = usage([*line, "--revs", 1, "--samples", samples])
            report(f"  {samples:,} draws", used.megabytes, "MB")


if __name__ == "__main__":
    main()

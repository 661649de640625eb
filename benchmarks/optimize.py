"""The indirect method: its answers and speed, and `fuel` measured against it."""

import time
from collections import Counter

import numpy as np

from benchmarks.accuracy import REFERENCE, expected
from benchmarks.common import near_earth_transfers, report
from gpushape import Status
from gpushape.astro.constants import MU_SUN_KM3_S2
from gpushape.astro.elements import equinoctial_to_state
from gpushape.backends import host_backend
from gpushape.kernels.models import Model
from gpushape.mission.leg import Leg
from gpushape.mission.spacecraft import Spacecraft
from gpushape.paper.convergence import table7
from gpushape.solve.indirect import solve_leg
from gpushape.solve.solution import Solution
from gpushape.solve.sources import read_legs

# Each option at a lesser and at a greater value.
OPTIONS = {
    "launch_vinf_km_s": (1.5, 3.0),
    "arrival_vinf_km_s": (0.5, 2.0),
    "duty_cycle": (0.7, 0.9),
    "full_power_au": (1.0, 1.5),
}
MARGINS = (1.02, 1.05, 1.1, 1.3)


def seeded_legs(count: int, seed: int) -> list[Leg]:
    """Out to near-Earth orbits and back, at 0.1 to 0.4 mm/s² and an Isp of 1800 to 4000 s."""
    transfers, random = near_earth_transfers(count, seed), np.random.default_rng([seed, 1])
    pairs = equinoctial_to_state(np.stack([transfers.start, transfers.end], 1), MU_SUN_KM3_S2)
    pairs[1::2] = pairs[1::2, ::-1].copy()
    engines = random.uniform((0.15, 1800), (0.6, 4000), (count, 2))
    return [
        Leg(start, end, days, MU_SUN_KM3_S2, Spacecraft(1500.0, thrust, isp))
        for (start, end), days, (thrust, isp) in zip(
            pairs, transfers.tof_days, engines, strict=True
        )
    ]


def timed(legs: list[Leg]) -> tuple[list[Solution], np.ndarray]:
    """Each leg's solution, and its CPU time."""
    solutions, clock = [], [time.thread_time()]
    for leg in legs:
        solutions.append(solve_leg(leg))
        clock.append(time.thread_time())
    return solutions, np.diff(clock)


def column(solutions: list[Solution], name: str) -> np.ndarray:
    """One value of each, or NaN."""
    return np.array([item.values.get(name, np.nan) for item in solutions])


def estimate(legs: list[Leg], name: str) -> np.ndarray:
    """One output of `fuel` at its default accuracy."""
    models = (Model("fuel", min_thrust=name == "min_thrust_n") for x in legs)
    runs = (host_backend().run(model, leg.batch()) for model, leg in zip(models, legs, strict=True))
    return np.array([results[name][0] for results in runs])


def references() -> None:
    """Published optima, the reference transfers, and the paper's Table 7."""
    published = read_legs(REFERENCE / "literature.csv").legs
    gap = column(timed(published)[0], "propellant_kg") - expected("literature", "ref_propellant_kg")
    report("literature.csv: worst difference", 1e3 * np.abs(gap).max(), "g", "50")
    (long,), _ = timed(read_legs(REFERENCE / "table3.csv").legs)
    report("the paper's Table 3 transfer", long.values["propellant_kg"], "kg")
    solutions, seconds = timed(read_legs(REFERENCE / "optima.csv").legs)
    ratio = column(solutions, "propellant_kg") / expected("optima", "ref_propellant_kg")
    report("optima.csv: converged", 100 * np.isfinite(ratio).mean(), "%")
    report("  at most 0.1 % over", 100 * (ratio <= 1.001).mean(), "%", "98")
    report("  over 0.1 % under", 100 * (ratio < 0.999).mean(), "%")
    report("  highest", 100 * (np.nanmax(ratio) - 1), "% over")
    report("  largest miss", np.nanmax(column(solutions, "miss_km")), "km")
    report("  median CPU time", np.median(seconds), "s", "0.3")
    report("  longest", seconds.max(), "s")


def guesses(runs: int = 100) -> None:
    """Our guess beside random ones, near the paper's Dionysus epochs."""
    for row in table7(runs, 0):
        if row["runs"]:
            target = "95" if row["guess"] == "fuel" else ""
            report(
                f"Dionysus, {row['guess']} guess: converged", row["converged_percent"], "%", target
            )
            report("  CPU time for each optimum", row["cpu_s"] or np.nan, "s")


def least_thrust(count: int = 150) -> None:
    """Find each transfer's least thrust exactly, and ask `fuel` about a little more."""
    legs = seeded_legs(count, 1)
    claimed = estimate(legs, "min_thrust_n")
    exact = np.array([_least_thrust(*pair) for pair in zip(legs, claimed, strict=True)])
    known = np.isfinite(exact)
    report(f"least thrust found, of {count} transfers", known.sum(), "")
    error = 100 * (claimed / exact - 1)[known]
    report("  `fuel` gives none", np.isnan(error).sum(), "")
    for share in (0, 5, 50, 95, 100):
        report(f"  its error, percentile {share}", np.nanpercentile(error, share), "%")
    for margin in MARGINS:
        spare = [
            x.flown_with(thrust_n=margin * t) for x, t in zip(legs, exact, strict=True) if t > 0
        ]
        statuses = estimate(spare, "status")
        for status in (Status.TOO_LITTLE_THRUST, Status.NOT_CONVERGED):
            target = "2" if (margin, status) == (1.1, Status.TOO_LITTLE_THRUST) else ""
            what = f"  at {margin} times it, `fuel` says {status.label}"
            report(what, 100 * (statuses == status).mean(), "%", target)


def _least_thrust(leg: Leg, claimed: float) -> float:
    """Lower the thrust until the solver, coming down from above, finds where solutions end."""
    thrust = 0.9 * claimed if claimed > 0 else leg.thrust_n
    while (found := solve_leg(leg.flown_with(thrust_n=thrust))).status == Status.OK:
        thrust *= 0.7
    return found.values.get("min_thrust_n", np.nan)


def operations(count: int = 50) -> None:
    """With each option, `fuel` against the optimum, on transfers that `fuel` finds flyable."""
    legs = seeded_legs(8 * count, 2)
    for name, (less, more) in OPTIONS.items():
        lesser = [leg.flown_with(**{name: less}) for leg in legs]
        lesser = [x for x, s in zip(lesser, estimate(lesser, "status"), strict=True) if s == 1]
        lesser = lesser[:count]
        greater = [leg.flown_with(**{name: more}) for leg in lesser]
        (low, _), (high, _) = timed(lesser), timed(greater)
        print(f"{name} {less} and {more}:", dict(Counter(x.status.label for x in low + high)))
        dv = column(low + high, "dv_km_s")
        error = 100 * np.abs(estimate(lesser + greater, "dv_km_s") / np.maximum(dv, 1e-9) - 1)
        report("  `fuel`'s ΔV error: median", np.nanmedian(error), "%", "3")
        report("  95th percentile", np.nanpercentile(error, 95), "%")
        dearer = dv[len(low) :] > dv[: len(low)] * (1 + 1e-6)
        report("  optima that cost more at the greater value", dearer.sum(), "", "0")


def main() -> None:
    """Print all four groups of figures."""
    references()
    guesses()
    least_thrust()
    operations()

"""What one `fuel` estimate costs, against one `rapid` shape of the same transfer."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np

import gpushape
from benchmarks.common import (
    SPACECRAFT,
    Transfers,
    best_seconds,
    flyable,
    near_earth_transfers,
    report,
)
from benchmarks.released import HERE, RELEASE, least_seconds, released_tree
from benchmarks.scan import write_catalog
from gpushape.astro.constants import AU_KM, DAY_S, MU_SUN_KM3_S2
from gpushape.astro.elements import equinoctial_to_state
from gpushape.astro.period import period_days
from gpushape.backends import open_backend
from gpushape.bodies import planets
from gpushape.kernels.models import Model

REPEATS = 40  # of the shapes, so that they run about as long as the estimates


def mars_grid() -> Transfers:
    """Neighbours in a scan are alike, so fewer lanes wait for the slowest."""
    bodies = planets()
    depart, tof = (x.ravel() for x in np.mgrid[61800:62600:20.0, 400:2000:16.0])
    earth, mars = bodies.find("earth"), bodies.find("mars")
    return Transfers(bodies.elements(earth, depart), bodies.elements(mars, depart + tof), tof)


def measure(title: str, transfers: Transfers) -> None:
    """Only transfers that can be flown count: the others are dropped early, and would flatter."""
    double, single = (open_backend("cpu", p, threads=1) for p in ("float64", "float32"))
    fuel = Model("fuel")
    transfers, revs = flyable(transfers)
    repeated = np.tile(np.arange(len(revs)), REPEATS)
    fixed, auto = (transfers.batch(counts, **SPACECRAFT) for counts in (revs, None))
    seconds = best_seconds(
        {
            "rapid": partial(double.run, Model("rapid"), transfers[repeated].batch(revs[repeated])),
            "fixed": partial(double.run, fuel, fixed),
            "auto": partial(double.run, fuel, auto),
            "float32": partial(single.run, fuel, fixed),
            "accuracy 2": partial(double.run, Model("fuel", 2), fixed),
            "least thrust": partial(double.run, Model("fuel", min_thrust=True), fixed),
        },
        rounds=4,
    )
    print(f"{title}: {len(revs):,} transfers, one core")
    report("fuel at a given count", len(revs) / seconds["fixed"], "/s")
    report("  over one rapid shape", REPEATS * seconds["fixed"] / seconds["rapid"], target="≤ 60")
    report("--revs auto over a given count", seconds["auto"] / seconds["fixed"], target="≤ 3")
    for name in ("float32", "accuracy 2", "least thrust"):
        report(f"{name} over the default", seconds[name] / seconds["fixed"])


def beside_neural_lowthrust() -> None:
    """That network is trained on less than a revolution, so these are hops in the main belt."""
    try:
        import neural_lowthrust
    except ImportError:
        print("neural-lowthrust is not installed, so it is left out.")
        return
    rng, count = np.random.default_rng(0), 2000
    start = rng.uniform(
        (2.5 * AU_KM, *[-0.1] * 2, *[-0.03] * 2, 0),
        (2.9 * AU_KM, *[0.1] * 2, *[0.03] * 2, 6.28),
        (count, 6),
    )
    days = rng.uniform(200, 600, count)
    end = start + rng.normal(0, (0.04 * AU_KM, 0.03, 0.03, 0.01, 0.01, 0.05), (count, 6))
    end[:, 5] = (end[:, 5] + 2 * np.pi * days / period_days(start, MU_SUN_KM3_S2)) % (2 * np.pi)
    hops, _ = flyable(Transfers(start, end, days))
    states = (1e3 * equinoctial_to_state(x, MU_SUN_KM3_S2) for x in (hops.start, hops.end))
    table = np.column_stack([*states, hops.tof_days * DAY_S]).tolist()
    rows = [[*row, *SPACECRAFT.values(), 1e9 * MU_SUN_KM3_S2] for row in table]
    folder = Path(neural_lowthrust.__path__[0], "models", "eigen_model_large")
    network, prepare = (
        neural_lowthrust.EigenFastPredictor(str(folder)),
        neural_lowthrust.nn_input_1_rotate_lambert,
    )
    backend, batch = open_backend("cpu", threads=1), hops.batch(**SPACECRAFT)
    jobs = {
        "neural-lowthrust": lambda: [1e-3 * network.fast_predict_vector(prepare(x)) for x in rows],
        "fuel": lambda: backend.run(Model("fuel"), batch)["dv_km_s"],
    }
    fine = backend.run(Model("fuel", 8), batch)["dv_km_s"]
    print(f"Main-belt hops: {len(rows):,} transfers, one core, --revs auto")
    for name, seconds in best_seconds(jobs, rounds=3).items():
        report(name, len(rows) / seconds, "/s")
        gap = np.nanmedian(np.abs(jobs[name]() / fine - 1))
        report("  median difference from fuel at accuracy 8", 100 * gap, "%")


def hardware() -> None:
    """Transfers that a plain spacecraft can fly, and then with real hardware."""
    transfers, _ = flyable(near_earth_transfers(4000))
    ends = [equinoctial_to_state(x, MU_SUN_KM3_S2) for x in (transfers.start, transfers.end)]
    engine = {"thruster": "NEXT-C", "power_kw": 8.0}
    crafts = {
        "plain": SPACECRAFT,
        "a throttle table": engine | {"mass_kg": 1500.0, "power_kw": 20.0, "thrusters": 2},
        "a table and a launcher": engine
        | {"launcher": "Falcon-9-RTLS", "power_kw": 20.0, "thrusters": 2},
        "the same with a weak engine": engine | {"launcher": "Falcon-9-ASDS"},
    }
    run = partial(gpushape.evaluate, *ends, transfers.tof_days, backend="cpu", threads=1)
    seconds = best_seconds({name: partial(run, **craft) for name, craft in crafts.items()}, 2)
    for name in list(crafts)[1:]:
        report(f"{name}, over a plain spacecraft", seconds[name] / seconds["plain"], target="≤ 2")


def beside_the_release() -> None:
    """Monte Carlo draws over a catalog have no neighbours, and so show the kernel alone."""
    with tempfile.TemporaryDirectory() as name:
        line = ["montecarlo", "--from", "earth", "--depart", "61770..62866", "--tof", "400..1400"]
        line += ["--catalog", str(write_catalog(Path(name) / "rocks.csv", 5000)), "--seed", "1"]
        line += ["--mass", "1000", "--thrust", "0.25", "--isp", "3000", "--samples", "200000"]
        line += ["--threads", "1", "-q", "--force", "-o", str(Path(name) / "draws.h5")]
        seconds = least_seconds({"now": (line, HERE), "then": (line, released_tree())})
    report(f"Monte Carlo draws, over {RELEASE}", seconds["then"] / seconds["now"], target="≥ 1.5")


def main() -> None:
    """Print the ratios."""
    measure("Random near-Earth asteroids", near_earth_transfers(4000))
    measure("A Mars grid", mars_grid())
    beside_neural_lowthrust()
    hardware()
    beside_the_release()

"""Each model's errors against the reference transfers.

`python -m benchmarks.accuracy PICTURE.png` also draws the estimates against the optima.
"""

import sys
import warnings
from pathlib import Path

import numpy as np
from scipy.stats import spearmanr

import gpushape
from benchmarks.common import SPACECRAFT, near_earth_transfers
from gpushape.backends import open_backend
from gpushape.kernels.models import Model
from gpushape.tables import read_table

REFERENCE = Path(__file__).resolve().parents[1] / "data" / "reference"
SETTINGS = (("rapid", 1), ("keplerian", 1), ("fuel", 0.5), ("fuel", 1), ("fuel", 2), ("fuel", 4))


def expected(name: str, column: str) -> np.ndarray:
    """A column of a reference file."""
    table = read_table(REFERENCE / f"{name}.csv", lambda cells: "tof_days" in cells)
    return table.numbers(table.find(column))


def estimates(name: str, model: str, accuracy: float = 1) -> gpushape.Transfers:
    """A model's answers to a reference file."""
    with warnings.catch_warnings(action="ignore", category=gpushape.GpushapeWarning):
        return gpushape.evaluate_file(REFERENCE / f"{name}.csv", model=model, accuracy=accuracy)


def main() -> None:
    """Print the errors."""
    for model in ("rapid", "keplerian"):
        found = estimates("shapes", model)
        error = np.abs(found.dv_km_s / expected("shapes", f"ref_{model}_dv_km_s") - 1)
        print(f"{model} quadrature error: median {np.median(error):.1e}, worst {error.max():.1e}")
    peak = estimates("shapes", "rapid").peak_accel_mm_s2
    error = np.abs(peak / expected("shapes", "ref_rapid_peak_accel_mm_s2") - 1)
    print(f"rapid peak acceleration error: worst {error.max():.1e}")

    optimum, revs = expected("optima", "ref_dv_km_s"), expected("optima", "ref_revs")
    print("model      accuracy  answered  median %   95th %  highest %  lowest % at ref_revs  rank")
    for model, accuracy in SETTINGS:
        found = estimates("optima", model, accuracy)
        error = 100 * (found.dv_km_s / optimum - 1)
        median, tail = np.nanpercentile(np.abs(error), [50, 95])
        rank = spearmanr(found.dv_km_s[found.ok], optimum[found.ok]).statistic
        print(
            f"{model:<11}{accuracy:>8}{found.ok.sum():>10}{median:>10.2f}{tail:>9.2f}"
            f"{np.nanmax(error):>11.2f}{error[found.revs == revs].min():>22.2f}{rank:>7.3f}"
        )
    error = estimates("literature", "fuel").propellant_kg / expected(
        "literature", "ref_propellant_kg"
    )
    print(f"fuel on literature.csv: propellant within {100 * np.abs(error - 1).max():.2f} %")

    batch = near_earth_transfers(10_000).batch(**SPACECRAFT)
    for model, bound in (("rapid", 1e-3), ("keplerian", 1e-3), ("fuel", 5e-3)):
        double, single = (
            open_backend("cpu", p).run(Model(model), batch)["dv_km_s"]
            for p in ("float64", "float32")
        )
        share = np.isclose(single, double, rtol=bound, equal_nan=True).mean()
        print(f"{model} in float32: within {bound:g} of float64 for {100 * share:.2f} %")


def draw(path: str) -> None:
    """Each model's ΔV against the optimum's."""
    from matplotlib.figure import Figure

    optimum = expected("optima", "ref_dv_km_s")
    figure = Figure(figsize=(10, 3.6), layout="constrained")
    for axes, model in zip(
        figure.subplots(1, 3, sharey=True), ("rapid", "keplerian", "fuel"), strict=True
    ):
        axes.axline((1, 1), (10, 10), color="0.6", linewidth=1, zorder=0)
        axes.scatter(optimum, estimates("optima", model).dv_km_s, s=9, alpha=0.7, linewidths=0)
        axes.set(title=model, xlabel="Best known optimum (km/s)", xscale="log", yscale="log")
        axes.set(xlim=(2, 32), ylim=(2, 64))
        for axis, ticks in ((axes.xaxis, [2, 5, 10, 20]), (axes.yaxis, [2, 5, 10, 20, 50])):
            axis.set_ticks(ticks, map(str, ticks))
        axes.minorticks_off()
    figure.axes[0].set_ylabel("Model's ΔV (km/s)")
    figure.savefig(path, dpi=110)


if __name__ == "__main__":
    main()
    for picture in sys.argv[1:]:
        draw(picture)

"""Gravity assists: missions to Jupiter over ten seeds, and whether Mars helps to the main belt.

Each search is a whole command on one thread, and every mission that it keeps is flown by SciPy.
`python -m benchmarks.assists N` runs N seeds.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np

import gpushape
from benchmarks.common import report
from benchmarks.released import HERE, usage
from gpushape.astro.constants import AU_KM
from gpushape.bodies import resolve
from gpushape.mission.gravity import Gravity
from gpushape.mission.link import Meeting

sys.path.append(str(HERE / "tests"))
from assisted import flown

DATA = HERE / "data"
TO_JUPITER = [
    *("--visit", "earth@2020-01-01..2030-01-01", "--visit", "jupiter@2022-01-01..2040-01-01"),
    *("--max-tof", 3652.5, "--mass", 20000, "--thrust", 2.26, "--isp", 6000),
    *("--launch-vinf", 2, "--min-altitude", 622),
]


class Searches:
    """Runs commands, and keeps the worst that SciPy finds in their missions."""

    def __init__(self, folder: Path) -> None:
        self.folder, self.missions = folder, 0
        self.miss_au = self.gap_m_s = self.too_low_km = 0.0

    def run(self, *arguments: object) -> tuple[gpushape.Solutions, float]:
        """The optima, and the processor seconds."""
        output = self.folder / "found.h5"
        more = ["--optimize", "--threads", 1, "--quiet", "--force", "-o", output]
        seconds = usage(["search", *arguments, *more]).seconds
        found = gpushape.open_solutions(output)
        for rank in range(1, len(found.tours) + 1):
            self._fly(found.tour(rank))
        return found, seconds

    def _fly(self, mission: gpushape.Solutions) -> None:
        settings, legs = mission.settings, [item.leg for item in mission.items]
        bodies = resolve([leg.target for leg in legs], bodies_file=settings["bodies"])
        gravities = {
            number: Gravity.of(bodies.take([number]), settings["min_altitude_km"])
            for number, leg in enumerate(legs)
            if leg.link.meeting is Meeting.ASSIST
        }
        gpushape.export(mission, path := self.folder / "flight.csv", force=True)
        flight = flown(path, bodies.states, {n: one.gm_km3_s2 for n, one in gravities.items()})
        lowest = [one.radius_km + one.min_altitude_km for one in gravities.values()]
        self.missions += 1
        self.miss_au = max(self.miss_au, flight.miss_au)
        self.gap_m_s = max([self.gap_m_s, *flight.speed_gaps_m_s])
        self.too_low_km = max([self.too_low_km, *(lowest - flight.periapses_km)])


def main(seeds: int = 10) -> None:
    """Print the figures."""
    with tempfile.TemporaryDirectory() as folder:
        searches = Searches(Path(folder))
        fixed = DATA / "earth_mars_jupiter.toml"
        found, seconds = [searches.run(fixed) for _ in range(2)][-1]  # the first may compile
        report("Earth-Mars-Jupiter", found.final_mass_kg[-1], "kg", "16,020")
        report("  processor time", seconds, "s")
        for passes, least_kg in ((2, 17580), (1, 16990)):
            via = ["--via", "earth"] * passes
            runs = [searches.run(*TO_JUPITER, *via, "--seed", seed) for seed in range(seeds)]
            masses = np.sort([found.final_mass_kg[-1] for found, _ in runs])
            print(f"{passes} pass(es) of the Earth, kg by seed: {masses.round(1).tolist()}")
            report(f"  seeds at {least_kg:,} kg", 100 * np.mean(masses >= least_kg), "%", "90")
            report("  median processor time", float(np.median([s for _, s in runs])), "s")
            report("  longest", max(s for _, s in runs), "s", "about 120, on one core")
        for name in ("dawn", "psyche"):
            found, seconds = searches.run(DATA / f"{name}.toml")
            for route, mass in zip(found.tours.name, found.tours.final_mass_kg, strict=True):
                report(route, mass, "kg")
            report("  processor time", seconds, "s", "120")
    report("Missions flown by SciPy", searches.missions, "")
    report("  worst miss of a body", searches.miss_au * AU_KM, "km")
    report("  worst gap between two excess speeds", searches.gap_m_s, "m/s", "1")
    report("  most under the least altitude", searches.too_low_km, "km")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))

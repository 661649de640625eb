"""A Monte Carlo run's settings, checked, with every default worked out."""

import secrets
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

from gpushape.costing.choice import choose_model
from gpushape.errors import GpushapeWarning, InputError
from gpushape.mission import values
from gpushape.mission.commands import MONTECARLO, PER_DRAW
from gpushape.mission.given import Given
from gpushape.mission.naming import Naming
from gpushape.mission.options import OPTIONS
from gpushape.mission.spacecraft import Spacecraft
from gpushape.sampling.distributions import Distribution, parse_distribution
from gpushape.scanning.mission import Mission, Times

EPOCHS = ("depart", "arrive")
QUANTITIES = (*EPOCHS, "tof_days", *PER_DRAW)
# The variable that each kind of budget limits. Budgets only shape the summary.
BUDGETS = {"budget_kg": "propellant_kg", "budget_km_s": "dv_km_s"}

_RUN = "A Monte Carlo run"
_FRESH_SEED_BITS = 32  # short enough to type, and exact in any reader of JSON


@dataclass(frozen=True)
class Study:
    """What is drawn, and how. `envelope` is the mission between the ends of the distributions."""

    envelope: Mission
    distributions: dict[str, Distribution]
    budgets: dict[str, list[float]]
    seed: int
    samples: int = 1 << 16
    sampler: str = "random"
    clones: bool = False
    keep: str = "inputs"

    @classmethod
    def read(cls, given: Given) -> Self:
        """From the options of `montecarlo`."""
        drawn = {
            name: parse_distribution(
                given[name], OPTIONS[name].flag, values.epoch if name in EPOCHS else values.positive
            )
            for name in QUANTITIES
            if name in given
        }
        envelope = _envelope(given, drawn)
        return given.make(
            cls,
            envelope=envelope,
            distributions=drawn,
            budgets=given.make(choose_budgets, has_propellant=envelope.spacecraft.burns_mass),
            seed=given.get("seed", secrets.randbits(_FRESH_SEED_BITS)),
        )

    @classmethod
    def stored(cls, settings: Mapping[str, Any]) -> Self:
        """The inverse of `settings`. What there was to warn of was said when the file was begun."""
        with warnings.catch_warnings(action="ignore", category=GpushapeWarning):
            return cls.read(Given(MONTECARLO, settings))

    @property
    def settings(self) -> dict[str, Any]:
        """Arguments of `montecarlo` that give these draws again."""
        return {
            **{name: v for name, v in self.envelope.settings.items() if name in MONTECARLO},
            **{name: drawn.setting for name, drawn in self.distributions.items()},
            **{n: getattr(self, n) for n in ("samples", "seed", "sampler", "clones", "keep")},
            **{name: self.budgets.get(name) for name in BUDGETS},
        }

    def spacecraft(self, draws: Mapping[str, Any]) -> Spacecraft:
        """The spacecraft of one draw or of many, from their variables."""
        drawn = {name: draws[name] for name in PER_DRAW if name in draws}
        return self.envelope.spacecraft.changed(**drawn)


def choose_budgets(
    has_propellant: bool,
    budget_kg: list[float] | None = None,
    budget_km_s: list[float] | None = None,
) -> dict[str, list[float]]:
    """The budgets under their one argument of `BUDGETS`, or nothing."""
    if budget_kg and budget_km_s:
        raise InputError("--budget limits propellant and --dv-budget ΔV; give only one of them.")
    if budget_kg and not has_propellant:
        raise InputError(
            "--budget is in kg of propellant, which needs --mass and --isp; give both, or give "
            "--dv-budget in km/s."
        )
    return {name: own for name, own in zip(BUDGETS, (budget_kg, budget_km_s), strict=True) if own}


def _envelope(given: Given, drawn: Mapping[str, Distribution]) -> Mission:
    naming = given.make(Naming)
    naming.require_origin(_RUN)
    depart, tof, arrive = (
        drawn[n].ends if n in drawn else None for n in ("depart", "tof_days", "arrive")
    )
    down, across = (ends and (ends[1] - ends[0] or 1) for ends in (depart, tof or arrive))
    times = Times.of(depart, tof, arrive, None, down, across, run=_RUN)
    # The kindest spacecraft, so that a run is refused only if no draw could do.
    kindest = {n: drawn[n].ends[n != "dry_mass_kg"] for n in PER_DRAW if n in drawn}
    craft = given.make(Spacecraft, **kindest)
    model = choose_model(given, craft)
    return given.without(["keep"]).make(
        Mission, naming=naming, times=times, spacecraft=craft, model=model
    )

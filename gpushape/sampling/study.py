"""A Monte Carlo run's settings, checked, with every default worked out."""

import secrets
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from typing import Any

from gpushape.errors import InputError
from gpushape.kernels.models import Model
from gpushape.sampling.distributions import Distribution, parse_distribution
from gpushape.sampling.streams import SAMPLERS
from gpushape.scanning import mission_file, values
from gpushape.scanning.costs import SPACECRAFT
from gpushape.scanning.mission import Mission, parse_mission
from gpushape.scanning.plan import MAX_CANDIDATES

KEEP = ("inputs", "states")
EPOCHS = ("depart", "arrive")
QUANTITIES = (*EPOCHS, "tof_days", *SPACECRAFT)
# The variable that each kind of budget limits. Budgets only shape the summary.
BUDGETS = {"budget_kg": "propellant_kg", "budget_km_s": "dv_km_s"}
# Each argument of `montecarlo`, and its flag.
FLAGS = {
    **{
        name: flag
        for name, flag in mission_file.FLAGS.items()
        if not name.endswith("step_days") and name != "origin_where"
    },
    "samples": "samples",
    "seed": "seed",
    "sampler": "sampler",
    "clones": "clones",
    "budget_kg": "budget",
    "budget_km_s": "dv-budget",
}

_SAMPLES = 1 << 16
_SEED_BITS = 64
_FRESH_SEED_BITS = 32  # short enough to type, and exact in any reader of JSON


@dataclass(frozen=True)
class Study:
    """What is drawn, and how. `envelope` is the scan between the ends of the distributions."""

    envelope: Mission
    distributions: dict[str, Distribution]
    samples: int
    seed: int
    sampler: str
    clones: bool
    keep: str
    budgets: dict[str, list[float]]

    @property
    def cost_model(self) -> Model:
        """The model, with its options."""
        return self.envelope.cost_model

    @property
    def precision(self) -> str:
        """The name of the kernel's floating-point type."""
        return self.envelope.precision

    @property
    def settings(self) -> dict[str, Any]:
        """Arguments of `montecarlo` that give these draws again."""
        return {
            **{name: value for name, value in asdict(self.envelope).items() if name in FLAGS},
            **{name: drawn.setting for name, drawn in self.distributions.items()},
            **{n: getattr(self, n) for n in ("samples", "seed", "sampler", "clones", "keep")},
            **{name: self.budgets.get(name) for name in BUDGETS},
        }


def parse_study(options: Mapping[str, Any]) -> Study:
    """Check the arguments of `montecarlo`, of which those absent or None take defaults."""
    given = {name: value for name, value in options.items() if value is not None}
    drawn = {
        name: parse_distribution(
            given[name], "--" + FLAGS[name], values.epoch if name in EPOCHS else values.positive
        )
        for name in QUANTITIES
        if name in given
    }
    envelope = {**given, "keep": None}
    for name, distribution in drawn.items():
        low, high = distribution.ends
        if name in SPACECRAFT:  # the kindest, so that a run is refused only if no draw could do
            envelope[name] = low if name == "dry_mass_kg" else high
        else:
            envelope[name] = distribution.ends
            envelope["depart_step_days" if name == "depart" else "tof_step_days"] = high - low or 1
    try:
        mission = parse_mission(envelope)
    except InputError as error:
        raise InputError(str(error).replace("A scan ", "A Monte Carlo run ")) from None
    samples = values.whole(given.get("samples", _SAMPLES), "--samples")
    if not 1 <= samples <= MAX_CANDIDATES:
        raise InputError(f"--samples is {given['samples']}; give 1 to {MAX_CANDIDATES:.0e}.")
    return Study(
        envelope=mission,
        distributions=drawn,
        samples=samples,
        seed=_seed(given["seed"]) if "seed" in given else secrets.randbits(_FRESH_SEED_BITS),
        sampler=values.choice(given.get("sampler", SAMPLERS[0]), "--sampler", SAMPLERS),
        clones=values.switch(given.get("clones", False), "--clones"),
        keep=values.choice(given.get("keep", KEEP[0]), "--keep", KEEP),
        budgets=parse_budgets(given, has_propellant={"mass_kg", "isp_s"} <= drawn.keys()),
    )


def parse_budgets(options: Mapping[str, Any], has_propellant: bool) -> dict[str, list[float]]:
    """The budgets in rising order, under their one argument of `BUDGETS`; or nothing."""
    budgets: dict[str, list[float]] = {}
    for name in BUDGETS:
        if (value := options.get(name)) is not None:
            many = isinstance(value, Iterable) and not isinstance(value, str)
            numbers = {values.positive(v, "--" + FLAGS[name]) for v in (value if many else [value])}
            budgets |= {name: sorted(numbers)} if numbers else {}
    if len(budgets) > 1:
        raise InputError("--budget limits propellant and --dv-budget ΔV; give only one of them.")
    if "budget_kg" in budgets and not has_propellant:
        raise InputError(
            "--budget is in kg of propellant, which needs --mass and --isp; give both, or give "
            "--dv-budget in km/s."
        )
    return budgets


def _seed(value: Any) -> int:
    text = str(value).strip()  # not by way of a float, which would merge large seeds
    if not (text.isdecimal() and len(text) < _SEED_BITS and int(text) < 1 << _SEED_BITS):
        raise InputError(f"--seed is {value!r}; give a whole number from 0 to 2^{_SEED_BITS} - 1.")
    return int(text)

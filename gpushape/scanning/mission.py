"""A scan's settings, checked, with every default worked out."""

import os
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any, TypeVar

from gpushape.astro.constants import MU_SUN_KM3_S2
from gpushape.errors import InputError
from gpushape.kernels.models import Model
from gpushape.scanning import values
from gpushape.scanning.costs import SPACECRAFT, choose_model, choose_precision
from gpushape.scanning.grid import Grid, Steps, default_step
from gpushape.scanning.mission_file import FLAGS
from gpushape.scanning.node_sets import choose_spline
from gpushape.scanning.operations import check_sunlit, choose_operations

KEEP = ("cell", "all", "target", "sets")

Value = TypeVar("Value")


@dataclass(frozen=True)
class Mission:
    """The fields are arguments of `scan`, so a file's stored settings can be parsed again."""

    origin: str | tuple[str, ...]
    origin_where: tuple[str, ...] | None
    to: tuple[str, ...] | None
    catalog: str | None
    where: tuple[str, ...] | None
    bodies: str | None
    mu_km3_s2: float
    depart: tuple[float, float]
    tof_days: tuple[float, float] | None
    arrive: tuple[float, float] | None
    depart_step_days: float
    tof_step_days: float
    mass_kg: float | None
    thrust_n: float | None
    isp_s: float | None
    dry_mass_kg: float | None
    launch_vinf_km_s: float
    arrival_vinf_km_s: float
    duty_cycle: float
    full_power_au: float | None
    model: str
    revs: str
    accuracy: float
    min_thrust: bool
    segments: tuple[int, ...] | None
    node_sets: int | None
    keep: str
    precision: str

    @property
    def origins(self) -> tuple[str, ...]:
        """The names and catalogs to leave from."""
        return (self.origin,) if isinstance(self.origin, str) else self.origin

    @property
    def grid(self) -> Grid:
        """The epochs."""
        ends, option = (self.arrive, "--arrive") if self.arrive else (self.tof_days, "--tof")
        assert ends is not None
        return Grid(
            Steps.across(self.depart, self.depart_step_days, "--depart"),
            Steps.across(ends, self.tof_step_days, option),
            by_arrival=self.arrive is not None,
        )

    @property
    def cost_model(self) -> Model:
        """The model, with its options."""
        spline = choose_spline(self.model, vars(self))
        return Model(
            self.model,
            self.accuracy,
            self.min_thrust,
            operations=choose_operations(vars(self)),
            spline=replace(spline, keep_sets=self.keeps_sets),
        )

    @property
    def keeps_sets(self) -> bool:
        """Whether the node sets are an axis of the file."""
        return self.model == "spline" and self.keep in ("all", "sets")


def parse_mission(options: Mapping[str, Any]) -> Mission:
    """Check the arguments of `scan`, of which those that are absent or None take defaults."""

    def get(name: str, read: Callable[[Any, str], Value]) -> Value | None:
        value = options.get(name)
        return None if value is None else read(value, "--" + FLAGS[name])

    origin, depart = get("origin", origin_texts), get("depart", _epochs)
    to, catalog = get("to", values.texts), get("catalog", path_text)
    tof, arrive = get("tof_days", _durations), get("arrive", _epochs)
    if origin is None:
        raise InputError("A scan needs a body or a catalog to leave from; give --from earth.")
    if depart is None:
        raise InputError("A scan needs departures; give --depart 2028-01-01..2031-01-01.")
    second = tof or arrive
    if second is None or (tof and arrive):
        raise InputError(
            "A scan needs either flight times or arrivals; give one of --tof 300..1500 and "
            "--arrive 2029-01-01..2033-01-01."
        )
    step = get("step_days", values.positive)
    spacecraft = {name: get(name, values.positive) for name in SPACECRAFT}
    mass, dry_mass = spacecraft["mass_kg"], spacecraft["dry_mass_kg"]
    if mass and dry_mass and dry_mass > mass:
        raise InputError(
            f"--dry-mass {dry_mass:g} is more than --mass {mass:g}; give the mass with empty tanks."
        )
    model = choose_model(options, spacecraft)
    mu = get("mu_km3_s2", values.positive) or MU_SUN_KM3_S2
    check_sunlit(model.operations, mu)
    revs = values.revolutions(options.get("revs"))
    mission = Mission(
        origin=origin[0] if len(origin) == 1 else origin,
        origin_where=get("origin_where", values.texts),
        to=to,
        catalog=catalog,
        where=get("where", values.texts),
        bodies=get("bodies", path_text),
        mu_km3_s2=mu,
        depart=depart,
        tof_days=tof,
        arrive=arrive,
        depart_step_days=get("depart_step_days", values.positive) or step or default_step(depart),
        tof_step_days=get("tof_step_days", values.positive) or step or default_step(second),
        **{**spacecraft, **asdict(model.operations)},
        model=model.name,
        revs="auto" if revs == values.AUTO_REVS else "..".join(map(str, dict.fromkeys(revs))),
        accuracy=model.accuracy,
        min_thrust=model.min_thrust,
        segments=model.spline.segments if model.name == "spline" else None,
        node_sets=model.spline.node_sets if model.name == "spline" else None,
        keep=values.choice(options.get("keep") or KEEP[0], "--keep", KEEP),
        precision=choose_precision(options.get("precision")),
    )
    if mission.keep == "sets" and not mission.keeps_sets:
        raise InputError(f"The {model.name} model has no node sets to keep; give --node-sets.")
    if mission.grid.longest_flight_days <= 0:
        raise InputError(
            f"--arrive {options['arrive']} leaves no flight time after --depart "
            f"{options['depart']}; give later arrivals."
        )
    return mission


def path_text(value: Any, option: str) -> str:
    """A file's path, with `~` written out."""
    if not isinstance(value, str | os.PathLike) or not os.fspath(value) or "\0" in str(value):
        raise InputError(f"{option} is {value!r}; give the path of a file.")
    return os.path.expanduser(value)


def origin_texts(value: Any, option: str) -> tuple[str, ...]:
    """Names and paths as text. A path object gets a folder, so that it is not taken for a name."""
    items = value if isinstance(value, list | tuple) else [value]
    if any(isinstance(item, os.PathLike) for item in items):
        value = [
            os.path.abspath(path_text(v, option)) if isinstance(v, os.PathLike) else v
            for v in items
        ]
    return values.texts(value, option)


def _epochs(value: Any, option: str) -> tuple[float, float]:
    return values.span(value, option, values.epoch)


def _durations(value: Any, option: str) -> tuple[float, float]:
    return values.span(value, option, _flight_time)


def _flight_time(value: Any, option: str) -> float:
    days = values.number(value, option)
    if days <= 0:
        raise InputError(f"{option} has a flight time of {days:g} days; give more than zero.")
    return days

"""A scan's settings, checked, with every default worked out."""

import warnings
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from typing import Any, Self

from gpushape.backends import PRECISIONS
from gpushape.costing.choice import choose_model, model_settings
from gpushape.errors import GpushapeWarning, InputError
from gpushape.kernels.models import Model
from gpushape.mission import values
from gpushape.mission.commands import SCAN
from gpushape.mission.given import Given
from gpushape.mission.naming import Naming
from gpushape.mission.objective import Objective, objective_for
from gpushape.mission.round_trip import RoundTrip
from gpushape.mission.spacecraft import Spacecraft
from gpushape.mission.varying import Variations
from gpushape.scanning.grid import Grid, Steps, default_step

Span = tuple[float, float]
_LAUNCH_EXCESS = {"c3_km2_s2", "launch_vinf_km_s"}


@dataclass(frozen=True)
class Times:
    """The ends and the steps of a grid. One of `tof_days` and `arrive` is None."""

    depart: Span
    tof_days: Span | None
    arrive: Span | None
    depart_step_days: float
    tof_step_days: float

    @classmethod
    def of(
        cls,
        depart: Span | None = None,
        tof_days: Span | None = None,
        arrive: Span | None = None,
        step_days: float | None = None,
        depart_step_days: float | None = None,
        tof_step_days: float | None = None,
        *,
        run: str = "A scan",
    ) -> Self:
        """From the options of these names. `run` is what the messages call the work."""
        if depart is None:
            raise InputError(
                f"{run} needs departures; give --depart, as in 2028-01-01..2031-01-01."
            )
        second = tof_days or arrive
        if second is None or (tof_days and arrive):
            raise InputError(
                f"{run} needs either flight times or arrivals; give one of --tof, as in 300..1500, "
                "and --arrive."
            )
        down = depart_step_days or step_days or default_step(depart)
        times = cls(
            depart, tof_days, arrive, down, tof_step_days or step_days or default_step(second)
        )
        if times.grid.longest_flight_days <= 0:
            raise InputError("--arrive leaves no flight time after --depart; give later arrivals.")
        return times

    @cached_property
    def grid(self) -> Grid:
        """The epochs."""
        ends, option = (self.arrive, "--arrive") if self.arrive else (self.tof_days, "--tof")
        assert ends is not None
        return Grid(
            Steps.across(self.depart, self.depart_step_days, "--depart"),
            Steps.across(ends, self.tof_step_days, option),
            by_arrival=self.arrive is not None,
        )


@dataclass(frozen=True)
class Mission:
    """What a scan costs, and how. Where numbers vary, `spacecraft` has the first of each."""

    naming: Naming
    times: Times
    spacecraft: Spacecraft
    model: Model
    revs: tuple[int, int] = values.AUTO_REVS
    keep: str = "cell"
    precision: str = PRECISIONS[0]
    every_cell: bool = False
    variations: Variations = field(default_factory=Variations)
    trip: RoundTrip | None = None

    def __post_init__(self) -> None:
        self.spacecraft.check_sunlit(self.naming.mu_km3_s2)
        if self.keep == "sets" and not self.keeps_sets:
            raise InputError(
                f"The {self.model.name} model has no node sets to keep; give --node-sets."
            )
        if self.trip is not None:
            self._check_trip(self.trip)

    @classmethod
    def read(cls, given: Given) -> Self:
        """From the options of `scan`."""
        naming, variations = given.make(Naming), given.make(Variations.read)
        first = next(variations.combinations())
        # The two ways to give the launch's excess are one number.
        given = given.without(_LAUNCH_EXCESS if first.keys() & _LAUNCH_EXCESS else ())
        spacecraft = given.make(Spacecraft, **first)
        naming.require_origin("A scan")
        times, model = given.make(Times.of), choose_model(given, spacecraft)
        parts = {"naming": naming, "times": times, "spacecraft": spacecraft, "model": model}
        trip = given.make(RoundTrip.of, flights=times.tof_days)
        mission = given.make(cls, **parts, variations=variations, trip=trip)
        with warnings.catch_warnings(action="ignore", category=GpushapeWarning):
            for variant in mission.variants[1:]:
                choose_model(given, variant)
                variant.check_sunlit(naming.mu_km3_s2)
        return mission

    @classmethod
    def stored(cls, settings: Mapping[str, Any]) -> Self:
        """The inverse of `settings`. What there was to warn of was said when the file was begun."""
        with warnings.catch_warnings(action="ignore", category=GpushapeWarning):
            # A file from before there were shortcuts goes on without them.
            return cls.read(Given(SCAN, {"every_cell": True, **settings}))

    @property
    def settings(self) -> dict[str, Any]:
        """Arguments of `scan` that give this mission again."""
        varied = self.variations.numbers.keys()
        unset = varied | _LAUNCH_EXCESS if varied & _LAUNCH_EXCESS else varied
        return {
            **self.naming.settings,
            **asdict(self.times),
            **RoundTrip.settings_of(self.trip),
            **{n: None if n in unset else v for n, v in self.spacecraft.settings.items()},
            "vary": self.variations.settings,
            **model_settings(self.model),
            "revs": values.revolutions_text(self.revs),
            "keep": self.keep,
            "precision": self.precision,
            "every_cell": self.every_cell,
        }

    @cached_property
    def variants(self) -> list[Spacecraft]:
        """A spacecraft for each combination of the numbers that vary, in the file's order."""
        return [
            self.spacecraft.overlaid(Spacecraft(**own)) for own in self.variations.combinations()
        ]

    @property
    def grid(self) -> Grid:
        """The epochs."""
        return self.times.grid

    @property
    def spans_mjd(self) -> tuple[Span, Span]:
        """The first and last epoch at the origins, and at the targets."""
        depart, flights, arrivals = self.grid.depart, self.grid.second, self.grid.arrival_span_mjd
        if self.trip is None:
            return (depart.first, depart.last), arrivals
        home = depart.last + self.trip.max_tof_days
        return (depart.first, home), (arrivals[0], home - flights.first)

    @property
    def objective(self) -> Objective:
        """What makes a target's best cell."""
        carries = self.trip is not None and self.trip.changes_mass
        return objective_for(self.spacecraft, changes_mass=carries)

    @property
    def cost_model(self) -> Model:
        """The model, told whether to keep its node sets."""
        return replace(self.model, spline=replace(self.model.spline, keep_sets=self.keeps_sets))

    @property
    def keeps_sets(self) -> bool:
        """Whether the node sets are an axis of the file."""
        return self.model.name == "spline" and self.keep in ("all", "sets")

    def _check_trip(self, trip: RoundTrip) -> None:
        refused = {
            "--keep all": self.keep == "all",
            "--min-thrust": self.model.min_thrust,
            "the spline model": self.model.name == "spline",
        }
        if asked := [name for name, given in refused.items() if given]:
            raise InputError(f"A round trip cannot be scanned with {asked[0]}; leave it out.")
        for craft in self.variants:
            trip.check(craft)

"""What plots and reports call a column, a spacecraft and a transfer."""

from collections.abc import Container, Iterable, Mapping
from typing import Any, NamedTuple

from gpushape.costing.choice import stored_model
from gpushape.mission.objective import Objective
from gpushape.mission.options import OPTIONS
from gpushape.mission.spacecraft import Spacecraft
from gpushape.querying.selection import Query
from gpushape.store.quantities import attributes
from gpushape.store.scans import Scan

_UNITS = {
    "km s-1": "km/s",
    "m s-1": "m/s",
    "km2 s-2": "km²/s²",
    "km2/s2": "km²/s²",
    "day": "days",
    "km3/s2": "km³/s²",
    "degree": "°",
}
_TRIP = {
    "stay_days": "a stay of at least {:g} days",
    "max_tof_days": "home within {:g} days",
    "drop_mass_kg": "{:g} kg left there",
    "sample_mass_kg": "{:g} kg taken on",
}


class Caption(NamedTuple):
    """A column's name for people, its unit, and the format of its numbers."""

    name: str
    unit: str = ""
    form: str = ".5g"

    def __str__(self) -> str:
        return f"{self.name} ({self.unit})" if self.unit else self.name

    @property
    def noun(self) -> str:
        """The name inside a sentence."""
        return (
            self.name if self.name in ("ΔV", "C3", "Isp") else self.name[0].lower() + self.name[1:]
        )

    def amount(self, value: float) -> str:
        """Such as "262.08 kg"."""
        return f"{value:{self.form}}{' ' * (self.unit != '°')}{self.unit}".strip()


_CAPTIONS = {
    "name": Caption("Name"),
    "origin": Caption("Origin"),
    "target": Caption("Target"),
    "depart_date": Caption("Departure"),
    "arrive_date": Caption("Arrival"),
    "return_date": Caption("Return"),
    "first_burn_mjd": Caption("First burn"),
    "last_burn_mjd": Caption("Last burn"),
    "leave_date": Caption("Leaves target"),
    "first_burn_days": Caption("First burn after", "days"),
    "last_burn_days": Caption("Last burn ends after", "days"),
    "draw": Caption("Draw"),
    "tof_days": Caption("Flight", "days"),
    "stay_days": Caption("Stay", "days"),
    "trip_days": Caption("Whole trip", "days"),
    "revs": Caption("Revolutions"),
    "dv_km_s": Caption("ΔV", "km/s", ".3f"),
    "propellant_kg": Caption("Propellant", "kg", ".2f"),
    "final_mass_kg": Caption("Delivered mass", "kg", ".2f"),
    "launch_mass_kg": Caption("Launch mass", "kg", ".2f"),
    "peak_accel_mm_s2": Caption("Peak acceleration", "mm/s²", ".4g"),
    "peak_thrust_n": Caption("Peak thrust", "N", ".4g"),
    "thrust_share": Caption("Share of time thrusting", "", ".2f"),
    "min_thrust_n": Caption("Least thrust", "N", ".4g"),
    "c3_km2_s2": Caption("C3", "km²/s²", ".2f"),
    "max_c3_km2_s2": Caption("Most C3", "km²/s²"),
    "declination_deg": Caption("Launch declination", "°", ".1f"),
    "right_ascension_deg": Caption("Launch right ascension", "°", ".1f"),
    "depart_vinf_km_s": Caption("Launch v∞", "km/s", ".3f"),
    "arrive_vinf_km_s": Caption("Arrival v∞", "km/s", ".3f"),
    "close_approach": Caption("Close approach"),
    "return_revs": Caption("Revolutions home"),
    "return_dv_km_s": Caption("ΔV home", "km/s", ".3f"),
    "return_propellant_kg": Caption("Propellant home", "kg", ".2f"),
    "tour": Caption("Tour"),
    "legs": Caption("Legs"),
    "score": Caption("Score"),
    "encounter": Caption("Encounter"),
    "status": Caption("Status"),
    "mass_kg": Caption("Mass at departure", "kg", ".6g"),
    "dry_mass_kg": Caption("Dry mass", "kg", ".6g"),
    "thrust_n": Caption("Thrust", "N"),
    "isp_s": Caption("Isp", "s"),
    "launch_vinf_km_s": Caption("Most launch v∞", "km/s"),
    "arrival_vinf_km_s": Caption("Most arrival v∞", "km/s"),
    "duty_cycle": Caption("Duty cycle"),
    "full_power_au": Caption("Full power out to", "au"),
    "thruster": Caption("Thruster"),
    "thrusters": Caption("Thrusters"),
    "power_kw": Caption("Array power", "kW"),
    "bus_power_kw": Caption("Bus power", "kW"),
    "array_decay": Caption("Array loss in a year"),
    "constant_power": Caption("Constant power"),
    "launcher": Caption("Launcher"),
    "max_launch_mass_kg": Caption("Most launch mass", "kg", ".6g"),
    "launch_margin": Caption("Launch margin"),
}


def caption_of(column: str) -> Caption:
    """A column that is not ours, such as a catalog's, keeps its own name."""
    if column in _CAPTIONS:
        return _CAPTIONS[column]
    about = attributes(column)
    if (name := about["long_name"]) == column:
        return Caption(column)
    unit = about.get("units", "1")
    return Caption(name[0].upper() + name[1:], "" if unit == "1" else unit_text(unit))


def unit_text(unit: str) -> str:
    """As people write it."""
    return _UNITS.get(unit, unit)


def cost_column(goal: Objective, columns: Container[str], varied: Iterable[str] = ()) -> str:
    """The column that shows an objective. A mass says more than the ΔV that it follows.

    Spacecraft that were `varied` are compared by what they deliver.
    """
    if goal.column != "dv_km_s" or "propellant_kg" not in columns:
        return goal.column
    return "final_mass_kg" if varied else "propellant_kg"


def variant_text(values: Mapping[str, float]) -> str:
    """Such as "array power 8 kW", from the values of varied axes."""
    captions = {caption_of(name): value for name, value in values.items()}
    return ", ".join(f"{c.noun} {value:g} {c.unit}".strip() for c, value in captions.items())


def route_text(asked: Query) -> str:
    """Such as "Earth to 845 targets"."""
    scan, masks = asked.scan, asked.filters.pairs
    origins = scan.origin.names[masks.get("origin", slice(None))]
    targets = scan.targets.names[masks.get("target", slice(None))]
    return f"{some(origins, 'origins')} to {some(targets, 'targets')}{and_back(scan)}"


def and_back(scan: Scan) -> str:
    """The end of a title."""
    return " and back" * scan.is_round_trip


def duration_column(scan: Scan) -> str:
    """The time that a row's cost is weighed against."""
    return "trip_days" if scan.is_round_trip else "tof_days"


def duration_text(scan: Scan) -> str:
    """Its name on an axis."""
    return "Whole trip (days)" if scan.is_round_trip else "Flight time (days)"


def some(names: Any, plural: str) -> str:
    """The one name, or a count."""
    return str(names[0]) if len(names) == 1 else f"{len(names):,} {plural}"


def cost_text(row: Mapping[str, Any], goal: Objective) -> str:
    """Such as "262.08 kg, ΔV 5.650 km/s", or the delivered mass if that is the objective."""
    if goal.wants_most:
        return (
            f"{row['final_mass_kg']:.2f} kg delivered, {row['propellant_kg']:.2f} kg of propellant"
        )
    burnt = f"{row['propellant_kg']:.2f} kg, " if row.get("propellant_kg") is not None else ""
    return f"{burnt}ΔV {row['dv_km_s']:.3f} km/s"


def flown_spacecraft(settings: Mapping[str, Any]) -> Spacecraft:
    """Less what differs from draw to draw, and less a thrust that the model did not hold to."""
    fixed = {
        name: value
        for name, value in settings.items()
        if not (isinstance(value, str) and name in OPTIONS)
    }
    if "model" in settings and not stored_model(settings).needs_thrust:
        fixed.pop("thrust_n", None)
    return Spacecraft.of_settings(fixed)


def settings_text(scan: Scan, craft: Spacecraft | None = None) -> str:
    """The model and the spacecraft in a line. `craft` is one row's, where they differ."""
    settings = {**scan.settings, **(craft.settings if craft else {})}
    parts = [f"{scan.settings['model']} model", flown_spacecraft(settings).caption]
    if scan.is_round_trip:
        parts += [text.format(settings[n]) for n, text in _TRIP.items() if settings.get(n)]
    if scan.varied and craft is None:
        parts.append(" and ".join(caption_of(name).noun for name in scan.varied) + " varied")
    parts += [] if scan.complete else [f"unfinished ({scan.percent_done} %)"]
    return ", ".join(filter(None, parts))

"""The spacecraft."""

import copy
import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import KW_ONLY, dataclass, field, fields
from typing import Any, Self

import numpy as np

from gpushape.astro import rocket
from gpushape.astro.constants import AU_KM, MU_SUN_KM3_S2, YEAR_DAYS
from gpushape.astro.elements import Array
from gpushape.backends.batch import namespace
from gpushape.errors import InputError
from gpushape.kernels.fuel.engine import power_share
from gpushape.mission.arrays import real_numbers
from gpushape.mission.hardware.fitting import check_parts
from gpushape.mission.hardware.launcher import launch_curve_of
from gpushape.mission.hardware.thruster import throttle_of
from gpushape.mission.options import MOST_VINF_KM_S, OPTIONS
from gpushape.mission.values import Within, is_several

ENGINE = ("mass_kg", "thrust_n", "isp_s")  # what a thrust limit needs
TABLES = ("thruster", "launcher")
_SINGLE = (*TABLES, "thrusters", "constant_power", "max_launch_mass_kg", "launch_margin")
_LEAST_STAR_MU_KM3_S2 = 0.01 * MU_SUN_KM3_S2  # ten times Jupiter's


class _Derived(float):
    """A number that follows from a table or a C3. `dataclasses.replace` hands it back unasked."""


def _about(
    caption: str, ideal: float | None = None, models: tuple[str, ...] = ()
) -> dict[str, Any]:
    """A number of the spacecraft, which is `ideal` if not given. Only `models` honour another."""
    return {"caption": caption, "ideal": ideal, "models": models}


@dataclass(frozen=True, eq=False, repr=False)
class Spacecraft:
    """A spacecraft, with what its launch and its arrival allow. Give only what is known.

    Each value is a number in the unit of its name, or an astropy quantity. For `evaluate` it may
    be an array too. An excess speed is a free impulse of at most that size, in the best direction,
    and `c3_km2_s2` is the square of the one at launch. The duty cycle scales the thrust. Beyond
    `full_power_au` the thrust falls as 1/r², as it does on solar arrays.

    A `thruster` takes the place of the thrust and the Isp, which then read as those at full power.
    It is a `Thruster`, a built-in name or a file, and gets `power_kw` over r², less the bus's. A
    `launcher` likewise takes the place of the mass and the launch speed, which read as its most.
    """

    mass_kg: Any = field(default=None, metadata=_about("{:g} kg"))
    thrust_n: Any = field(default=None, metadata=_about("{:g} N"))
    isp_s: Any = field(default=None, metadata=_about("Isp {:g} s"))
    _: KW_ONLY
    dry_mass_kg: Any = field(default=None, metadata=_about("dry {:g} kg"))
    launch_vinf_km_s: Any = field(
        default=None, metadata=_about("C3 {c3:.6g} km²/s²", 0.0, ("fuel", "lambert"))
    )
    arrival_vinf_km_s: Any = field(
        default=None, metadata=_about("arrival v∞ {:g} km/s", 0.0, ("fuel", "lambert"))
    )
    duty_cycle: Any = field(default=None, metadata=_about("duty {:.0%}", 1.0, ("fuel",)))
    full_power_au: Any = field(
        default=None, metadata=_about("full power to {:g} au", None, ("fuel",))
    )
    c3_km2_s2: Any = None
    thruster: Any = field(default=None, metadata=_about("{0.name}", None, ("fuel",)))
    thrusters: Any = field(default=None, metadata=_about("{:g} engines", 1, ("fuel",)))
    power_kw: Any = field(default=None, metadata=_about("{:g} kW", None, ("fuel",)))
    bus_power_kw: Any = field(default=None, metadata=_about("bus {:g} kW", 0.0, ("fuel",)))
    array_decay: Any = field(default=None, metadata=_about("{:.1%} lost a year", 0.0, ("fuel",)))
    constant_power: Any = field(default=None, metadata=_about("constant power", False, ("fuel",)))
    launcher: Any = field(default=None, metadata=_about("{0.name}", None, ("fuel",)))
    max_launch_mass_kg: Any = field(default=None, metadata=_about("up to {:g} kg", None, ("fuel",)))
    launch_margin: Any = field(default=None, metadata=_about("margin {:.0%}", 0.0, ("fuel",)))

    def __post_init__(self) -> None:
        typed = {name: value for name, value in vars(self).items() if value is not None}
        follow = _displaced_by(typed.keys() & {"c3_km2_s2", *TABLES})
        typed = {n: v for n, v in typed.items() if not (n in follow and isinstance(v, _Derived))}
        given = {name: _read(name, value) for name, value in typed.items()}
        vars(self).update(given)
        for table in given.keys() & TABLES:
            if rivals := [OPTIONS[n].flag for n in OPTIONS[table].displaces if n in given]:
                hint = " To limit its mass, give --max-launch-mass." * ("--mass" in rivals)
                raise InputError(
                    f"--{table} takes the place of {' and '.join(rivals)}; give one or the other."
                    + hint
                )
        if "c3_km2_s2" in given:
            speed = np.sqrt(given.pop("c3_km2_s2"))
            other = typed.get("launch_vinf_km_s")
            if other is not None and not (is_several(other) and np.all(other == speed)):
                raise InputError("--c3 is the square of --launch-vinf; give only one of them.")
            given["launch_vinf_km_s"] = speed if is_several(speed) else _Derived(speed)
        self._hold(given)
        for bad, value, message in self.faults():
            if np.any(bad):
                place = np.unravel_index(int(np.argmax(bad)), np.shape(bad))
                at = f"Transfer [{', '.join(map(str, place))}]: " if place else ""
                found = namespace(bad).broadcast_to(value, np.shape(bad))[place]
                raise InputError(at + message.format(float(found)))

    @classmethod
    def of_settings(cls, settings: Mapping[str, Any]) -> Self:
        """The spacecraft that a file stores, where None or NaN stands for not given."""
        stored = {name: settings.get(name) for name in _IDEAL}
        stored |= {name: _read(name, stored[name]) for name in TABLES if stored[name] is not None}
        stored["constant_power"] = bool(stored["constant_power"]) or None
        return cls().changed(**{n: v for n, v in stored.items() if v is not None and v == v})

    @property
    def settings(self) -> dict[str, Any]:
        """Every number and table by name, as a file stores them, less what a table gives."""
        tables = {name: table.settings for name, table in self.tables.items()}
        return _IDEAL | dict.fromkeys(self._from_tables()) | self.given | tables

    @property
    def given(self) -> dict[str, Any]:
        """The numbers that it was given."""
        return {name: getattr(self, name) for name in vars(self)["_given"] if name not in TABLES}

    @property
    def tables(self) -> dict[str, Any]:
        """Its thruster and its launcher, if it has them."""
        return {name: table for name in TABLES if (table := getattr(self, name)) is not None}

    @property
    def keywords(self) -> dict[str, Any]:
        """The keywords that make this spacecraft again."""
        return self.given | self.tables

    @property
    def numbers(self) -> dict[str, Any]:
        """Those that it was given, and those that its tables give."""
        return self.given | self._from_tables()

    def changed(self, **numbers: Any) -> Self:
        """A copy with other numbers, which are not checked: a leg may end under its dry mass.

        A number takes the place of the table that would give it, and a table that of its numbers.
        """
        if unknown := numbers.keys() - _IDEAL.keys():
            raise TypeError(f"A spacecraft has no {', '.join(sorted(unknown))}.")
        other = copy.copy(self)
        other._hold(self._kept_beside(numbers) | numbers)
        if "launch_vinf_km_s" in numbers or "launch_vinf_km_s" not in other.given:
            vars(other)["c3_km2_s2"] = None
        return other

    def overlaid(self, changes: "Spacecraft") -> Self:
        """This one with all that `changes` gives, checked as a whole."""
        new = changes.keywords
        return type(self)(**self._kept_beside(new) | new) if new else self

    def in_flight(self, mass_kg: Array) -> Self:
        """The spacecraft on a later leg: with this mass, and with its launch behind it."""
        return self.changed(mass_kg=mass_kg, launch_vinf_km_s=0.0)

    def aged(self, days: Array) -> Self:
        """The spacecraft with its array as it is this long after departure."""
        if self.power_kw is None or self._is_ideal("array_decay"):
            return self
        return self.changed(power_kw=self.power_kw * (1 - self.array_decay) ** (days / YEAR_DAYS))

    @property
    def throttle(self) -> np.ndarray | None:
        """Rows of power in kW, thrust in N and flow in kg/s, for all its engines together."""
        return self.thruster and throttle_of(self.thruster, int(self.thrusters))

    @property
    def launch_curve(self) -> np.ndarray | None:
        """Rows of C3, from 0, and the mass that may be launched."""
        cap = math.inf if self.max_launch_mass_kg is None else float(self.max_launch_mass_kg)
        return self.launcher and launch_curve_of(self.launcher, float(self.launch_margin), cap)

    def faults(self, blanks: bool = False) -> Iterator[tuple[Array, Array, str]]:
        """For each rule: where it is broken, the values, and a message to format one into."""
        for name, value in self.given.items():
            check, flag = OPTIONS[name].check, OPTIONS[name].flag
            if isinstance(check, Within) and is_several(value):  # a lone number passed its option
                bad = ~(check.holds(value) | (np.isnan(value) & blanks))
                yield bad, value, f"{name if blanks else flag} is {{:g}}; give {check.remedy}."
        if self.dry_mass_kg is not None and self.mass_kg is not None:
            dry, wet = ("dry_mass_kg", "mass_kg") if blanks else ("--dry-mass", "--mass")
            wet = wet if self.launcher is None else "the launcher's"
            if not is_several(self.mass_kg):
                wet += f" {float(self.mass_kg):g}"
            message = f"{dry} {{:g}} is more than {wet}; give the mass with empty tanks."
            try:
                yield self.dry_mass_kg > self.mass_kg, self.dry_mass_kg, message
            except ValueError:
                raise InputError("--dry-mass and --mass do not broadcast together.") from None

    def require(self, needed: tuple[str, ...], who: str) -> None:
        """Refuse a spacecraft that lacks one of these numbers, or whose parts do not fit."""
        check_parts(self)
        if missing := [OPTIONS[name].flag for name in needed if getattr(self, name) is None]:
            raise InputError(f"{who} needs more of the spacecraft; give {' and '.join(missing)}.")

    def beyond(self, model: str) -> list[str]:
        """The flags of the numbers that this model cannot honour."""
        return [
            OPTIONS[name].flag
            for name, about in _NUMBERS.items()
            if about["models"] and model not in about["models"] and self.states(name)
        ]

    def check_sunlit(self, mu_km3_s2: float) -> None:
        """Refuse solar power about a planet, as it is reckoned by the distance from the centre."""
        if mu_km3_s2 >= _LEAST_STAR_MU_KM3_S2:
            return
        fault = f"needs the Sun as the centre, but mu is {mu_km3_s2:.12g} km³/s²"
        if self.full_power_au is not None:
            raise InputError(
                f"--full-power-au {fault}; drop it, and give the --thrust that the sunlight there "
                "allows."
            )
        if self.power_kw is not None and not self.constant_power:
            raise InputError(f"A solar array {fault}; give its power there, and --constant-power.")

    def power_at(self, radius_km: Array, days: Array = 0.0) -> Array:
        """The power in kW that is left for a thruster at a distance, this long after departure."""
        self.require(("power_kw",), "A power")
        sunlight = np.where(self.constant_power, 1.0, (AU_KM / radius_km) ** 2)
        return self.aged(days).power_kw * sunlight - self.bus_power_kw

    def thrust_at(self, radius_km: Array, days: Array = 0.0) -> Array:
        """The most thrust in newtons at a distance from the Sun, averaged over the duty cycle."""
        self.require(("thrust_n",), "A thrust")
        if self.thruster is not None:
            return self._on_all_power(1, radius_km, days)
        reach = np.inf if self.full_power_au is None else self.full_power_au * AU_KM
        return self.thrust_n * self.duty_cycle * power_share(reach * reach, 1 / radius_km)

    def flow_at(self, radius_km: Array, days: Array = 0.0) -> Array:
        """The mass flow in kg/s that goes with `thrust_at`."""
        self.require(("isp_s",), "A mass flow")
        if self.thruster is not None:
            return self._on_all_power(2, radius_km, days)
        return rocket.flow_kg_s(self.thrust_at(radius_km), self.isp_s)

    @property
    def burns_mass(self) -> bool:
        """Whether enough is known to turn ΔV into propellant."""
        return self.mass_kg is not None and self.isp_s is not None

    def propellant_kg(self, dv_km_s: Array) -> Array:
        """What it burns to gain this ΔV, or NaN if that cannot be known."""
        if not self.burns_mass:
            return dv_km_s * np.nan
        return rocket.propellant_kg(dv_km_s, self.mass_kg, self.isp_s)

    def runs_dry(self, propellant_kg: Array) -> Array:
        """Whether burning this much would take it under its dry mass."""
        if self.dry_mass_kg is None or self.mass_kg is None:
            return propellant_kg > np.inf
        return propellant_kg > self.mass_kg - self.dry_mass_kg

    @property
    def caption(self) -> str:
        """The spacecraft in a line, without what is unknown or ideal."""
        texts = {
            name: about["caption"].format(getattr(self, name), c3=self.launch_vinf_km_s**2)
            for name, about in _NUMBERS.items()
            if self.states(name)
        }
        if self.arrival_vinf_km_s == MOST_VINF_KM_S:
            texts["arrival_vinf_km_s"] = "a flyby at any speed"
        return ", ".join(text or f"a {name}'s table" for name, text in texts.items())

    def states(self, name: str) -> bool:
        """Whether it was given this number or table, and as something other than the ideal."""
        return name in vars(self)["_given"] and not self._is_ideal(name)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Spacecraft) and all(
            np.array_equal(getattr(self, name), getattr(other, name)) for name in _IDEAL
        )

    def __hash__(self) -> int:
        return hash(tuple(getattr(self, name) for name in _IDEAL))

    def __repr__(self) -> str:
        return f"Spacecraft({', '.join(f'{name}={v!r}' for name, v in self.keywords.items())})"

    def _hold(self, given: dict[str, Any]) -> None:
        given = {name: value for name, value in given.items() if value is not None}
        vars(self).update(_IDEAL | given, _given=tuple(given))
        vars(self).update(self._from_tables())

    def _from_tables(self) -> dict[str, float]:
        found: dict[str, float] = {}
        if (rows := self.throttle) is not None:
            found |= {"thrust_n": rows[-1, 1], "isp_s": rocket.isp_s(*rows[-1, 1:])}
        if (rows := self.launch_curve) is not None:
            found |= {"mass_kg": rows[0, 1], "launch_vinf_km_s": math.sqrt(rows[-1, 0])}
        return {name: _Derived(value) for name, value in found.items()}

    def _kept_beside(self, changes: Mapping[str, Any]) -> dict[str, Any]:
        gone = _displaced_by(name for name, value in changes.items() if value is not None)
        return {name: value for name, value in self.keywords.items() if name not in gone}

    def _on_all_power(self, column: int, radius_km: Array, days: Array) -> Array:
        rows = throttle_of(self.thruster, int(self.thrusters))
        power = self.power_at(radius_km, days)
        return self.duty_cycle * np.interp(power, rows[:, 0], rows[:, column], left=0.0)

    def _is_ideal(self, name: str) -> bool:
        value = getattr(self, name)
        return value is None or (_IDEAL[name] is not None and bool(np.all(value == _IDEAL[name])))


_NUMBERS = {part.name: part.metadata for part in fields(Spacecraft) if part.metadata}
_IDEAL = {name: about["ideal"] for name, about in _NUMBERS.items()}


def _displaced_by(names: Iterable[str]) -> set[str]:
    return {other for name in names for other in OPTIONS[name].displaces}


def _read(name: str, value: Any) -> Any:
    option = OPTIONS[name]
    value = option.plain(value)
    if name in _SINGLE and name not in TABLES and is_several(value):
        raise InputError(f"{option.flag} takes one value for all the transfers.")
    if name in _SINGLE or not is_several(value):
        return option.check(value, option.flag)
    array = real_numbers(namespace(value), value, option.flag)
    if name == "c3_km2_s2":  # `faults` sees only its root
        for extreme in (array.min(), array.max()) if array.size else ():
            option.check(float(extreme), option.flag)
    return array

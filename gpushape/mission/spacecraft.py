"""The spacecraft."""

import copy
from collections.abc import Iterator, Mapping
from dataclasses import KW_ONLY, dataclass, field, fields
from typing import Any, Self

import numpy as np

from gpushape.astro import rocket
from gpushape.astro.constants import AU_KM, MU_SUN_KM3_S2
from gpushape.astro.elements import Array
from gpushape.backends.batch import namespace
from gpushape.errors import InputError
from gpushape.kernels.fuel.engine import power_share
from gpushape.mission.arrays import real_numbers
from gpushape.mission.options import OPTIONS
from gpushape.mission.values import Within, is_several

ENGINE = ("mass_kg", "thrust_n", "isp_s")  # what a thrust limit needs
_LEAST_STAR_MU_KM3_S2 = 0.01 * MU_SUN_KM3_S2  # ten times Jupiter's


class _RootOfC3(float):
    """A launch speed that came from a C3, so that `dataclasses.replace` may hand back both."""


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
    """

    mass_kg: Any = field(default=None, metadata=_about("{:g} kg"))
    thrust_n: Any = field(default=None, metadata=_about("{:g} N"))
    isp_s: Any = field(default=None, metadata=_about("Isp {:g} s"))
    _: KW_ONLY
    dry_mass_kg: Any = field(default=None, metadata=_about("dry {:g} kg"))
    launch_vinf_km_s: Any = field(
        default=None, metadata=_about("launch v∞ {:g} km/s", 0.0, ("fuel", "lambert"))
    )
    arrival_vinf_km_s: Any = field(
        default=None, metadata=_about("arrival v∞ {:g} km/s", 0.0, ("fuel", "lambert"))
    )
    duty_cycle: Any = field(default=None, metadata=_about("duty {:.0%}", 1.0, ("fuel",)))
    full_power_au: Any = field(
        default=None, metadata=_about("full power to {:g} au", None, ("fuel",))
    )
    c3_km2_s2: Any = None

    def __post_init__(self) -> None:
        typed = {name: value for name, value in vars(self).items() if value is not None}
        given = {name: _read(name, value) for name, value in typed.items()}
        vars(self).update(given)
        if "c3_km2_s2" in given:
            speed = np.sqrt(given.pop("c3_km2_s2"))
            other = typed.get("launch_vinf_km_s")
            copied = isinstance(other, _RootOfC3) or (is_several(other) and np.all(other == speed))
            if other is not None and not copied:
                raise InputError("--c3 is the square of --launch-vinf; give only one of them.")
            given["launch_vinf_km_s"] = speed if is_several(speed) else _RootOfC3(speed)
        vars(self).update(_IDEAL | given, _given=tuple(given))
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
        return cls().changed(**{n: v for n, v in stored.items() if v is not None and v == v})

    @property
    def settings(self) -> dict[str, Any]:
        """Every number by name, as a file stores them."""
        return {name: getattr(self, name) for name in _IDEAL}

    @property
    def given(self) -> dict[str, Any]:
        """The keywords that make this spacecraft again."""
        return {name: getattr(self, name) for name in vars(self)["_given"]}

    def changed(self, **numbers: Any) -> Self:
        """A copy with other numbers, which are not checked: a leg may end under its dry mass."""
        if unknown := numbers.keys() - _IDEAL.keys():
            raise TypeError(f"A spacecraft has no {', '.join(sorted(unknown))}.")
        other, given = copy.copy(self), self.given | numbers
        given = {name: value for name, value in given.items() if value is not None}
        vars(other).update(_IDEAL | given, _given=tuple(given))
        if "launch_vinf_km_s" in numbers:
            vars(other)["c3_km2_s2"] = None
        return other

    def overlaid(self, changes: "Spacecraft") -> Self:
        """This one with all that `changes` gives, checked as a whole."""
        return type(self)(**self.given | changes.given) if changes.given else self

    def faults(self, blanks: bool = False) -> Iterator[tuple[Array, Array, str]]:
        """For each rule: where it is broken, the values, and a message to format one into."""
        for name, value in self.given.items():
            check, flag = OPTIONS[name].check, OPTIONS[name].flag
            if isinstance(check, Within) and is_several(value):  # a lone number passed its option
                bad = ~(check.holds(value) | (np.isnan(value) & blanks))
                yield bad, value, f"{name if blanks else flag} is {{:g}}; give {check.remedy}."
        if self.dry_mass_kg is not None and self.mass_kg is not None:
            dry, wet = ("dry_mass_kg", "mass_kg") if blanks else ("--dry-mass", "--mass")
            if not is_several(self.mass_kg):
                wet += f" {float(self.mass_kg):g}"
            message = f"{dry} {{:g}} is more than {wet}; give the mass with empty tanks."
            try:
                yield self.dry_mass_kg > self.mass_kg, self.dry_mass_kg, message
            except ValueError:
                raise InputError("--dry-mass and --mass do not broadcast together.") from None

    def require(self, needed: tuple[str, ...], who: str) -> None:
        """Refuse a spacecraft that lacks one of these numbers."""
        if missing := [OPTIONS[name].flag for name in needed if getattr(self, name) is None]:
            raise InputError(f"{who} needs more of the spacecraft; give {' and '.join(missing)}.")

    def beyond(self, model: str) -> list[str]:
        """The flags of the numbers that this model cannot honour."""
        return [
            OPTIONS[name].flag
            for name, about in _NUMBERS.items()
            if about["models"] and model not in about["models"] and not self._is_ideal(name)
        ]

    def check_sunlit(self, mu_km3_s2: float) -> None:
        """Refuse solar power about a planet, as it is reckoned by the distance from the centre."""
        if self.full_power_au is not None and mu_km3_s2 < _LEAST_STAR_MU_KM3_S2:
            raise InputError(
                f"--full-power-au needs the Sun as the centre, but mu is {mu_km3_s2:.12g} km³/s²; "
                "drop it, and give the --thrust that the sunlight there allows."
            )

    def thrust_at(self, radius_km: Array) -> Array:
        """The most thrust in newtons at a distance from the Sun, averaged over the duty cycle."""
        self.require(("thrust_n",), "A thrust")
        reach = np.inf if self.full_power_au is None else self.full_power_au * AU_KM
        return self.thrust_n * self.duty_cycle * power_share(reach * reach, 1 / radius_km)

    def flow_at(self, radius_km: Array) -> Array:
        """The mass flow in kg/s that goes with `thrust_at`."""
        self.require(("isp_s",), "A mass flow")
        return 1e-3 * self.thrust_at(radius_km) / rocket.exhaust_speed_km_s(self.isp_s)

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
        return ", ".join(
            about["caption"].format(getattr(self, name))
            for name, about in _NUMBERS.items()
            if not self._is_ideal(name)
        )

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Spacecraft) and all(
            np.array_equal(value, getattr(other, name)) for name, value in self.settings.items()
        )

    def __hash__(self) -> int:
        return hash(tuple(self.settings.values()))

    def __repr__(self) -> str:
        return f"Spacecraft({', '.join(f'{name}={v!r}' for name, v in self.given.items())})"

    def _is_ideal(self, name: str) -> bool:
        value = getattr(self, name)
        return value is None or (_IDEAL[name] is not None and bool(np.all(value == _IDEAL[name])))


_NUMBERS = {part.name: part.metadata for part in fields(Spacecraft) if part.metadata}
_IDEAL = {name: about["ideal"] for name, about in _NUMBERS.items()}


def _read(name: str, value: Any) -> Any:
    option = OPTIONS[name]
    value = option.plain(value)
    if not is_several(value):
        return option.check(value, option.flag)
    array = real_numbers(namespace(value), value, option.flag)
    if name == "c3_km2_s2":  # `faults` sees only its root
        for extreme in (array.min(), array.max()) if array.size else ():
            option.check(float(extreme), option.flag)
    return array

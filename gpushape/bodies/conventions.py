"""The units, frame and epochs of a table, as its user or the table itself states them."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, fields

from gpushape.astro.counts import EPOCH_KINDS
from gpushape.astro.timescales import TIME_SCALES
from gpushape.errors import InputError
from gpushape.tables.units import Unit, units_in

FRAMES = ("ecliptic", "equatorial")
_FRAME_NAMES = {"eclipj2000": "ecliptic", "icrf": "equatorial", "eme2000": "equatorial"}


@dataclass(frozen=True)
class Conventions:
    """None is "not stated". `epoch_kind` says what a number in a column of epochs counts."""

    length: Unit | None = None
    speed: Unit | None = None
    angle: Unit | None = None
    frame: str | None = None
    epoch_kind: str | None = None
    time_scale: str | None = None

    @classmethod
    def from_options(
        cls,
        units: str | Sequence[str] | None = None,
        frame: str | None = None,
        epoch_kind: str | None = None,
        time_scale: str | None = None,
    ) -> "Conventions":
        """The checked options of `read_catalog`."""
        frame = _choice(frame and _FRAME_NAMES.get(str(frame).lower(), frame), "--frame", FRAMES)
        return cls.of_units(_units(units)).or_else(
            cls(
                frame=frame,
                epoch_kind=_choice(epoch_kind, "--epoch-kind", EPOCH_KINDS),
                time_scale=_choice(time_scale, "--time-scale", TIME_SCALES),
            )
        )

    @classmethod
    def of_units(cls, units: Iterable[Unit]) -> "Conventions":
        """Each dimension for which there is just one unit."""
        distinct = set(units)

        def only(dimension: str) -> Unit | None:
            own = [unit for unit in distinct if unit.dimension == dimension]
            return own[0] if len(own) == 1 else None

        return cls(only("length"), only("speed"), only("angle"))

    def or_else(self, other: "Conventions") -> "Conventions":
        """These, with the other's where nothing is stated."""
        return Conventions(*(getattr(self, f.name) or getattr(other, f.name) for f in fields(self)))


def _choice(value: object, what: str, choices: Collection[str]) -> str | None:
    if value is None:
        return None
    if (text := str(value).strip().lower()) not in choices:
        raise InputError(f"{what} is {value!r}; use one of {', '.join(choices)}")
    return text


def _units(value: str | Sequence[str] | None) -> list[Unit]:
    if value is None:
        return []
    text = ",".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
    found = [units_in(word) for word in text.replace(",", " ").split()]
    units = [unit for own in found for unit in own]
    if not found or not all(found) or len({unit.dimension for unit in units}) < len(set(units)):
        raise InputError(
            f"--units is {text!r}; give at most one of au, km and m, one speed such as km/s "
            "or au/d, and one of deg and rad, as in km,km/s,rad"
        )
    return units

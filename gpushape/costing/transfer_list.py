"""Transfers given by their end states, and the checks that they mean something."""

import math
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from gpushape.astro.elements import Array, state_to_equinoctial
from gpushape.astro.period import period_days
from gpushape.backends.batch import to_host
from gpushape.costing.retrograde import TOO_STEEP, is_steep, minds_steepness, tilt_squared
from gpushape.errors import GpushapeWarning, InputError
from gpushape.kernels.ends import MAX_TILT_SQUARED
from gpushape.kernels.models import Model
from gpushape.mission.leg import Leg
from gpushape.mission.spacecraft import ENGINE, Spacecraft
from gpushape.mission.values import MAX_REVS

# v²r/mu is 1 on a circle, 2 at escape and 1 − e at apoapsis, and under 100 for the known
# interstellar objects within 100 au. Metres for km make it 1000 times that or more; au, or the
# Sun's mu for the Earth's, make it 3e-6 times or less.
LEAST_ENERGY_RATIO, MOST_ENERGY_RATIO = 1e-5, 200.0
_NAMED_IN_A_WARNING = 5
_ARRAYS = ("start", "end", "tof_days", "mu_km3_s2", "revs_min", "revs_max")


@dataclass(frozen=True, eq=False)
class TransferList:
    """Arrays that broadcast together, apart from the states' last axis of six.

    A negative `revs_max` means auto. The `spacecraft` has NaN where a file's row leaves a number
    blank. `places` says where each row came from, for messages.
    """

    start: Array
    end: Array
    tof_days: Array
    mu_km3_s2: Array
    revs_min: Array
    revs_max: Array
    spacecraft: Spacecraft
    places: Sequence[str] | None = None

    @cached_property
    def shape(self) -> tuple[int, ...]:
        """The shape of the results."""
        arrays = {"tof_days": self.tof_days, "mu_km3_s2": self.mu_km3_s2, "revs": self.revs_max}
        shapes = {"start": self.start.shape[:-1], "end": self.end.shape[:-1]} | {
            name: array.shape
            for name, array in (arrays | self.spacecraft.given).items()
            if np.ndim(array)
        }
        try:
            return np.broadcast_shapes(*shapes.values())
        except ValueError:
            listed = ", ".join(f"{name} {shape}" for name, shape in shapes.items())
            raise InputError(
                f"These do not broadcast together: {listed}, not counting the states' last axis; "
                "give each one value, or one for every transfer."
            ) from None

    @cached_property
    def orbits(self) -> tuple[Array, Array]:
        """Equinoctial elements at departure and at arrival."""
        mu = self.mu_km3_s2
        first, last = (
            state_to_equinoctial(
                np.broadcast_to(states, (*np.broadcast_shapes(states.shape[:-1], mu.shape), 6)), mu
            )
            for states in (self.start, self.end)
        )
        return first, last

    @property
    def arrays(self) -> list[Array]:
        """All that it holds, of which any may be a lone number."""
        return [*(getattr(self, name) for name in _ARRAYS), *self.spacecraft.given.values()]

    def mapped(self, change: Callable[[Array], Array]) -> Self:
        """With each array changed, as by a move to a device. Lone numbers stay as they are."""

        def changed(values: Mapping[str, Array]) -> dict[str, Array]:
            return {n: v if np.isscalar(v) else change(v) for n, v in values.items()}

        craft = self.spacecraft.changed(**changed(self.spacecraft.given))
        return replace(self, spacecraft=craft, **changed({n: getattr(self, n) for n in _ARRAYS}))

    def part(self, box: tuple[slice, ...]) -> Self:
        """Views of the transfers in a box of `shape`."""

        def cut(array: Array, whole: int = 0) -> Array:
            lengths = array.shape[: array.ndim - whole]
            pairs = zip(box[len(box) - len(lengths) :], lengths, strict=True)
            return array[(*(span if length > 1 else slice(None) for span, length in pairs), ...)]

        # The states' last axis is no part of the shape.
        others = replace(self, start=0.0, end=0.0).mapped(cut)
        return replace(others, start=cut(self.start, 1), end=cut(self.end, 1))

    def leg(self, row: int, name: str = "") -> Leg:
        """One transfer, counted in C order."""
        start, end = (self._state_at(states, row) for states in (self.start, self.end))
        numbers = {n: float(self._at(a, row)) for n, a in self.spacecraft.given.items()}
        return Leg(
            start,
            end,
            float(self._at(self.tof_days, row)),
            float(self._at(self.mu_km3_s2, row)),
            Spacecraft.of_settings(numbers | self.spacecraft.tables),
            int(self._at(self.revs_min, row)),
            int(self._at(self.revs_max, row)),
            name=name,
        )

    def check_all(self, model: Model) -> None:
        """Raise for what is malformed or beyond this model, and warn of what it takes badly."""
        host = self.mapped(to_host)
        host.check()
        host._check_for(model)

    def _check_for(self, model: Model) -> None:
        if math.prod(self.shape) == 0:
            return
        self.spacecraft.check_sunlit(float(self.mu_km3_s2.min()))
        for name in ENGINE if model.needs_thrust else ():
            value = getattr(self.spacecraft, name)
            message = f"{name} is blank, and the {model.name} model needs it; fill it in."
            self.refuse(np.isnan(value), value, message)
        if minds_steepness(model.name):
            self.warn_of_retrograde()

    def check(self) -> None:
        """Raise for a malformed value. Warn of unsupported orbits, or raise if all are."""
        if math.prod(self.shape) == 0:
            return
        for name, array in {"tof_days": self.tof_days, "mu_km3_s2": self.mu_km3_s2}.items():
            self._refuse_unless_positive(name, array)
        for fault in self.spacecraft.faults(blanks=True) if self.places is not None else ():
            self.refuse(*fault)
        self._check_state("departure", self.start)
        self._check_state("arrival", self.end)
        slower = np.maximum(*(period_days(orbit, self.mu_km3_s2) for orbit in self.orbits))
        self.refuse(
            self.tof_days > MAX_REVS * slower,
            self.tof_days,
            f"tof_days is {{:g}}, over {MAX_REVS} revolutions of these orbits; give it in days, "
            "and check mu.",
        )
        self._check_orbits()

    def refuse(self, bad: Array, value: Array, message: str) -> None:
        """Raise for the first transfer that is `bad`, with its `value` formatted into `message`."""
        if np.any(bad):
            rows = self._rows(bad)
            others = f" The same goes for {len(rows) - 1:,} more." if len(rows) > 1 else ""
            text = message.format(self._at(value, rows[0]))
            raise InputError(f"{self._place(rows[0])}: {text}{others}")

    def _refuse_unless_positive(self, name: str, array: Array) -> None:
        usable = (array > 0) & np.isfinite(array)
        what = "the flight time tof_days" if name == "tof_days" else name
        self.refuse(~usable, array, f"{what} is {{:g}}; give a finite number above zero.")

    def _check_state(self, which: str, states: Array) -> None:
        for axis, name in enumerate(("x", "y", "z", "vx", "vy", "vz")):
            message = f"{name} of the {which} state is {{:g}}; give a finite number."
            self.refuse(~np.isfinite(states[..., axis]), states[..., axis], message)
        with np.errstate(over="ignore", invalid="ignore"):
            radius, speed = (np.sqrt((states[..., a : a + 3] ** 2).sum(axis=-1)) for a in (0, 3))
            ratio = speed * speed * radius / self.mu_km3_s2
        bad = ~((ratio > LEAST_ENERGY_RATIO) & (ratio < MOST_ENERGY_RATIO))
        if bad.any():
            r, v, mu = (self._at(a, self._rows(bad)[0]) for a in (radius, speed, self.mu_km3_s2))
            self.refuse(
                bad,
                ratio,
                f"the units of the {which} state cannot fit mu = {mu:.9g} km³/s²: at {r:g} km "
                f"and {v:g} km/s, v²r/mu is {{:.3g}}, where an orbit has about 1; give km and "
                "km/s, and the central body's mu (--mu).",
            )

    def _check_orbits(self) -> None:
        usable = _supported(self.orbits[0]) & _supported(self.orbits[1])
        if usable.all():
            return
        rows = self._rows(~usable)
        lines = [f"{self._place(row)}: {self._fault(row)}" for row in rows[:_NAMED_IN_A_WARNING]]
        if len(rows) > len(lines):
            lines.append(f"The same goes for {len(rows) - len(lines):,} more.")
        if not usable.any():
            raise InputError("\n".join(lines))
        count = f"{len(rows):,} of {math.prod(self.shape):,} transfers"
        message = "\n".join([f"The status is unsupported_orbit for {count}.", *lines])
        warnings.warn(message, GpushapeWarning, stacklevel=5)

    def warn_of_retrograde(self) -> None:
        """Say so if both ends of a transfer are too steep."""
        first, last = (_supported(orbits) & is_steep(orbits) for orbits in self.orbits)
        if (steep := first & last).any():
            rows = self._rows(steep)
            others = f" The same goes for {len(rows) - 1:,} more." if len(rows) > 1 else ""
            warnings.warn(
                f"{self._place(rows[0])}: both orbits are {TOO_STEEP}; change the signs of y, z, "
                f"vy and vz in both states, which is the same transfer turned over.{others}",
                GpushapeWarning,
                stacklevel=5,
            )

    def _fault(self, row: int) -> str:
        at_start = not self._at(_supported(self.orbits[0]), row)
        which, states = ("departure", self.start) if at_start else ("arrival", self.end)
        state = self._state_at(states, row)
        position, velocity = state[:3], state[3:]
        momentum = np.cross(position, velocity)
        e = np.linalg.norm(
            np.cross(velocity, momentum) / self._at(self.mu_km3_s2, row)
            - position / np.linalg.norm(position)
        )
        tilt = math.degrees(math.atan2(math.hypot(*momentum[:2]), momentum[2]))
        if e < 1 and tilt > 179:
            return (
                f"the {which} orbit has an inclination of {tilt:.6g}°, where equinoctial elements "
                "are singular; turn both states into a frame whose z axis points the other way."
            )
        return (
            f"the {which} orbit is open (e = {e:.6g}); give a closed orbit, with e under 1, "
            "and check the units and mu."
        )

    def _rows(self, mask: Array) -> np.ndarray:
        return np.flatnonzero(np.broadcast_to(mask, self.shape))

    def _at(self, array: Array, row: int) -> Any:
        return np.broadcast_to(to_host(array), self.shape).flat[row]

    def _state_at(self, states: Array, row: int) -> np.ndarray:
        return np.array([self._at(states[..., axis], row) for axis in range(6)])

    def _place(self, row: int) -> str:
        if self.places is not None:
            return self.places[row]
        index = ", ".join(str(i) for i in np.unravel_index(row, self.shape or (1,)))
        return f"Transfer [{index}]" if self.shape else "The transfer"


def _supported(orbits: Array) -> Array:
    p, f, g = (orbits[..., i] for i in range(3))
    with np.errstate(over="ignore"):
        return (p > 0) & (f * f + g * g < 1) & (tilt_squared(orbits) < MAX_TILT_SQUARED)

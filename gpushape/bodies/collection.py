"""The collection of bodies that every command works from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gpushape.astro.elements import equinoctial_to_state
from gpushape.astro.epochs import EpochLike, iso_date, parse_epoch, to_mjd
from gpushape.bodies import layout, mean_elements, motion, names, uncertainty
from gpushape.bodies.columns import element_columns, join_columns
from gpushape.bodies.extras import Extras
from gpushape.bodies.planet_figures import TABLE_2_YEARS
from gpushape.bodies.skipped import SkippedRow
from gpushape.bodies.where import evaluate_condition
from gpushape.errors import InputError

# An epoch that a sum of steps puts this far (about 1 ms) past the end of a span is still inside.
_SPAN_SLACK_DAYS = 1e-8
_NONE = {kind: Extras.none(len(columns)) for kind, columns in layout.EXTRA_FIELDS.items()}


@dataclass(frozen=True, eq=False, repr=False)
class Bodies:
    """Bodies that orbit one centre. Get them from `planets`, `read_catalog` or `resolve`.

    Each has a row of `orbits` (`motion.ORBIT_FIELDS`). It moves on that ellipse, unless it has a
    `drift` or `ephemeris` samples; those bodies also have a `span` of valid epochs.
    """

    names: NDArray[np.str_]
    orbits: NDArray[np.float64]
    mu_km3_s2: float
    columns: Mapping[str, NDArray] = field(default_factory=dict)
    skipped: tuple[SkippedRow, ...] = ()
    span: Extras = _NONE["span"]
    drift: Extras = _NONE["drift"]
    ephemeris: Extras = _NONE["ephemeris"]
    covariance: Extras = _NONE["covariance"]

    def __post_init__(self) -> None:
        for array in (self.names, self.orbits, *self.columns.values()):
            array.flags.writeable = False

    def __len__(self) -> int:
        return len(self.names)

    def __repr__(self) -> str:
        shown = ", ".join(self.names[:4].tolist()) + (", ..." if len(self) > 4 else "")
        return f"<Bodies ({len(self):,}): {shown}>"

    def __reduce__(self) -> tuple:
        return type(self), tuple(getattr(self, part.name) for part in fields(self))

    def elements(self, index: ArrayLike, mjd: EpochLike) -> NDArray[np.float64]:
        """(p_km, f, g, h, k, L in [0, 2π)) on a last axis; `index` and `mjd` broadcast."""
        index, mjd = self._checked(index), np.asarray(to_mjd(mjd))
        elements = self._ellipses.elements(index, mjd)
        for row in np.flatnonzero(np.isin(self.span.body, index)) if len(self.span) else ():
            body = int(self.span.body[row])
            chosen = np.broadcast_to(index == body, elements.shape[:-1])
            epochs = np.broadcast_to(mjd, chosen.shape)[chosen]
            if len(epochs):
                self._check_one_span(int(row), epochs.min(), epochs.max())
                elements[chosen] = self._perturbed_elements(body, epochs)
        return elements

    def states(self, index: ArrayLike, mjd: EpochLike) -> NDArray[np.float64]:
        """(x, y, z, vx, vy, vz) in km and km/s on a last axis; `index` and `mjd` broadcast.

        `mjd` is one epoch or many: MJDs, JDs, text, dates, or the times of pandas or astropy.
        """
        return equinoctial_to_state(self.elements(index, mjd), np.float64(self.mu_km3_s2))

    def check_span(self, first_mjd: EpochLike, last_mjd: EpochLike) -> None:
        """Raise `InputError` unless every body has a position from the first to the last."""
        first, last = parse_epoch(first_mjd), parse_epoch(last_mjd)
        for row in range(len(self.span)):
            self._check_one_span(row, first, last)

    def take(self, indices: ArrayLike) -> "Bodies":
        """The bodies at these positions (or where a mask is true), in that order."""
        chosen = np.asarray(indices)
        if chosen.dtype == bool and chosen.shape == self.names.shape:
            chosen = np.flatnonzero(chosen)
        chosen = self._checked(chosen).ravel()
        return replace(
            self,
            names=self.names[chosen],
            orbits=self.orbits[chosen],
            columns={name: values[chosen] for name, values in self.columns.items()},
            **{kind: getattr(self, kind).take(chosen) for kind in layout.EXTRA_FIELDS},
        )

    def find(self, text: str | int) -> int:
        """The position of the body with this name, number or designation, in any case."""
        found = names.find(str(text), self.names, self.columns, self.skipped)
        if found is None:
            raise InputError(names.not_found(str(text), self.names))
        return found

    def where(self, expression: str) -> "Bodies":
        """The bodies that meet a condition such as `H < 22 and class in (APO, ATE)`."""
        return self.take(self.meets(expression))

    def meets(self, expression: str) -> NDArray[np.bool_]:
        """Which bodies `where` would take."""
        known = {**element_columns(self.orbits), "name": self.names, **self.columns}
        return evaluate_condition(expression, known, len(self))

    def clones(self, index: ArrayLike, normals: ArrayLike) -> "Bodies":
        """A clone for each row of `normals`, (n, 6) standard normal draws, of the body `index`.

        A clone whose orbit is open has NaN for elements. Zeros give the centre of the cloud.
        """
        normals = np.asarray(normals, dtype=float)
        if normals.ndim != 2 or normals.shape[1] != 6:
            raise InputError(f"normals has the shape {normals.shape}; give six draws a clone")
        parents = np.broadcast_to(self._checked(index), len(normals))
        orbits = np.empty((len(normals), len(motion.ORBIT_FIELDS)))
        for body in np.unique(index):
            start, stop = self.covariance.bounds(body)
            own = parents == body
            if stop > start:
                orbits[own] = uncertainty.from_covariance(
                    self.covariance.values[start], normals[own]
                )
            else:
                row = {name: values[body] for name, values in self.columns.items()}
                orbits[own] = uncertainty.from_sigmas(
                    str(self.names[body]), self.orbits[body], row, normals[own], self.mu_km3_s2
                )
        return Bodies(self.names[parents], orbits, self.mu_km3_s2)

    @classmethod
    def none(cls, mu_km3_s2: float, skipped: Sequence[SkippedRow] = ()) -> "Bodies":
        """No bodies, and perhaps the reasons why."""
        orbits = np.empty((0, len(motion.ORBIT_FIELDS)))
        return cls(np.empty(0, "U1"), orbits, mu_km3_s2, skipped=tuple(skipped))

    @classmethod
    def concatenate(cls, parts: Sequence["Bodies"]) -> "Bodies":
        """One collection of all the parts' bodies; a column is blank where a part lacks it."""
        centres = {part.mu_km3_s2 for part in parts}
        if len(centres) != 1:
            raise InputError(f"bodies to be joined need one mu, not {sorted(centres)} km³/s²")
        counts = [len(part) for part in parts]
        return cls(
            np.concatenate([part.names for part in parts]),
            np.concatenate([part.orbits for part in parts]),
            centres.pop(),
            join_columns([part.columns for part in parts], counts),
            tuple(dict.fromkeys(row for part in parts for row in part.skipped)),
            **{
                kind: Extras.concatenate([getattr(part, kind) for part in parts], counts)
                for kind in layout.EXTRA_FIELDS
            },
        )

    def to_arrays(self) -> dict[str, NDArray]:
        """Everything but `skipped`, as flat arrays of numbers or text; see `layout`."""
        return layout.flatten({part.name: getattr(self, part.name) for part in fields(self)})

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, ArrayLike]) -> "Bodies":
        """The inverse of `to_arrays`. Text may come back as bytes or objects, as from HDF5."""
        return cls(**layout.restore(arrays))

    @cached_property
    def _ellipses(self) -> motion.Ellipses:
        return motion.Ellipses(self.orbits, self.mu_km3_s2)

    @cached_property
    def _interpolators(self) -> dict[int, motion.Ephemeris]:
        return {}

    def _perturbed_elements(self, body: int, mjd: NDArray) -> NDArray[np.float64]:
        if body in self.drift.body:
            drift = self.drift.values[self.drift.bounds(body)[0]]
            return mean_elements.planet_elements(self.orbits[body], drift, mjd)
        if body not in self._interpolators:
            samples = self.ephemeris.values[slice(*self.ephemeris.bounds(body))]
            self._interpolators[body] = motion.Ephemeris(samples, self.mu_km3_s2)
        return self._interpolators[body].elements(mjd)

    def _checked(self, index: ArrayLike) -> NDArray[np.int64]:
        index = np.asarray(index)
        if not index.size:
            return index.astype(np.int64)
        if index.dtype.kind not in "iu" or index.min() < -len(self) or index.max() >= len(self):
            raise InputError(f"{index} does not index {len(self)} bodies; `find` gives an index")
        return np.where(index < 0, index + len(self), index) if index.min() < 0 else index

    def _check_one_span(self, row: int, first_mjd: float, last_mjd: float) -> None:
        body, (start, end) = self.span.body[row], self.span.values[row]
        if start <= first_mjd <= last_mjd <= end:
            return
        for drift in self.drift.values[self.drift.body == body]:
            if mean_elements.has_sequel(self.orbits[body], drift):
                start, end = mean_elements.span_of(TABLE_2_YEARS)
        for mjd in (first_mjd, last_mjd):
            if not start - _SPAN_SLACK_DAYS <= mjd <= end + _SPAN_SLACK_DAYS:
                what = "Standish's table" if body in self.drift.body else "the ephemeris"
                raise InputError(
                    f"{iso_date(mjd)} (MJD {mjd:.10g}) is outside {what} for "
                    f"{str(self.names[body])!r}, which runs from {iso_date(start)} to "
                    f"{iso_date(end)}; choose epochs inside it, or give --bodies a Horizons "
                    "table or an SPK kernel that covers them"
                )

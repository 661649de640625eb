"""The colours of a porkchop, for plots and for the report: bands of values, and blank cells."""

from colorsys import hsv_to_rgb
from dataclasses import dataclass

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex
from matplotlib.ticker import MaxNLocator

from gpushape.errors import InputError
from gpushape.status import Status

WORSE = "#33204a"  # past the last band
# A cell that the solver gave up on may well be flyable, so it is not one of the greys.
_BLANKS = {
    Status.TOO_LITTLE_THRUST: ("Too little thrust", "#e4e4e4"),
    Status.TOO_LITTLE_PROPELLANT: ("Too little propellant", "#b4b4b4"),
    Status.NO_SHAPE: ("No shape fits", "#dde1e6"),
    Status.NOT_CONVERGED: ("Did not converge", "#ff9ad5"),
    Status.PENDING: ("Not computed yet", "#f6dfc8"),
}
_OTHER_BLANK = ("No transfer", "#cdc6ba")
_MORE_IS_BETTER = ("final_mass_kg", "launch_mass_kg")
# Bands are narrowest at the cheap end, where a planner looks. These were chosen by eye.
_BANDS = 16
_WIDENING = (2, 25)  # the last band over the first; least where all costs are alike
_COLOURED_PERCENT = 85
_C3_REACH_KM2_S2 = 40.0  # above the least, or as much again; no launcher makes the rest worth it


@dataclass(frozen=True)
class Scale:
    """Rising `edges`, and a colour for each band between them.

    Contours are drawn only where it is `smooth`, so not for counts or for an angle that wraps.
    """

    edges: np.ndarray
    colours: list[str]
    smooth: bool = True
    more_is_better: bool = False


def blank_of(status: Status) -> tuple[str, str]:
    """The label and the colour of cells that have no value."""
    return _BLANKS.get(status, _OTHER_BLANK)


def scale_of(quantity: str, values: np.ndarray, limit: float | None = None) -> Scale:
    """The scale that suits a quantity. `limit` is the worst value that gets a band."""
    values = values[np.isfinite(values)]
    low, high = float(values.min()), float(values.max())
    if quantity in ("revs", "right_ascension_deg") and limit is not None:
        raise InputError(f"All values of {quantity} are coloured; drop --limit.")
    if quantity == "revs":
        return _scale(np.arange(low - 0.5, high + 1), smooth=False)
    if quantity == "right_ascension_deg":
        hues = [to_hex(hsv_to_rgb(hour / 24, 0.6, 0.92 - 0.1 * (hour % 2))) for hour in range(24)]
        return Scale(np.arange(0, 361, 15), hues, smooth=False)
    if quantity == "declination_deg":
        if limit is not None and not 0 < limit <= 90:
            raise InputError(f"--limit is {limit:g}; give a declination from 0 to 90.")
        most = limit or max(-low, high, 1.0)
        ticks = MaxNLocator(18, steps=[1, 2, 5, 10], symmetric=True).tick_values(-most, most)
        edges = np.unique(np.clip(ticks, -(limit or 90), limit or 90))
        return Scale(edges, _sampled("RdBu_r", len(edges) - 1, 0.05, 0.95))
    if quantity in _MORE_IS_BETTER:
        if limit is not None and not limit < high:
            raise InputError(
                f"A limit of {limit:g} leaves nothing to colour; give less than {high:g}."
            )
        worst = _scale(colour_levels(-values, None if limit is None else -limit))
        return Scale(0.0 - worst.edges[::-1], worst.colours[::-1], more_is_better=True)
    if quantity == "c3_km2_s2" and limit is None:
        values = np.minimum(values, low + max(_C3_REACH_KM2_S2, low))
    return _scale(colour_levels(values, limit))


def colour_levels(values: np.ndarray, limit: float | None) -> np.ndarray:
    """Round numbers from the least value up to `limit`, or to a default that leaves out peaks."""
    finite = values[np.isfinite(values)]
    low = float(finite.min())
    if limit is not None and not low < limit < np.inf:
        raise InputError(f"A limit of {limit:g} leaves nothing to colour; give more than {low:g}.")
    high = float(np.percentile(finite, _COLOURED_PERCENT)) if limit is None else limit
    span = max(high - low, 1e-4 * abs(low), 1e-9)
    widening = np.clip((1 + span / max(abs(low), 1e-3 * span)) ** 3, *_WIDENING)
    edges = low + span * (np.geomspace(1, widening, _BANDS + 1) - 1) / (widening - 1)
    # Each edge moves to a multiple of the greatest 1 or 5 times a power of ten in its band.
    widths = np.gradient(edges)
    units = 10 ** np.floor(np.log10(widths))
    units *= np.where(widths >= 5 * units, 5, 1)
    levels = np.round(edges / units) * units
    levels[0] = np.floor(low / units[0]) * units[0]
    if limit is not None:
        levels = np.append(levels[:-1][levels[:-1] < limit], limit)
    return np.unique(levels.round(14))


def rising_colours(count: int) -> list[str]:
    """For curves that have an order."""
    return _sampled("viridis", count, 0.8 if count > 1 else 0.3, 0.0)


def separate_colours(count: int) -> list[str]:
    """For up to ten curves that have none."""
    return [to_hex(colormaps["tab10"](place)) for place in range(count)]


def _scale(edges: np.ndarray, smooth: bool = True) -> Scale:
    """Brightest where it is least."""
    return Scale(edges, _sampled("viridis_r", len(edges) - 1, 0, 0.87), smooth)


def _sampled(name: str, count: int, first: float, last: float) -> list[str]:
    return [to_hex(colour) for colour in colormaps[name](np.linspace(first, last, count))]

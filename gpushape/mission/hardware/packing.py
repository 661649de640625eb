"""A spacecraft's tables as the row that the `fuel` kernel reads; see `kernels/fuel/tables.py`."""

from functools import lru_cache

import numpy as np

from gpushape.kernels.fuel import tables

_SAMPLES = 8  # between two rows, where the best way to run may change
_CUT_OFF = (0.998, 0.999)  # the thrust rises from nothing between these shares of the least power
_FAR = 1e9
_SAME = 1e-9


def ways_at(throttle: np.ndarray, power_kw: np.ndarray) -> np.ndarray:
    """(..., 3, 2): thrust and flow of the most frugal way to run, a middle one and the strongest.

    The engine may take all the power, or run at any row under it. Mixing these three with coasting
    gives each thrust for the least flow, or nearly so if the Isp falls over many rows.
    """
    power = np.asarray(power_kw)[..., None]
    thrust, flow = (
        np.concatenate(
            [np.interp(power, throttle[:, 0], x, left=0.0), x * (throttle[:, 0] <= power)], axis=-1
        )
        for x in throttle.T[1:]
    )

    def best(merit: np.ndarray) -> tuple[np.ndarray, ...]:
        place = merit.argmax(axis=-1)[..., None]
        return tuple(np.take_along_axis(x, place, -1) for x in (thrust, flow))

    share, speed = thrust / throttle[:, 1].max(), thrust / np.maximum(flow, 1e-300)
    frugal = best(speed * (1 + _SAME * share))  # the small terms break ties
    strong = best(share - _SAME * flow / throttle[:, 2].max())
    under = (thrust - frugal[0]) * (strong[1] - frugal[1]) - (flow - frugal[1]) * (
        strong[0] - frugal[0]
    )
    inside = (thrust > frugal[0]) & (thrust < strong[0]) & (under > 0)
    middle = np.where(inside.any(axis=-1, keepdims=True), best(inside * under), frugal)
    return np.stack([np.concatenate(way, axis=-1) for way in (frugal, middle, strong)], axis=-2)


def packed(throttle: np.ndarray | None, launch_curve: np.ndarray | None) -> np.ndarray:
    """`Job.extra` for `Spacecraft.throttle` and `Spacecraft.launch_curve`."""
    if throttle is None and launch_curve is None:
        return np.zeros(1)
    header, parts = np.zeros(tables.HEADER), []
    header[tables.HAS_TABLES] = 1
    if throttle is not None:
        parts.append(_thruster_pieces(throttle.tobytes()))
        header[tables.THRUSTER_PIECES] = len(parts[-1])
    if launch_curve is not None:
        c3, share = launch_curve[:, 0], launch_curve[:, 1] / launch_curve[0, 1]
        parts.append(_pieces(c3, share[:, None]) if len(c3) > 1 else np.array([[0, _FAR, 1, 0]]))
        header[tables.LAUNCHER_PIECES] = len(parts[-1])
        header[tables.LEVEL_C3] = c3[share >= 1 - _SAME][-1]
    return np.concatenate([header, *(part.ravel() for part in parts)])


@lru_cache(maxsize=16)
def _thruster_pieces(rows: bytes) -> np.ndarray:
    throttle = np.frombuffer(rows).reshape(-1, 3)
    places = np.linspace(0, len(throttle) - 1, (len(throttle) - 1) * _SAMPLES + 1)
    power = np.interp(places, np.arange(len(throttle)), throttle[:, 0])
    ways = (ways_at(throttle, power) / throttle[-1, 1:]).reshape(len(power), -1)
    power = np.concatenate([[-_FAR], np.multiply(_CUT_OFF, power[0]), power, [_FAR]])
    return _pieces(power, np.vstack([0 * ways[0], 0 * ways[0], ways[0], ways, ways[-1]]))


def _pieces(x: np.ndarray, values: np.ndarray) -> np.ndarray:
    """The fewest straight pieces through rows of values."""
    rising = np.diff(x, prepend=-np.inf) > 0
    x, values = x[rising], values[rising]
    slopes = np.diff(values, axis=0) / np.diff(x)[:, None]
    bent = ~np.isclose(slopes[1:], slopes[:-1], rtol=1e-7, atol=1e-12).all(axis=1)
    first = np.flatnonzero(np.concatenate([[True], bent]))
    columns = np.stack([values[first], slopes[first]], axis=-1).reshape(len(first), -1)
    return np.column_stack([x[first], x[[*first[1:], -1]], columns])

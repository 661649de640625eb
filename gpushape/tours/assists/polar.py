"""A chart's points with each bend as a share of the greatest turn and an angle of roll.

Every limit of a mission is then linear, so that SLSQP keeps to it at each step.
"""

import numpy as np

from gpushape.tours.assists.chart import Chart


def to_polar(chart: Chart, point: np.ndarray) -> np.ndarray:
    """Of one point."""
    polar = point.copy()
    for _, bend in chart.assists.values():
        polar[bend] = np.hypot(*point[bend]), np.arctan2(*point[bend][::-1])
    return polar


def from_polar(chart: Chart, polar: np.ndarray) -> np.ndarray:
    """Of rows."""
    points = polar.copy()
    for _, bend in chart.assists.values():
        share, roll = polar[:, bend].T
        points[:, bend] = np.column_stack([share * np.cos(roll), share * np.sin(roll)])
    return points


def free_columns(chart: Chart) -> np.ndarray:
    """All but the epochs that their windows fix."""
    free = np.ones(len(chart.steps), bool)
    free[chart.epochs] = np.ptp(chart.tour.windows, axis=1) > 0
    return free


def limits_of(chart: Chart) -> tuple[np.ndarray, np.ndarray]:
    """Rows and limits, such that rows @ polar <= limits."""
    columns, tour = np.eye(len(chart.steps)), chart.tour
    epochs, (first, last) = columns[chart.epochs], tour.windows.T
    shares = columns[[bend.start for _, bend in chart.assists.values()]]
    parts = [
        (-epochs, -first),
        (epochs, last),
        (-np.diff(epochs, axis=0), -chart.route.gaps),
        (epochs[-1:] - epochs[:1], [tour.max_tof_days]),
        (np.vstack([shares, -shares]), np.ones(2 * len(shares))),
        (-columns[-1:], [-chart.launch_speeds[0] if chart.launch_speeds else np.inf]),
    ]
    rows, limits = (np.concatenate(own) for own in zip(*parts, strict=True))
    binding = np.isfinite(limits) & rows[:, free_columns(chart)].any(axis=1)
    return rows[binding], limits[binding]

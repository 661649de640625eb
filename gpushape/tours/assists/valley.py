"""The shape of the valley in which a mission lies, from second differences of its estimate.

Such valleys are a thousand times longer than wide. An exact leg takes as long as a thousand
estimates, so it pays to learn the shape from those, and not from SLSQP's own steps.
"""

import numpy as np

from gpushape.tours.assists.polar import free_columns, from_polar
from gpushape.tours.assists.scoring import Scoring

FIRST_STEPS, LONGEST_STEPS = 0.03, 1.0  # the axes' length, in the chart's steps
ROUNDS = 4
MOST_CHANGE = 3.0  # the factor by which an axis may grow or shrink in a round


def valley_axes(scoring: Scoring, polar: np.ndarray, rise_km_s: float) -> np.ndarray:
    """Columns of moves from a polar point, along each of which the cost curves by `rise_km_s`."""
    chart = scoring.chart
    axes = FIRST_STEPS * np.eye(len(polar))[:, free_columns(chart)]
    count = axes.shape[1]
    one, other = np.triu_indices(count)
    moves = np.eye(count)[one] + np.eye(count)[other] * (one != other)[:, None]
    for _ in range(ROUNDS):
        away = (moves @ axes.T) * chart.steps
        points = from_polar(chart, np.vstack([polar, polar + away, polar - away]))
        windows = chart.tour.windows.T  # a body's ephemeris may end with its window
        points[:, chart.epochs] = points[:, chart.epochs].clip(*windows)
        middle, *sides = np.split(scoring.missions(points).charged, [1, 1 + len(away)])
        curves = (sum(sides) - 2 * middle) / rise_km_s
        alone = curves[one == other]
        hessian = np.zeros((count, count))
        hessian[one, other] = hessian[other, one] = (curves - alone[one] - alone[other]) / 2
        hessian[np.diag_indices(count)] = alone
        values, vectors = np.linalg.eigh(hessian)
        axes = axes @ vectors / np.sqrt(np.abs(values).clip(MOST_CHANGE**-2, MOST_CHANGE**2))
        directions, lengths, _ = np.linalg.svd(axes, full_matrices=False)
        axes = directions * np.minimum(lengths, LONGEST_STEPS)
    return axes * (chart.steps * free_columns(chart))[:, None]

"""Monte Carlo plots: what a budget reaches, and the spread of a transfer's cost."""

import os
import textwrap

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from gpushape.errors import InputError
from gpushape.mission import values
from gpushape.mission.commands import PER_TRANSFER
from gpushape.mission.spacecraft import Spacecraft
from gpushape.output.figures import label, new_figure, save
from gpushape.sampling import statistics
from gpushape.sampling.result import Budgets, MonteCarlo, open_montecarlo
from gpushape.sampling.statistics import Reach, Shares
from gpushape.sampling.summary import explanation

_NAMES = {"propellant_kg": ("Propellant", "kg"), "dv_km_s": ("ΔV", "km/s")}
_POINTS, _BINS = 240, 48
# The axis spans these percentiles. A survey's dearest draws are absurd transfers.
_SURVEY_SPAN, _CLONE_SPAN = (0, 90), (0.1, 99.9)
_BLUE, _ORANGE = "#1f5fa8", "#c2560c"
_CONFIDENCE = 0.95


def plot_montecarlo(
    source: MonteCarlo | str | os.PathLike[str],
    output: str | os.PathLike[str] | None = None,
    *,
    budget_kg: Budgets = None,
    budget_km_s: Budgets = None,
    quantity: str | None = None,
    limit: float | None = None,
    force: bool = False,
) -> Figure:
    """Draw the shares within a budget beside, for one target, the spread of its cost.

    Budgets are marked. `quantity` is "propellant_kg" or "dv_km_s", and `limit` ends its axis.
    """
    result = source if isinstance(source, MonteCarlo) else open_montecarlo(source)
    reach = result.reach(budget_kg=budget_kg, budget_km_s=budget_km_s)
    if not reach.draws.count[-1]:
        raise InputError(f"{result.path} has no transfer to draw: {result.why_none()}.")
    quantity = values.choice(quantity or reach.quantity, "--quantity", result.costs)
    asked = result.study.budgets or budget_kg is not None or budget_km_s is not None
    marks = reach if asked and reach.quantity == quantity else None
    budgets = _axis(result, quantity, marks, limit)
    curve = statistics.reach(result, len(result.targets), quantity, budgets, _CONFIDENCE)

    figure, many = new_figure((11, 5.6)), len(result.targets) > 1
    left, right = figure.subplots(1, 2, sharex=True)
    (noun, unit), clones = _NAMES[quantity], result.study.clones
    _draw_shares(left, budgets, curve.draws, _BLUE)
    left.set_title("Chance of feasibility" if clones else "Draws within the budget")
    if many:
        _draw_shares(right, budgets, curve.targets, _ORANGE)
        right.set_title(f"Targets reached, of {curve.targets.total:,} drawn (a lower bound)")
    else:
        edges = slice(None, None, _POINTS // _BINS)
        right.stairs(np.diff(curve.draws.count[edges]), budgets[edges], fill=True, color=_BLUE)
        right.set(title="Spread of the cost", ylabel="Clones" if clones else "Draws")
        _mark_percentiles(right, result, quantity, unit)
    for axes, which in [(left, "draws"), *[(right, "targets")] * many]:
        if marks:
            _mark_budgets(axes, marks.budgets, getattr(marks, which), unit)
        axes.legend(loc="best", fontsize=9)
    left.set(xlabel=f"{noun} budget ({unit})", xlim=budgets[[0, -1]])
    left.ticklabel_format(axis="x", useOffset=False)  # clones may differ only in the eighth digit
    left.locator_params(axis="x", nbins=4 if clones else 8)
    right.set_xlabel(f"{noun}{' budget' * many} ({unit})")
    figure.suptitle(_title(result))
    figure.supxlabel("\n".join(textwrap.wrap(_caption(result), 170)), fontsize=8, color="0.3")
    if output is not None:
        save(figure, output, force=force)
    return figure


def _axis(
    result: MonteCarlo, quantity: str, marks: Reach | None, limit: float | None
) -> np.ndarray:
    span = _CLONE_SPAN if result.study.clones else _SURVEY_SPAN
    low, high = statistics.percentiles(result, quantity, span, _CONFIDENCE)[:, 0]
    margin = 0.05 * (high - low) or 1e-3 * high or 1.0
    low, high = max(low - margin, 0), high + margin
    if not result.study.clones and marks:
        low, high = min(low, 0.9 * marks.budgets[0]), max(high, 1.1 * marks.budgets[-2])
    if limit is not None and (high := values.positive(limit, "--limit")) <= low:
        raise InputError(f"--limit is {high:g}, under the cheapest draws; give more than {low:g}.")
    return np.linspace(low, high, _POINTS + 1)


def _draw_shares(axes: Axes, budgets: np.ndarray, shares: Shares, colour: str) -> None:
    band = f"{_CONFIDENCE:.0%} interval".replace("%", " %")
    axes.fill_between(budgets, shares.low, shares.high, color=colour, alpha=0.25, lw=0, label=band)
    axes.plot(budgets, shares.share, color=colour)
    axes.set_ylim(bottom=0)
    axes.yaxis.set_major_formatter(PercentFormatter(1.0, symbol=" %"))
    axes.grid(alpha=0.3)


def _mark_budgets(axes: Axes, budgets: np.ndarray, shares: Shares, unit: str) -> None:
    percents = 100 * np.column_stack([shares.share, shares.low, shares.high])
    for budget, (share, low, high), marker in zip(budgets[:-1], percents, "osD^vP", strict=False):
        text = f"{budget:g} {unit}: {share:.3g} % ({low:.3g} to {high:.3g})"
        axes.plot(budget, share / 100, marker, color="black", label=text)


def _mark_percentiles(axes: Axes, result: MonteCarlo, quantity: str, unit: str) -> None:
    found = statistics.percentiles(result, quantity, (5, 50, 95), _CONFIDENCE)[:, 0]
    digits = int(np.clip(4 + np.log10(max(found[1], 1) / max(np.ptp(found), 1e-12)), 4, 12))
    for name, value, style in zip(("5 %", "median", "95 %"), found, ":-:", strict=True):
        axes.axvline(value, color="black", ls=style, label=f"{name}: {value:.{digits}g} {unit}")
    axes.legend(loc="upper right", fontsize=9)


def _title(result: MonteCarlo) -> str:
    count, study = len(result.targets), result.study
    targets = f"{count:,} targets" if count > 1 else label(str(result.targets.names[0]))
    kind = ("Sobol " if study.sampler == "sobol" else "") + ("clones" if study.clones else "draws")
    origin = label(str(result.origin.names[0]))
    return f"{origin} to {targets}: {result.done:,} {kind}, {study.envelope.model.name} model"


def _caption(result: MonteCarlo) -> str:
    facts, drawn = result.describe(), result.study.distributions
    shown = [name for name in drawn if drawn[name].varies or name not in PER_TRANSFER[:3]]
    fixed = Spacecraft.of_settings(
        {k: v for k, v in result.settings.items() if k not in shown}
    ).caption
    parts = [*(f"{name} {facts[name]}" for name in shown), fixed, f"seed {result.study.seed}."]
    notes = explanation(result.study, len(result.targets) > 1)
    return " ".join(["; ".join(filter(None, parts)), *notes])

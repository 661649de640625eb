"""Monte Carlo plots: what a budget reaches, and the spread of a transfer's cost."""

import math
import os
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from gpushape.errors import InputError
from gpushape.mission import values
from gpushape.mission.objective import MOST_MASS, of_column
from gpushape.output.captions import Caption, caption_of, flown_spacecraft
from gpushape.output.figures import add_heading, label, new_figure, save
from gpushape.sampling import statistics
from gpushape.sampling.result import Budgets, MonteCarlo, open_montecarlo
from gpushape.sampling.statistics import Reach, Shares

_POINTS, _BINS = 240, 48
# The axis spans these percentiles, from the best. A survey's worst draws are absurd transfers.
_SURVEY_SPAN, _CLONE_SPAN = (0, 90), (0.1, 99.9)
_BLUE, _ORANGE = "#1f5fa8", "#c2560c"
_CONFIDENCE = 0.95
_NARROW = 2e-3  # of its middle; a narrower axis counts from there
_SMALL_UNITS = {"kg": ("kg", "g", "mg", "µg"), "km/s": ("km/s", "m/s", "mm/s", "µm/s")}


@dataclass(frozen=True)
class _Ruler:
    """Values as they are drawn: less `zero`, and in a `unit` that is `scale` to the column's."""

    caption: Caption
    unit: str
    zero: float = 0.0
    scale: float = 1.0

    def __call__(self, amounts: np.ndarray) -> np.ndarray:
        return (amounts - self.zero) * self.scale

    def heading(self, name: str) -> str:
        less = f" less the median of {self.caption.amount(self.zero)}" * bool(self.zero)
        return f"{name}{less} ({self.unit})"

    def amount(self, value: float) -> str:
        form = "+.3g" if self.zero else ".5g"
        return f"{(value - self.zero) * self.scale:{form}} {self.unit}".replace("-", "−")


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

    Budgets are marked. `quantity` is "propellant_kg", "dv_km_s" or "final_mass_kg", and `limit`
    is the worst value on its axis.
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
    middle = result.percentiles(quantity, (5, 50, 95))[:, 0]
    ruler = _ruler(caption_of(quantity), middle[1], np.ptp(budgets))

    figure, many, clones = new_figure((11, 6.2)), len(result.targets) > 1, result.study.clones
    left, right = figure.subplots(1, 2, sharex=True)
    x, name, delivers = ruler(budgets), ruler.caption.name, quantity == MOST_MASS.column
    band = f"{100 * _CONFIDENCE:g} % interval"
    left.fill_between(x, curve.draws.low, curve.draws.high, alpha=0.25, lw=0, label=band)
    _draw_shares(left, x, curve.draws, _BLUE)
    within = "Draws that deliver it" if delivers else "Draws within the budget"
    left.set_title("Chance of feasibility" if clones else within)
    left.set(xlabel=ruler.heading("Mass to deliver" if delivers else f"{name} budget"))
    left.set_xlim(x.min(), x.max())
    if many:
        _draw_shares(right, x, curve.targets, _ORANGE)
        right.set_title(f"Targets found, of {curve.targets.total:,} drawn (a lower bound)")
        right.set_xlabel(left.get_xlabel())
    else:
        edges = slice(None, None, _POINTS // _BINS)
        right.stairs(np.diff(curve.draws.count[edges]), x[edges], fill=True, color=_BLUE)
        right.set(title="The spread", xlabel=ruler.heading(name))
        right.set_ylabel("Clones" if clones else "Draws")
        for text, value, style in zip(("5 %", "median", "95 %"), middle, ":-:", strict=True):
            text += f": {ruler.amount(value)}" * bool(value != ruler.zero)
            right.axvline(ruler(value), color="black", ls=style, label=text)
    for axes, which in [(left, "draws"), *[(right, "targets")] * many]:
        if marks:
            _mark_budgets(axes, marks.budgets, getattr(marks, which), ruler, axes is right)
    for axes in (left, right):
        if axes.get_legend_handles_labels()[0]:
            under = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.13)}
            axes.legend(ncols=2 if marks else 3, frameon=False, fontsize=9, **under)
    add_heading(figure, _title(result), label(_inputs(result), 400), " ".join(result.caveats()))
    if output is not None:
        save(figure, output, force=force)
    return figure


def _axis(
    result: MonteCarlo, quantity: str, marks: Reach | None, limit: float | None
) -> np.ndarray:
    """Even values from the best to the worst."""
    goal, span = of_column(quantity), np.array(_CLONE_SPAN if result.study.clones else _SURVEY_SPAN)
    ends = result.percentiles(quantity, (100 - span if goal.wants_most else span).tolist())[:, 0]
    low, high = ends.min(), ends.max()
    margin = 0.05 * (high - low) or 1e-3 * high or 1.0
    low, high = max(low - margin, 0), high + margin
    if not result.study.clones and marks:
        low, high = min(low, 0.9 * marks.budgets[0]), max(high, 1.1 * marks.budgets[-2])
    best, worst = (high, low) if goal.wants_most else (low, high)
    worst = worst if limit is None else values.positive(limit, "--limit")
    if goal.cost(worst) <= goal.cost(best):
        more = "less" if goal.wants_most else "more"
        raise InputError(f"--limit is {worst:g}, which no draw meets; give {more} than {best:g}.")
    return np.linspace(best, worst, _POINTS + 1)


def _ruler(caption: Caption, median: float, width: float) -> _Ruler:
    """Clones may differ only in the eighth digit."""
    if width > _NARROW * median:
        return _Ruler(caption, caption.unit)
    units = _SMALL_UNITS[caption.unit]
    place = min(max(math.ceil(-math.log10(width) / 3), 0), len(units) - 1)
    return _Ruler(caption, units[place], median, 1e3**place)


def _draw_shares(axes: Axes, x: np.ndarray, shares: Shares, colour: str) -> None:
    axes.plot(x, shares.share, color=colour)
    axes.set_ylim(bottom=0)
    axes.yaxis.set_major_formatter(PercentFormatter(1.0, symbol=" %"))
    axes.grid(alpha=0.3)


def _mark_budgets(
    axes: Axes, budgets: np.ndarray, shares: Shares, ruler: _Ruler, is_bound: bool
) -> None:
    percents = 100 * np.column_stack([shares.share, shares.low, shares.high])
    for budget, (share, low, high), marker in zip(budgets[:-1], percents, "osD^vP", strict=False):
        text = f"{share:.3g} % found" if is_bound else f"{share:.3g} % ({low:.3g} to {high:.3g})"
        text = f"{budget:g} {ruler.caption.unit}: {text}"
        axes.plot(ruler(budget), share / 100, marker, color="black", label=text)


def _title(result: MonteCarlo) -> str:
    count, study = len(result.targets), result.study
    targets = f"{count:,} targets" if count > 1 else label(str(result.targets.names[0]))
    kind = ("Sobol " if study.sampler == "sobol" else "") + ("clones" if study.clones else "draws")
    origin = label(str(result.origin.names[0]))
    return f"{origin} to {targets}: {result.done:,} {kind}, {study.envelope.model.name} model"


def _inputs(result: MonteCarlo) -> str:
    facts, parts = result.describe(), []
    for name, drawn in result.study.distributions.items():
        if drawn.varies or name in ("depart", "arrive", "tof_days"):
            caption = caption_of(f"{name}_date" if name in ("depart", "arrive") else name)
            text = facts[name] if isinstance(facts[name], str) else f"{facts[name]:g}"
            parts.append(f"{caption.noun} {text} {caption.unit}".strip())
    parts += [flown_spacecraft(result.settings).caption, f"seed {result.study.seed}."]
    text = "; ".join(filter(None, parts))
    return text[0].upper() + text[1:]

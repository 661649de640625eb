"""What all plots share: making and saving a figure, and labels."""

import io
import os
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import dates
from matplotlib.axis import Axis
from matplotlib.backend_bases import FigureCanvasBase
from matplotlib.figure import Figure

from gpushape.astro.epochs import to_datetime64
from gpushape.errors import InputError
from gpushape.output.text import printable
from gpushape.store.files import replacing

_DOTS_PER_INCH = 150
_LONGEST_NAME = 40
_HEADING_GAP_INCHES = 0.12
_MISSING_GLYPH = "Glyph .* missing from font"
_DRAWABLE_MJD = (-678_575, 2_973_483)


class _Figure(Figure):
    """Made without pyplot, so that no window opens and nothing leaks; a notebook still shows it."""

    def _repr_png_(self) -> bytes:
        picture = io.BytesIO()
        self.savefig(picture, format="png")
        return picture.getvalue()


def new_figure(inches: tuple[float, float] = (10, 7)) -> Figure:
    """An empty figure."""
    return _Figure(figsize=inches, layout="constrained")


def add_heading(figure: Figure, title: str, *details: str) -> None:
    """A title over lines of small print. Each wraps, and the rest of the figure makes room."""
    top = 1 - _HEADING_GAP_INCHES / figure.get_figheight()
    for line, text in enumerate([title, *details]):
        style: dict[str, Any] = {"fontsize": 9.5, "color": "0.3"} if line else {"weight": "bold"}
        drawn = figure.text(0.012, top, text, va="top", wrap=True, **{"fontsize": 13, **style})
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", _MISSING_GLYPH)
            top -= drawn.get_window_extent().height / figure.bbox.height
        top -= _HEADING_GAP_INCHES / 2 / figure.get_figheight()
    figure.get_layout_engine().set(rect=(0, 0, 1, top))  # type: ignore[union-attr, call-arg]


def label(name: str, longest: int = _LONGEST_NAME) -> str:
    """A user's text as Matplotlib will show it unchanged, and short enough for a title."""
    text = printable(name)
    text = text if len(text) <= longest else text[: longest - 1] + "…"
    return text.replace("$", r"\$")


def date_numbers(mjd: Any) -> np.ndarray:
    """Epochs as Matplotlib counts them."""
    if np.min(mjd) < _DRAWABLE_MJD[0] or np.max(mjd) > _DRAWABLE_MJD[1]:
        raise InputError("A date axis covers only the years 1 to 9999; scan epochs inside them.")
    return np.asarray(mjd) + dates.date2num(to_datetime64(0.0))


def use_dates(axis: Axis) -> None:
    """Label an axis of `date_numbers` with ISO dates."""
    locator = dates.AutoDateLocator(minticks=4, maxticks=9)
    formatter = dates.AutoDateFormatter(locator)
    formatter.scaled.update({1 / 24: "%Y-%m-%d\n%H:%M", 1 / 1440: "%Y-%m-%d\n%H:%M"})
    axis.set_major_locator(locator)
    axis.set_major_formatter(formatter)


def save(figure: Figure, output: str | os.PathLike[str], *, force: bool) -> None:
    """Write a figure in the format that the file's name asks for."""
    path = Path(os.path.expanduser(output))
    kind = path.suffix.lower().removeprefix(".")
    if kind == "pgf" or kind not in FigureCanvasBase.get_supported_filetypes():
        raise InputError(f"Cannot draw to {path}; end its name with .png, .pdf or .svg.")
    with replacing(path, force=force) as stream, warnings.catch_warnings():
        warnings.filterwarnings("ignore", _MISSING_GLYPH)
        figure.savefig(stream, format=kind, dpi=_DOTS_PER_INCH)

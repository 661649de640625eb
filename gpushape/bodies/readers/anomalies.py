"""Whether a column with a one-letter title, such as m or f, is an anomaly at all."""

import numpy as np
from numpy.typing import NDArray

from gpushape.astro import doubtful
from gpushape.bodies.readers.request import Request
from gpushape.bodies.readers.rows import ANOMALIES, mean_anomalies
from gpushape.errors import InputError

# m and m0 are as often masses, and f a frequency or a flattening.
_WEAK_TITLES = ("m", "m0", "f")
# SBDB's rounded exports put the anomaly and the time of perihelion up to 0.3° apart.
_AGREEMENT_DEG = 2.0
_TWO_TURNS_DEG = 720


def false_anomalies(
    values: dict[str, NDArray], titles: dict[str, str], request: Request
) -> list[str]:
    """The quantities whose columns contradict a better one, and so hold something else."""
    weak = [q for q in ("mean", "true") if titles.get(q, "").lower() in _WEAK_TITLES]
    sure = [q for q in ANOMALIES if q in values and q not in weak and np.isfinite(values[q]).any()]
    if "tp" in sure and "epoch" in values and _is_duration(values["tp"], values["epoch"]):
        sure.remove("tp")
    false = []
    for quantity in weak:
        title = titles[quantity]
        if not sure:
            if title != "M" and (np.abs(values[quantity]) > _TWO_TURNS_DEG).any():
                raise InputError(
                    f"{request.source}: the column {title!r} goes over 720, and does not look like "
                    "an anomaly; if it is one, call it ma_deg or true_anomaly_deg, else add one"
                )
        elif not _agree(values, quantity, sure[0], request):
            if title == "M":
                raise InputError(
                    f"{request.source}: the column 'M' contradicts {titles[sure[0]]!r}; call it "
                    "ma_deg or ma_rad if it is the mean anomaly, or mass if it is not"
                )
            false.append(quantity)
    if sure[:1] == ["mean"] and "tp" in sure and not _agree(values, "mean", "tp", request):
        request.warn(
            f"{titles['mean']!r} contradicts {titles['tp']!r}, which is not used; check the units "
            "of the angles and the kind of the epochs"
        )
    return false


def _agree(values: dict[str, NDArray], first: str, second: str, request: Request) -> bool:
    """Whether most rows that have both put the body in one place."""
    if "epoch" not in values:  # so only the time of periapsis is used
        return True
    one, other = (mean_anomalies(values, q, request.mu_km3_s2) for q in (first, second))
    with np.errstate(invalid="ignore"):
        gaps = np.abs((one - other + 180) % 360 - 180)
    return bool(2 * (gaps > _AGREEMENT_DEG).sum() < max(np.isfinite(gaps).sum(), 1))


def _is_duration(passage: NDArray, epoch: NDArray) -> bool:
    """Tp is the period, or counts from another day, if it is early beside a modern epoch."""
    return bool(doubtful.like_mjd(epoch).any() and not (passage > np.nanmin(epoch) / 2).any())

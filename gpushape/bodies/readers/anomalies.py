"""Whether a column with a one-letter title, such as m or f, is an anomaly at all."""

import numpy as np
from numpy.typing import NDArray

from gpushape.astro import doubtful
from gpushape.bodies.readers.request import Request
from gpushape.bodies.readers.rows import ANOMALIES, mean_anomalies
from gpushape.errors import InputError

# m and m0 are as often masses, and f a frequency or a flattening.
_WEAK_TITLES = ("m", "m0", "f")
# The first allows for rounded exports. A mass meets the second by chance in one row of 1,800.
_AGREEMENT_DEG, _CLOSE_AGREEMENT_DEG = 2.0, 0.1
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
        is_standard = title == "M" and titles["e"] != "E"  # in capitals, M may have been m
        within = _AGREEMENT_DEG if is_standard else _CLOSE_AGREEMENT_DEG
        if not sure:
            if not is_standard and (np.abs(values[quantity]) > _TWO_TURNS_DEG).any():
                raise InputError(
                    f"{request.source}: the column {title!r} goes over 720, and does not look like "
                    "an anomaly; if it is one, call it ma_deg or true_anomaly_deg, else add one"
                )
        elif not _agree(values, quantity, sure[0], request, within):
            if is_standard:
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


def _agree(
    values: dict[str, NDArray],
    first: str,
    second: str,
    request: Request,
    within: float = _AGREEMENT_DEG,
) -> bool:
    """Whether most rows that have both put the body in one place."""
    if "epoch" not in values:  # so only the time of periapsis is used
        return True
    one, other = (mean_anomalies(values, q, request.mu_km3_s2) for q in (first, second))
    with np.errstate(invalid="ignore"):
        gaps = np.abs((one - other + 180) % 360 - 180)
    return bool(2 * (gaps > within).sum() < max(np.isfinite(gaps).sum(), 1))


def _is_duration(passage: NDArray, epoch: NDArray) -> bool:
    """Tp is the period, or counts from another day, if it is early beside a modern epoch."""
    return bool(doubtful.like_mjd(epoch).any() and not (passage > np.nanmin(epoch) / 2).any())

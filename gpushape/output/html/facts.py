"""A file's settings and a query's filters, in words."""

import math
from collections.abc import Mapping, Sequence
from pathlib import PureWindowsPath
from typing import Any

from gpushape.astro.constants import MU_SUN_KM3_S2
from gpushape.astro.epochs import iso_date
from gpushape.bodies.approach_notes import SETTING
from gpushape.mission.options import OPTIONS, SPACECRAFT
from gpushape.mission.spacecraft import Spacecraft
from gpushape.mission.varying import Variations
from gpushape.output.captions import caption_of, flown_spacecraft, unit_text
from gpushape.output.html.content import Facts
from gpushape.querying.selection import Query
from gpushape.status import Status
from gpushape.store.layout import BODY_AXES
from gpushape.store.quantities import date_name

_MISSION = {
    "origin": "From",
    "origin_where": "Origins chosen by",
    "to": "To",
    "visits": "Visits",
    "via": "Gravity assists",
    "encounter": "Encounters",
    "last_encounter": "Last encounter",
    "round_trip": "Round trip",
    "stay_days": "Stays",
    "drop_mass_kg": "Left at the target",
    "sample_mass_kg": "Taken from the target",
    "catalog": "Catalog",
    "where": "Targets chosen by",
    "bodies": "Bodies",
    "units": "Units of the table",
    "frame": "Frame of the table",
    "epoch_kind": "Epochs of the table",
    "time_scale": "Time scale of the table",
    "mu_km3_s2": "Central body's GM",
    "depart": "Departure",
    "arrive": "Arrival",
    "tof_days": "Flight time",
    "max_tof_days": "Longest mission",
}
_METHOD = {
    "command": "Command",
    "source": "Solved from",
    "model": "Model",
    "depart_step_days": "Step in departure",
    "tof_step_days": "Step in flight time",
    "revs": "Revolutions",
    "samples": "Draws",
    "keep": "Kept",
    "precision": "Arithmetic",
    "time_limit_s": "Time limit for a leg",
}
_MEANINGS = {
    ("model", "fuel"): "fuel: least propellant within the thrust limit",
    ("model", "keplerian"): "keplerian: a shape, with no thrust limit",
    ("model", "rapid"): "rapid: a shape, with no thrust limit",
    ("model", "spline"): "spline: shapes, with no thrust limit",
    ("model", "lambert"): "lambert: two impulses",
    ("revs", "auto"): "chosen for each transfer",
    ("keep", "cell"): "the best of each cell",
    ("keep", "target"): "the best of each target",
}
_USUAL = {"mu_km3_s2": MU_SUN_KM3_S2, "accuracy": 1.0, "drop_mass_kg": 0, "sample_mass_kg": 0}
_SHARES = ("duty_cycle", "array_decay", "launch_margin")
# A report is passed on, and the folders of its author's machine are nobody else's business.
_PATHS = ("origin", "catalog", "bodies", "source", "mission")
_UNSAID = ("tour", "vary", "varied", SETTING, *(option.keyword for option in SPACECRAFT))


def settings_facts(
    settings: Mapping[str, Any], craft: Spacecraft | None = None
) -> dict[str, Facts]:
    """Those that say something, under the headings Mission, Spacecraft and Method."""
    said = {
        name: value
        for name, value in settings.items()
        if value is not None and value is not False and value not in ([], _USUAL.get(name))
    }
    others = [name for name in said if name not in (*_MISSION, *_METHOD, *_UNSAID)]
    method = _METHOD | {name: _plain_name(name) for name in others}
    return {
        "Mission": [(text, _value(n, said[n])) for n, text in _MISSION.items() if n in said],
        "Spacecraft": _spacecraft(said, craft or flown_spacecraft(settings)),
        "Method": [(text, _value(n, said[n])) for n, text in method.items() if n in said],
    }


def outcome_facts(counts: Mapping[Status, int]) -> Facts:
    """How many have each status, and what share that is."""
    total = sum(counts.values())
    return [
        (
            "Have a transfer"
            if status == Status.OK
            else status.label.replace("_", " ").capitalize(),
            f"{count:,} ({100 * count / total:.3g} %)",
        )
        for status, count in sorted(counts.items(), key=lambda item: item[0] != Status.OK)
    ]


def filter_texts(asked: Query, where: Sequence[str]) -> list[str]:
    """Such as "propellant up to 300 kg"."""
    filters = asked.filters
    texts = [
        f"{int(mask.sum()):,} of the {len(mask):,} {axis}s" + f" ({'; '.join(where)})" * has_where
        for axis, mask in filters.pairs.items()
        if axis in BODY_AXES
        if (has_where := bool(where) and axis == "target") or not mask.all()
    ]
    for axis in asked.scan.varied:
        if not (mask := filters.pairs[axis]).all():
            values = " or ".join(f"{value:g}" for value in asked.scan.axes[axis][mask])
            texts.append(f"{caption_of(axis).noun} {values} {caption_of(axis).unit}".strip())
    for column, (low, high) in filters.bounds.items():
        caption, is_date = caption_of(date_name(column) or column), bool(date_name(column))
        ends = [
            f"{word} {_day(end) if is_date else f'{round(end, 6):g}'}"
            for word, end in (("from", low), ("to" if low > -math.inf else "up to", high))
            if math.isfinite(end)
        ]
        texts.append(" ".join([caption.noun, *ends, caption.unit]).strip().replace(" °", "°"))
    return [*texts, *filters.having]


def _spacecraft(said: Mapping[str, Any], craft: Spacecraft) -> Facts:
    facts = [
        (str(caption_of(name)), ", ".join(f"{value:g}" for value in values))
        for name, values in Variations.read(said.get("vary")).axes.items()
    ]
    for name in (option.keyword for option in SPACECRAFT):
        caption, value = caption_of(name), getattr(craft, name)
        if isinstance(said.get(name), str):  # drawn at random
            facts.append((caption.name, _value(name, said[name])))
        elif not craft.states(name):
            continue
        elif name in craft.tables:
            facts.append((caption.name, value.name or "a table of its own"))
        elif name == "launch_vinf_km_s":
            facts.append(("Most launch C3", f"{value**2:.6g} km²/s² (v∞ {value:.4g} km/s)"))
        elif name in _SHARES:
            facts.append((caption.name, f"{100 * value:.4g} %"))
        else:
            facts.append((caption.name, _value(name, value)))
    return facts


def _plain_name(name: str) -> str:
    words = OPTIONS[name].flag[2:] if name in OPTIONS else name
    return words.replace("-", " ").replace("_", " ").capitalize()


def _value(name: str, value: Any) -> str:
    if isinstance(value, str) and (name, value) in _MEANINGS:
        return _MEANINGS[name, value]
    if name in ("depart", "arrive", "tof_days") and isinstance(value, list):
        text = " to ".join(dict.fromkeys(_part(name, end) for end in value))
    elif isinstance(value, dict):
        text = "; ".join(
            f"{caption_of(key).name}: {_value(key, own)}" for key, own in value.items()
        )
    else:
        text = ", ".join(_part(name, v) for v in (value if isinstance(value, list) else [value]))
    unit = OPTIONS[name].unit if name in OPTIONS else None
    return f"{text} {'days' if name.endswith('_days') else unit_text(unit)}" if unit else text


def _part(name: str, value: Any) -> str:
    if name in _PATHS:
        return PureWindowsPath(str(value)).name if _is_path(name, value) else str(value)
    if name in ("depart", "arrive") and not isinstance(value, str):
        return _day(value)
    if name in ("visits", "via") and "@" in str(value):
        body, window = value.rsplit("@", 1)
        return f"{body} ({' to '.join(dict.fromkeys(_day(float(e)) for e in window.split('..')))})"
    if isinstance(value, bool):
        return "yes"
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def _is_path(name: str, value: Any) -> bool:
    """A comet has a slash in its name."""
    return name != "origin" or "." in PureWindowsPath(str(value)).name or str(value)[:1] in "/~."


def _day(mjd: float) -> str:
    return iso_date(round(mjd, 5))

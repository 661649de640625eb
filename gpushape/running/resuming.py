"""Going on with a file: only ever with the settings and orbits that began it."""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np

from gpushape.errors import GpushapeWarning, InputError
from gpushape.mission.options import BODIES, OPTIONS
from gpushape.running.plan import Plan
from gpushape.store.scans import Scan
from gpushape.version import VERSION

# Files move, so the bodies themselves are compared, and not the words that found them. Budgets
# only shape a summary.
_FREE = {option.keyword for option in BODIES} - {"mu_km3_s2"} | {"budget_kg", "budget_km_s"}


def check_same(scan: Scan, before: Mapping[str, Any], plan: Plan) -> None:
    """Refuse to mix two missions in one file.

    `before` are the file's settings read again, which fills in those that were added since.
    """
    settings = plan.layout.settings
    if unknown := sorted(scan.settings.keys() - settings.keys() - {"digits"}):  # compact adds that
        raise InputError(
            f"{scan.path} was begun by gpushape {scan.gpushape_version} with settings that this "
            f"version lacks ({', '.join(unknown)}); upgrade gpushape."
        )
    differences = [
        f"{OPTIONS[name].flag} was {_shown(before[name])} and is now {_shown(value)}"
        for name, value in settings.items()
        if name not in _FREE and before[name] != value
    ]
    if not _same_arrays(scan.origin.to_arrays(), plan.origin.to_arrays()):
        there = scan.origin.names[0] if len(scan.origin) == 1 else f"{len(scan.origin):,}"
        differences.append(f"the origin or its orbit differs ({there} in the file)")
    if not _same_arrays(scan.targets.to_arrays(), plan.targets.to_arrays()):
        differences.append(f"the targets or their orbits differ ({len(scan.targets):,} in all)")
    if not differences and scan.shape != plan.layout.shape:
        differences.append(f"its grid is {scan.shape} and would now be {plan.layout.shape}")
    if differences:
        raise InputError(
            f"{scan.path} was begun with other settings, and is left as it is: "
            f"{'; '.join(differences)}. Give only -o and --resume to go on as it began, "
            "or choose another output."
        )
    if scan.gpushape_version != VERSION and not scan.complete:
        warnings.warn(
            f"{scan.path} was begun by gpushape {scan.gpushape_version} and this is {VERSION}; "
            "if a model has changed between them, start again with --force.",
            GpushapeWarning,
            stacklevel=4,
        )


def _shown(value: Any) -> str:
    if isinstance(value, dict):  # a thruster or a launcher
        name, *columns = value["name"], *(v for v in value.values() if isinstance(v, list))
        return f"{name} ({len(columns[0])} rows, the last {[column[-1] for column in columns]})"
    if isinstance(value, tuple):
        return "..".join(map(_shown, value))
    return "not given" if value is None else f"{value:.12g}" if type(value) is float else str(value)


def _same_arrays(a: Mapping[str, np.ndarray], b: Mapping[str, np.ndarray]) -> bool:
    def same(x: np.ndarray, y: np.ndarray) -> bool:
        if x.dtype.kind == y.dtype.kind == "f" and x.shape == y.shape:
            # Another machine's sine may differ in the last bit, and the orbits with it.
            return np.allclose(x, y, rtol=1e-13, atol=1e-13, equal_nan=True)
        return x.tolist() == y.tolist()

    return a.keys() == b.keys() and all(same(np.asarray(a[k]), np.asarray(b[k])) for k in a)

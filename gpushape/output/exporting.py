"""`export`: a trajectory as a file for other programs."""

import math
import os
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from gpushape.errors import InputError
from gpushape.mission import values
from gpushape.mission.typed_epochs import check_typed_epochs
from gpushape.mission.values import path_text
from gpushape.output.ephemeris import ephemeris_of
from gpushape.output.flights import NamedPath, choose_flight
from gpushape.output.oem import oem_lines
from gpushape.output.spk import DEFAULT_ID, IDS, spk_bytes
from gpushape.output.timeline import timeline_of
from gpushape.solve.paths.trajectory import Trajectory, vector_columns
from gpushape.solve.sources import Source
from gpushape.store.files import check_new_output, replacing

_SPK_ENDINGS = (".bsp", ".spk")


def export(
    source: Source,
    output: str | os.PathLike[str],
    *,
    rank: int | None = None,
    target: str | None = None,
    origin: str | None = None,
    leg: int | None = None,
    rows: Any = None,
    vary: Any = None,
    depart: Any = None,
    center: str | None = None,
    source_frame: str | None = None,
    naif_id: int | None = None,
    force: bool = False,
) -> tuple[Trajectory, ...]:
    """Write a trajectory of a scan or of solutions as CSV, OEM or SPK, and return its legs' paths.

    The default is the best, or all of a tour. `rank` counts the rows of `top` from 1, and `leg`
    those of a solutions file. The source may be rows of `top` or `query`, or `rows` may list some
    of its own; `rank` then counts those. `depart` dates a transfer that has no epoch. `center` and
    `source_frame` ("ecliptic" or "icrf") are for an OEM or an SPK file that is not about the Sun.
    `naif_id` is the number by which SPICE is to know the spacecraft. `vary` chooses among the
    spacecraft of a trade study.
    """
    path = Path(path_text(output, "--output"))
    kind = path.suffix.lower()
    if kind not in (".csv", ".oem", *_SPK_ENDINGS):
        raise InputError(
            f"Cannot export to {path}; end its name with .csv or .oem, or .bsp for SPK."
        )
    if kind == ".csv" and (center is not None or source_frame is not None):
        raise InputError("A CSV file keeps the source's frame; drop --center and --source-frame.")
    if naif_id is not None and kind not in _SPK_ENDINGS:
        raise InputError("--naif-id is for an SPK file; end the output with .bsp, or drop it.")
    body = DEFAULT_ID if naif_id is None else values.number(naif_id, "--naif-id")
    if body % 1 or int(body) not in IDS:
        raise InputError(f"--naif-id is {naif_id!r}; give a whole number of 32 bits, such as -999.")
    check_new_output(path, source, force)
    flight = choose_flight(
        source, rank=rank, target=target, origin=origin, leg=leg, rows=rows, vary=vary
    )
    if depart is not None:
        check_typed_epochs(depart, "--depart")
        flight = _dated(flight, values.epoch(depart, "--depart"))
    if kind == ".csv":
        data = _text(_csv_lines(flight))
    elif kind == ".oem":
        data = _text(oem_lines(ephemeris_of(flight, center, source_frame)))
    else:
        data = spk_bytes(ephemeris_of(flight, center, source_frame), int(body))
    with replacing(path, force=force) as stream:
        stream.write(data)
    return flight.paths


def _text(lines: list[str]) -> bytes:
    return "".join(f"{line}\n" for line in lines).encode("ascii")


def _dated(flight: NamedPath, depart_mjd: float) -> NamedPath:
    (first, *others) = flight.legs
    if not math.isnan(first.depart_mjd):
        raise InputError(
            f"This transfer already leaves at MJD {first.depart_mjd:.10g}, where its bodies are "
            "in place; drop --depart."
        )
    return replace(flight, legs=(replace(first, depart_mjd=depart_mjd), *others))


def _csv_lines(flight: NamedPath) -> list[str]:
    """Numbers only, so that any reader takes it. A column with no values is left out."""
    line = timeline_of(flight)
    columns = {
        "t_days": line.t_days,
        **vector_columns(line.states, line.mass_kg, line.thrust_n, line.accel_mm_s2),
        "mjd": flight.legs[0].depart_mjd + line.t_days,
        **({"leg": line.leg} if len(flight.legs) > 1 else {}),
        "power_kw": line.power_kw,
        "isp_s": line.isp_s,
    }
    known = {name: (a + 0).tolist() for name, a in columns.items() if not np.isnan(a).all()}
    rows = zip(*known.values(), strict=True)
    return [",".join(known), *(",".join(map(repr, row)) for row in rows)]

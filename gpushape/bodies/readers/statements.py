"""What a table says of its units, epochs, frame and centre. It is honoured or refused.

A column's own title comes first, then columns such as `frame`, then the lines above the header,
and then the user's options.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpushape.astro.counts import EPOCH_KINDS
from gpushape.astro.timescales import TIME_SCALES
from gpushape.bodies.conventions import Conventions
from gpushape.bodies.readers import frame_names, headers
from gpushape.bodies.readers.preamble import Preamble, read_preamble, topic_of
from gpushape.bodies.readers.request import Request
from gpushape.bodies.readers.time_titles import qualifiers
from gpushape.errors import InputError
from gpushape.tables import Table, header_key
from gpushape.tables.numbers import NO_VALUE
from gpushape.tables.table import TEXT
from gpushape.tables.units import units_in

_SORCHA_BARYCENTRIC = {"BKEP", "BCOM", "BCART"}
_ASK_FRAME = "say which with --frame ecliptic or --frame equatorial"


class StatedFrame(NamedTuple):
    """The rows to be turned to the ecliptic, and those in a frame or about a centre not ours."""

    equatorial: NDArray[np.bool_]
    faults: dict[int, str]


def conventions_of(table: Table, request: Request) -> Conventions:
    """The units and epochs of the columns whose titles name none."""
    above, stated = read_preamble(table.title), Conventions()
    for position, title in enumerate(table.header):
        if (topic := topic_of(title)) in ("units", "epoch_kind", "time_scale"):
            cells = {cell for cell in table.text(position) if cell.lower() not in NO_VALUE}
            said = {_setting(str(topic), cell, request) for cell in cells}
            if len(said) > 1:
                raise InputError(
                    f"{table.source}: the column {title!r} mixes {' and '.join(sorted(cells)[:3])};"
                    " convert the rows to one, or split the file"
                )
            stated = stated.or_else(said.pop() if said else stated)
    for topic, value in above.settings:
        stated = stated.or_else(_setting(topic, value, request))
    return stated.or_else(above.conventions).or_else(request.conventions)


def placement_of(
    table: Table, request: Request, used: Iterable[headers.Column] = ()
) -> StatedFrame:
    """About another centre than the Sun no frame is preferred, so one frame is left as it is."""
    above = read_preamble(table.title)
    in_titles = {column.frame for column in used if column.frame}
    if len(in_titles) > 1:
        raise InputError(f"{table.source} mixes ecliptic and equatorial columns; give one set")
    frames = np.full(len(table), min(in_titles)) if in_titles else said_on(table, above, "frame")
    equatorial, planes = np.zeros(len(table), dtype=bool), set()
    faults: dict[int, str] = {}

    def reject(rows: NDArray, reason: str | None) -> None:
        if reason:
            faults.update(
                (row, reason) for row in np.flatnonzero(rows).tolist() if row not in faults
            )

    for name in set(frames.tolist()):
        plane, fault = _plane(name, above, request)
        centre = frame_names.centre_in_frame(name)
        reject(frames == name, centre and frame_names.centre_fault(centre, request.mu_km3_s2))
        reject(frames == name, fault if request.about_sun else None)
        equatorial |= (frames == name) & (plane == "equatorial")
        planes.add(plane)
    equinoxes = said_on(table, above, "equinox")
    for name in set(equinoxes.tolist()) if request.about_sun else ():
        if name and "2000" not in name and frame_names.plane_named(name) != "equatorial":
            reject(equinoxes == name, f"the equinox is {name!r}; convert it to the J2000 ecliptic")
    for topic in ("centre", "origin"):
        centres = said_on(table, above, topic)
        for name in set(centres.tolist()) - {""}:
            # An origin may also be where the orbit came from.
            if topic == "centre" or frame_names.centre_named(name) is not None:
                reject(centres == name, frame_names.centre_fault(name, request.mu_km3_s2))
    if (column := table.find("format")) is not None:
        for name in _SORCHA_BARYCENTRIC:
            fault = frame_names.centre_fault(f"the barycentre ({name})", request.mu_km3_s2)
            reject(table.cells[:, column] == name, fault)
    is_unsettled = above.centre and (said_on(table, above, "centre") == "").all()
    if is_unsettled and (fault := frame_names.centre_fault(above.centre, request.mu_km3_s2)):
        raise InputError(f"{table.source}: by the lines above its header, {fault}")
    if not request.about_sun and "ecliptic" not in planes:
        request.note("frame", "the file's own")
        return StatedFrame(np.zeros(len(table), dtype=bool), faults)
    turned = "equatorial, turned to the J2000 ecliptic"
    request.note("frame", turned if equatorial.any() else "J2000 ecliptic")
    return StatedFrame(equatorial, faults)


def _plane(name: str, above: Preamble, request: Request) -> tuple[str | None, str | None]:
    """The plane of rows whose frame has this name, or else why it is not known."""
    plane, option = frame_names.plane_named(name), request.conventions.frame
    if plane == "unsupported":
        return None, f"the frame is {name!r}; convert it to the J2000 ecliptic or the ICRF"
    if plane and option and plane != option:
        request.warn(f"the file says that it is {plane} ({name!r}), so --frame is not used for it")
    if plane or option:
        return plane or option, None
    if header_key(name) not in ("", "heliocentric"):
        return None, f"the frame {name!r} may be ecliptic or equatorial; {_ASK_FRAME}"
    if above.frame:
        return None, f"the title ({above.frame[:60]!r}) suggests an equatorial frame; {_ASK_FRAME}"
    return ("ecliptic" if request.about_sun else None), None


def said_on(table: Table, above: Preamble, topic: str) -> NDArray:
    """For each row, its cells on a topic, or else what the lines above the header set it to."""
    cells = np.zeros(len(table), TEXT)
    for position in _columns_on(table.header, topic):
        own = table.cells[:, position]
        blank = np.isin(own, [cell for cell in set(own.tolist()) if cell.lower() in NO_VALUE])
        cells = np.strings.strip(cells + " " + np.where(blank, "", own))
    default = " ".join(value for about, value in above.settings if about == topic)
    return np.where(cells == "", default, cells) if default else cells


def _columns_on(header: Sequence[str], topic: str) -> list[int]:
    return [position for position, title in enumerate(header) if topic_of(title) == topic]


def _setting(topic: str, value: str, request: Request) -> Conventions:
    """What one statement fixes. One that is not understood is left to the option for it."""
    given = request.conventions
    if topic == "units":
        words = "m, m/s, rad" if header_key(value) == "si" else value
        if header_key(value) in ("km_s", "au_d", "km_d") and "-" in value:  # as Horizons has it
            words = f"{value[:2]}, {value}"
        units = units_in(words.replace("AU-D", "au, au/d").replace("KM-S", "km, km/s"))
        if units or given.length or given.angle:
            return Conventions.of_units(units)
        option = "--units (au, km or m; deg or rad)"
    elif topic in ("epoch_kind", "time_scale"):
        if said := qualifiers(value):
            return Conventions(epoch_kind=said[0], time_scale=said[1] and TIME_SCALES[said[1]])
        if getattr(given, topic) or (topic == "epoch_kind" and "yy" in value.lower()):
            return Conventions()
        choices = EPOCH_KINDS if topic == "epoch_kind" else TIME_SCALES
        option = f"--{topic.replace('_', '-')} ({', '.join(choices)})"
    else:
        return Conventions()
    raise InputError(
        f"{request.source} gives its {topic.replace('_', ' ')} as {value[:40]!r}, which is not "
        f"known here; convert the file, or say what that means with {option}"
    )

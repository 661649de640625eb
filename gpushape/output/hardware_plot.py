"""The curves of thrusters and launchers."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from gpushape.astro import rocket
from gpushape.mission.hardware.launcher import Launcher
from gpushape.mission.hardware.thruster import Thruster, throttle_of
from gpushape.output.figures import label, new_figure

_PANEL_INCHES = (5.5, 5.0)
_WIDE_RATIO = 50  # of the most power to the least, past which the axes are logarithmic


def hardware_figure(tables: Sequence[Thruster | Launcher]) -> Figure:
    """Thrust and Isp against power, and mass against C3, for those kinds that there are."""
    thrusters = [table for table in tables if isinstance(table, Thruster)]
    launchers = [table for table in tables if isinstance(table, Launcher)]
    count = 2 * bool(thrusters) + bool(launchers)
    figure = new_figure((count * _PANEL_INCHES[0] + (count == 1) * 2, _PANEL_INCHES[1]))
    panels = figure.subplots(1, count, squeeze=False)[0]
    if thrusters:
        _draw_thrusters(panels[0], panels[1], thrusters)
    if launchers:
        for one in launchers:
            panels[-1].plot(one.c3_km2_s2, one.mass_kg, ".-", label=label(one.name))
        panels[-1].set(xlabel="C3 (km²/s²)", ylabel="launch mass (kg)", ylim=0, title="Launchers")
        panels[-1].legend(fontsize="small")
    for panel in panels:
        panel.grid(alpha=0.3)
    return figure


def _draw_thrusters(left: Axes, right: Axes, thrusters: Sequence[Thruster]) -> None:
    for one in thrusters:
        (line,) = left.plot(one.power_kw, one.thrust_mn, ".-", label=label(one.name))
        rows = throttle_of(one, 1)
        power = np.linspace(rows[0, 0], rows[-1, 0], 200)
        thrust, flow = (np.interp(power, rows[:, 0], column) for column in rows.T[1:])
        right.plot(power, rocket.isp_s(thrust, flow), color=line.get_color())
        right.plot(one.power_kw, one.isp_s, ".", color=line.get_color())
    left.set(xlabel="power (kW)", ylabel="thrust (mN)", title="Thrust")
    right.set(xlabel="power (kW)", ylabel="Isp (s)", title="Specific impulse")
    left.legend(fontsize="small")
    powers = [power for one in thrusters for power in one.power_kw]
    if max(powers) > _WIDE_RATIO * min(powers):
        left.set(xscale="log", yscale="log")
        right.set(xscale="log")
        for axis in (left.xaxis, left.yaxis, right.xaxis):
            axis.set_major_formatter("{x:g}")

"""The table of options. `commands` says which command takes which."""

import math

from gpushape.backends import BACKEND_NAMES, MAX_THREADS, PRECISIONS
from gpushape.mission import launch_limits, values, via
from gpushape.mission.objective import OBJECTIVES
from gpushape.mission.option import SWITCH, Option
from gpushape.mission.units import DAYS
from gpushape.mission.values import (
    Within,
    as_typed,
    count_to,
    one_of,
    origin_texts,
    path_text,
    positive,
    span_of,
    switch,
    texts,
)

MOST_VINF_KM_S = 50.0  # far past any launcher; more is a speed in m/s
MOST_THRUSTERS = 16
MOST_ASSISTS = 4  # that a search may pick
MOST_MISSIONS = 50
MOST_NODE_SETS = 4096
MOST_BEAM = 1_000_000
MOST_SWARM = 1_000_000  # particles, and iterations
# Weeks of work at the least. Past it a run is a slip of the pen, even if its file would be small.
MAX_CANDIDATES = 10**13
# Each is a process of some 200 MB, so more on one machine is a slip of the pen too.
MOST_LOCAL_WORKERS = 512

_EXCESS = Within(f"a speed from 0 to {MOST_VINF_KM_S:g} km/s", MOST_VINF_KM_S, may_be_zero=True)
_ENERGY = Within(f"0 to {MOST_VINF_KM_S**2:g} km²/s²", MOST_VINF_KM_S**2, may_be_zero=True)
_LOSS = Within("a share from 0 to 0.9, such as 0.05 for 5 %", 0.9, may_be_zero=True)
# Each table, with the options that mean nothing without it.
THRUSTER = ("thruster", "thrusters", "power_kw", "bus_power_kw", "array_decay", "constant_power")
LAUNCHER = ("launcher", "max_launch_mass_kg", "launch_margin")
_EPOCHS = span_of(values.epoch)

# fmt: off
SPACECRAFT = (
    Option("mass_kg", "--mass", "KG", positive, "Mass at departure.", unit="kg",
           displaces=LAUNCHER),
    Option("thrust_n", "--thrust", "N", positive, "The engine's greatest thrust.", unit="N",
           displaces=THRUSTER),
    Option("isp_s", "--isp", "S", positive, "Specific impulse.", unit="s", displaces=THRUSTER),
    Option("dry_mass_kg", "--dry-mass", "KG", positive,
           "Mark transfers that end below this mass.", unit="kg"),
    Option("launch_vinf_km_s", "--launch-vinf", "KM/S", _EXCESS,
           "The most excess speed at launch.", unit="km/s", displaces=("c3_km2_s2", *LAUNCHER)),
    Option("c3_km2_s2", "--c3", "KM2/S2", _ENERGY,
           "The same, as launch energy.", unit="km2/s2", displaces=("launch_vinf_km_s", *LAUNCHER)),
    Option("arrival_vinf_km_s", "--arrival-vinf", "KM/S", _EXCESS,
           "The most excess speed on arrival.", unit="km/s"),
    Option("duty_cycle", "--duty-cycle", "SHARE",
           Within("a share above 0 and up to 1, such as 0.9", 1.0),
           "The share of time that the engine can run.", unit=""),
    Option("full_power_au", "--full-power-au", "AU",
           Within("a distance from the Sun in au, such as 1.2", 1e3),
           "Solar-electric: thrust falls as 1/r² beyond this distance.", unit="au"),
    Option("thruster", "--thruster", "FILE|NAME", values.hardware,
           "A throttle table, in place of --thrust and --isp. gpushape library lists names.",
           displaces=("thrust_n", "isp_s", "full_power_au")),
    Option("thrusters", "--thrusters", "N", count_to(MOST_THRUSTERS),
           "How many of them may run at once.  [default: 1]"),
    Option("power_kw", "--power", "KW", positive, "The solar array's power at 1 au.", unit="kW"),
    Option("bus_power_kw", "--bus-power", "KW", Within("0 or more", may_be_zero=True),
           "What the rest of the spacecraft takes.  [default: 0]", unit="kW"),
    Option("array_decay", "--array-decay", "SHARE", _LOSS,
           "The share of its power that the array loses in a year.  [default: 0]", unit=""),
    Option("constant_power", "--constant-power", SWITCH, switch,
           "The power is a reactor's, and the same at any distance.", negatable=True),
    Option("launcher", "--launcher", "FILE|NAME", values.hardware,
           "Mass against C3, in place of --mass and --c3. The best C3 is chosen.",
           displaces=("mass_kg", "launch_vinf_km_s", "c3_km2_s2")),
    Option("max_launch_mass_kg", "--max-launch-mass", "KG", positive,
           "The most that is put on the launcher.", unit="kg"),
    Option("launch_margin", "--launch-margin", "SHARE", _LOSS,
           "The share of the launcher's mass that is held back.  [default: 0]", unit=""),
)

# What a table of bodies leaves unsaid. `bodies.conventions` checks them.
TABLES = (
    Option("units", "--units", "UNITS", texts,
           "Of a table's columns that name none, as in km,km/s,rad."),
    Option("frame", "--frame", "ecliptic|equatorial", as_typed, "Of a table that does not say."),
    Option("epoch_kind", "--epoch-kind", "KIND", as_typed,
           "What a table's epochs count, such as mjd2000, gmat or year."),
    Option("time_scale", "--time-scale", "SCALE", as_typed, "Of a table's epochs, such as utc."),
)

BODIES = (
    Option("origin", "--from", "BODY|FILE", origin_texts,
           "An origin, or a catalog of them.", repeats=True),
    Option("origin_where", "--from-where", "TEST", texts, "Filter the origins.", repeats=True),
    Option("to", "--to", "BODY", texts, "A target; repeat it for more.", repeats=True),
    Option("catalog", "--catalog", "FILE", path_text,
           "Targets: all of its rows, or those of --to."),
    Option("where", "--where", "TEST", texts,
           'Filter the catalog, as in "H < 22".', repeats=True),
    Option("bodies", "--bodies", "FILE", path_text,
           "Named bodies, which replace built-in planets."),
    Option("mu_km3_s2", "--mu", "KM3/S2", positive,
           "The central body's GM.  [default: the Sun's]", unit="km3/s2"),
    *TABLES,
)

TIMES = (
    Option("depart", "--depart", "A..B", _EPOCHS, "Departure epochs, both ends included."),
    Option("tof_days", "--tof", "A..B", span_of(values.flight_time),
           "Flight times in days.", unit=DAYS, displaces=("arrive",)),
    Option("arrive", "--arrive", "A..B", _EPOCHS,
           "Arrival epochs, in place of --tof.", displaces=("tof_days",)),
    Option("step_days", "--step", "DAYS", positive, "[default: 100 to 250 steps an axis]",
           unit=DAYS, displaces=("depart_step_days", "tof_step_days")),
    Option("depart_step_days", "--depart-step", "DAYS", positive, "Overrides --step.", unit=DAYS),
    Option("tof_step_days", "--tof-step --arrive-step", "DAYS", positive,
           "Overrides --step.", unit=DAYS),
)

MODEL = (
    Option("model", "--model", "NAME", as_typed,
           "rapid, keplerian, fuel, spline or lambert.  "
           "[default: fuel with a thrust, else keplerian]"),
    Option("revs", "--revs", "auto|N|A..B", values.revolutions,
           "Revolution counts.  [default: auto]"),
    Option("accuracy", "--accuracy", "FACTOR", positive,
           "Multiplies the node count: above 1 is closer, below 1 faster.  [default: 1]"),
    Option("min_thrust", "--min-thrust", SWITCH, switch,
           "Also find the least thrust that makes each transfer (fuel).", negatable=True),
    Option("segments", "--segments", "N", values.segment_counts,
           "Spline segments: one count, or six for p,f,g,h,k,H. Picks that model.  [default: 8]"),
    Option("node_sets", "--node-sets", "K", count_to(MOST_NODE_SETS),
           "Sets of interior nodes to try.  [default: 64]"),
)

BACKEND = (
    Option("backend", "--backend", "auto|cuda|cpu|numpy", one_of("auto", *BACKEND_NAMES),
           "[default: auto]"),
    Option("precision", "--precision", "float64|float32", one_of(*PRECISIONS),
           "[default: float64]"),
    Option("threads", "--threads", "N", count_to(MAX_THREADS),
           "CPU threads.  [default: all cores]"),
)

CLUSTER = (
    Option("workers", "--workers", "N", count_to(MOST_LOCAL_WORKERS),
           "Start N local Dask workers, one for each GPU."),
    # A scheduler can run code in its clients, and a file from someone else must not choose it.
    Option("scheduler", "--scheduler", "ADDRESS", as_typed,
           "Compute on a running Dask cluster.", displaces=("workers",), in_files=False),
    Option("wait_s", "--wait", "SECONDS", positive,
           "For a scheduler or a worker.  [default: 20]", unit="s"),
)

OUTPUT = (
    Option("output", "--output -o", "FILE.h5", path_text, "[default: MISSION.h5]"),
    Option("resume", "--resume", SWITCH, as_typed,
           "Go on with an unfinished output.", in_files=False),
    Option("force", "--force", SWITCH, as_typed,
           "Replace the output file if it exists.", in_files=False),
    Option("keep", "--keep", "cell|all|sets|target", one_of("cell", "all", "target", "sets"),
           "Each cell's best, all its counts and node sets, all its node sets, or each target's "
           "best cell.  [default: cell]"),
)

GRIDS = (
    Option("vary", "--vary", "NAME=VALUES", as_typed,
           "One more axis, for a number of the spacecraft: thrust=0.1,0.2,0.4 or power=6..12:2.",
           repeats=True),
    Option("every_cell", "--every-cell", SWITCH, switch,
           "Cost every cell on its own, and take nothing from its neighbours (fuel).",
           negatable=True),
)

_MASS = Within("a mass of 0 kg or more", may_be_zero=True)
ROUND_TRIPS = (
    Option("round_trip", "--return", SWITCH, switch,
           "Give each way out its best way home. --tof bounds each leg.", negatable=True),
    Option("drop_mass_kg", "--drop-mass", "KG", _MASS,
           "Left at the target. --mass and --dry-mass include it.", unit="kg"),
    Option("sample_mass_kg", "--sample-mass", "KG", _MASS, "Taken on at the target.", unit="kg"),
)

DRAWS = (
    Option("clones", "--clones", SWITCH, switch,
           "Draw the target's orbit from its uncertainty.", negatable=True),
    Option("samples", "--samples", "N", count_to(MAX_CANDIDATES),
           "The number of draws.  [default: 65536]"),
    Option("seed", "--seed", "N", values.seed, "[default: a new one, which is stored]"),
    Option("sampler", "--sampler", "random|sobol", one_of("random", "sobol"),
           "[default: random]"),
    Option("budget_kg", "--budget", "KG", values.budgets,
           "A propellant budget, for the share in reach; repeat it for more.",
           unit="kg", repeats=True),
    Option("budget_km_s", "--dv-budget", "KM/S", values.budgets,
           "The same, in ΔV.", unit="km/s", repeats=True),
    Option("confidence", "--confidence", "SHARE",
           Within("a share between 0 and 1, such as 0.95", math.nextafter(1, 0)),
           "Of the intervals.  [default: 0.95]"),
)

SOLVERS = (
    Option("top", "--top", "K|all", values.row_limit,
           "A scan's best K, or a list's first K.  [default: 10, or all]"),
    Option("rows", "--rows", "ROWS.csv|-", as_typed,
           "Take these rows, as top or query printed them in CSV or JSON; - is standard input."),
    Option("time_limit_s", "--time-limit", "S", positive,
           "CPU seconds for each leg.  [default: 30]", unit="s"),
    Option("points", "--points", "C", count_to(math.inf),
           "Constraint points a segment.  [default: 10]"),
    Option("dense", "--dense", SWITCH, switch,
           "Add points until the limit holds between them too.  [default: dense]", negatable=True),
    Option("algorithm", "--algorithm", "slsqp|cobyla", one_of("slsqp", "cobyla"),
           "[default: slsqp]"),
    Option("tolerance", "--tolerance", "SHARE", Within("a small share, such as 1e-6", 0.1),
           "[default: 1e-6, or 1e-4 for cobyla]"),
    Option("free_epochs", "--free-epochs", SWITCH, switch,
           "Let the epochs move in the scan's windows."),
)

TOURS = (
    Option("visits", "--visit", "BODY@A..B", values.visits,
           "The launch window, and then each arrival window, in order.", repeats=True),
    Option("stay_days", "--stay", "DAYS", values.stays,
           "At every stop between two legs; or repeat it for each.  [default: 0]",
           unit=DAYS, repeats=True),
    Option("via", "--via", "BODY[@A..B]|auto", via.via,
           "A gravity assist between two visits; repeat it for more, in order.", repeats=True),
    Option("max_assists", "--max-assists", "N", count_to(MOST_ASSISTS),
           "The most that --via auto may pick.  [default: 2]"),
    Option("min_altitude_km", "--min-altitude", "KM",
           Within("a height of 0 or more, as less is under the surface", may_be_zero=True),
           "Of every gravity assist.  [default: the body's own]", unit="km"),
    Option("max_tof_days", "--max-tof", "DAYS", positive,
           "The longest whole mission, from launch to the last arrival.", unit=DAYS),
    Option("optimize", "--optimize", SWITCH, switch,
           "Solve the best tours exactly, and then free their epochs.", negatable=True),
    Option("method", "--method", "grid|swarm", values.search_method, "[default: grid]"),
    Option("particles", "--particles", "N", count_to(MOST_SWARM),
           "The swarm's size.  [default: 20]"),
    Option("iterations", "--iterations", "N", count_to(MOST_SWARM),
           "The swarm's generations.  [default: 100]"),
)

_MEETING = one_of("rendezvous", "flyby")
FLYBYS = (
    Option("encounter", "--encounter", "rendezvous|flyby", _MEETING,
           "A flyby only has to pass its target.  [default: rendezvous]"),
    Option("flyby_speed_km_s", "--flyby-speed", "KM/S",
           Within(f"a speed above 0 and up to {MOST_VINF_KM_S:g} km/s", MOST_VINF_KM_S),
           "The most speed at which a flyby may pass.  [default: any]", unit="km/s"),
)

PICKING = (
    Option("count", "--count", "N", count_to(math.inf),
           "Seek the cheapest tour of N targets, besides the origin and --end-at."),
    Option("maximize", "--maximize", "COLUMN", values.one_text,
           "Seek the greatest sum of this column of the catalog."),
    Option("end_at", "--end-at", "BODY", values.one_text, "A body at which the tour must end."),
    Option("last_encounter", "--last-encounter", "rendezvous|flyby", _MEETING,
           "[default: as --encounter]"),
    Option("beam", "--beam", "WIDTH", count_to(MOST_BEAM),
           "Routes kept at each step: more is slower and better.  [default: 2000; flybys 500]"),
)

QUESTIONS = (
    Option("target", "--target --to", "BODY", texts,
           "A target; repeat it for more.", repeats=True),
    Option("max_dv_km_s", "--max-dv", "KM/S", positive, "A budget of ΔV.", unit="km/s"),
    Option("max_propellant_kg", "--max-propellant", "KG", positive,
           "A budget of propellant.", unit="kg"),
    Option("declination_deg", "--declination", "MOST|A..B", launch_limits.declinations,
           "Of the launch asymptote, in degrees; 28.5 is -28.5..28.5.", unit="deg"),
    Option("right_ascension_deg", "--right-ascension", "A..B", launch_limits.right_ascensions,
           "The same; 350..10 passes through 0.", unit="deg"),
    Option("having", "--having", "TEST", texts,
           'On a cell: "thrust_share < 0.5".', repeats=True),
    Option("per_target", "--per-target", SWITCH, as_typed, "Only each target's best."),
    Option("separation_days", "--separation", "DAYS", Within("0 or more", may_be_zero=True),
           "0 ranks every cell.  [default: a sixth of the origin's period]", unit=DAYS),
    Option("within_percent", "--within", "PERCENT",
           Within("a percentage from 0 to 100, such as 1", 100.0, may_be_zero=True),
           "Each target's shortest flight that is within this much of its best."),
    Option("objective", "--objective", "|".join(OBJECTIVES), one_of(*OBJECTIVES),
           "Rank by least ΔV, least propellant or most final mass.  [default: the file's]"),
    Option("catalog_columns", "--columns", "NAME,...", values.column_names,
           "Columns of the catalog to show too, such as H."),
    Option("digits", "--digits", "N", values.whole,
           "Round results to N digits.  [default: lose nothing]"),
)

PICTURES = (
    Option("rank", "--rank", "N", count_to(math.inf), "The row of gpushape top.  [default: 1]"),
    Option("leg", "--leg", "N", count_to(math.inf),
           "A row of a solutions file, such as a tour's leg."),
    Option("center", "--center", "NAME", as_typed,
           "The centre of an OEM or SPK.  [default: the body with its mu]"),
    Option("naif_id", "--naif-id", "N", as_typed,
           "The spacecraft's number in an SPK.  [default: -999]"),
    Option("source_frame", "--source-frame", "ecliptic|icrf", as_typed,
           "The source's frame, for an OEM or SPK.  [default: ecliptic, about the Sun]"),
    Option("quantity", "--quantity", "NAME", as_typed,
           "A column, such as c3 or declination.  [default: the cost]"),
    Option("y_axis", "--y-axis", "auto|arrive|tof", as_typed, "[default: auto]"),
    Option("limit", "--limit", "VALUE", values.number, "The worst value that gets a colour."),
    Option("compare", "--compare", "FILE.h5", as_typed,
           "Overlay its trajectory too.", repeats=True),
    Option("charts", "--charts", "N", values.whole,
           "Rows with charts in full detail; 0 leaves out all.  [default: 10]"),
    Option("runs", "--runs", "N", as_typed, "Tries of each guess in Table 7.  [default: 100]"),
)
# fmt: on

OPTIONS = {
    option.keyword: option
    for group in (
        *(SPACECRAFT, BODIES, TIMES, ROUND_TRIPS, MODEL, BACKEND, CLUSTER, OUTPUT),
        *(GRIDS, DRAWS, SOLVERS, TOURS, FLYBYS, PICKING, QUESTIONS, PICTURES),
    )
    for option in group
}
# The keyword that a flag stands for. Of two options with one flag, it is the first's.
KEYWORDS = {
    flag: option.keyword for option in reversed(OPTIONS.values()) for flag in option.flags.split()
}

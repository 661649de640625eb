"""One made-up orbit, written in every format, and its state worked out without gpushape."""

import json

import numpy as np
from scipy.optimize import brentq
from scipy.spatial.transform import Rotation

AU, MU, DAY = 149597870.7, 132712440018.0, 86400.0
EPOCH, A, E, INC, NODE, PERI, MEAN = 61000.0, 1.625, 0.36, 12.3456, 101.2345, 234.5678, 56.789
Q = 1.04
DEG_PER_DAY = float(np.degrees(np.sqrt(MU / (A * AU) ** 3)) * DAY)
TP = EPOCH - MEAN / DEG_PER_DAY  # in July 2025, which starts at MJD 60857
TP_DAY = TP - 60856
JD = 2400000.5


def true_anomaly(mjd):
    mean = np.radians(MEAN + DEG_PER_DAY * (mjd - EPOCH))
    eccentric = brentq(lambda x: x - E * np.sin(x) - mean, mean - 1, mean + 1, xtol=1e-15)
    return np.arctan2(np.sqrt(1 - E * E) * np.sin(eccentric), np.cos(eccentric) - E)


def state(mjd):
    cos, sin, p = np.cos(true_anomaly(mjd)), np.sin(true_anomaly(mjd)), A * AU * (1 - E * E)
    turn = Rotation.from_euler("ZXZ", [NODE, INC, PERI], degrees=True)
    position, velocity = turn.apply([[cos, sin, 0], [-sin, E + cos, 0]])
    return np.concatenate([p / (1 + E * cos) * position, np.sqrt(MU / p) * velocity])


TRUE = float(np.degrees(true_anomaly(EPOCH)))
ANGLES = f"{INC},{NODE},{PERI}"
MPC_LINE = (
    f"K25A12B 19.25  0.15 K25BL {MEAN:9.5f}  {PERI:9.5f}  {NODE:9.5f}  {INC:9.5f}  {E:9.7f} "
    f"{DEG_PER_DAY:11.8f} {A:11.7f}  3 MPO000000   123   2 2020-2025 0.45 M-v 3Ek Made up    8803 "
    f"{'(9876) Rock':>18}{'':10}20251001"
)
COMET_LINE = (
    f"0999P         2025 07 {TP_DAY:7.4f} {Q:9.6f}  {E:8.6f}  {PERI:8.4f}  {NODE:8.4f}  {INC:8.4f}"
    f"  20251121  11.5  4.0  {'999P/Rock':56}  12,  345"
)


def horizons(labels, rows, units="KM-S", frame="Ecliptic of J2000.0", centre="Sun (10)", more=""):
    """A reply with these lines between $$SOE and $$EOE."""
    rule = "*" * 40
    return (
        f"{rule}\nTarget body name: 9876 Rock (2025 AB12)   {{source: made up}}\n"
        f"Center body name: {centre}    {{source: made up}}\n{rule}\n{more}"
        f"Output units    : {units}\nReference frame : {frame}\n{rule}\n"
        f"   EC= .9   QR= 9.9   X= 9.9\n{rule}\n{labels}\n{rule}\n$$SOE\n{rows}$$EOE\n{rule}\n"
    )


def horizons_vectors(epochs, transform=lambda values: values, **header):
    rows = ""
    for mjd in epochs:
        x, y, z, vx, vy, vz = (f"{value: .15E}" for value in transform(state(mjd)))
        rows += f"{mjd + JD:.9f} = A.D. some date TDB\n X ={x} Y ={y} Z ={z}\n"
        rows += f" VX={vx} VY={vy} VZ={vz}\n"
    return horizons("JDTDB\n X Y Z\n VX VY VZ", rows, **header)


def sbdb_object(covariance=None):
    values = {"e": E, "a": A, "q": Q, "i": INC, "om": NODE, "w": PERI, "ma": MEAN, "tp": TP + JD}
    elements = [{"name": name, "value": str(value)} for name, value in values.items()]
    orbit = {"epoch": str(EPOCH + JD), "elements": elements, "covariance": covariance}
    return json.dumps({"object": {"fullname": "9876 Rock (2025 AB12)"}, "orbit": orbit})


def to_equator(values):
    turn = Rotation.from_euler("x", 84381.448 / 3600, degrees=True)
    return turn.apply(values.reshape(2, 3)).ravel()


_MPC = {"e": E, "i": INC, "Node": NODE, "Peri": PERI}
_RADIANS = ",".join(map(str, np.radians([INC, NODE, PERI, MEAN]).tolist()))
SAMPLES = {
    "plain": f"name,epoch_mjd,a,e,i,om,w,ma\nRock,{EPOCH},{A},{E},{ANGLES},{MEAN}\n",
    "true anomaly, km, a date": "Name,Epoch,a (km),e,i,RAAN,argp,True anomaly [deg]\n"
    f"Rock,2025-11-21,{A * AU},{E},{ANGLES},{TRUE}\n",
    "radians": f"name,mjd2000,a_au,e,i_rad,om_rad,w_rad,ma_rad\nRock,9456,{A},{E},{_RADIANS}\n",
    "omegas": f"name,jd,a,e,i,Omega,omega,M\nRock,{EPOCH + JD},{A},{E},{ANGLES},{MEAN}\n",
    "longitudes": "name,epoch,a,e,i,node,long_peri,mean_longitude\n"
    f"Rock,{EPOCH},{A},{E},{INC},{NODE},{NODE + PERI},{NODE + PERI + MEAN}\n",
    "q and Q, no epoch": f"full_name,Q,q,e,i,node,peri,tp\n Rock,2.21,{Q},{E},{ANGLES},{TP + JD}\n",
    "Q alone": f"name,Q,e,i,node,peri,tp_cal\nRock,2.21,{E},{ANGLES},{20250700 + TP_DAY}\n",
    "capitals": f"NAME,Q,E,I,OM,W,TP\nRock,{Q},{E},{ANGLES},{TP}\n",
    "blank a and ma": "name,epoch.mjd,a,q,e,i,om,w,ma,tp\n"
    f"Rock,{EPOCH},n.a.,{Q},{E},{ANGLES},,{TP + JD}\n",
    "states": "name,epoch,x_km,y_km,z_km,vx_km_s,vy_km_s,vz_km_s\n"
    f"Rock,{EPOCH},{','.join(map(str, state(EPOCH).tolist()))}\n",
    "gtoc 4": "# Name  Epoch (MJD)  a (AU)  e  i (deg)  LAN (deg)  arg. periap. (deg)  "
    f"mean anomaly (deg)\n'Rock'  {EPOCH}  {A}  {E}  {INC}  {NODE}  {PERI}  {MEAN}\n",
    "gtoc 5": "Epoch a e i w Node M Name\n(MJD) (AU) (deg) (deg) (deg) (deg)\n----- -- --\n"
    f"{EPOCH} {A} {E} {INC} {PERI} {NODE} {MEAN} 9876 Rock\n",
    "gtoc 12": " ID epoch(MJD) a(AU) e i(deg) LAN(deg) argperi(deg) M(deg)\n"
    f" Rock {EPOCH} {A} {E} {INC} {NODE} {PERI} {MEAN}\n",
    "ELEMENTS.NUMBR": ""
    " Num   Name     Epoch   a     e     i        w       Node      M      H    Ref\n"
    "------ -------- ----- ----- ---- ------- -------- -------- ------ ----- ------\n"
    f"  9876 Rock     61000 {A} {E} {INC} {PERI} {NODE} {MEAN} 19.25 JPL 12\n",
    "ELEMENTS.COMET": ""
    "Num  Name     Epoch  q    e     i        w       Node          Tp         Ref\n"
    "------------- ----- ---- ---- ------- -------- -------- ---------------- ------\n"
    f"999P/Rock     61000 {Q} {E} {INC} {PERI} {NODE} {20250700 + TP_DAY:.7f} 12, 345\n",
    "MPCORB": f"{'Orbits, made up for a test':-<202}\nDes'n     H     G   Epoch\n{'-' * 202}\n\n"
    f"{MPC_LINE}\n",
    "CometEls": COMET_LINE,
    "CometEls, indented": f"   {COMET_LINE}",
    "SBDB query": json.dumps(
        {
            "fields": ["full_name", "H", "a", "e", "i", "om", "w", "ma", "epoch"],
            "data": [["  9876 Rock", None, str(A), ".36", INC, NODE, PERI, MEAN, EPOCH + JD]],
        }
    ),
    "SBDB object": sbdb_object(),
    "MPC JSON": json.dumps(
        [
            {"Number": "(9876)", "Name": "Rock", "Principal_desig": "2025 AB12", **_MPC}
            | {"Epoch": EPOCH + JD, "M": MEAN, "a": A, "Semilatus_rectum": 0.7}
        ]
    ),
    "MPC comet JSON": json.dumps(
        [
            {"Designation_and_name": "999P/Rock", "Perihelion_dist": Q, **_MPC}
            | {"Year_of_perihelion": 2025, "Month_of_perihelion": 7, "Day_of_perihelion": TP_DAY}
        ]
    ),
    "mpc_orb": json.dumps(
        {
            "COM": {
                "coefficient_names": ["q", "e", "i", "node", "argperi", "peri_time"],
                "coefficient_values": [Q, E, INC, NODE, PERI, TP],
            },
            "designation_data": {"name": "Rock"},
            "epoch_data": {"epoch": EPOCH},
        }
    ),
    "Horizons elements": horizons(
        "JDTDB, Calendar Date (TDB), EC, IN, OM, W, MA, TA, A,",
        f"{EPOCH + JD}, A.D. 2025-Nov-21 00:00:00.0000, {E},{ANGLES}, {MEAN}, {TRUE}, {A},\n",
        units="AU-D, deg, Julian Day Number (Tp)",
    ),
    "Horizons au": horizons_vectors(
        [EPOCH], lambda values: values / AU * np.repeat([1, DAY], 3), units="AU-D"
    ),
    "Horizons ICRF": horizons_vectors([EPOCH, 61150, 61500], to_equator, frame="ICRF"),
    "Horizons, older": horizons_vectors(
        [EPOCH],
        frame="ICRF/J2000.0",
        more="Coordinate systm: Ecliptic and Mean Equinox of Reference Epoch\n",
    ),
    "Horizons in JSON": json.dumps({"result": horizons_vectors([EPOCH])}),
}


def _date(mjd):
    return f"{np.datetime64('1858-11-17') + int(mjd)}T00:00:00"


def _words(values, between=" "):
    return between.join(map(str, np.asarray(values).tolist()))


_META = {"OBJECT_NAME": "Rock", "CENTER_NAME": "SUN", "REF_FRAME": "ICRF", "TIME_SYSTEM": "TDB"}
_META_LINES = "".join(f"{key} = {value}\n" for key, value in _META.items())


def oem(epochs, states=state):
    rows = "".join(f"{_date(mjd)} {_words(to_equator(states(mjd)))}\n" for mjd in epochs)
    covariance = f"COVARIANCE_START\nEPOCH = {_date(EPOCH)}\n1.0\n0.0 1.0\nCOVARIANCE_STOP\n"
    return f"CCSDS_OEM_VERS = 2.0\nMETA_START\n{_META_LINES}META_STOP\n{rows}{covariance}"


def _oef(records, kind="ML", more=""):
    settings = f"format  = 'OEF2.0' ! file format\nrectype = '{kind}'\n{more}"
    return f"{settings}refsys  = ECLM J2000 ! default\nEND_OF_HEADER\n{records}"


def _oef_record(kind, values, epoch=f"{EPOCH} TDT"):
    return _oef(f"Rock\n! Elements\n {kind} {_words(values)}\n MJD {epoch}\n MAG 19.25 0.15\n")


_IN_AU = state(EPOCH) / AU * np.repeat([1, DAY], 3)
_CCSDS = dict(
    zip(("X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT"), to_equator(state(EPOCH)), strict=True)
)
_APSE, _NODE, _TILT = np.radians(NODE + PERI), np.radians(NODE), np.tan(np.radians(INC / 2))
_EQUINOCTIAL = (E * np.sin(_APSE), E * np.cos(_APSE), _TILT * np.sin(_NODE), _TILT * np.cos(_NODE))
_NEOWS = {
    **{"epoch_osculation": EPOCH + JD, "eccentricity": E, "semi_major_axis": A, "inclination": INC},
    **{"ascending_node_longitude": NODE, "perihelion_argument": PERI, "mean_anomaly": MEAN},
}
SAMPLES |= {
    "OEM": oem([EPOCH, 61200, 61500]),
    "OPM": f"CCSDS_OPM_VERS = 2.0\n{_META_LINES.replace('TDB', 'UTC')}"
    "EPOCH = 2025-324T23:58:50.816\n"
    + "".join(f"{k} = {v} [km{'/s' * ('_' in k)}]\n" for k, v in _CCSDS.items()),
    "OPM in XML": '<?xml version="1.0"?>\n<opm id="CCSDS_OPM_VERS" version="2.0"><metadata>'
    + "".join(f"<{k}>{v}</{k}>\n" for k, v in (_META | {"EPOCH": _date(EPOCH)} | _CCSDS).items()),
    "CCSDS titles": f"OBJECT_NAME,EPOCH,{','.join(_CCSDS)}\n"
    f"Rock,{_date(EPOCH)},{_words(state(EPOCH), ',')}\n",
    "OEF KEP": _oef_record("KEP", [A, E, INC, NODE, PERI, MEAN], f"{EPOCH - 69.184 / DAY} UTC"),
    "OEF EQU": _oef_record("EQU", [A, *_EQUINOCTIAL, NODE + PERI + MEAN]),
    "OEF COM": _oef_record("COM", [Q, E, INC, NODE, PERI, TP]),
    "OEF CAR": _oef_record("CAR", to_equator(_IN_AU)).replace("ECLM", "EQUM"),
    "OEF catalog": _oef(
        f"'Rock' {EPOCH} {A} {E} {INC} {NODE} {PERI} {MEAN} 19.25 0.15 0\n", "1L", "elem = 'KEP'\n"
    ),
    "astorb": f"{'  9876 Rock':26}{'Made up':16}19.25  0.15{'':42}  100   20 20251121 "
    f"{MEAN:10.6f} {PERI:10.6f} {NODE:10.6f}{INC:10.6f} {E:10.8f}{A:13.8f} 20251001\n",
    "XEphem": f"# From the MPC\n9876 Rock|2025 AB12,e,{ANGLES},{A},0.4758,{E},{MEAN},11/21.0/2025"
    "|1/1/2020|1/1/2030,2000,H19.25,0.15\n",
    "Skyfield": "designation_packed,epoch_packed,mean_anomaly_degrees,eccentricity,"
    "inclination_degrees,longitude_of_ascending_node_degrees,argument_of_perihelion_degrees,"
    f"semimajor_axis_au,designation\n09876,K25BL,{MEAN},{E},{ANGLES},{A},(9876) Rock\n",
    "Skyfield comets": "designation,perihelion_year,perihelion_month,perihelion_day,"
    "perihelion_distance_au,eccentricity,inclination_degrees,longitude_of_ascending_node_degrees,"
    f"argument_of_perihelion_degrees\n999P/Rock,2025,7,{TP_DAY},{Q},{E},{ANGLES}\n",
    "Sorcha COM": "ObjID FORMAT q e inc node argPeri t_p_MJD_TDB epochMJD_TDB\n"
    f"Rock COM {Q} {E} {INC} {NODE} {PERI} {TP} {EPOCH}\n",
    "Sorcha CART": "ObjID FORMAT x y z xdot ydot zdot epochMJD_TDB\n"
    f"Rock CART {_words(_IN_AU)} {EPOCH}\n",
    "pykep": "name,ref_mjd2000,a (m),e,i (rad),W (rad),w (rad),M (rad)\n"
    f"Rock,9456,{A * AU * 1e3},{E},{_RADIANS}\n",
    "astroquery elements": "targetname,datetime_jd,e,incl,Omega,w,M,a\n"
    + "".join(
        f"Rock,{EPOCH + JD + days},{E},{ANGLES},{MEAN + DEG_PER_DAY * days},{A}\n"
        for days in (0, 500)
    ),
    "astroquery vectors": "targetname,datetime_jd,datetime_str,x,y,z,vx,vy,vz\n"
    f"Rock,{EPOCH + JD},A.D. 2025-Nov-21 00:00:00.0000,{_words(_IN_AU, ',')}\n",
    "NeoWs": json.dumps({"near_earth_objects": [{"name": "9876 Rock", "orbital_data": _NEOWS}]}),
    "wrapped JSON": json.dumps({"frame": "ecliptic", "bodies": [{"name": "Rock", **_NEOWS}]}),
    "fenced JSON": f"```json\n// Rock\n{sbdb_object()}\n```\n",
    "JSON of lists": json.dumps({"name": ["Rock"], **{k: [v] for k, v in _NEOWS.items()}}),
}

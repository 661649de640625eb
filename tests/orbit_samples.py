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


def _to_equator(values):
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
    "Horizons ICRF": horizons_vectors([EPOCH, 61150, 61500], _to_equator, frame="ICRF"),
    "Horizons, older": horizons_vectors(
        [EPOCH],
        frame="ICRF/J2000.0",
        more="Coordinate systm: Ecliptic and Mean Equinox of Reference Epoch\n",
    ),
    "Horizons in JSON": json.dumps({"result": horizons_vectors([EPOCH])}),
}

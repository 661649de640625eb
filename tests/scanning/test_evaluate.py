import numpy as np
import pytest

import gpushape
from gpushape import GpushapeWarning, InputError, Status
from gpushape.astro.constants import AU_KM

# Wu and others, Table 2: the end orbits as states, and years, revolutions, ΔV and peak as printed.
START = np.array(
    [58150641.0293, 68300138.22252, 8978988.469378, -33.09939706438, 30.28352134427, 6.66840247442]
)
END = np.array(
    [17633648.83195, 158966283.1781, 114637857.3155, -29.32112531045, 3.885494288008, 13.352673606]
)
TABLE_2 = [
    (8, 3, 23.01, 1.22),
    (16, 6, 22.66, 0.64),
    (24, 9, 23.29, 0.44),
    (32, 12, 24.69, 0.35),
    (40, 15, 26.67, 0.29),
    (48, 18, 29.07, 0.25),
]
HEADER = "name,x0_km,y0_km,z0_km,vx0_km_s,vy0_km_s,vz0_km_s,xf_km,yf_km,zf_km,vxf_km_s,vyf_km_s,"
HEADER += "vzf_km_s,tof_days"
STATES = ",".join(map(str, [*START, *END]))
OPEN = END * [1, 1, 1, 2, 2, 2]
RETROGRADE = np.array([AU_KM, 0, 0, 0, -29.8, 0])


@pytest.fixture
def transfers(tmp_path):
    def write(columns, *tails):
        rows = [f"t{row},{STATES},{tail}" for row, tail in enumerate(tails)]
        (tmp_path / "t.csv").write_text("\n".join([HEADER + columns, *rows]) + "\n")
        return tmp_path / "t.csv"

    return write


def test_a_file_without_revolutions_gives_every_digit_of_table_2(transfers):
    path = transfers(",ref_revs", *(f"{years * 365.25},0" for years, *_ in TABLE_2))
    rows = gpushape.evaluate_file(path, model="rapid").rows()
    found = [(r["revs"], round(r["dv_km_s"], 2), round(r["peak_accel_mm_s2"], 2)) for r in rows]
    assert found == [printed[1:] for printed in TABLE_2]


def test_propellant_follows_the_rocket_equation():
    result = gpushape.evaluate(START, END, 5844, mass_kg=4000, isp_s=3000, dry_mass_kg=1000)
    assert result.dv_km_s.shape == ()
    left = 4000 - result.propellant_kg
    assert 3000 * 9.80665e-3 * np.log(4000 / left) == pytest.approx(result.dv_km_s, rel=1e-12)
    short = gpushape.evaluate(START, END, 5844, mass_kg=4000, isp_s=3000, dry_mass_kg=left + 0.01)
    assert short.rows()[0]["status"] == "too_little_propellant"
    assert np.isnan(short.dv_km_s)


@pytest.mark.parametrize("extra_axes", [0, 2])
def test_arguments_broadcast(extra_axes):
    starts = (START * np.array([[1.0], [1.01]])).reshape(2, 1, 1, *(1,) * extra_axes, 6)
    tof = np.array([2900, 3000, 3100]).reshape(3, 1, *(1,) * extra_axes)
    revs, isp = (np.reshape(pair, (2, *(1,) * extra_axes)) for pair in ([3, -1], [2000, 3000]))
    result = gpushape.evaluate(starts, END, tof, revs=revs, mass_kg=900, isp_s=isp)
    assert result.status.shape == (2, 3, 2, *(1,) * extra_axes)
    for i, j, k in np.ndindex(2, 3, 2):
        one = gpushape.evaluate(
            starts[i].ravel(), END, tof.flat[j], revs=revs.flat[k], mass_kg=900, isp_s=isp.flat[k]
        )
        assert result.propellant_kg[i, j, k].item() == pytest.approx(one.propellant_kg, rel=1e-12)


def test_no_transfers_give_empty_arrays():
    assert gpushape.evaluate(np.empty((0, 6)), END, 900).dv_km_s.shape == (0,)


def test_another_centre_scales_as_it_should():
    sun = gpushape.evaluate(START, END, 2922)
    scale = [1e-4] * 3 + [0.1] * 3
    small = gpushape.evaluate(START * scale, END * scale, 2.922, mu_km3_s2=132712.440018)
    assert small.dv_km_s == pytest.approx(0.1 * sun.dv_km_s, rel=1e-9)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"tof_days": [900, 0, -1]}, r"Transfer \[1\]: .*tof_days is 0; .*above zero.* 1 more"),
        ({"tof_days": np.nan}, "tof_days is nan"),
        ({"tof_days": 2922 * 86400}, "give it in days"),
        ({"tof_days": np.timedelta64(9, "M")}, "in months"),
        ({"tof_days": np.ma.array([900, 950], mask=[0, 1])}, "tof_days is nan"),
        ({"end": END * [1, 1, 1, 1, np.nan, 1]}, "vy of the arrival state is nan"),
        ({"start": START * 1000}, "units of the departure state cannot fit mu"),
        ({"start": START * [1000, 1000, 1000, 1, 1, 1]}, "cannot fit mu"),
        ({"start": START / [AU_KM, AU_KM, AU_KM, 1, 1, 1]}, "cannot fit mu"),
        ({"start": START * [1, 1, 1, *[86400 / AU_KM] * 3]}, "cannot fit mu"),
        ({"start": START * 1e200}, "cannot fit mu"),
        ({"mu_km3_s2": 398600.4}, "cannot fit mu = 398600.4"),
        ({"end": OPEN}, r"arrival orbit is open \(e = \d\.\d+\); give a closed orbit"),
        ({"start": RETROGRADE}, "departure orbit has an inclination of 180°"),
        ({"start": START[:5]}, r"shape \(5,\)"),
        ({"tof_days": [1, 2, 3], "mass_kg": [1, 2]}, r"tof_days \(3,\), mass_kg \(2,\)"),
        ({"mass_kg": np.nan, "isp_s": 3000}, "mass_kg is nan"),
        ({"revs": [1, 2.5]}, "revs has 2.5"),
    ],
)
def test_bad_input_is_named_with_a_remedy(change, message):
    with pytest.raises(InputError, match=message):
        gpushape.evaluate(**{"start": START, "end": END, "tof_days": 2922} | change)


def test_an_unsupported_orbit_among_good_ones_is_a_status_and_a_warning():
    with pytest.warns(GpushapeWarning, match=r"(?s)2 of 3.*\[1\].*open.*\[2\].*180°"):
        result = gpushape.evaluate(START, [END, OPEN, RETROGRADE], 2922)
    assert result.status.tolist() == [Status.OK, *[Status.UNSUPPORTED_ORBIT] * 2]
    assert np.isnan(result.dv_km_s).tolist() == [False, True, True]


def test_blank_cells_take_defaults_and_flags_override_columns(transfers):
    path = transfers(
        ",revs,mu_km3_s2,mass_kg,isp_s", "2922,2,,900,3000", "2922,,,,3000", "2922,4..6,,9,9"
    )
    result = gpushape.evaluate_file(path, model="rapid")
    assert result.revs.tolist() == [2, 3, 4]
    assert np.isnan(result.propellant_kg).tolist() == [False, True, False]
    result = gpushape.evaluate_file(path, model="rapid", revs="auto", mass_kg=4000, isp_s=3000)
    assert result.propellant_kg == pytest.approx([2170.2] * 3, abs=0.5)


def test_a_spreadsheets_file_gives_the_same(transfers):
    path = transfers(",revs", "2922.5,3.0")
    expected = gpushape.evaluate_file(path).rows()
    text = path.read_text().replace(",", ";").replace(".", ",").replace("tof_days", "TOF (days)")
    path.write_bytes(f"My transfers\n\n{text};;\n".replace("\n", "\r\n").encode("utf-16"))
    assert gpushape.evaluate_file(path).rows() == expected


@pytest.mark.parametrize(
    ("columns", "tail", "message"),
    [
        ("", "-3", r"line 3 \(t1\): the flight time tof_days is -3"),
        ("", "NaN", r"line 3 \(t1\): tof_days is 'NaN'"),
        ("", "", r"line 3 \(t1\): tof_days is blank"),
        ("", "900,7", "line 3 has 15 cells"),
        (",mass_kg", "900,2 t", "mass_kg is '2 t'"),
        (",revs", "900,-2", r"line 3 \(t1\): revs has -2"),
    ],
)
def test_a_faulty_row_is_named(transfers, columns, tail, message):
    with pytest.raises(InputError, match=message):
        gpushape.evaluate_file(transfers(columns, "900" + "," * columns.count(","), tail))


def test_a_column_of_the_spacecraft_that_is_not_read_is_named(transfers):
    with pytest.warns(GpushapeWarning, match="'duty_cycle' is ignored; give duty_cycle"):
        gpushape.evaluate_file(transfers(",duty_cycle", "2922,0.5"))


def test_columns_in_other_units_are_never_read_silently(transfers):
    path = transfers(",Thrust (mN)", "2922,300")
    with pytest.warns(GpushapeWarning, match=r"'Thrust \(mN\)' is ignored.*thrust_n"):
        gpushape.evaluate_file(path)
    path.write_text(path.read_text().replace("x0_km,", "x0_au,"))
    with pytest.raises(InputError, match="units of the departure state cannot fit"):
        gpushape.evaluate_file(path)


def test_a_spreadsheets_total_is_no_transfer(transfers):
    path = transfers("", 2922, 5844)
    total = ",".join(map(str, ["Total", *(2 * START), *(2 * END), 8766]))
    path.write_text(path.read_text() + total)
    with pytest.warns(GpushapeWarning, match="line 4 .Total. sums up"):
        assert gpushape.evaluate_file(path, model="rapid").name.tolist() == ["t0", "t1"]


def test_steeply_retrograde_orbits_get_a_remedy_that_works():
    turn = np.array([1, -1, -1, 1, -1, -1])
    with pytest.warns(GpushapeWarning, match="change the signs of y, z, vy and vz"):
        steep = gpushape.evaluate(START * turn, END * turn * [1, 1, 0.2, 1, 1, 0.2], 5844)
    assert gpushape.evaluate(START, END * [1, 1, 0.2, 1, 1, 0.2], 5844).dv_km_s < steep.dv_km_s

"""Throttle tables and launch curves: what they give, and how users' files of them are read."""

import dataclasses
import pickle

import numpy as np
import pytest

import gpushape
from gpushape import GpushapeWarning, InputError, Launcher, Spacecraft, Thruster
from gpushape.mission.hardware.library import built_in

AU_KM, G0 = 149597870.7, 9.80665
ENGINE = Thruster([4, 1, 2], [160, 30, 80], [3500, 2000, 3000], "engine")
ROCKET = Launcher([0, 10, 30], [3000, 2000, 0], "rocket")
MARS = {"origin": "earth", "to": "mars", "depart": 62000, "tof_days": 800}


def saved(tmp_path, text, name):
    (tmp_path / name).write_text(text, encoding="utf-8")
    return tmp_path / name


def test_the_engine_gets_what_the_array_and_the_bus_leave():
    craft = Spacecraft(thruster=ENGINE, power_kw=14, bus_power_kw=0.5, duty_cycle=0.5)
    radii = AU_KM * np.array([1, 2, 3.1])  # 13.5, 3 and 0.96 kW
    assert craft.thrust_at(radii) == pytest.approx([0.08, 0.06, 0])
    flows = 0.08 / (3000 * G0), 0.16 / (3500 * G0)
    assert craft.flow_at(radii) == pytest.approx([flows[1] / 2, sum(flows) / 4, 0])
    assert (craft.thrust_n, craft.isp_s) == pytest.approx((0.16, 3500))
    worn = dataclasses.replace(craft, array_decay=0.1)
    assert worn.power_at(2 * AU_KM, 730.5) == pytest.approx(3.5 * 0.81 - 0.5)
    assert dataclasses.replace(craft, constant_power=True).thrust_at(radii).tolist() == [0.08] * 3


@pytest.mark.parametrize("name", built_in("thruster"))
def test_more_engines_never_give_less_nor_more_than_their_power_can(name):
    one = Spacecraft(thruster=name).throttle
    power, fewer = np.linspace(0, 4.2 * one[-1, 0], 2000), np.zeros(1)
    for count in range(1, 5):
        rows = Spacecraft(thruster=name, thrusters=count).throttle
        assert (np.diff(rows[:, 0]) > 0).all()
        assert rows[-1] == pytest.approx(count * one[-1])
        thrust = np.interp(power, *rows.T[:2], left=0)
        shared = [k * np.interp(power / k, *one.T[:2], left=0) for k in range(1, count + 1)]
        assert (thrust >= fewer - 1e-12).all()
        assert (thrust <= np.max(shared, axis=0) + 1e-12).all()
        fewer = thrust


def test_a_margin_and_a_cap_bend_the_launch_curve():
    craft = Spacecraft(launcher=ROCKET, launch_margin=0.1, max_launch_mass_kg=2250)
    expected = [[0, 2250], [5, 2250], [10, 1800], [29.975, 2.25]]
    assert craft.launch_curve == pytest.approx(np.array(expected))
    assert (craft.mass_kg, craft.launch_vinf_km_s**2) == pytest.approx((2250, 29.975))
    later = craft.in_flight(1500.0)
    assert (later.launcher, later.mass_kg, later.launch_vinf_km_s) == (None, 1500, 0)


@pytest.mark.parametrize(
    ("c3", "mass", "expected"),
    [
        ([30, 40], [900, 700], [[0, 900], [30, 900], [40, 700]]),
        ([-10, 10], [900, 700], [[0, 800], [10, 700]]),
        (4, 900, [[0, 900], [4, 900]]),
    ],
)
def test_a_launch_curve_starts_at_zero_and_is_never_extended(c3, mass, expected):
    assert Spacecraft(launcher=Launcher(c3, mass)).launch_curve.tolist() == expected


def test_a_spacecraft_comes_back_from_its_settings_and_gives_way_to_plain_numbers():
    craft = Spacecraft(thruster=ENGINE, power_kw=5, constant_power=True, launcher="falcon 9 asds")
    assert Spacecraft.of_settings(craft.settings) == craft == pickle.loads(pickle.dumps(craft))
    assert Spacecraft(**craft.settings) == craft
    assert craft.caption == "engine, 5 kW, constant power, Falcon-9-ASDS"
    assert craft.overlaid(Spacecraft(power_kw=7)).thruster == ENGINE
    assert craft.overlaid(Spacecraft(900, 0.1, 3000)) == Spacecraft(900, 0.1, 3000)


@pytest.mark.parametrize(
    "text",
    [
        "power_kw,thrust_mn,isp_s\n1,30,2000\n2,80,3000\n4,160,3500\n",
        "Level;Input Power (W);Thrust [N];Specific impulse (sec)\nTH3;4000;0,16;3500\n"
        "TH1;1000;0,03;2000\nTH2;2000;0,08;3000\n",
        "P T Isp\nW mN s\n0 0 0\n1000 30 2000\n2000 80 3000\n4000 160 3500\n",
        "```csv\npower,thrust_n,isp\n1 kW,0.03 N,2000\n2 kW,0.08 N,3000\n4kW,0.16 N,3500\n```",
        "name,power,thrust,isp\na,1000,30,2000\nb,2000,80,3000\nc,4000,160,3500\n",
        "power (kW)\tthrust (mN)\tmass flow (mg/s)\n1\t30\t1.529574\n2\t80\t2.719243\n"
        "4\t160\t4.66156\n",
    ],
)
def test_a_throttle_table_is_read_however_it_was_written(tmp_path, text):
    read = Spacecraft(thruster=saved(tmp_path, text, "engine.csv"))
    assert read.throttle == pytest.approx(Spacecraft(thruster=ENGINE).throttle, rel=1e-6)


@pytest.mark.parametrize(
    "text",
    [
        "Payload (t),C3 (km²/s²)\n2,9\n3,0\n",
        "v_inf_m_s,mass_lb\n0,6613.868\n3000,4409.245\n",
        'C3,Performance (kg)\n0,"3,000"\n9,"2,000"\n',
    ],
)
def test_a_launch_curve_is_read_however_it_was_written(tmp_path, text):
    read = Spacecraft(launcher=saved(tmp_path, text, "rocket.csv"))
    assert read.launch_curve == pytest.approx(np.array([[0, 3000], [9, 2000]]), rel=1e-6)


def test_one_curve_is_chosen_from_a_file_of_several(tmp_path):
    path = saved(tmp_path, "launcher,c3,mass_kg\nA,0,900\n,5,800\nB,0,700\nB,5,600\n", "all.csv")
    assert Spacecraft(launcher=f"{path}:a").launcher == Launcher([0, 5], [900, 800], "A")
    with pytest.raises(InputError, match=r"holds A, B; choose one, as in .*all.csv:A"):
        Spacecraft(launcher=path)


@pytest.mark.parametrize(
    ("kind", "text", "message"),
    [
        ("thruster", "power_kw,thrust_mn,isp_s\n1,30,2000\n2,-8,3000\n", "line 3: thrust_mn is -8"),
        ("thruster", "power_kw,thrust_n,isp_s\n1,30,2000\n", "line 2: the jet would carry"),
        ("thruster", "power_kw,thrust_mn,isp_s\n1,30,2000\n1,35,1900\n", "lines 2 and 3: both"),
        ("thruster", "power_kw,thrust_mn,isp_s\n2,20,1900\n1,30,2000\n", "less thrust and less"),
        ("thruster", "power_kw,thrust_mn,isp_s\n1,30,2000\n2,,3000\n", "line 3: thrust_mn is ''"),
        ("thruster", "power,thrust,isp\n60,0.8,1500\n75,1.1,2100\n", "does not say its units"),
        ("thruster", "power_kw,thrust (lbf),isp_s\n1,30,2000\n", "unit of the column 'thrust"),
        ("thruster", "power_kw,thrust_mn\n1,30\n", "no column of isp_s or flow_mg_s"),
        ("launcher", "c3,mass_kg\n0,900\n10,950\n", "lines 2 and 3: the mass rises"),
        ("launcher", "c3,mass\n0,15\n10,12\n", "may be in tonnes"),
        ("launcher", "c3,mass_kg\n-20,900\n-10,800\n", "no mass escapes"),
    ],
)
def test_a_table_that_makes_no_sense_is_refused_with_its_row(tmp_path, kind, text, message):
    with pytest.raises(InputError, match=message):
        Spacecraft(**{kind: saved(tmp_path, text, "bad.csv")})


def test_a_flow_that_contradicts_the_isp_is_pointed_out(tmp_path):
    text = "power_kw,thrust_mn,isp_s,flow_mg_s\n1,30,2000,1.53\n2,80,3000,3.5\n"
    with pytest.warns(GpushapeWarning, match="line 3: the flow is 29% off"):
        Spacecraft(thruster=saved(tmp_path, text, "engine.csv"))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"thruster": "NSTAR", "mass_kg": 900}, "thruster needs power"),
        ({"thruster": "NSTAR", "thrust_n": 1, "power_kw": 3}, "takes the place of thrust_n"),
        ({"thruster": "NSTRA"}, "Did you mean NSTAR"),
        ({"thruster": "NSTAR", "mass_kg": 9, "power_kw": 3, "bus_power_kw": 300}, "both in kW"),
        ({"mass_kg": 900, "thrust_n": 1, "isp_s": 3000, "power_kw": 3}, "without thruster"),
        ({"launcher": "falcon-9"}, "Falcon-9-RTLS or Falcon-9-ASDS"),
        ({"launcher": ROCKET, "mass_kg": 900}, "give max_launch_mass_kg"),
        ({"launcher": ROCKET, "isp_s": 3000, "model": "rapid"}, "cannot honour launcher"),
        ({"launcher": ROCKET, "dry_mass_kg": 4000}, "more than the launcher's 3000"),
    ],
)
def test_parts_that_do_not_fit_are_refused(tmp_path, options, message):
    with pytest.raises(InputError, match=message):
        gpushape.scan(**MARS, **options, output=tmp_path / "a.h5")


def test_a_scan_holds_its_tables_and_needs_their_files_no_more(tmp_path):
    engine = saved(tmp_path, "power_kw,thrust_mn,isp_s\n1,30,2000\n4,160,3500\n", "engine.csv")
    text = (
        "thruster = 'engine.csv'\npower = 9\n[launcher]\nc3_km2_s2 = [0, 9]\nmass_kg = [900, 800]"
    )
    path = tmp_path / "a.h5"
    gpushape.scan(saved(tmp_path, text, "a.toml"), **MARS, output=path)
    engine.unlink()
    craft = gpushape.scan(output=path, resume=True).spacecraft_of({})
    assert craft.thruster == Thruster([1, 4], [30, 160], [2000, 3500], "engine")
    assert craft.launcher.mass_kg == (900, 800)
    with pytest.raises(InputError, match=r"thruster was engine .* and is now NSTAR"):
        gpushape.scan(**MARS, spacecraft=craft, thruster="NSTAR", output=path, resume=True)

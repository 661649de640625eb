import itertools

import numpy as np
import pytest
from matplotlib import dates
from matplotlib.image import imread

import gpushape
from gpushape import GpushapeWarning, InputError, Status
from gpushape.output.colours import colour_levels, scale_of
from gpushape.output.contours import draw_map
from gpushape.output.figures import new_figure
from gpushape.output.surface import Surface


def legend_texts(figure):
    return [text.get_text() for text in figure.axes[0].get_legend().texts]


def test_the_best_transfer_is_marked_on_date_axes(small_scan, tmp_path):
    figure = gpushape.plot_porkchop(small_scan, tmp_path / "a.png")
    (best,) = small_scan.top(1).rows()
    axes = figure.axes[0]
    marked = [dates.num2date(value).date().isoformat() for value in axes.lines[-1].get_xydata()[0]]
    assert marked == [best["depart_date"], best["arrive_date"]]
    assert figure.texts[0].get_text() == f"Earth to {best['target']}"
    assert all(tick.get_text().startswith("20") for tick in axes.get_xticklabels())
    x, y = axes.transData.transform(axes.lines[-1].get_xydata()[0]) / figure.bbox.size
    picture = imread(tmp_path / "a.png")
    red, green, *_ = picture[int((1 - y) * picture.shape[0]), int(x * picture.shape[1])]
    assert red > 0.8 > 0.2 > green


@pytest.mark.parametrize(
    ("change", "quantity"),
    [({}, "dv_km_s"), ({"keep": "all"}, "revs"), ({"keep": "all"}, "peak_accel_mm_s2")],
)
def test_each_cell_is_drawn_with_its_own_value(
    small_mission, small_scan, tmp_path, change, quantity
):
    scan = gpushape.scan(**small_mission | change, output=tmp_path / "a.h5")
    figure = gpushape.plot_porkchop(scan, target="birch", quantity=quantity, y_axis="tof")
    cells = small_scan.read("birch")
    drawn = figure.axes[1]._colorbar.mappable.get_array().filled(np.nan)
    np.testing.assert_array_equal(drawn, np.where(cells.ok, cells.columns[quantity], np.nan))


@pytest.mark.parametrize("change", [{"depart": 62000}, {"tof_days": 700}])
def test_a_grid_of_one_line_is_a_curve(small_mission, tmp_path, change):
    scan = gpushape.scan(**small_mission | change, output=tmp_path / "a.h5")
    curve, star = gpushape.plot_porkchop(scan).axes[0].lines
    assert star.get_ydata()[0] == np.nanmin(curve.get_ydata()) == scan.top(1).propellant_kg[0]


def test_an_unfinished_scan_shows_what_is_missing(small_mission, interrupted_scan):
    path = interrupted_scan(small_mission, after=150)
    with pytest.warns(GpushapeWarning, match="unfinished"):
        assert "Not computed yet" in legend_texts(gpushape.plot_porkchop(path))
    with pytest.raises(InputError, match="no transfer to Elm to draw: 336 pending"):
        gpushape.plot_porkchop(path, target="elm")


def test_a_name_is_not_read_as_mathematics(small_mission, write_catalog, tmp_path):
    catalog = write_catalog(tmp_path / "c.csv", [r"$\oops{$ 龍"])
    scan = gpushape.scan(**small_mission | {"catalog": catalog}, output=tmp_path / "a.h5")
    gpushape.plot_porkchop(scan, tmp_path / "a.svg")
    assert r"Earth to $\oops{$ 龍" in (tmp_path / "a.svg").read_text(encoding="utf-8")


def test_outputs_are_checked(small_scan, tmp_path):
    (tmp_path / "a.png").write_text("mine")
    for name, message in (("a.png", "already exists"), ("a.h5", r"\.png"), ("no/a.png", "folder")):
        with pytest.raises(InputError, match=message):
            gpushape.plot_porkchop(small_scan, tmp_path / name)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["mine"]


def test_colour_levels_rise_from_below_the_least_value():
    rng = np.random.default_rng(0)
    for _ in range(200):
        spread = rng.choice([0, 1e-13, 1e-3, 1, 1e3])
        values = 10 ** rng.uniform(-6, 4) * (rng.integers(2) + spread * rng.random(20))
        levels = colour_levels(values, None)
        assert len(levels) > 8
        assert (np.diff(levels) > 0).all()
        assert levels[0] <= values.min() < levels[2]


@pytest.fixture(scope="module")
def mars_2020(tmp_path_factory):
    grid = {"depart": "2020-06-10..2020-09-08", "arrive": "2020-12-10..2021-06-08", "step_days": 5}
    output = tmp_path_factory.mktemp("lambert") / "2020.h5"
    return gpushape.scan(origin="earth", to="mars", model="lambert", **grid, output=output)


def coloured(figure):
    return figure.axes[1]._colorbar.mappable.get_array().filled(np.nan)


def test_lambert_is_drawn_as_c3_under_arrival_speeds(mars_2020):
    figure = gpushape.plot_porkchop(mars_2020)
    assert figure.axes[1].get_ylabel() == "C3 (km²/s²)"
    assert coloured(figure)[10, 14] == pytest.approx(14.39, abs=0.01)  # 2020-07-30 to 2021-02-18
    assert legend_texts(figure) == ["Arrival v∞ (km/s)"]
    assert {"3", "4"} <= {text.get_text() for text in figure.axes[0].texts}


@pytest.mark.parametrize("name", ["declination", "right_ascension"])
def test_the_launch_asymptote_is_drawn(mars_2020, name):
    figure = gpushape.plot_porkchop(mars_2020, quantity=name)
    np.testing.assert_array_equal(coloured(figure), mars_2020.read("mars")[f"{name}_deg"])
    assert f"{mars_2020.top(1)[f'{name}_deg'][0]:.1f}°" in figure.legends[0].texts[0].get_text()


def test_a_failure_to_converge_is_told_from_too_little_thrust():
    depart, tof = np.meshgrid([62000.0, 62010.0], [500.0, 600.0, 700.0], indexing="ij")
    status = np.array([[Status.TOO_LITTLE_THRUST, 0, 0], [Status.NOT_CONVERGED, 0, 0]])
    surface = Surface(depart, tof, np.where(status, np.nan, tof), status, np.arange(6))
    axes, scale = new_figure().add_subplot(), scale_of("dv_km_s", surface.values)
    keys = draw_map(axes, surface, "ΔV", scale, by_arrival=False)
    assert {key.get_label() for key in keys} == {"Too little thrust", "Did not converge"}
    assert len({key.get_facecolor() for key in keys}) == 2


def test_a_long_heading_covers_nothing(small_mission, write_catalog, tmp_path):
    catalog = write_catalog(tmp_path / "c.csv", ["Wide " * 12])
    extra = {"thrust_n": 0.5, "c3_km2_s2": 9, "duty_cycle": 0.9, "full_power_au": 1.5}
    extra |= {"catalog": catalog, "arrival_vinf_km_s": 1, "dry_mass_kg": 10, "tof_days": (810, 930)}
    figure = gpushape.plot_porkchop(
        gpushape.scan(**small_mission | extra, output=tmp_path / "a.h5")
    )
    figure.draw_without_rendering()
    boxes = [part.get_tightbbox() for part in (*figure.texts, figure.axes[0])]
    assert all(upper.y0 >= lower.y1 for upper, lower in itertools.pairwise(boxes))
    assert all(box.x1 <= figure.bbox.x1 for box in boxes)
    assert "C3 9 km²/s²" in figure.texts[1].get_text()


def test_a_thrust_that_the_model_ignores_is_not_in_the_caption(small_mission, tmp_path):
    one = {"model": "rapid", "thrust_n": 0.25, "depart": 62000, "tof_days": (870, 930)}
    with pytest.warns(GpushapeWarning, match="thrust limit"):
        scan = gpushape.scan(**small_mission | one, output=tmp_path / "a.h5")
    assert gpushape.plot_porkchop(scan).texts[1].get_text() == "rapid model, 1200 kg, Isp 2800 s"


def test_a_launchers_scan_is_drawn_by_delivered_mass(tmp_path):
    grid = {"depart": (62000, 62400), "tof_days": (400, 1000), "step_days": 100}
    craft = {"thruster": "NEXT-C", "power_kw": 8, "launcher": "Falcon-9-ASDS"}
    scan = gpushape.scan(origin="earth", to="mars", **grid, **craft, output=tmp_path / "a.h5")
    figure, cells = gpushape.plot_porkchop(scan), scan.read("mars")
    np.testing.assert_array_equal(coloured(figure), cells.final_mass_kg)
    best = figure.legends[0].texts[0].get_text()
    assert f"{np.nanmax(cells.final_mass_kg):.2f} kg delivered" in best
    energies = gpushape.plot_porkchop(scan, quantity="c3")
    assert coloured(energies).max() == 10  # the launcher's last row, which is no peak
    assert energies.axes[1]._colorbar.extend == "neither"


@pytest.mark.filterwarnings("ignore:.*passes about")
def test_a_round_trip_is_not_drawn_as_one_way(small_mission, tmp_path):
    trip = {"to": "ash", "round_trip": True, "stay_days": 60, "max_tof_days": 1800}
    scan = gpushape.scan(**small_mission | trip, output=tmp_path / "a.h5")
    figure, (best,) = gpushape.plot_porkchop(scan), scan.top(1).rows()
    assert figure.texts[0].get_text() == "Earth to Ash and back"
    assert "at least 60 days, home within 1800 days" in figure.texts[1].get_text()
    assert f"home on {best['return_date']}" in figure.legends[0].texts[0].get_text()

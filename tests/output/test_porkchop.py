import numpy as np
import pytest
from matplotlib import dates
from matplotlib.image import imread

import gpushape
from gpushape import GpushapeWarning, InputError
from gpushape.output.contours import colour_levels


def legend_texts(figure):
    return [text.get_text() for text in figure.legends[0].texts]


def test_the_best_transfer_is_marked_on_date_axes(small_scan, tmp_path):
    figure = gpushape.plot_porkchop(small_scan, tmp_path / "a.png")
    (best,) = small_scan.top(1).rows()
    axes = figure.axes[0]
    marked = [dates.num2date(value).date().isoformat() for value in axes.lines[-1].get_xydata()[0]]
    assert marked == [best["depart_date"], best["arrive_date"]]
    assert axes.get_title("left") == f"Earth to {best['target']}"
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

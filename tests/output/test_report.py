"""The report in headless Chromium, with the network off."""

import csv
import io
import os
import re
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

import gpushape

NAMES = ["<script>alert(1)</script>", "=1+1", "</script><img src=x onerror=alert(2)>", "{a} & Ölm"]


@pytest.fixture(scope="module")
def browser():
    found = [*filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome")))]
    if not found:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("no Chromium on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=found[0], args=["--disable-quic"])


@pytest.fixture
def visit(browser, tmp_path):
    """Writes a report and opens it. Any dialog, error or request then fails the test."""
    context, faults = browser.new_context(offline=True), []

    def open_report(source, **options):
        address = gpushape.report(source, tmp_path / "report.html", **options).as_uri()
        page = context.new_page()
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        page.on("pageerror", lambda error: faults.append(error))
        page.on("console", lambda line: line.type == "error" and faults.append(line.text))
        page.on("request", lambda sent: sent.url.startswith("http") and faults.append(sent.url))
        page.goto(address)
        return page

    yield open_report
    context.close()
    assert faults == []


def pointed_at(page, across, up):
    """The text under the pointer, at shares of the porkchop's width and height."""
    page.wait_for_selector("body[data-drawn]")
    area = page.locator("#porkchop .nsewdrag")
    area.scroll_into_view_if_needed()
    box = area.bounding_box()
    page.mouse.move(box["x"] + across * box["width"], box["y"] + (1 - up) * box["height"])
    return page.wait_for_selector("#porkchop .hovertext").text_content()


def column(page, number):
    return page.locator(f"tbody td:nth-child({number})").all_text_contents()


def test_the_table_sorts_the_charts_answer_and_names_stay_text(
    visit, small_mission, write_catalog, tmp_path
):
    catalog = write_catalog(tmp_path / "<b>rocks.csv", NAMES)
    scan = gpushape.scan(**{**small_mission, "catalog": catalog}, output=tmp_path / "odd.h5")
    best, page = scan.top(per_target=True), visit(scan, catalog_columns=["H"])
    assert column(page, 2) == best.target.tolist()
    assert sorted(best.target) == sorted(NAMES)
    assert "<b>rocks.csv" in page.locator("dd").all_text_contents()
    assert str(tmp_path) not in (tmp_path / "report.html").read_text(encoding="utf-8")

    page.locator("th button", has_text="Propellant").click(click_count=2)
    assert column(page, 2) == best.target.tolist()[::-1]
    page.locator("th button", has_text="Departure").click()
    assert column(page, 4) == sorted(row["depart_date"] for row in best.rows())

    page.locator("tbody td", has_text=NAMES[0]).click()
    expect(page.locator("#view-title")).to_have_text(f"Earth to {NAMES[0]}")
    cell = scan.read(NAMES[0]).rows()[5 * 16 + 12]
    text = pointed_at(page, 5 / 20, 12 / 15)
    assert f"Propellant {cell['propellant_kg']:.2f} kgΔV {cell['dv_km_s']:.3f} km/s" in text
    assert f"Departure {cell['depart_date']}Arrival {cell['arrive_date']}" in text
    assert page.locator("#space .js-line").count() >= 3
    assert page.locator("#history .js-line").count() == 2

    with page.expect_download() as download:
        page.click("#download")
    rows = csv.DictReader(io.StringIO(download.value.path().read_text(encoding="utf-8-sig")))
    assert {row["target"] for row in rows} == {*NAMES, "'=1+1"} - {"=1+1"}


def test_a_thinned_grid_shows_a_true_cell(visit, tmp_path):
    mars = {"origin": "earth", "to": "mars", "depart": (62000, 62500), "arrive": (62600, 63300)}
    scan = gpushape.scan(**mars, step_days=2, output=tmp_path / "fine.h5")
    page = visit(scan, charts=1)
    text = pointed_at(page, 0.4, 0.6)
    depart, arrive = (text.split(word)[1][:10] for word in ("Departure ", "Arrival "))
    (cell,) = gpushape.query(scan, depart=depart, arrive=arrive).top().rows()
    assert text.startswith(f"ΔV {cell['dv_km_s']:.3f} km/s")
    assert cell["depart_mjd"] == pytest.approx(62200, abs=6)
    assert cell["arrive_mjd"] == pytest.approx(63020, abs=6)
    expect(page.locator("#thinned")).to_be_visible()


def test_a_scan_with_no_transfer_says_why(visit, small_mission, tmp_path):
    scan = gpushape.scan(**small_mission, dry_mass_kg=1199, output=tmp_path / "none.h5")
    page = visit(scan)
    expect(page.locator("header p.notice")).to_contain_text("too_little_propellant")
    expect(page.locator("#results")).to_be_hidden()


def test_the_command_writes_other_kinds_of_scan(cli, small_mission):
    for name, extra in {"best": {"keep": "target"}, "row": {"depart": 62000}}.items():
        gpushape.scan(**{**small_mission, **extra}, output=f"{name}.h5")
        cli(f"report {name}.h5 -n 2 --charts 1")
        with open(f"{name}.html", encoding="utf-8") as file:
            assert file.read().split("<tbody>")[1].split("</tbody>")[0].count("<tr") == 2
    assert "already exists" in cli("report row.h5", status=2).stderr
    assert ".html" in cli("report row.h5 -o row.pdf", status=2).stderr


def test_a_tour_is_reported_whole(visit, tour):
    page = visit(tour)
    expect(page.locator("h1")).to_have_text("Earth to Mars to Earth")
    assert column(page, 2) == ["Earth to Mars", "Mars to Earth"]
    page.wait_for_selector("body[data-drawn]")
    masses = page.evaluate("document.getElementById('history').data[1].y")
    assert masses[0] - masses[-1] == pytest.approx(tour.table.propellant_kg.sum(), abs=0.05)


@pytest.mark.filterwarnings("ignore:.*passes about")
def test_a_long_list_is_counted_searched_and_fits_a_phone(
    visit, small_mission, write_catalog, tmp_path, monkeypatch
):
    monkeypatch.setattr("gpushape.output.html.content.MOST_CHARTED", 12)
    catalog = write_catalog(tmp_path / "many.csv", [f"Rock {number}" for number in range(10, 26)])
    grid = {"catalog": catalog, "depart_step_days": 200, "tof_step_days": 180}
    scan = gpushape.scan(**small_mission | grid, output=tmp_path / "many.h5")
    best = gpushape.query(scan, tof_days=(None, 800)).top(None, per_target=True)
    page = visit(scan, n=13, tof_days=(None, 800), catalog_columns=["H"])
    expect(page.locator("#count")).to_contain_text(f"The best 13 of the {len(best)} targets")
    expect(page.locator("header")).to_contain_text("Only flight up to 800 days")
    assert column(page, 3) == [f"{kg:.2f}" for kg in best.propellant_kg[:13]]
    expect(page.locator("th", has_text=re.compile("^H$"))).to_be_visible()

    page.fill("#search", best.target[11].lower())
    page.locator("tbody tr:visible").click()
    page.wait_for_selector("body[data-drawn='11']")
    expect(page.locator("#view-title")).to_have_text(f"Earth to {best.target[11]}")
    expect(page.locator("#key")).to_contain_text("No shape fits")
    masses = page.evaluate("document.getElementById('history').data[1].y")
    assert masses[-1] == pytest.approx(best.final_mass_kg[11], abs=0.5)

    page.set_viewport_size({"width": 390, "height": 800})
    page.wait_for_function("() => document.documentElement.scrollWidth <= 390")
    cost = page.locator("tbody tr:visible td:nth-child(3)").bounding_box()
    assert 0 < cost["x"] < cost["x"] + cost["width"] < 390

    page.fill("#search", "")
    page.locator("tbody tr").last.click()
    expect(page.locator("#caption")).to_contain_text("no charts")
    expect(page.locator("#grid")).to_be_hidden()
    expect(page.locator("#flight")).to_be_hidden()


@pytest.mark.filterwarnings("ignore:.*passes about")
def test_a_trade_is_reported_with_its_panels(visit, trade):
    page, best = (
        visit(trade, n=2, charts=0, vary="isp=3000,4000"),
        trade.top(2, vary="isp=3000,4000"),
    )
    expect(page.locator("header")).to_contain_text("Only Isp 3000 or 4000 s.")
    expect(page.locator("#count")).to_contain_text("for each of 2 spacecraft")
    assert column(page, 3) == [f"{kg:.2f}" for kg in best.final_mass_kg]
    expect(page.locator("#headline")).to_contain_text("4000 s")
    expect(page.locator("#panels .js-plotly-plot")).to_have_count(3)


def test_drawn_epochs_are_reported_as_dates(tmp_path):
    leg = {"origin": "earth", "to": "mars", "depart": "2028-01-01..2029-01-01", "tof_days": 900}
    run = gpushape.montecarlo(**leg, samples=16, seed=1, output=tmp_path / "a.h5")
    page = gpushape.report(run, tmp_path / "a.html", charts=0).read_text(encoding="utf-8")
    assert "<dt>Departure</dt><dd>2028-01-01..2029-01-01</dd>" in page

import datetime

import numpy as np
import pytest

from gpushape.astro.dates import calendar_to_mjd, compact_date_to_mjd
from gpushape.astro.epochs import iso_date, parse_epoch, to_datetime64, to_mjd
from gpushape.bodies import planets
from gpushape.errors import InputError

J2000 = 51544.5


@pytest.mark.parametrize(
    "value",
    [
        *(51544.5, 2451545, np.float32(51544.5), np.array(2451545), " 51544.5 ", "2451545.0"),
        *("mjd2000:0.5", "MJD 51544.5", "JD2451545", "51544.5 MJD", "2000-01-01.5"),
        *("2000-01-01T12:00", "2000-01-01 12:00:00.000 TDB", "J2000", "j2000.0"),
        *("2000-001T12:00:00", "2000:001:12:00:00", "2000-001.5", "20000101.5", 20000101.5),
        *("20000101T120000", "200001011200", "2000001T1200", "gmat:21545", "et:0", "j2000:0"),
        *("2000/1/1 12:00", "1 January 2000 12:00", "01.01.2000 12:00"),
        *("Jan 1, 2000 12:00 PM", "A.D. 2000-Jan-01 12:00:00.0000", "1/1/2000 12:00"),
        datetime.datetime(2000, 1, 1, 12),
        np.datetime64("2000-01-01T12:00:00.000000000"),
    ],
)
def test_every_spelling_of_j2000(value):
    assert parse_epoch(value) == J2000


def test_a_day_over_twelve_settles_the_order():
    assert parse_epoch("25/03/2030") == parse_epoch("3/25/2030") == parse_epoch("2030-03-25")


def test_an_ambiguous_date_is_refused_with_both_readings():
    with pytest.raises(InputError, match=r"2030-02-01 or 2030-01-02"):
        parse_epoch("01/02/2030")


@pytest.mark.parametrize(
    "value",
    [
        *("", "soon", "2030-02-30", "2030-13-01", "2030-01-01T25:00", "1/2/30", "nan", "1e999"),
        *(
            "2030-366",
            20301301,
            np.timedelta64(5, "D"),
            [62000],
            10**400,
            np.nan,
            np.inf,
            None,
            True,
            np.datetime64("NaT"),
        ),
    ],
)
def test_what_is_no_epoch_is_refused_with_the_remedy(value):
    with pytest.raises(InputError, match="write an ISO date"):
        parse_epoch(value)


def test_the_calendar_agrees_with_pythons():
    zero = datetime.date(1858, 11, 17)
    for mjd in np.random.default_rng(0).integers(-300_000, 900_000, 300).tolist():
        date = zero + datetime.timedelta(days=mjd)
        assert parse_epoch(date) == mjd
        assert iso_date(mjd) == date.isoformat()


def test_the_julian_calendar_gives_the_days_in_meeus_table_7a():
    years, months, days = [837, -123, -1000, -4712], [4, 12, 2, 1], [10.3, 31, 29, 1.5]
    jd = calendar_to_mjd(years, months, days, julian_before_1582=True) + 2400000.5
    assert jd == pytest.approx([2026871.8, 1676496.5, 1355866.5, 0], abs=1e-8)
    assert compact_date_to_mjd(15821015) - compact_date_to_mjd(15821004) == 1
    assert compact_date_to_mjd(-1231231) + 2400000.5 == 1676496.5


def test_dates_are_written_to_the_nearest_second():
    assert iso_date(J2000) == "2000-01-01T12:00:00"
    assert iso_date(51544 - 1e-9) == "2000-01-01"
    assert iso_date(np.nan) == ""
    assert to_datetime64([J2000, np.nan]).astype(str).tolist() == ["2000-01-01T12:00:00.000", "NaT"]


@pytest.mark.parametrize(
    "value",
    [
        *("2028-01-01T00:00:00Z", "2028-01-01 UTC", "2027-12-31T18:30-05:30", "20280101T0000Z"),
        *("MJD 61771 (UTC)", "2028-01-01T00:00:37 TAI", "2028-001T00:00:18 GPS", "unix:1830297600"),
        datetime.datetime(2028, 1, 1, 1, tzinfo=datetime.timezone(datetime.timedelta(hours=1))),
    ],
)
def test_a_stated_time_scale_is_honoured(value):
    assert to_mjd(value) == pytest.approx(61771 + 69.184 / 86400, abs=1e-10)


@pytest.mark.filterwarnings("ignore:ERFA")
@pytest.mark.parametrize("scale", ["utc", "tai", "tt", "tcb", "tcg"])
def test_time_scales_agree_with_astropy(scale):
    time = pytest.importorskip("astropy.time")
    months = np.arange("1972-01", "2026-01", dtype="datetime64[M]").astype("datetime64[s]")
    texts = np.concatenate([months, months[1:] - 3600]).astype(str)
    theirs = time.Time(texts, scale=scale)
    ours = to_mjd([f"{text} {scale}" for text in texts])
    assert np.abs(ours - theirs.tdb.mjd).max() * 86400 < 0.002
    assert to_mjd(theirs) == pytest.approx(theirs.tdb.mjd, abs=1e-10)
    assert to_mjd([theirs[0], theirs[1]]).tolist() == [to_mjd(theirs[0]), to_mjd(theirs[1])]


def test_many_epochs_keep_their_shape_whatever_their_types():
    day = np.datetime64("2028-08-17")
    mixed = [["2028-08-17", 62000, 2462000.5], [day, datetime.date(2028, 8, 17), b"2028-230"]]
    assert to_mjd(mixed).tolist() == [[62000] * 3] * 2
    assert to_mjd(np.array([day, "2200-01-01"], "datetime64[ns]")).tolist() == [62000, 124593]
    assert to_mjd([]).shape == (0,)
    assert type(to_mjd(day)) is float
    with pytest.raises(InputError, match=r"'soon' \(item 1\) is not an epoch"):
        to_mjd([62000, "soon"])


def test_the_times_of_pandas():
    pd = pytest.importorskip("pandas")
    index = pd.date_range("2028-08-17", periods=2)
    for days in (index, pd.Series(index), list(index), pd.Series(index.astype(str))):
        assert to_mjd(days).tolist() == [62000, 62001]
    zoned = index.tz_localize("UTC").tz_convert("Asia/Tokyo")
    for days in (zoned, pd.Series(zoned), list(zoned)):
        assert (to_mjd(days) - [62000, 62001]) * 86400 == pytest.approx(69.184, abs=1e-5)
    for missing in (pd.NaT, pd.Series([index[0], pd.NaT]), pd.Timedelta(days=5)):
        with pytest.raises(InputError, match="is not an epoch"):
            to_mjd(missing)


def test_bodies_take_any_epoch():
    earth = planets().take([2])
    for epoch in (np.datetime64("2028-08-17"), 2462000.5, "2028-08-17", [2462000.5]):
        assert (earth.states(0, epoch) == earth.states(0, 62000.0)).all()
    earth.check_span("2028-08-17", 2462000.5)

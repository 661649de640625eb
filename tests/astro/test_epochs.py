import datetime

import numpy as np
import pytest

from gpushape.astro.dates import calendar_to_mjd, compact_date_to_mjd
from gpushape.astro.epochs import iso_date, parse_epoch, to_datetime64
from gpushape.errors import InputError

J2000 = 51544.5


@pytest.mark.parametrize(
    "value",
    [
        *(51544.5, 2451545, np.float32(51544.5), np.array(2451545), " 51544.5 ", "2451545.0"),
        *("mjd2000:0.5", "MJD 51544.5", "JD2451545", "51544.5 MJD", "2000-01-01.5"),
        *("2000-01-01T12:00", "2000-01-01 12:00:00.000 TDB", "2000-01-01T12:00:00Z"),
        *("2000-01-01T06:30-05:30", "2000/1/1 12:00", "1 January 2000 12:00", "01.01.2000 12:00"),
        *("Jan 1, 2000 12:00 PM", "A.D. 2000-Jan-01 12:00:00.0000", "1/1/2000 12:00"),
        datetime.datetime(2000, 1, 1, 12),
        datetime.datetime(2000, 1, 1, 13, tzinfo=datetime.timezone(datetime.timedelta(hours=1))),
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
        *(20300101, 10**400, np.nan, np.inf, None, True, np.datetime64("NaT")),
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

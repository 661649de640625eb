import numpy as np
import pytest

from gpushape.errors import GpushapeWarning, InputError

HEADER = "name,epoch,a,e,i,om,w,ma\n"
GOOD = "Good,60000,1.2,0.1,3,40,50,60\n"


@pytest.mark.parametrize(
    ("cells", "reason"),
    [
        ("60000,,1,3,40,50,", "open orbit, e = 1;"),
        ("60000,-900,1.0003,3,40,50,0", "open orbit, e = 1.0003;"),
        ("60000,-2,0.5,3,40,50,60", "a = -2 au is negative"),
        ("60000,0,0.5,3,40,50,60", "a = 0 au"),
        ("60000,1.2,-0.1,3,40,50,60", "e = -0.1 is negative"),
        ("60000,1.2,0.1,180,40,50,60", "inclination of 180°.*use 179.99°"),
        ("60000,1.2,0.1,200,40,50,60", "200°; it must be"),
        ("60000,1.2,NaN,3,40,50,60", "eccentricity cannot be read from 'NaN'"),
        ("60000,1.2,0.1,3,n.a.,50,60", "node cannot be read from 'n.a.'"),
        ("60000,1.2,0.1,3,40,50,", "anomaly .* is missing"),
        ("2030-02-30,1.2,0.1,3,40,50,60", "epoch cannot be read from '2030-02-30'"),
        ("60000,1.8e8,0.1,3,40,50,60", "call the column a_km"),
        ("60000,1.2,0.1,3,40,50,2460000.5", "is no angle"),
        ("60000,1.2,0.1", "4 cells under a header of 8: 'Bad"),
    ],
)
def test_an_unusable_row_is_skipped_counted_and_named(read, cells, reason):
    with pytest.warns(
        GpushapeWarning, match=rf"skipped 1 of 2 rows:\n  line 2.*{reason}"
    ) as caught:
        bodies = read(f"{HEADER}Bad,{cells}\n{GOOD}")
    assert "Bad" in str(caught[0].message)
    assert bodies.names.tolist() == ["Good"]
    with pytest.raises(InputError, match=reason):
        read(f"{HEADER}Bad,{cells}\n")


def test_asking_for_a_skipped_body_gives_its_reason(read):
    with pytest.warns(GpushapeWarning):
        bodies = read(f"{HEADER}2I/Borisov,60000,-0.85,3.36,44,308,209,0\n{GOOD}")
    with pytest.raises(InputError, match=r"cannot be used.*e = 3\.36"):
        bodies.find("borisov")


def test_a_garbled_a_is_not_quietly_replaced_by_q(read):
    with pytest.raises(InputError, match="cannot be read from '#REF!'"):
        read("a,q,e,i,om,w,tp\n#REF!,1.08,0.1,3,40,50,60000")


def test_a_circle_keeps_its_argument_of_periapsis(read):
    position = read(HEADER + "Ring,60000,1,0,0,20,30,40").states(0, 60000)[:3]
    assert position == pytest.approx([0, 149597870.7, 0], abs=1e-6)


def test_any_central_body(read):
    text = "name,epoch,a_km,e,i,om,w,true_anomaly\nGEO,60000,42164.17,0,0,0,0,0"
    geo = read(text, mu_km3_s2=398600.4418)
    quarter_sidereal_day = 86164.0905 / 86400 / 4
    state = geo.states(0, 60000 + quarter_sidereal_day)
    assert state == pytest.approx([0, 42164.17, 0, -3.0747, 0, 0], abs=2e-3)
    with pytest.raises(InputError, match=r"inside the Sun.*mu_km3_s2"):
        read(text)


@pytest.mark.parametrize("mu", [0, -1, np.nan, np.inf, "earth"])
def test_a_bad_mu(read, mu):
    with pytest.raises(InputError, match=f"mu is {mu}; give"):
        read(HEADER + GOOD, mu_km3_s2=mu)


def test_rows_without_names_are_called_by_their_ids_or_lines(read):
    orbit = "60000,1.2,0.123456,3,40,50,60\n"
    bodies = read(f"spkid,{HEADER}20000433,Eros,{orbit}20004688,,{orbit},,{orbit}")
    assert bodies.names.tolist() == ["Eros", "20004688", "line 4"]
    assert [bodies.find(text) for text in ("433", "4688", "20004688")] == [0, 1, 1]


def test_duplicate_names_are_kept_apart(read):
    with pytest.warns(GpushapeWarning, match=r"duplicate names \('Good'\)"):
        bodies = read(HEADER + GOOD + GOOD)
    assert bodies.find("Good [line 3]") == 1
    with pytest.raises(InputError, match=r"fits 2 bodies.*line 2"):
        bodies.find("Good")


def test_default_rounding_is_warned_of_once(read):
    rows = "".join(f"{n},2460600.5,1.458,0.2227,10.83,304.27,178.91,86.67\n" for n in range(5))
    with pytest.warns(GpushapeWarning, match="million km.*full-prec=1") as caught:
        read(HEADER.replace("name", "spkid") + rows)
    assert len(caught) == 1


def test_a_rounded_long_comet_keeps_its_perihelion(read):
    # The printed e and ma alone would put perihelion at 1.5 au, and 100 days early.
    comet = read("epoch,a,e,q,i,om,w,ma,tp\n60000,5000,0.9997,1.402,30,40,50,0.00,60100")
    assert np.linalg.norm(comet.states(0, 60100)[:3]) / 149597870.7 == pytest.approx(1.402)

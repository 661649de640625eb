from functools import partial

import numpy as np
import pytest
from scipy import stats

from gpushape.backends import open_backend
from gpushape.errors import InputError
from gpushape.mission import values
from gpushape.sampling import streams
from gpushape.sampling.distributions import parse_distribution

SAMPLERS = [
    partial(streams.random_uniforms, open_backend("cpu", threads=1)),
    streams.sobol_uniforms,
]


@pytest.mark.parametrize("uniforms", SAMPLERS)
@pytest.mark.parametrize("origin", [0, 10**13 - 9000])
def test_a_draw_depends_only_on_its_number(uniforms, origin):
    whole = uniforms(5, 3, origin, 9000)
    for start, count in [(0, 1), (3, 6), (4095, 2), (4099, 4901)]:
        assert np.array_equal(uniforms(5, 3, origin + start, count), whole[start : start + count])
    assert stats.kstest(whole, "uniform").pvalue > 0.001
    for other in (uniforms(6, 3, origin, 9000), uniforms(5, 4, origin, 9000)):
        assert not np.isin(other, whole).any()


def test_sobol_directions_are_scipys():
    points = stats.qmc.Sobol(12, scramble=False).random_base2(12)
    # SciPy goes in Gray code order, where point 2^(b+1) - 1 is direction b alone.
    expected = points[2 ** np.arange(1, 13) - 1].T
    found = [streams.direction_numbers(dimension)[:12] / 2**52 for dimension in range(12)]
    assert np.array_equal(found, expected)


def test_each_scrambling_is_still_a_net():
    x, y = (streams.sobol_uniforms(9, dimension, 0, 16 * 1024) for dimension in (0, 1))
    for replicate in range(16):
        for bits in range(11):
            boxes = np.floor(x * 2**bits) * 1024 + np.floor(y * 2 ** (10 - bits))
            assert len(set(boxes[replicate::16])) == 1024


@pytest.mark.parametrize(
    ("text", "truth"),
    [
        ("2..5", stats.uniform(2, 3)),
        ("Uniform(2, 5)", stats.uniform(2, 3)),
        ("log-uniform: 0.1..7", stats.loguniform(0.1, 7)),
        ("normal:900,30", stats.truncnorm(-6, 6, 900, 30)),
        ("normal:10,5,8..25", stats.truncnorm(-0.4, 3, 10, 5)),
        ("normal:1,2", stats.truncnorm(-0.5 + 5e-7, 6, 1, 2)),
        ("lognormal:3,1.5", stats.lognorm(np.log(1.5), scale=3)),
        ("triangular:1,2,5", stats.triang(0.25, 1, 4)),
        ("choice:3,4,5", stats.randint(3, 6)),
    ],
)
def test_quantiles_are_scipys_and_settings_parse_again(text, truth):
    found, shares = parse_distribution(text, "--mass", values.positive), np.linspace(0.01, 0.99)
    assert found.quantile(shares) == pytest.approx(truth.ppf(shares), rel=1e-7)
    assert parse_distribution(found.setting, "--mass", values.positive) == found


def test_epochs_in_distributions():
    def ends(text):
        return parse_distribution(text, "--depart", values.epoch).ends

    assert ends("normal:2030-01-01T12:00,2") == (62502.5 - 12, 62502.5 + 12)
    assert ends("mjd2000:1..mjd2000:3") == (51545, 51547)
    assert ends("jd:2460000.5") == (60000, 60000)
    with pytest.raises(InputError, match="no logarithm"):
        ends("loguniform:60000..61000")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("nromal:1,2", "Did you mean normal"),
        ("normal:1", "write normal:MEAN,SIGMA"),
        ("normal:5,-1", "spread of mass_kg is -1"),
        ("lognormal:5,0.3", "give 1 to"),
        ("normal:5,1,50..60", "over 6 sigma"),
        ("triangular:1,5,2", "A,MODE,B"),
        ("loguniform:0..2", "above zero"),
        ("choice:", "write choice"),
        ("5..2", "reversed"),
    ],
)
def test_bad_distributions(text, message):
    with pytest.raises(InputError, match=message):
        parse_distribution(text, "--mass", values.positive)

import random
from contextlib import suppress

import pytest

from gpushape.errors import InputError

TABLE = """name,epoch,a,e,i,om,w,ma,H,class,pha,n,spin (h)
A,61000,1.458,0.2,10.83,1,2,30,10.4,AMO,N,1,5
B,61000,0.9,0.1,2,1,2,30,24,ATE,N,1,
C,61000,1.1,0.4,5,1,2,30,19,APO,Y,1,2
D,61000,2.5,0.6,30,1,2,30,n.a.,APO,,1,9
"""


@pytest.mark.parametrize(
    ("condition", "names"),
    [
        *[("H < 22", "AC"), ("h<22", "AC"), ("not H < 22", "B"), ("H != 24", "AC")],
        *[("H is blank", "D"), ("H < 15 or i > 20", "AD"), ("1 < a <= 1.458", "AC")],
        *[("a == 1.458 AND i = 10.83", "A"), ("q < 0.85 & Q > 1", "C"), ("a*(1-e) < .7", "C")],
        *[("class == 'APO'", "CD"), ("class = apo", "CD"), ("class not in (APO, 'AMO')", "B")],
        *[("pha", "C"), ("pha == N", "AB"), ("pha == true", "C"), ("`spin (h)` >= 5", "AD")],
        *[("abs(a - 1) < 2e-1", "BC"), ("-a**2 < -2", "AD"), ("name contains 'b'", "B")],
        *[("e > 0.5 or e < 0.3 and H < 15", "AD"), ("H > 99", ""), ("i in [2, 5]", "BC")],
    ],
)
def test_conditions(read, condition, names):
    assert "".join(read(TABLE).where(condition).names) == names


@pytest.mark.parametrize(
    ("condition", "message"),
    [
        ("clas == APO", "did you mean 'class'"),
        ("H <", "ends too soon"),
        ("", "ends too soon"),
        ("(H < 22", r"'\)' is missing at the end"),
        ("H < 22 22", "'22' is out of place"),
        ("H", "where a comparison should"),
        ("class < 3", "used as a number"),
        ("__import__('os').getcwd()", "not a column"),
        ("H.real < 3", "'.' is out of place"),
        ("(" * 500 + "H < 3" + ")" * 500, "limit of 40"),
    ],
    ids=lambda value: value[:20],
)
def test_mistakes_are_named(read, condition, message):
    with pytest.raises(InputError, match=message):
        read(TABLE).where(condition)


def test_any_run_of_tokens_ends_in_bodies_or_our_error(read):
    bodies, chance, accepted = read(TABLE), random.Random(1), 0
    tokens = "H a class pha 1 0 1e999 'x' '' ( ) < == and or not in is blank contains , - / ** ` é"
    for _ in range(3000):
        with suppress(InputError):
            bodies.where(" ".join(chance.choices(tokens.split(), k=chance.randint(1, 6))))
            accepted += 1
    assert accepted > 20

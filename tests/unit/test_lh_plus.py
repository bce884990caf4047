"""The LH+ closed forms against direct integration over the factor."""

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.special import ndtr, ndtri

import tranchelab as tl
from tranchelab.models.split_pool import trivariate_normal

DISCOUNT = tl.DiscountCurve.flat(0.04)
TERMS = [
    (0.1, 0.45, 0.48, 0.2, 0.6, 0.02),
    (0.002, 0.2, 0.5, 0.9, 0.1, 0.1),
    (0.5, 0.95, 0.3, 0.5, 0.97, 0.3),
]


def given(chance, beta, z):
    return ndtr((ndtri(chance) - beta * z) / np.sqrt(1 - beta**2))


def integral(function, breaks, upper=9):
    points = [z for z in breaks if -9 < z < upper]
    weighted = lambda z: function(z) * np.exp(-z * z / 2) / np.sqrt(2 * np.pi)  # noqa: E731
    return quad(weighted, -9, upper, points=points or None, epsabs=1e-13, limit=200)[0]


def direct(payoff, terms, strike, own_chance=None):
    chance, beta, loss, own, own_beta, own_loss = terms

    def conditional(z):
        rest, single = loss * given(chance, beta, z), given(own_chance or own, own_beta, z)
        return single * payoff(rest + own_loss - strike) + (1 - single) * payoff(rest - strike)

    return integral(conditional, tl.SplitPool(*terms).levels(strike))


@pytest.mark.parametrize("terms", TERMS)
def test_equations_7_9_and_12(terms):
    split, loss, own, own_loss = tl.SplitPool(*terms), terms[2], terms[3], terms[5]
    # These include all four strikes at which A or B is infinite.
    strikes = np.array(
        [0, own_loss / 2, own_loss, 0.12, loss, loss + own_loss / 2, loss + own_loss, 1]
    )
    call = lambda x: max(x, 0)  # noqa: E731
    chances = [direct(lambda x: x > 0 or strike == 0, terms, strike) for strike in strikes]  # noqa: B023
    calls = [direct(call, terms, strike) for strike in strikes]
    slopes = [
        (direct(call, terms, k, own + 1e-5) - direct(call, terms, k, own - 1e-5)) / 2e-5
        for k in strikes
    ]
    assert split.exceeds(strikes) == pytest.approx(chances, abs=1e-7)
    assert split.call(strikes) == pytest.approx(calls, abs=1e-9)
    assert split.call_slope(strikes) == pytest.approx(slopes, abs=1e-7)


def test_the_levels_at_the_ends():
    a, b = tl.SplitPool(0.1, 0.4, 0.5, 0.1, 0.4, 0.125).levels([0, 0.125, 0.5, 0.625])
    assert np.isinf(a).tolist() == [True, False, True, True]
    assert np.isinf(b).tolist() == [True, True, False, True]
    assert min(a[0], b[1]) > 0 > max(a[2], b[3])


@pytest.mark.parametrize(("beta_x", "beta_y"), [(0.3, 0.6), (0.999, 0.2), (0.99, 0.999)])
def test_trivariate_normal(beta_x, beta_y):
    for x, y, z in np.random.default_rng(0).normal(-0.5, 1, (8, 3)):
        both = lambda u: given(ndtr(x), beta_x, u) * given(ndtr(y), beta_y, u)  # noqa: B023, E731
        expected = integral(both, [x, y], upper=z)
        assert trivariate_normal(x, y, z, beta_x, beta_y) == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize("rho", [0, 0.3, 1])
def test_a_small_name_leaves_the_large_pool(rho):
    pool = tl.Pool.homogeneous(2000, 0.02, 0.4, DISCOUNT)
    for tranche in (tl.Tranche(0, 0.03), tl.Tranche(0.07, 0.1), tl.Tranche(0.3, 1)):
        ours, limit = (
            tl.price(tranche, pool, tl.Gaussian(rho), engine=engine)
            for engine in (tl.LHPlus(), tl.LargePool())
        )
        assert ours.upfront(0.05) == pytest.approx(limit.upfront(0.05), abs=1e-4)


def test_one_name_alone_is_exact():
    pool, tranche = tl.Pool.homogeneous(1, 0.02, 0.4, DISCOUNT), tl.Tranche(0.2, 0.9)
    for measure in (
        lambda **e: tl.price(tranche, pool, tl.Gaussian(0.3), **e).par_spread,
        lambda **e: tl.deltas(tranche, pool, tl.Gaussian(0.3), **e)[0],
    ):
        assert measure(engine=tl.LHPlus()) == pytest.approx(measure(), rel=1e-6)


@pytest.mark.parametrize(
    "model", [tl.Gaussian(np.linspace(0.1, 0.5, 6)), tl.BaseCorrelation([0.05, 0.8], [0.2, 0.5])]
)
def test_deltas_are_the_slopes_of_the_engines_own_prices(model):
    spreads = np.linspace(0.005, 0.03, 6)
    pool = tl.Pool.from_spreads(spreads, [0.4, 0.2] * 3, DISCOUNT, notionals=[1, 2, 3] * 2)
    tranche, moved = tl.Tranche(0.05, 0.8), pool.with_spreads(spreads + 1e-7 * np.eye(6)[4])
    engine = tl.LHPlus(4)
    before, after = (
        tl.price(tranche, p, model, engine=engine).upfront(0.01) for p in (pool, moved)
    )
    expected = (after - before) / tl.price(tl.CDS(4), moved).upfront(spreads[4])
    ours = tl.hedge_notionals(tranche, pool, model, running=0.01, engine=tl.LHPlus())
    assert ours[4] == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(
    ("contract", "model", "name", "message"),
    [
        (tl.Tranche(0, 0.1), tl.StudentT(0.3, 4), 0, "needs a model like Gaussian"),
        (tl.Tranche(0, 0.1), tl.Gaussian(0.3), "nobody", "not in the pool"),
        (tl.NthToDefault(1), tl.Gaussian(0.3), 0, "counts single defaults"),
    ],
)
def test_what_it_refuses(contract, model, name, message):
    with pytest.raises(tl.InputError, match=message):
        tl.deltas(
            contract, tl.Pool.homogeneous(5, 0.01, 0.4, DISCOUNT), model, engine=tl.LHPlus(name)
        )

"""Constant-maturity swaps, the hazard lattice and the closed form."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from scipy.optimize import brentq

import tranchelab as tl

DISCOUNT = tl.DiscountCurve.flat(0.03)
TENORS = [0.25, 0.5, *range(1, 11), 20]
NAME = tl.Pool.from_spreads(np.arange(30, 95, 5) / 1e4, 0.4, DISCOUNT, tenors=TENORS)
SWAP, MODEL = tl.CMDS(5, 5, cap=0.05), tl.BlackKarasinski(0.5)
CONVENTIONS = [tl.Convention(), tl.Convention(2, "ACT/360", "end", accrual_on_default=False)]


def test_lehman_base_case_and_its_convergence():
    rate = SWAP.participation(NAME, MODEL)
    assert rate == pytest.approx(0.70, abs=0.005)
    assert rate == pytest.approx(SWAP.participation(NAME, replace(MODEL, steps=120)), abs=0.0005)
    three_year = replace(SWAP, tenor=3)
    assert SWAP.participation(NAME, MODEL, three_year) == pytest.approx(0.865, abs=0.005)


@pytest.mark.parametrize(
    "model", [MODEL, tl.BlackKarasinski(1.5, 2.0), tl.BlackKarasinski(5), tl.HullWhite(0.005, 0.1)]
)
def test_models_return_the_survival_curve(model):
    curve = tl.SurvivalCurve([1, 2, 6], [0.05, 0.0, 0.3])
    starts, horizons = np.array([0, 0.37, 1.5, 4.001]), np.array([0.1, 1, 5])
    for start, outlook in zip(starts, model.outlooks(curve, starts, horizons), strict=True):
        assert outlook.weights.min() >= 0
        forward = curve.survival(start + horizons) / curve.survival(start)
        assert outlook.weights @ outlook.survival == pytest.approx(forward, rel=1e-8)


@pytest.mark.parametrize("convention", CONVENTIONS)
@pytest.mark.parametrize("model", [None, tl.BlackKarasinski(0), tl.BlackKarasinski(1e-7, 0.2)])
def test_without_volatility_the_forwards_are_paid(model, convention):
    discount = tl.DiscountCurve([1, 4, 7], [-0.01, 0.02, 0.04])
    name = NAME.replace(discount=discount, convention=convention)
    resets = tl.CMDS(5, 3, cap=0.009, floor=0.006).resets(name, model)
    forwards = [tl.forward_legs(tl.CDS(maturity=t + 3), t, name).par_spread for t in resets.times]
    assert resets.expected == pytest.approx(forwards)
    assert resets.paid == pytest.approx(np.clip(forwards, 0.006, 0.009))


@pytest.mark.parametrize("convention", CONVENTIONS)
@pytest.mark.parametrize("maturity", [0.1, 4.87])
def test_a_collar_of_no_width_is_a_fixed_premium(maturity, convention):
    name = NAME.replace(convention=convention)
    swap = tl.CMDS(maturity, 2.6, cap=0.01, floor=0.01)
    annuity = tl.price(tl.CDS(maturity=maturity), name).annuity
    assert swap.floating_leg(name, tl.BlackKarasinski(2, 0.1)) == pytest.approx(0.01 * annuity)


@pytest.mark.parametrize("reversion", [0, 0.3])
def test_the_lattice_against_simulated_hazard_rates(reversion):
    """The second annual payment, on a two-year spread, for a hazard rate of 5%."""
    dt, rng = 1 / 24, np.random.default_rng(3)
    decay = np.exp(-reversion * dt)
    size = 0.6 * np.sqrt((1 - decay**2) / (2 * reversion) if reversion else dt)

    def paths(steps, count):
        # Mirrored draws with an exact covariance remove most of the sampling error.
        draws = rng.standard_normal((steps, count // 2))
        draws = np.linalg.solve(np.linalg.cholesky(draws @ draws.T / (count // 2)), draws)
        x = np.zeros((steps + 1, count))
        for k, shocks in enumerate(np.hstack([draws, -draws])):
            x[k + 1] = decay * x[k] + size * shocks
        return x

    x, levels, alive = paths(72, 40_000), [], [np.ones(40_000)]
    for k, shape in enumerate(np.exp(x[:-1]), start=1):

        def miss(level, k=k, shape=shape):
            return np.mean(alive[-1] * np.exp(-level * shape * dt)) - np.exp(-0.05 * k * dt)

        levels.append(brentq(miss, 0, 1, xtol=1e-8))
        alive.append(alive[-1] * np.exp(-levels[-1] * shape * dt))

    # From each of a grid of states at the reset, simulate again to find that day's spread.
    grid, inner = np.linspace(-3, 3, 61), np.exp(paths(47, 10_000))
    scales = np.array(levels[24:]) * dt * np.exp(np.outer(grid, decay ** np.arange(48)))
    one, two = (np.exp(-scales[:, :n] @ inner[:n]).mean(axis=1) for n in (24, 48))
    d = np.exp(-0.03)
    spreads = 0.6 * (1 - one + d * (one - two)) / (one + d * two)
    spread = np.exp(np.interp(x[24], grid, np.log(spreads)))

    convention = tl.Convention(1, default_timing="end", accrual_on_default=False)
    name = tl.Pool(tl.SurvivalCurve([9], [0.05]), 0.4, DISCOUNT, convention=convention)
    resets = tl.CMDS(2, 2, cap=0.045).resets(name, tl.BlackKarasinski(0.6, reversion))
    assert resets.expected[1] == pytest.approx(np.average(spread, weights=alive[48]), rel=0.002)
    capped = np.average(np.minimum(spread, 0.045), weights=alive[48])
    assert resets.paid[1] == pytest.approx(capped, rel=0.002)


@pytest.mark.parametrize("reversion", [0, 0.2])
def test_the_closed_form_and_the_lattice_agree_at_a_low_volatility(reversion):
    name = tl.Pool(tl.SurvivalCurve([10], [0.02]), 0.4, DISCOUNT)
    forward = tl.CMDS().floating_leg(name)
    lattice = tl.CMDS().floating_leg(name, tl.BlackKarasinski(0.05, reversion))
    closed = tl.CMDS().floating_leg(name, tl.HullWhite(0.05 * 0.02, reversion))
    assert closed - forward == pytest.approx(lattice - forward, rel=0.02)
    assert closed > forward


def test_black_caps_and_floors_against_an_integral():
    resets = tl.CMDS(cap=0.02, floor=0.008).resets(NAME, tl.HullWhite(0.007, 0, 0.5))
    spread = stats.lognorm(1, scale=resets.expected[16] * np.exp(-0.5))  # The reset at four years.
    between = spread.expect(lambda s: s, lb=0.008, ub=0.02)
    tails = 0.008 * spread.cdf(0.008) + 0.02 * spread.sf(0.02)
    assert resets.paid[16] == pytest.approx(between + tails)


def test_mark_to_market_is_equation_2_2_and_each_trade_starts_at_zero():
    legs, market = tl.price(tl.CDS(), NAME), SWAP.participation(NAME, MODEL)
    expected = (0.8 / market - 1) * 0.006 * legs.annuity
    assert SWAP.mark_to_market(0.8, NAME, MODEL) == pytest.approx(expected)
    assert SWAP.participation(NAME, MODEL, against=0.006) == pytest.approx(market)
    assert SWAP.fixed_spread(NAME, MODEL) == pytest.approx(0.006 / market)
    for against in None, 0.01, replace(SWAP, tenor=1):
        rate = SWAP.participation(NAME, MODEL, against)
        assert SWAP.mark_to_market(rate, NAME, MODEL, against) == pytest.approx(0, abs=1e-15)


def test_the_zero_vega_cap_leaves_a_flat_top():
    capped = replace(SWAP, cap=tl.zero_vega_cap(SWAP, NAME, MODEL))
    low, mid, high = (capped.floating_leg(NAME, tl.BlackKarasinski(v)) for v in (0.48, 0.5, 0.52))
    assert mid > max(low, high)


def test_a_name_is_picked_from_a_pool():
    pool = tl.Pool.from_spreads(NAME.spreads * [[3], [1]], [0.2, 0.4], DISCOUNT, tenors=TENORS)
    assert replace(SWAP, name=1).participation(pool) == pytest.approx(SWAP.participation(NAME))
    with pytest.raises(tl.InputError, match="which name"):
        SWAP.participation(pool)


def test_a_short_curve_is_extended_flat_with_a_warning():
    name = tl.Pool.from_spreads(0.01, 0.4, DISCOUNT)
    with pytest.warns(UserWarning, match="ends at 5 years.*out to 10"):
        assert SWAP.participation(name) == pytest.approx(1)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: tl.BlackKarasinski(-0.5), "volatility"),
        (lambda: tl.BlackKarasinski(0.5, reversion=-1), "reversion"),
        (lambda: tl.HullWhite(-0.005), "volatility"),
        (lambda: tl.HullWhite(0.5), "absolute"),
        (lambda: tl.CMDS().floating_leg(NAME, tl.HullWhite(0.15)), "too high"),
        (lambda: tl.CMDS(cap=0.05, floor=0.06), "floor must not be above"),
        (lambda: tl.CMDS(cap=500), "cap"),
        (lambda: tl.CMDS(cap=0).participation(NAME), "pays nothing"),
        (lambda: SWAP.participation(NAME, tl.HullWhite(0.005)), "spread_volatility"),
        (lambda: SWAP.participation(NAME, tl.Gaussian(0.3)), "model"),
        (lambda: SWAP.mark_to_market(70, NAME), "participation"),
    ],
)
def test_bad_input_is_named(call, cause):
    with pytest.raises(tl.InputError, match=cause):
        call()

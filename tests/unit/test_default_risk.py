"""Structural models, bonds and hazard rates that share a factor."""

import pickle

import numpy as np
import pytest
from scipy import integrate, stats

import tranchelab as tl

DISCOUNT = tl.DiscountCurve.flat(0.05)


def test_merton_against_integrals_over_the_assets():
    firm = tl.Merton(assets=100, volatility=0.3, debt=80, maturity=4, rate=0.03)
    assets = stats.lognorm(0.6, scale=100 * np.exp((0.03 - 0.045) * 4))
    short = assets.expect(lambda v: v, ub=80)
    debt = np.exp(-0.12) * (short + 80 * assets.sf(80))
    assert firm.default_probability == pytest.approx(assets.cdf(80))
    assert firm.recovery == pytest.approx(short / 80 / assets.cdf(80))
    assert (firm.debt_value, firm.equity) == pytest.approx((debt, 100 - debt))
    assert 80 * np.exp(-(0.03 + firm.spread) * 4) == pytest.approx(debt)
    slope = (tl.Merton(100.001, 0.3, 80, 4, 0.03).equity - firm.equity) / 0.001
    assert firm.equity_volatility == pytest.approx(0.3 * slope * 100 / firm.equity, rel=1e-4)


@pytest.mark.parametrize("debt", [1e-9, 20, 95, 140])
@pytest.mark.parametrize(("volatility", "rate"), [(0.15, -0.01), (0.6, 0.05)])
def test_the_equity_gives_back_the_assets(debt, volatility, rate):
    firm = tl.Merton(100, volatility, debt, 3, rate)
    implied = tl.Merton.from_equity(firm.equity, firm.equity_volatility, debt, 3, rate)
    assert (implied.assets, implied.volatility) == pytest.approx((100, volatility), rel=1e-7)


def test_a_remote_default_has_a_recovery_near_one():
    assert 0.999 < tl.Merton(100, 0.01, 10, 1, 0.0).recovery < 1


def test_first_passage_against_simulated_paths():
    firm = tl.BlackCox(assets=100, volatility=0.25, barrier=60, rate=0.05)
    steps = np.random.default_rng(1).normal((0.05 - 0.25**2 / 2) / 2, 0.25 / 2**0.5, (200_000, 10))
    height = np.maximum(np.log(100 / 60) + np.pad(steps.cumsum(axis=1), ((0, 0), (1, 0))), 0)
    # A Brownian bridge gives the chance of touching the barrier between two dates.
    clear = 1 - np.exp(-2 * height[:, :-1] * height[:, 1:] / (0.25**2 / 2))
    times = np.arange(1, 11) / 2
    simulated = 1 - clear.cumprod(axis=1).mean(axis=0)
    assert firm.default_probability(times) == pytest.approx(simulated, abs=0.003)
    assert firm.curve(times).default_probability(times) == pytest.approx(simulated, abs=0.003)
    assert firm.default_probability(0) == 0


def test_bond_closed_forms():
    curve = tl.SurvivalCurve.flat(0.08)
    assert tl.Bond(5).price(curve, 0, DISCOUNT) == pytest.approx(np.exp(-0.13 * 5))
    dates = np.array([0.3, 0.8, 1.3, 1.8])
    kept = 0.03 * np.exp(-0.13 * dates).sum() + np.exp(-0.13 * 1.8)
    recovered = 0.4 * 0.08 / 0.13 * (1 - np.exp(-0.13 * 1.8))
    price = tl.Bond(1.8, 0.06, frequency=2).price(curve, 0.4, DISCOUNT)
    assert price == pytest.approx(kept + recovered, abs=2e-6)


@pytest.mark.parametrize("hazard", [0, 1e-5, 0.03, 0.6])
def test_a_price_gives_back_its_hazard(hazard):
    bond = tl.Bond(7.2, 0.06, frequency=2)
    price = bond.price(tl.SurvivalCurve.flat(hazard), 0.4, DISCOUNT)
    assert bond.implied_hazard(price, 0.4, DISCOUNT) == pytest.approx(hazard, abs=1e-10)


def test_a_long_zero_can_be_worth_more_than_a_riskless_one():
    bond = tl.Bond(30)
    hazard = bond.implied_hazard(0.3, 0.4, DISCOUNT)
    assert bond.price(tl.SurvivalCurve.flat(hazard), 0.4, DISCOUNT) == pytest.approx(0.3)
    with pytest.raises(tl.CalibrationError, match="per unit of face value"):
        bond.implied_hazard(95, 0.4, DISCOUNT)


@pytest.mark.parametrize("deviation", [0.1, 1, 3, 5, 10])
def test_joint_survival_is_the_gamma_laplace_transform(deviation):
    hazards, shares, v = np.array([0.02, 0.3]), np.array([0.9, 0.5]), deviation**2
    pool = tl.Pool(tl.SurvivalCurve.flat(hazards), 0.4, DISCOUNT)
    model = pickle.loads(pickle.dumps(tl.CommonIntensity(shares, deviation)))
    common = (1 + np.expm1(v * shares * hazards * 5).sum()) ** (-1 / v)
    losses = tl.loss_distribution(pool, model, 5)
    neither = common * np.exp(-(1 - shares) @ hazards * 5)
    assert losses.probabilities[0] == pytest.approx(neither, abs=1e-6)
    assert losses.mean == pytest.approx(pool.expected_loss(5))
    assert model.after(pool.default(0)).share.tolist() == [0.5]


def test_a_tranche_under_common_intensity_against_a_mixture_of_binomials():
    pool = tl.Pool(tl.SurvivalCurve.flat([0.01] * 125), 0.4, DISCOUNT)
    model, tranche = tl.CommonIntensity(0.7, 1.0), tl.Tranche(0.03, 0.06)
    payoff = np.clip(np.arange(126) * 0.6 / 125 - 0.03, 0, 0.03) / 0.03

    def given(x):
        chance = 1 - np.exp(-np.expm1(0.035) * x - 0.015)
        return np.exp(-x) * stats.binom.pmf(np.arange(126), 125, chance) @ payoff

    exact = integrate.quad(given, 0, 40)[0]
    assert tl.expected_loss(tranche, pool, model, 5) == pytest.approx(exact, abs=1e-6)
    simulated = tl.price(tranche, pool, model, engine=tl.Simulation(20_000))
    spread = tl.price(tranche, pool, model).par_spread
    assert simulated.par_spread == pytest.approx(spread, abs=4 * simulated.spread_error)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: tl.Merton(100, -0.2, 70, 5, 0.05), "volatility"),
        (lambda: tl.Merton(100, 25, 70, 5, 0.05), "volatility"),
        (lambda: tl.Merton.from_equity(0, 0.3, 70, 5, 0.05), "equity"),
        (lambda: tl.BlackCox(100, 0.2, 100, 0.05), "barrier"),
        (lambda: tl.Bond(5, coupon=6), "coupon"),
        (lambda: tl.CommonIntensity(68, 1), "share"),
        (lambda: tl.CommonIntensity(0.5, 0), "deviation"),
        (lambda: tl.CommonIntensity(0.5, 50), "deviation"),
    ],
)
def test_bad_input_is_named(call, cause):
    with pytest.raises(tl.InputError, match=cause):
        call()

"""The engines against enumeration, closed forms, published examples and each other."""

from itertools import pairwise, product

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, stats

import tranchelab as tl
from tranchelab.engines.engine import Exposures

DISCOUNT = tl.DiscountCurve.flat(0.04)
CDX = [tl.Tranche(a, d) for a, d in pairwise([0, 0.03, 0.07, 0.1, 0.15, 0.3, 1])]
EQUAL = tl.Pool.homogeneous(125, 0.005, 0.4, DISCOUNT)
GRADED = tl.Pool.from_spreads(np.geomspace(0.002, 0.03, 125), 0.4, DISCOUNT)
MIXED = tl.Pool.from_spreads(np.geomspace(0.002, 0.03, 40), [0.4, 0.25] * 20, DISCOUNT)


def spreads(*arguments, **options):
    return np.array([legs.par_spread for legs in tl.price(*arguments, **options)])


def enumerated_loss(tranche, pool, rho):
    """Five-year expected loss, from every set of defaults and Gauss-Hermite quadrature."""
    factor, weights = np.polynomial.hermite_e.hermegauss(150)
    threshold = stats.norm.ppf(pool.curve.default_probability(5))
    given = stats.norm.cdf((threshold - np.sqrt(rho) * factor[:, None]) / np.sqrt(1 - rho))
    outcomes = np.array(list(product([0, 1], repeat=len(pool))))
    chances = np.where(outcomes[:, None], given, 1 - given).prod(axis=2) @ weights / weights.sum()
    return chances @ tranche.loss(outcomes @ (pool.weights * (1 - pool.recovery)))


class EvenStates(tl.Gaussian):
    """Far more states than the default, placed with no cleverness: the converged answer."""

    def states(self, pool, times, resolution):
        factor = np.linspace(-8, 8, 2401 if self.rho.max() > 0.9 else 601)
        return tl.States(stats.norm.pdf(factor) / stats.norm.pdf(factor).sum(), factor)


def test_hulls_mezzanine_example():
    pool = tl.Pool.homogeneous(125, 0.005, 0.4, tl.DiscountCurve.flat(0.035))
    legs = tl.price(tl.Tranche(0.03, 0.06), pool, tl.Gaussian(0.15))
    assert (legs.annuity, legs.protection) == approx((4.3033, 0.1496), abs=1e-4)
    assert legs.par_spread == approx(0.0348, abs=5e-5)


@pytest.mark.parametrize("engine", [tl.Recursion(), tl.Fourier()])
@pytest.mark.parametrize(("shared", "tolerance"), [(True, 1e-5), (False, 1e-3)])
def test_a_small_mixed_pool_against_enumeration(engine, shared, tolerance):
    rng = np.random.default_rng(1)
    recovery = rng.choice([0.25, 0.4, 0.55], 8) if shared else rng.uniform(0.1, 0.6, 8)
    notionals = rng.integers(1, 4, 8) if shared else rng.uniform(1, 3, 8)
    pool = tl.Pool.from_spreads(rng.uniform(0.005, 0.05, 8), recovery, DISCOUNT, 5, notionals)
    rho = rng.uniform(0, 0.7, 8)
    for tranche in (tl.Tranche(0, 0.05), tl.Tranche(0.05, 0.2), tl.Tranche(0.2, 1)):
        ours = tl.expected_loss(tranche, pool, tl.Gaussian(rho), 5, engine=engine)
        assert ours == approx(enumerated_loss(tranche, pool, rho), rel=tolerance)


@pytest.mark.parametrize("pool", [EQUAL, GRADED, MIXED], ids=["equal", "graded", "mixed"])
@pytest.mark.parametrize("rho", [0.01, 0.3, 0.7, 0.99])
def test_default_settings_are_converged(pool, rho):
    converged = spreads(CDX, pool, EvenStates(rho))
    assert spreads(CDX, pool, tl.Gaussian(rho)) == approx(converged, rel=1e-4, abs=1e-6)


def test_losses_with_no_shared_unit_keep_their_mean_and_a_tenth_of_a_per_cent():
    rng = np.random.default_rng(2)
    pool = tl.Pool.from_spreads(rng.uniform(0.002, 0.03, 60), rng.uniform(0.1, 0.6, 60), DISCOUNT)
    model, annual = tl.Gaussian(0.3), tl.Convention(frequency=1)
    fine = spreads(CDX, pool, model, engine=tl.Recursion(units=30_000), convention=annual)
    assert spreads(CDX, pool, model, convention=annual) == approx(fine, rel=1e-3)
    assert tl.loss_distribution(pool, model, 5).mean == approx(pool.expected_loss(5), rel=1e-10)


@pytest.mark.parametrize("recoveries", [[0.4, 0.25], [0.25, 0.4]])
@pytest.mark.parametrize("engine", [tl.Recursion(), tl.Fourier()])
def test_alternating_recoveries_keep_the_expected_loss(recoveries, engine):
    pool = tl.Pool(tl.SurvivalCurve.flat([-np.log(0.95) / 5] * 50), recoveries * 25, DISCOUNT)
    losses = tl.loss_distribution(pool, tl.Gaussian(0.3), 5, engine=engine)
    assert losses.mean == approx(0.05 * 0.675, rel=1e-10)
    assert losses.probabilities.min() >= -1e-12


def test_independent_equal_names_are_binomial():
    chances = tl.loss_distribution(EQUAL, tl.Gaussian(0), 5).probabilities
    expected = stats.binom.pmf(np.arange(126), 125, EQUAL.curve.default_probability(5)[0])
    assert chances == approx(expected, abs=1e-11)


@pytest.mark.parametrize("size", [1, 2, 125, 10_000])
def test_the_binomial_closed_form_is_the_sum_over_counts(size):
    chances = np.array([0, 1e-12, 0.001, 0.05, 0.5, 1 - 1e-12, 1])
    caps = np.array([0, 1e-5, 0.03, 0.3, 0.6, 1])
    names = Exposures(chances[None], np.array([[0.6 / size]]), copies=size)
    counts = np.arange(size + 1)[:, None]
    expected = stats.binom.pmf(counts, size, chances).T @ np.minimum(0.6 * counts / size, caps)
    assert tl.Binomial().capped(names, caps) == approx(expected, rel=1e-9, abs=1e-18)


@pytest.mark.parametrize(
    "engine", [tl.Binomial(), tl.Recursion(), tl.Fourier(), tl.LargePool(), tl.Simulation(40_000)]
)
@pytest.mark.parametrize("rho", [0, 1])
def test_correlation_of_zero_and_one_in_every_engine(engine, rho):
    chance, tranche = EQUAL.curve.default_probability(5)[0], tl.Tranche(0.02, 0.06)
    if rho == 1:
        expected = chance
    elif isinstance(engine, tl.LargePool):
        expected = tranche.loss(0.6 * chance)
    else:
        counts = np.arange(126)
        expected = stats.binom.pmf(counts, 125, chance) @ tranche.loss(0.6 * counts / 125)
    tolerance = 0.003 if isinstance(engine, tl.Simulation) else 1e-10
    ours = tl.expected_loss(tranche, EQUAL, tl.Gaussian(rho), 5, engine=engine)
    assert ours == approx(expected, abs=tolerance)


@pytest.mark.parametrize("engine", [tl.Recursion(), tl.Fourier(), tl.LargePool()])
def test_at_a_correlation_of_one_names_default_in_order_of_risk(engine):
    pool, tranche = MIXED.select(range(39, 0, -5)), tl.Tranche(0.05, 0.3)
    exactly = -np.diff(pool.curve.default_probability(5), append=0)
    expected = exactly @ tranche.loss(np.cumsum(pool.weights * (1 - pool.recovery)))
    assert tl.expected_loss(tranche, pool, tl.Gaussian(1), 5, engine=engine) == approx(expected)


@pytest.mark.parametrize("rho", [0.05, 0.3, 0.9])
def test_large_pool_against_vasiceks_distribution(rho):
    threshold = stats.norm.ppf(EQUAL.curve.default_probability(5)[0])

    def exceeds(loss):
        return stats.norm.cdf(
            (threshold - np.sqrt(1 - rho) * stats.norm.ppf(loss / 0.6)) / rho**0.5
        )

    ours = tl.expected_loss(CDX[1], EQUAL, tl.Gaussian(rho), 5, engine=tl.LargePool())
    assert ours == approx(integrate.quad(exceeds, 0.03, 0.07)[0] / 0.04, rel=1e-4)


def test_simulation_agrees_and_its_standard_error_is_the_scatter_of_seeds():
    pool, model, tranche = MIXED.select(range(0, 40, 3)), tl.Gaussian(0.3), tl.Tranche(0.03, 0.1)
    runs = [tl.price(tranche, pool, model, engine=tl.Simulation(2000, seed)) for seed in range(25)]
    values = np.array([run.par_spread for run in runs])
    error = np.mean([run.spread_error for run in runs])
    assert values.std(ddof=1) == approx(error, rel=0.35)
    assert values.mean() == approx(tl.price(tranche, pool, model).par_spread, abs=3 * error / 5)
    assert tl.price(tranche, pool, model, engine=tl.Simulation(2000, 0)) == runs[0]


def test_a_one_factor_matrix_prices_as_the_factor_model():
    beta = np.linspace(0.2, 0.8, 40)
    matrix = np.outer(beta, beta) + np.diag(1 - beta**2)
    simulated = tl.price(CDX[:4], MIXED, tl.GaussianMatrix(matrix), engine=tl.Simulation(30_000))
    for legs, exact in zip(simulated, spreads(CDX[:4], MIXED, tl.Gaussian(beta**2)), strict=True):
        assert legs.par_spread == approx(exact, abs=3.5 * legs.spread_error)


def test_riskless_names_and_certain_defaults():
    pool = tl.Pool(tl.SurvivalCurve.flat([0, 0, 0, 500]), 0.4, DISCOUNT)
    for rho in (0, 0.5, 1):
        assert tl.expected_loss(tl.Tranche(0.1, 0.2), pool, tl.Gaussian(rho), 5) == approx(0.5)


def test_limits_name_the_engine_to_use():
    huge = tl.Pool(tl.SurvivalCurve.flat(np.linspace(0.01, 0.02, 3000)), 0.4, DISCOUNT)
    with pytest.raises(tl.InputError, match=r"limit of 2,500.*LargePool"):
        tl.price(CDX, huge, tl.Gaussian(0.3))
    lopsided = tl.Pool.from_spreads([0.01] * 3, 0.4, DISCOUNT, notionals=[1, 2**0.5, 1e6])
    with pytest.raises(tl.InputError, match=r"loss units.*Simulation"):
        tl.price(CDX, lopsided, tl.Gaussian(0.3))
    with pytest.raises(tl.InputError, match="Recursion"):
        tl.price(CDX, GRADED, tl.Gaussian(0.3), engine=tl.Binomial())

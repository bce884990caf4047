"""Combination notes and portfolio insurance against closed forms and conservation of cash."""

import numpy as np
import pytest
from scipy.stats import norm

import tranchelab as tl
from tranchelab.studies.combination import CashCDO, loss_against_promise, synthetic_flows
from tranchelab.studies.cppi import CPPI, option_participation, simulated_prices
from tranchelab.studies.returns import irr

TERMS = {
    "sizes": (0.65, 0.15, 0.1),
    "coupons": (0.024, 0.029, 0.0385),
    "loan_yield": 0.051,
    "recovery": 0.75,
}
INVESTED = np.array([0.65, 0.15, 0.1, 0.1])


def test_synthetic_tranches_share_out_the_whole_pool():
    defaulted = np.sort(np.random.default_rng(0).random((50, 20)))
    layers = [tl.Tranche(0, 0.03), tl.Tranche(0.03, 0.7), tl.Tranche(0.7, 1)]
    principal = sum(t.width * synthetic_flows(t, 0, defaulted, 0.4).sum(axis=1) for t in layers)
    assert principal == pytest.approx(1 - 0.6 * defaulted[:, -1])


def test_synthetic_flows_agree_with_the_swap():
    pool = tl.Pool.homogeneous(50, 0.01, 0.4, tl.DiscountCurve.flat(0))
    tranche, model = tl.Tranche(0, 0.05), tl.Gaussian(0.3)
    times = tl.Simulation(40_000).default_times(model, pool)
    defaulted = (times[..., None] <= pool.schedule(5).times).mean(axis=1)
    totals = synthetic_flows(tranche, tl.price(tranche, pool, model).par_spread, defaulted, 0.4)
    assert abs(totals.sum(axis=1).mean() - 1) < 3.5 * totals.sum(axis=1).std() / 200


def test_a_cash_cdo_without_defaults_pays_its_coupons():
    returns = irr(CashCDO(**TERMS).flows(np.zeros(10)), np.arange(1, 11))
    assert returns == pytest.approx([0.024, 0.029, 0.0385, 0.272])


@pytest.mark.parametrize("coverage", [0, 1.05, 1.5])
def test_a_cash_cdo_pays_out_exactly_what_its_loans_earn(coverage):
    rates = np.random.default_rng(0).random((200, 10)) ** 3
    flows = CashCDO(**TERMS, coverage=coverage).flows(rates)
    loans = np.cumprod(np.pad(1 - 0.25 * rates, ((0, 0), (1, 0)), constant_values=1), axis=1)
    earned = 0.051 * (loans[:, 1:] + loans[:, :-1]) / 2
    earned[:, -1] += loans[:, -1]
    assert np.tensordot(INVESTED, flows, 1) == pytest.approx(earned)
    assert flows.min() >= 0
    # Equity has nothing at maturity unless the most junior debt is whole.
    whole = np.isclose(irr(flows[2], np.arange(1, 11)), 0.0385)
    assert whole.any() and not whole.all() and flows[3, ~whole, -1].max() < 1e-12


def test_a_failed_coverage_test_turns_equity_interest_into_senior_principal():
    free, tested = (CashCDO(**TERMS, coverage=c).flows([0.4, 0, 0]) for c in (0, 1.05))
    assert tested[3, 0] == pytest.approx(0)
    assert 0.65 * (tested[0, 0] - free[0, 0]) == pytest.approx(0.1 * free[3, 0])


def test_loss_against_promise():
    flows = [[0.05, 1.05], [0.5, 1.0], [0, 0], [0, 0.55125]]
    assert loss_against_promise(flows, [1, 2], 0.05, 0.05) == pytest.approx([0, 0, 1, 0.5])
    assert loss_against_promise([0.5, 0.25], [1, 2], 0, 0) == pytest.approx(0.25)


def test_the_handbook_example():
    fund = CPPI(2, guarantee=0.75).run([[1, 0.9, 0.9], [1, 1.1, 1.1]], maturity=1, rate=0)
    assert fund.exposure[:, :2] == pytest.approx(np.array([[0.5, 0.4], [0.5, 0.6]]))


def test_frequent_trading_tends_to_the_power_payoff():
    prices = simulated_prices(0.05, 0.1, 2, steps=4000, paths=50)
    fund = CPPI(4, 0.95, limit=None).run(prices, 2, 0.02)
    cushion = (1 - fund.floor[0]) * prices[:, -1] ** 4 * np.exp(-3 * (0.02 + 4 * 0.1**2 / 2) * 2)
    assert fund.value[:, -1] - 0.95 == pytest.approx(cushion, rel=0.01)


def test_gap_probability_matches_its_closed_form():
    prices = simulated_prices(0.05, 0.25, 5, steps=60, paths=20_000)
    gaps = CPPI(4, 0.95, limit=None).run(prices, 5, 0.02, every=3).shortfall > 0
    one_quarter = norm.cdf((np.log(0.75) - (0.03 - 0.25**2 / 2) / 4) / (0.25 / 2))
    assert gaps.mean() == pytest.approx(1 - (1 - one_quarter) ** 20, abs=0.01)


def test_the_fund_is_a_fair_game_less_its_costs():
    prices = simulated_prices(0, 0.1, 5, 60, 20_000, crash_rate=0.1, crash=0.3)
    fund = CPPI(4, 0.9, limit=1.5, cost=0.005).run(prices, 5, 0)
    total = fund.value[:, -1] + fund.costs
    assert fund.costs.min() > 0 and fund.shortfall.max() > 0
    assert abs(total.mean() - 1) < 3.5 * total.std() / np.sqrt(len(total))
    rule = np.minimum(4 * (fund.value - fund.floor), 1.5 * fund.value).clip(0)
    assert np.allclose(fund.exposure[:, :-1], rule[:, :-1])


def test_the_option_strategy_costs_one():
    growth = np.exp(0.1 - 0.1 + 0.2 * np.sqrt(5) * norm.ppf((np.arange(200_000) + 0.5) / 200_000))
    payoff = np.maximum(option_participation(0.95, 5, 0.02, 0.2) * growth, 0.95)
    assert np.exp(-0.1) * payoff.mean() == pytest.approx(1, abs=1e-5)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: CPPI(4, guarantee=950).run([1, 1], 5, 0.02), "guarantee must be below 1.1052"),
        (lambda: option_participation(1, 5, 0, 0.1), "guarantee must be below 1.0000"),
        (lambda: CPPI(4, cost=0.3), "cost must be below 0.25"),
        (lambda: CPPI(4).run([1, -1], 5, 0.02), "price must be positive"),
        (lambda: CPPI(4).run([1], 5, 0.02), "two or more dates"),
        (lambda: simulated_prices(0.05, 20, 5, 60, 10), "volatility"),
        (lambda: CashCDO((0.7, 0.3), (0.02, 0.03), 0.05, 0.75), "leaving equity"),
        (lambda: CashCDO(**TERMS).flows(0.04), "one entry a date"),
        (lambda: synthetic_flows(tl.Tranche(0, 0.03), 0.1, [0.02, 0.01], 0.4), "cumulative"),
        (lambda: loss_against_promise([1, 1], [1], 0, 0.02), "one for each of the 2"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(tl.InputError, match=message):
        call()

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

import tranchelab as tl
from tranchelab.book import market_quotes

POOL = tl.Pool.homogeneous(125, 0.0045, 0.4, tl.DiscountCurve.flat(0.04))
STRIKES = [0, 0.03, 0.07, 0.1, 0.15, 0.3, 1]


def sellers_value(quote, default_times, recoveries):
    """Cash flows along one path, written out from the contract."""
    contract = quote.contract
    attach, detach = getattr(contract, "attach", 0), getattr(contract, "detach", 1)
    ends = np.arange(4 * contract.maturity + 1) / 4
    gone = default_times <= ends[:, None]
    loss, recovered = gone @ (1 - recoveries) / 125, gone @ recoveries / 125
    lost = (np.clip(loss, attach, detach) - attach) / (detach - attach)
    left = (np.clip(1 - recovered, attach, detach) - attach) / (detach - attach) - lost
    at_end, at_middle = np.exp(-0.04 * ends[1:]), np.exp(-0.04 * (ends[1:] - 0.125))
    annuity = 0.25 * at_end @ left[1:] - 0.125 * at_middle @ np.diff(left)
    return quote.upfront + quote.running * annuity - at_middle @ np.diff(lost)


@pytest.mark.parametrize("rho", [0, 0.3, 1])
@pytest.mark.parametrize(
    "convention",
    [
        tl.Convention(),
        tl.Convention(amortise_recoveries=False, day_count="ACT/360"),
        tl.Convention(tranche_premium="original"),
    ],
)
def test_a_models_own_prices_admit_none(rho, convention):
    pool = POOL.replace(convention=convention)
    contracts = [tl.Tranche(a, b, t) for a, b in pairwise(STRIKES) for t in (4.3, 7)]
    contracts += [tl.Index(4.3), tl.Tranche(0.02, 0.05, 5)]
    priced = zip(contracts, tl.price(contracts, pool, tl.Gaussian(rho)), strict=True)
    quotes = [tl.Quote(contract, 0.01, legs.upfront(0.01)) for contract, legs in priced]
    assert tl.find_arbitrage(quotes, pool) is None


@pytest.mark.parametrize("date", ["2005-08-30", "2007-01-31", "2009-01-30"])
def test_the_markets_prices_admit_none(date):
    tranches, index = market_quotes("iTraxx", date)
    assert tl.find_arbitrage([*tranches, index], POOL) is None


@pytest.mark.parametrize("fault", ["senior above mezzanine", "cheap index", "cheap long equity"])
def test_the_trade_profits_on_every_path(fault):
    tranches, index = market_quotes("CDX", "2006-01-10")
    quotes = {
        "senior above mezzanine": [*tranches[:2], replace(tranches[2], running=0.02), index],
        "cheap index": [*tranches, replace(index, running=0.002)],
        "cheap long equity": [tranches[0], tl.Quote(tl.Tranche(0, 0.03, 7), 0.05, 0.2)],
    }[fault]
    trade = tl.find_arbitrage(quotes, POOL)
    assert trade.profit > 1e-3
    rng = np.random.default_rng(0)
    for hazard in np.geomspace(1e-4, 30, 300):
        path = rng.exponential(1 / hazard, 125), rng.uniform(0, 0.75, 125)
        values = [sellers_value(quote, *path) for quote in quotes]
        assert trade.notionals @ values >= trade.profit - 1e-7


def test_the_profit_is_net_of_the_cost_of_trading():
    junior, senior = tl.Tranche(0.03, 0.07), tl.Tranche(0.07, 0.1)
    quotes = [tl.Quote(junior, 0, upfront=0.04), tl.Quote(senior, 0, upfront=0.05)]
    assert tl.find_arbitrage(quotes, POOL, tolerance=0.004).profit == pytest.approx(0.002)
    assert tl.find_arbitrage(quotes, POOL, tolerance=0.005) is None


def test_bad_input():
    with pytest.raises(tl.InputError, match="at least one"):
        tl.find_arbitrage([], POOL)
    with pytest.raises(tl.InputError, match="quoted contract"):
        tl.find_arbitrage([tl.Quote(tl.NthToDefault(1), 0.01)], POOL)

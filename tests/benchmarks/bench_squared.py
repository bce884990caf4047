"""CDO-squared: the joint recursion against simulation."""

from itertools import combinations

import numpy as np
from measure import report, seconds

import tranchelab as tl

MODEL = tl.Gaussian(0.25)
PILOT_PATHS = 100_000


def lehman_deal():
    """Three pools of 100: 40 names of their own, 20 shared with each other pool, 20 in all."""
    counts = {1: 40, 2: 20, 3: 20}
    rows = [
        np.isin(range(3), pools)
        for size, count in counts.items()
        for pools in combinations(range(3), size)
        for _ in range(count)
    ]
    deal = tl.CDOSquared(rows, [tl.Tranche(0.03, 0.06)] * 3, 0.0, 0.05)
    return deal, tl.Pool.homogeneous(len(rows), 0.0065, 0.4, tl.DiscountCurve.flat(0.035))


def seconds_to_reach(error, deal, pool, engine):
    """Time and paths for a relative standard error, scaled from a pilot run by the root-n law."""
    legs = tl.price(deal, pool, MODEL, engine=engine)
    factor = (legs.spread_error / legs.par_spread / error) ** 2
    taken = seconds(lambda: tl.price(deal, pool, MODEL, engine=engine), 3)
    return factor * taken, factor * engine.paths


def main():
    deal, pool = lehman_deal()
    exact = seconds(lambda: tl.price(deal, pool, MODEL))
    taken, paths = seconds_to_reach(0.001, deal, pool, tl.Simulation(PILOT_PATHS))
    report(
        "Lehman's three-child CDO-squared: exact, against plain simulation to 0.1%",
        f"{1e3 * exact:.0f} ms; {taken:.0f} s for {paths / 1e6:.1f} million paths "
        f"(scaled from {PILOT_PATHS:,}); {taken / exact:.0f}×",
        "10×",
        taken / exact >= 10,
    )
    unequal = pool.with_spreads(np.linspace(0.003, 0.01, len(pool)))
    report(
        "The same deal on 200 different spreads: price; all 200 deltas",
        f"{1e3 * seconds(lambda: tl.price(deal, unequal, MODEL)):.0f} ms; "
        f"{1e3 * seconds(lambda: tl.deltas(deal, unequal, MODEL)):.0f} ms",
    )
    taken, paths = seconds_to_reach(0.001, deal, pool, tl.Simulation(20_000, by_scenario=True))
    report(
        "The same deal on equal names, simulated by scenario to 0.1%",
        f"{1e3 * taken:.0f} ms for {paths:,.0f} paths; {taken / exact:.1f}× the exact engine",
    )

"""The implied copula: the cost of a fit, and Hull and White's Exhibit 12."""

from functools import partial

import numpy as np
from measure import peak_gib, report, seconds

import tranchelab as tl
from tranchelab.book import market_quotes

DISCOUNT = tl.DiscountCurve.flat(0.04)
TRANCHES, INDEX = market_quotes("iTraxx", "2005-08-30")
EQUAL = tl.Pool.homogeneous(125, INDEX.running, 0.4, DISCOUNT)


def exhibit_12():
    """The largest relative standard error of the thirty spreads."""
    copula = tl.ImpliedCopula.fit([*TRANCHES, INDEX], EQUAL)
    names = tl.Pool.homogeneous(500, INDEX.running, 0.4, DISCOUNT)
    errors = []
    for overlap in (0.23, 0.46, 0.70):
        weights = tl.overlapping_pools(10, 80, overlap, names=500)
        children = [tl.Tranche(0.03, 0.06)] * 10
        parents = [tl.CDOSquared(weights, children, k / 10, (k + 1) / 10) for k in range(10)]
        priced = tl.price(parents, names, copula, engine=tl.Simulation(1000, by_scenario=True))
        errors += [legs.spread_error / legs.par_spread for legs in priced]
    return max(errors)


def main():
    scatter = np.exp(0.6 * np.random.default_rng(0).standard_normal(125))
    unequal = tl.Pool.from_spreads(INDEX.running * scatter / scatter.mean(), 0.4, DISCOUNT)
    for label, pool in [("equal", EQUAL), ("unequal", unequal)]:
        fit = seconds(partial(tl.ImpliedCopula.fit, [*TRANCHES, INDEX], pool), repeats=3)
        base = seconds(partial(tl.base_correlations, TRANCHES, pool), repeats=3)
        report(
            f"Implied copula fit, 100 scenarios, 125 {label} names",
            f"{1e3 * fit:.0f} ms, the cost of {fit / base:.1f} base correlation calibrations",
            "at most 10",
            fit <= 10 * base,
        )
    memory, elapsed = peak_gib(exhibit_12)
    what = "Hull and White's Exhibit 12, thirty CDO-squared tranches"
    report(what, f"{elapsed:.1f} s, {memory:.2f} GiB", "under 1 GiB", memory < 1)
    error = exhibit_12()
    report("Exhibit 12, largest standard error", f"{error:.1%}", "2% or less", error <= 0.02)

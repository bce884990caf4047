"""Constant-maturity swaps against an exact pricing of 125 names, and the other single-name jobs."""

import numpy as np
from measure import benchmark_pool, report, seconds

import tranchelab as tl

DISCOUNT = tl.DiscountCurve.flat(0.03)
TENORS = [0.25, 0.5, *range(1, 11), 20]
# Lehman's base case.
NAME = tl.Pool.from_spreads(np.arange(30, 95, 5) / 1e4, 0.4, DISCOUNT, tenors=TENORS)
SWAP, LATTICE = tl.CMDS(maturity=5, tenor=5, cap=0.05), tl.BlackKarasinski(0.5)


def participation():
    fine = SWAP.participation(NAME, tl.BlackKarasinski(0.5, steps=16 * LATTICE.steps))
    error = 100 * abs(SWAP.participation(NAME, LATTICE) - fine)
    what = "CMDS participation rate, against 16 times the lattice steps"
    report(what, f"{error:.3f} points", "0.05 points", error <= 0.05)

    pool, tranche = benchmark_pool(), tl.Tranche(0.03, 0.07)
    exact = seconds(lambda: tl.price(tranche, pool, tl.Gaussian(0.3)), 51)
    lattice = seconds(lambda: SWAP.participation(NAME, LATTICE), 51)
    measured = f"{1e3 * lattice:.0f} ms, {lattice / exact:.1f} exact pricings of a 125-name tranche"
    report("CMDS participation rate on the lattice", measured, "20 pricings", lattice <= 20 * exact)


def main():
    participation()
    closed_form = tl.HullWhite(0.007, spread_volatility=0.5)
    standard = tl.StandardCDS("2016-07-01", "5Y")
    option = tl.SpreadOption("payer", tl.CDS(maturity=5), strike=0.006, expiry=0.5)
    jobs = {
        "CMDS participation rate in closed form": lambda: SWAP.participation(NAME, closed_form),
        "CMDS zero-vega cap": lambda: tl.zero_vega_cap(SWAP, NAME, LATTICE),
        "CMDS hedges at 13 tenors, on the lattice": lambda: tl.bucket_hedges(
            lambda pool: SWAP.mark_to_market(0.7, pool, LATTICE), NAME
        ),
        "Standard upfront from a quoted spread": lambda: standard.upfront(0.025, 0.4, DISCOUNT),
        "Implied volatility of a spread option": lambda: option.implied_volatility(0.004, NAME),
    }
    for what, job in jobs.items():
        report(what, f"{1e3 * seconds(job):,.1f} ms")

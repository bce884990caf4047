"""A constant-maturity swap on the lattice, against an exact pricing of 125 names."""

import numpy as np
from measure import benchmark_pool, report, seconds

import tranchelab as tl


def main():
    tenors = [0.25, 0.5, *range(1, 11), 20]
    spreads = np.arange(30, 95, 5) / 1e4
    name = tl.Pool.from_spreads(spreads, 0.4, tl.DiscountCurve.flat(0.03), tenors=tenors)
    swap, model = tl.CMDS(maturity=5, tenor=5, cap=0.05), tl.BlackKarasinski(0.5)

    fine = swap.participation(name, tl.BlackKarasinski(0.5, steps=384))
    error = 100 * abs(swap.participation(name, model) - fine)
    what = "CMDS participation rate, against 16 times the lattice steps"
    report(what, f"{error:.3f} points", "0.05 points", error <= 0.05)

    pool = benchmark_pool()
    exact = seconds(lambda: tl.price(tl.Tranche(0.03, 0.07), pool, tl.Gaussian(0.3)))
    lattice = seconds(lambda: swap.participation(name, model))
    measured = f"{1e3 * lattice:.0f} ms, {lattice / exact:.1f} exact pricings of one tranche"
    report("CMDS participation rate on the lattice", measured, "20 pricings", lattice <= 20 * exact)

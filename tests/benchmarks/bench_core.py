"""Curves and tranches against FinancePy, and the memory of a big pool."""

from itertools import pairwise

import numpy as np
from measure import CDX_STRIKES, benchmark_pool, financepy, peak_gib, report, seconds

import tranchelab as tl

TRANCHES = [tl.Tranche(attach, detach) for attach, detach in pairwise(CDX_STRIKES)]
MODEL = tl.Gaussian(0.3)


def big_pool():
    tl.price(TRANCHES, benchmark_pool(1250), MODEL)


def compare(what, ours, theirs, target):
    ratio = theirs / ours
    measured = f"{1e3 * ours:.1f} ms; FinancePy {1e3 * theirs:,.0f} ms; {ratio:.0f}×"
    report(what, measured, f"{target}×", ratio >= target)


def main():
    pool, yardstick = benchmark_pool(), financepy("tranches")
    ours = seconds(lambda: tl.price(TRANCHES, pool, MODEL), 51)
    compare("Six CDX tranches", ours, yardstick["seconds"], 25)
    # FinancePy accrues ACT/360 and does not amortise the super senior with recoveries.
    alike = tl.Convention(day_count="ACT/360", amortise_recoveries=False)
    spreads = [
        legs.par_spread
        for legs in tl.price(
            TRANCHES, pool.replace(convention=alike).with_spreads(pool.spreads), MODEL
        )
    ]
    gap = np.abs(np.divide(spreads, yardstick["spreads"]) - 1).max()
    report("Largest gap to FinancePy's six spreads", f"{gap:.1%}")
    compare("125 curves", seconds(benchmark_pool, 51), financepy("curves")["seconds"], 20)
    gib, taken = peak_gib(big_pool)
    report(
        "Six tranches on 1,250 distinct names", f"{gib:.2f} GiB, {taken:.1f} s", "1 GiB", gib < 1
    )

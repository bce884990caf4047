"""A history of euro-area base correlations, against the method of the Credit Suisse appendix."""

import math
import time

import numpy as np
import pandas as pd
from measure import report, seconds
from scipy import stats
from scipy.integrate import quad
from scipy.special import ndtr, ndtri

import tranchelab as tl
from tranchelab.book import data_path
from tranchelab.studies.euro_area import EuroArea
from tranchelab.studies.spread_paths import simulated_history

DATES, TIMED_DATES, DOF = 600, 3, 4
# Enough for the agreement asked for, and no more: the baselines are not slowed by spare accuracy.
BISECTIONS, TOLERANCE = 15, 1e-6
NODES, WEIGHTS = np.polynomial.legendre.leggauss(64)
NODES, WEIGHTS = (NODES + 1) / 2, WEIGHTS / 2
MAX_SHOCK = 40
SHOCKS = MAX_SHOCK * NODES
SHOCK_WEIGHTS = MAX_SHOCK * WEIGHTS * stats.chi2.pdf(SHOCKS, DOF)


def plain_loss(threshold, strike, rho):
    """A base tranche's expected loss: SciPy's quadrature over the loss, and again over W."""

    def tail(loss):
        theta = math.sqrt(1 - rho) * float(ndtri(loss))

        def given(w):
            distance = (theta - threshold * math.sqrt(w / DOF)) / math.sqrt(2 * rho)
            return math.erfc(distance) / 2 * w * math.exp(-w / 2) / 4  # Chi-squared, 4 degrees.

        return quad(given, 0, MAX_SHOCK, epsabs=TOLERANCE)[0]

    return quad(tail, 0, strike, epsabs=TOLERANCE)[0] / strike


def tuned_loss(threshold, strike, rho):
    """The same on a fixed grid of Gauss-Legendre points, vectorised and sized for these dates."""
    theta = np.sqrt(1 - rho) * ndtri(strike * NODES)[:, None]
    given = ndtr((threshold * np.sqrt(SHOCKS / DOF) - theta) / np.sqrt(rho))
    return WEIGHTS @ given @ SHOCK_WEIGHTS


def baseline(quotes, pool, expected_loss):
    """Bisection on each quote in turn."""
    schedule = pool.schedule(5)
    # With recovery floored at zero the pool loses as one with no recovery and fewer defaults.
    thresholds = stats.t.ppf(pool.expected_loss(schedule.times), DOF).tolist()

    def value(strike, rho, running):
        lost = np.array([expected_loss(threshold, strike, rho) for threshold in thresholds])
        return strike * (schedule.protection(lost) - running * schedule.annuity(lost))

    correlations = []
    for quote in quotes[:-1]:
        tranche = quote.contract
        below = value(tranche.attach, correlations[-1], quote.running) if correlations else 0
        low, high = 0.0, 1.0
        for _ in range(BISECTIONS):
            rho = (low + high) / 2
            too_low = value(tranche.detach, rho, quote.running) > below
            low, high = (rho, high) if too_low else (low, rho)
        correlations.append((low + high) / 2)
    return correlations


def main():
    levels = pd.read_csv(data_path("euro-area-cds.csv"), index_col=0, parse_dates=True) / 1e4
    path = simulated_history(levels.assign(NL=levels.DE, FI=levels.DE), frequency="D").tail(DATES)
    area = EuroArea()
    start = time.perf_counter()
    history = area.history(path, progress=False)
    ours = time.perf_counter() - start

    fitted = (history.failed == "").sum()
    report(f"{DATES} dates by four t-copula base correlations", f"{ours:.1f} s, {fitted} dates fit")

    sample = np.linspace(0, DATES - 1, TIMED_DATES).astype(int)
    for name, loss, target in (
        ("nested adaptive quadrature", plain_loss, "20 times"),
        ("a vectorised 64 by 64 Gauss-Legendre grid", tuned_loss, ""),
    ):
        start = time.perf_counter()
        theirs = [baseline(*area.market(path.iloc[i]), loss) for i in sample]
        taken = (time.perf_counter() - start) * DATES / TIMED_DATES
        report(
            f"The same by bisection and {name}, scaled up from {TIMED_DATES} dates",
            f"{taken:.0f} s, {taken / ours:.0f} times as long",
            target,
            taken >= 20 * ours,
        )
        gap = np.abs(history.iloc[sample, :4].to_numpy() - theirs).max()
        report("Largest difference in correlation", f"{gap:.1e}", target and "1e-4", gap <= 1e-4)

    pool = tl.Pool.from_spreads(np.geomspace(0.001, 0.03, 125), 0.4, tl.DiscountCurve.flat(0.04))
    points = [0, 0.03, 0.06, 0.09, 0.12, 0.22, 1]
    stack = [tl.Tranche(*points[i : i + 2]) for i in range(6)]
    for model in (tl.StudentT(0.3), tl.DoubleT(0.3), tl.StochasticRecovery(tl.Gaussian(0.3))):
        taken = seconds(lambda model=model: tl.price(stack, pool, model), repeats=3)
        report(
            f"Six tranches on 125 unequal names, {type(model).__name__}", f"{1e3 * taken:.0f} ms"
        )


if __name__ == "__main__":
    main()

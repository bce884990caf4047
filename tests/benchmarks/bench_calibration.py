"""Calibration where losses share no unit, against the first release, and each engine's error.

The release is unpacked from git. Both versions run the same task in fresh processes, and are timed
by processor time, so the ratios hold on a busy machine.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from functools import partial
from itertools import pairwise

import numpy as np
from measure import CDX_STRIKES, HERE, benchmark_pool, report

import tranchelab as tl

RELEASE = "67a9801"
TRANCHES = [tl.Tranche(attach, detach) for attach, detach in pairwise(CDX_STRIKES)]
SKEW = [0.22, 0.33, 0.41, 0.52, 0.74]


def family(rho):
    return tl.StochasticRecovery(tl.Gaussian(rho), floor=0)


def odd_pool():
    return benchmark_pool().replace(notionals=np.random.default_rng(0).uniform(0.5, 1.5, 125))


def base(size=125, engine=None):
    pool, skew = benchmark_pool(size), tl.BaseCorrelation(CDX_STRIKES[1:-1], SKEW, copula=family)
    priced = zip(TRANCHES, tl.price(TRANCHES[:-1], pool, skew), strict=False)
    quotes = [tl.Quote(tranche, 0.01, legs.upfront(0.01)) for tranche, legs in priced]
    return lambda: tl.base_correlations(quotes, pool, copula=family, engine=engine).correlations


def compound(tranche):
    pool = odd_pool()
    quote = tl.Quote(tranche, tl.price(tranche, pool, tl.Gaussian(0.2)).par_spread)
    return lambda: tl.compound_correlations(quote, pool)


def plain():
    pool = benchmark_pool()
    return lambda: [legs.par_spread for legs in tl.price(TRANCHES, pool, tl.Gaussian(0.3))]


# Each makes a task, which is run this many times.
TASKS = {
    "exact": (base, 1),
    "adjusted": (lambda: base(engine=tl.AdjustedBinomial()), 3),
    "equity": (lambda: compound(TRANCHES[0]), 1),
    "mezzanine": (lambda: compound(TRANCHES[2]), 1),
    "senior": (lambda: compound(TRANCHES[4]), 1),
    "plain": (plain, 200),
}


def least_time(task, repeats):
    times = []
    for _ in range(repeats):
        start = time.process_time()
        result = task()
        times.append(time.process_time() - start)
    return min(times), list(result)


def run(name, library):
    """Seconds and result of a task, with tranchelab imported from the folder ``library``."""
    env = os.environ | {"PYTHONPATH": str(library), "OPENBLAS_NUM_THREADS": "1"}
    return json.loads(subprocess.check_output([sys.executable, __file__, name], env=env))


def compare(what, new, old, speed=None, tolerance=1e-8):
    ratio = old[0] / new[0]
    measured = f"{new[0]:.3g} s; the release {old[0]:.3g} s; {ratio:.1f}×"
    report(what, measured, f"{speed}×" if speed else "", ratio >= (speed or 0))
    gap = np.abs(np.subtract(new[1], old[1])).max() if len(new[1]) == len(old[1]) else np.inf
    report("Its largest gap to the release", f"{gap:.1e}", f"{tolerance:g}", gap <= tolerance)


def engine_errors():
    """The largest error in six upfronts, against a grid eight times as fine."""
    for label, pool, model in [
        ("stochastic recovery", benchmark_pool(), family(0.3)),
        ("odd notionals", odd_pool(), tl.Gaussian(0.3)),
        ("stochastic recovery, 25 names", benchmark_pool(25), family(0.3)),
    ]:
        fine, *others = (
            np.array([legs.upfront(0.01) for legs in tl.price(TRANCHES, pool, model, engine=e)])
            for e in (tl.Recursion(units=32_768), tl.Recursion(), tl.AdjustedBinomial())
        )
        exact, adjusted = (1e4 * np.abs(upfronts - fine).max() for upfronts in others)
        measured = f"Recursion {exact:.2g} bp; AdjustedBinomial {adjusted:.2g} bp"
        report(f"Error in upfront: {label}", measured)
    gap = np.abs(base(25, tl.AdjustedBinomial())() - SKEW).max()
    report("AdjustedBinomial's error in base correlation on 25 names", f"{gap:.1e}")


def delta_errors():
    for tranche, rho in [(TRANCHES[2], 0.3), (TRANCHES[0], 0.9), (TRANCHES[5], 0.9)]:
        task = partial(tl.deltas, tranche, benchmark_pool(), family(rho))
        exact, quick = (
            least_time(task, 1),
            least_time(partial(task, engine=tl.AdjustedBinomial()), 3),
        )
        gap = np.abs(np.subtract(quick[1], exact[1])).max()
        measured = f"{exact[0]:.2g} s; AdjustedBinomial {quick[0]:.2g} s, within {gap:.1e}"
        report(f"Deltas of the {tranche.label}, stochastic recovery at {rho}", measured)


def main():
    root = HERE.parents[1]
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", RELEASE, "lib"], cwd=root)
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)

        def both(name, rounds=1):
            """A short task takes turns with the release, or one slow spell would decide it."""
            turns = [(run(name, root / "lib"), run(name, f"{folder}/lib")) for _ in range(rounds)]
            return map(min, zip(*turns, strict=True))

        new, old = both("exact")
        compare("Five base correlations, stochastic recovery", new, old, 3, 2e-5)
        compare("The same by AdjustedBinomial", run("adjusted", root / "lib"), old, 20, 1e-3)
        compare("Compound correlations of the 7-10%, odd notionals", *both("mezzanine"), 5)
        compare("The same of the 15-30%", *both("senior"), 5)
        compare("The same of the 0-3%", *both("equity", 5), 5)
        compare("Six plain tranches", *both("plain", 5), 1)
    engine_errors()
    delta_errors()


if __name__ == "__main__":
    make, repeats = TASKS[sys.argv[1]]
    print(json.dumps(least_time(make(), repeats)))

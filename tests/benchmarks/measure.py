"""Timing, memory and the FinancePy yardstick, for every benchmark."""

import json
import resource
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np

HERE = Path(__file__).resolve().parent
FINANCEPY = HERE.parents[1] / ".venv-financepy" / "bin" / "python"
TENORS = [3, 5, 7, 10]
CDX_STRIKES = [0, 0.03, 0.07, 0.10, 0.15, 0.30, 1]


def seconds(function, repeats=7):
    """The median time of a call, after one to warm up."""
    function()
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        function()
        times.append(time.perf_counter() - start)
    return sorted(times)[repeats // 2]


def _peak(function):
    start = time.perf_counter()
    function()
    per_gib = 2**30 if sys.platform == "darwin" else 2**20
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / per_gib, time.perf_counter() - start


def peak_gib(function):
    """Peak resident memory, and seconds, of a module-level function run in a fresh process."""
    with ProcessPoolExecutor(1, mp_context=get_context("forkserver")) as pool:
        return pool.submit(_peak, function).result()


def financepy(task):
    """Run one task of financepy_tasks.py in FinancePy's own environment."""
    command = [FINANCEPY, HERE / "financepy_tasks.py", task]
    output = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    return json.loads(output.splitlines()[-1])


def report(what, measured, target="", met=True):
    """Print one line of the results table."""
    verdict = "" if not target else "met" if met else "MISSED"
    print(f"| {what} | {measured} | {target} | {verdict} |", flush=True)


def benchmark_spreads(size=125):
    """Flat quotes at each of TENORS, log-spaced across names from 20 to 300 bp."""
    return np.outer(np.geomspace(0.002, 0.03, size), np.ones(len(TENORS)))


def benchmark_pool(size=125):
    """The pool of every benchmark: 40% recovery, discounted at 4%."""
    import tranchelab as tl  # FinancePy's environment imports this file too, and lacks it.

    return tl.Pool.from_spreads(benchmark_spreads(size), 0.4, tl.DiscountCurve.flat(0.04), TENORS)

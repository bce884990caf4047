"""The time and memory that the notebooks take to run, one after another."""

import resource
import sys
import tempfile
import time

import nbformat
from measure import HERE, report
from nbclient import NotebookClient


def main():
    times = {}
    for path in sorted(HERE.parents[1].glob("book/[!.]*/*.ipynb")):
        start = time.perf_counter()
        with tempfile.TemporaryDirectory() as folder:
            place = {"metadata": {"path": folder}}
            NotebookClient(nbformat.read(path, 4), resources=place).execute()
        times[path.stem] = time.perf_counter() - start
    total, slowest = sum(times.values()), max(times, key=times.get)
    report(f"All {len(times)} notebooks", f"{total:.0f} s", "about 300 s", total <= 330)
    report(f"The slowest, {slowest}", f"{times[slowest]:.0f} s", "about 30 s", times[slowest] <= 33)
    # The largest of any finished child process, so run this benchmark first or alone.
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
    gib = peak / (2**30 if sys.platform == "darwin" else 2**20)
    report("The most memory that any needs", f"{gib:.2f} GiB", "under 2 GiB", gib < 2)

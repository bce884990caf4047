"""Run every bench_*.py, or those named: python tests/benchmarks/run.py core risk"""

import importlib
import sys

from measure import HERE

if __name__ == "__main__":
    names = sys.argv[1:] or [path.stem[6:] for path in sorted(HERE.glob("bench_*.py"))]
    print("| task | measured | target | |\n| --- | --- | --- | --- |")
    for name in names:
        importlib.import_module(f"bench_{name}").main()

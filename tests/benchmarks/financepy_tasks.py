"""The yardstick: the benchmark's tasks in FinancePy. Run in FinancePy's own environment."""

import json
import sys
import time
from itertools import pairwise

from financepy.market.curves.cds_curve import CDSCurve
from financepy.market.curves.flat_discount_curve import FlatDiscountCurve
from financepy.products.credit.cds import CDS
from financepy.products.credit.cds_tranche import CDSTranche
from financepy.utils.date import Date
from measure import CDX_STRIKES, TENORS, benchmark_spreads, seconds

TODAY = Date(20, 12, 2005)
DISCOUNT = FlatDiscountCurve(TODAY, 0.04)
POINTS = 50


def curve(spreads):
    swaps = [CDS(TODAY, TODAY.add_years(t), s) for t, s in zip(TENORS, spreads, strict=True)]
    return CDSCurve(TODAY, swaps, DISCOUNT, 0.4)


def curves():
    return [curve(row) for row in benchmark_spreads().tolist()]


def par_spread(attach, detach, issuers):
    tranche = CDSTranche(TODAY, TODAY.add_years(5), attach, detach)
    return float(tranche.value_bc(TODAY, issuers, 0.0, 0.0, 0.3, 0.3, POINTS)[3])


def time_curves():
    return {"seconds": seconds(curves, 3)}


def time_tranches():
    issuers = curves()

    def six():
        return [par_spread(float(a), float(d), issuers) for a, d in pairwise(CDX_STRIKES)]

    return {"seconds": seconds(six), "spreads": six()}


def time_deltas():
    """Bump one name, rebuild its curve alone, and reprice the 3-7% tranche."""
    issuers = curves()
    par_spread(0.03, 0.07, issuers)
    start = time.perf_counter()
    for i, bumped in enumerate((benchmark_spreads() + 1e-4).tolist()):
        par_spread(0.03, 0.07, [*issuers[:i], curve(bumped), *issuers[i + 1 :]])
    return {"seconds": time.perf_counter() - start}


if __name__ == "__main__":
    tasks = {"curves": time_curves, "tranches": time_tranches, "deltas": time_deltas}
    print(json.dumps(tasks[sys.argv[1]]()))

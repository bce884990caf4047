"""The limit of infinitely many small names."""

import numpy as np

from tranchelab.checks import Array
from tranchelab.engines.engine import Exposures, ScenarioEngine
from tranchelab.market.pool import Pool

# No binomial noise blurs a tranche's kinks here, so the factor needs much finer states.
RESOLUTION = 400_000


class LargePool(ScenarioEngine):
    """Vasicek's approximation: in each scenario the pool loses exactly its expected loss.

    Unequal names keep their own curves, each standing for a slice of an infinite pool.
    """

    def resolution(self, pool: Pool) -> float:
        return RESOLUTION

    def capped(self, exposures: Exposures, caps: Array) -> Array:
        return np.minimum(exposures.mean[:, None], caps)

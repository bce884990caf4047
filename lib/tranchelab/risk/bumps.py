"""Small moves in spreads, and bump-and-reprice for what the sweep cannot do."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from tranchelab.checks import BP, Array
from tranchelab.contracts.basket import NthToDefault
from tranchelab.contracts.contract import Contract
from tranchelab.contracts.tranche import Tranche
from tranchelab.engines.base_correlation import BaseCorrelation
from tranchelab.engines.engine import Engine
from tranchelab.errors import CalibrationError
from tranchelab.market.pool import Pool
from tranchelab.market.survival import SurvivalCurve
from tranchelab.models.scenarios import Model, ScenarioModel
from tranchelab.pricing import price

# Small enough that a difference is a derivative, and large enough to swamp rounding.
TINY = 1e-3 * BP
# Bumps as shares of a spread. A simulation needs enough paths to change their outcome.
EXACT_BUMP, SAMPLED_BUMP = 1e-3, 5e-2


@lru_cache(maxsize=4)
def widened(pool: Pool) -> Pool:
    """The pool with every quote wider by a thousandth of a basis point."""
    return pool.with_spreads(pool.spreads + TINY)


@lru_cache(maxsize=16)
def swap_legs(pool: Pool, maturity: float) -> Array:
    """Annuity and protection of a CDS on each name, from its curve, shape (2, names)."""
    schedule = pool.schedule(maturity)
    defaulted = pool.curve.default_probability(schedule.times)
    legs = schedule.annuity(defaulted), (1 - pool.recovery) * schedule.protection(defaulted)
    return np.array(legs)


def spliced(pool: Pool, other: Pool, names: NDArray[np.bool_]) -> Pool:
    """The pool with the curves of the chosen ``names`` taken from ``other``."""
    hazards = np.where(names[:, None], other.curve.hazards, pool.curve.hazards)
    return pool.replace(curve=SurvivalCurve(pool.tenors, hazards))


def bracket(pool: Pool, sampled: bool, parallel: bool = False) -> tuple[Pool, Pool]:
    """The pool with every name a little tighter and a little wider.

    Each name moves in proportion to its spread or, if ``parallel``, all move by the same amount.
    A curve that cannot tighten, because a hazard rate is zero, only widens.
    """
    lowest = pool.spreads.min(axis=1, keepdims=True)
    level = pool.weights @ lowest if parallel else lowest
    up = np.maximum((SAMPLED_BUMP if sampled else EXACT_BUMP) * level, TINY)
    down = np.minimum(up, lowest.min() if parallel else lowest)
    try:
        tighter = pool.with_spreads(pool.spreads - down)
    except CalibrationError:
        tighter = pool
    return tighter, pool.with_spreads(pool.spreads + up)


def repriced(
    contract: Contract,
    pool: Pool,
    model: Model | None,
    engine: Engine | None,
    names: NDArray[np.bool_],
    sampled: bool,
) -> Array:
    """The change in (annuity, protection) as each of ``names`` widens by TINY, shape (2, names).

    Interchangeable names move together and share the change, which also cuts simulation noise.
    """
    ends = bracket(pool, sampled)
    sizes = (ends[1].spreads - ends[0].spreads)[:, 0] / TINY
    groups = _groups(contract, pool, model)
    changes = np.zeros((2, len(pool)))
    for group in np.unique(groups[names]):
        members = groups == group
        low, high = (
            price(contract, spliced(pool, end, members), model, engine=engine) for end in ends
        )
        change = np.array([[high.annuity - low.annuity], [high.protection - low.protection]])
        changes[:, members] = change / sizes[members].sum()
    return changes[:, names]


def _groups(contract: Contract, pool: Pool, model: Model | None) -> NDArray[np.intp]:
    """A label for each name, shared by those that neither contract nor model can tell apart."""
    size = len(pool)
    terms = [pool.curve.hazards, pool.recovery, pool.notionals]
    if hasattr(contract, "name_groups"):
        terms.append(contract.name_groups(pool))
    elif not isinstance(contract, Tranche | NthToDefault):
        terms.append(np.arange(size, dtype=float))
    if isinstance(model, BaseCorrelation):
        model = model.copula(float(model.correlations[0]))
    if isinstance(model, ScenarioModel):
        scenarios = model.scenarios(pool, contract.maturity)
        for by_name in (scenarios.probabilities[..., 0], scenarios.recoveries[..., 0]):
            terms.append(np.broadcast_to(by_name, (size, by_name.shape[1])).round(12))
    else:
        terms.append(np.arange(size, dtype=float))
    return np.unique(np.column_stack(terms), axis=0, return_inverse=True)[1].ravel()

"""Hedge ratios against single names and against the index."""

import numpy as np

from tranchelab.checks import Array, check_kind, check_scalar, check_spread
from tranchelab.contracts.basket import NthToDefault
from tranchelab.contracts.contract import Contract
from tranchelab.contracts.legs import Legs
from tranchelab.contracts.swaps import CDS, Index
from tranchelab.contracts.tranche import Tranche
from tranchelab.engines.base_correlation import choose_engine
from tranchelab.engines.binomial import Binomial
from tranchelab.engines.engine import Engine
from tranchelab.engines.grid import GridEngine
from tranchelab.engines.large_pool import LargePool
from tranchelab.engines.lh_plus import EachInTurn, LHPlus
from tranchelab.market.pool import Pool, check_pool
from tranchelab.models.scenarios import Model
from tranchelab.pricing import price
from tranchelab.risk.analytic import OneAtATime, outcome_changes
from tranchelab.risk.bumps import bracket, repriced, swap_legs, widened


def deltas(
    contract: Contract,
    pool: Pool,
    model: Model | None = None,
    *,
    running: float | None = None,
    engine: Engine | None = None,
) -> Array:
    r"""Each name's CDS hedge, as a fraction of that name's notional in the contract.

    .. math:: \Delta_i = \frac{\partial V / \partial s_i}{n_i\,\partial V_i / \partial s_i},

    where :math:`s_i` shifts all of the name's quotes, :math:`V_i` is a par CDS on it with the
    contract's maturity, and :math:`n_i` is its notional per unit of the contract: its weight over
    the width for a tranche, and one for a basket. The contract is at par unless it pays
    ``running``.

    Tranches and baskets take one backward sweep of the recursion, or closed forms with
    ``engine=LHPlus()``. Simulation, a correlation of one and contracts with no method of their own
    are bumped and repriced. See :doc:`/book/desk/tranche-greeks`.

    >>> import tranchelab as tl
    >>> pool = tl.Pool.homogeneous(50, 0.01, recovery=0.35, discount=tl.DiscountCurve.flat(0.03))
    >>> tl.deltas(tl.Tranche(0, 0.04, maturity=5), pool, tl.Gaussian(0.25))[0].round(2).item()
    0.47
    """
    hedges = hedge_notionals(contract, pool, model, running=running, engine=engine)
    notionals = _name_notionals(contract, pool)
    return np.asarray(np.divide(hedges, notionals, out=np.zeros(len(pool)), where=notionals > 0))


def hedge_notionals(
    contract: Contract,
    pool: Pool,
    model: Model | None = None,
    *,
    running: float | None = None,
    engine: Engine | None = None,
) -> Array:
    """Each name's CDS hedge per unit of the contract's notional. See :func:`deltas`."""
    _check(contract, pool)
    legs, changes = _leg_changes(contract, pool, model, engine)
    today = swap_legs(pool, contract.maturity)
    swaps = swap_legs(widened(pool), contract.maturity) - today
    hedge_changes = swaps[1] - today[1] / today[0] * swaps[0]
    return np.asarray((changes[1] - _coupon(legs, running) * changes[0]) / hedge_changes)


def leverage(
    contract: Contract,
    pool: Pool,
    model: Model | None = None,
    *,
    running: float | None = None,
    engine: Engine | None = None,
) -> float:
    """The notional of a par index that hedges one unit of the contract as all spreads shift.

    For equal names it is the sum of :func:`hedge_notionals`. See :doc:`/book/desk/tranche-greeks`.

    >>> import tranchelab as tl
    >>> pool = tl.Pool.homogeneous(50, 0.01, recovery=0.35, discount=tl.DiscountCurve.flat(0.03))
    >>> round(tl.leverage(tl.Tranche(0, 0.04, maturity=5), pool, tl.Gaussian(0.25)), 1)
    11.6
    """
    _check(contract, pool)

    def change(swap: Contract, coupon: float, ends: tuple[Pool, Pool]) -> float:
        low, high = (market_legs([swap], end, model, engine)[0] for end in ends)
        return high.protection - low.protection - coupon * (high.annuity - low.annuity)

    index = Index(contract.maturity)
    legs, index_legs = market_legs([contract, index], pool, model, engine)
    ends = bracket(pool, sampled=legs.covariance is not None, parallel=True)
    return change(contract, _coupon(legs, running), ends) / change(
        index, index_legs.par_spread, ends
    )


def market_legs(
    contracts: list[Contract], pool: Pool, model: Model | None, engine: Engine | None
) -> list[Legs]:
    """Like :func:`price`, but a CDS or an index is valued on the pool's curves, not the model's."""
    others = [contract for contract in contracts if not isinstance(contract, CDS | Index)]
    modelled = iter(price(others, pool, model, engine=engine))
    return [
        Legs(*(swap_legs(pool, contract.maturity) @ _name_notionals(contract, pool)).tolist())
        if isinstance(contract, CDS | Index)
        else next(modelled)
        for contract in contracts
    ]


def _leg_changes(
    contract: Contract, pool: Pool, model: Model | None, engine: Engine | None
) -> tuple[Legs, Array]:
    """Today's legs, and their change as each name alone is widened, shape (2, names)."""
    wider = widened(pool)
    if isinstance(contract, CDS | Index):
        swaps = swap_legs(wider, contract.maturity) - swap_legs(pool, contract.maturity)
        return market_legs([contract], pool, None, None)[0], swaps * _name_notionals(contract, pool)
    chosen = choose_engine(model, engine)
    if isinstance(contract, Tranche) and isinstance(chosen, LHPlus):
        return outcome_changes(contract, pool, model, EachInTurn(chosen, wider))
    if isinstance(contract, Tranche | NthToDefault) and isinstance(
        chosen, GridEngine | Binomial | LargePool
    ):
        check_kind(model, "model", Model, "Gaussian(0.3)")
        assert model is not None
        sweep = OneAtATime(chosen, wider)
        if isinstance(contract, Tranche):
            legs, changes = sweep.tranche(contract, pool, model)
        else:
            legs = price(contract, pool, model, engine=engine)
            changes = sweep.basket(contract, pool, model)
        if sweep.unsound.any():
            changes[:, sweep.unsound] = repriced(
                contract, pool, model, engine, sweep.unsound, sampled=False
            )
        return legs, changes
    legs = price(contract, pool, model, engine=engine)
    if hasattr(contract, "spread_slopes"):
        own = contract.spread_slopes(pool, wider, model, engine)
        if own is not None:
            return legs, own
    every = np.ones(len(pool), dtype=bool)
    return legs, repriced(contract, pool, model, engine, every, legs.covariance is not None)


def _name_notionals(contract: Contract, pool: Pool) -> Array:
    """The notional of each name behind one unit of the contract."""
    if isinstance(contract, CDS):
        return np.eye(1, len(pool), contract.position(pool)).ravel()
    if isinstance(contract, Tranche):
        return pool.weights / contract.width
    if isinstance(contract, NthToDefault):
        return np.ones(len(pool))
    if hasattr(contract, "name_notionals"):
        return np.asarray(contract.name_notionals(pool))
    return pool.weights


def _coupon(legs: Legs, running: float | None) -> float:
    if running is None:
        return legs.par_spread
    return check_scalar(check_spread(running, "running"), "running")


def _check(contract: Contract, pool: Pool) -> None:
    check_kind(contract, "contract", Contract, "Tranche(0.03, 0.07, maturity=5)")
    check_pool(pool)

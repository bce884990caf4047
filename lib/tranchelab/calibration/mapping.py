"""Carry an index's base correlations over to a bespoke pool."""

from functools import cache
from typing import Literal

import numpy as np
from scipy.optimize import brentq

from tranchelab.checks import Array, check_choice, check_kind, check_years
from tranchelab.contracts.tranche import Tranche
from tranchelab.engines.base_correlation import BaseCorrelation
from tranchelab.errors import CalibrationError, InputError
from tranchelab.market.pool import Pool
from tranchelab.pricing import expected_loss

Method = Literal["none", "at-the-money", "loss-proportion"]


def map_base_correlation(
    skew: BaseCorrelation,
    index: Pool,
    bespoke: Pool,
    method: Method = "loss-proportion",
    maturity: float = 5.0,
) -> BaseCorrelation:
    r"""The skew of the ``index`` pool, with each strike moved to its equivalent in ``bespoke``.

    A base tranche keeps its correlation, and ``method`` says which strikes count as equivalent.
    With :math:`L` a pool's loss at ``maturity``, the two pools have the same

    - ``"none"``: strike :math:`K`;
    - ``"at-the-money"``: strike over expected loss, :math:`K / \mathbb{E}[L]`;
    - ``"loss-proportion"``: share of the expected loss that falls in the base tranche,
      :math:`\mathbb{E}[\min(L, K)] / \mathbb{E}[L]`, both at that tranche's correlation.

    These are rules of thumb, and none rules out arbitrage. Between and beyond the new strikes the
    result interpolates as ``skew`` does. Prefer ``interpolation="expected-loss"``: mapping often
    leaves a wanted strike outside the curve, where the others hold correlation flat.
    See :doc:`/book/further/model-risk`.

    Raises
    ------
    CalibrationError
        If the equivalent strikes come out of order.

    Examples
    --------
    >>> import tranchelab as tl
    >>> discount = tl.DiscountCurve.flat(0.04)
    >>> index, wide = (tl.Pool.homogeneous(125, s, 0.4, discount) for s in (0.004, 0.008))
    >>> skew = tl.BaseCorrelation([0.03, 0.06], [0.15, 0.27])
    >>> map_base_correlation(skew, index, wide, "at-the-money").strikes.round(3).tolist()
    [0.059, 0.118]
    """
    check_kind(skew, "skew", BaseCorrelation, "base_correlations(quotes, index)")
    check_choice(method, "method", ("none", "at-the-money", "loss-proportion"))
    maturity = check_years(maturity)
    for name, pool in (("index", index), ("bespoke", bespoke)):
        check_kind(pool, name, Pool, "Pool.from_spreads(spreads, recovery, discount)")
        if method != "none" and pool.expected_loss(maturity) <= 0:
            raise InputError(f"the {name} pool has no expected loss to scale the strikes by")
    if method == "none":
        return skew
    if method == "at-the-money":
        strikes = skew.strikes * bespoke.expected_loss(maturity) / index.expected_loss(maturity)
    else:
        nodes = zip(skew.strikes, skew.correlations, strict=True)
        strikes = np.array([_same_share(skew, *node, index, bespoke, maturity) for node in nodes])
    return _within_the_pool(skew, strikes, method)


def _same_share(
    skew: BaseCorrelation, strike: float, rho: float, index: Pool, bespoke: Pool, maturity: float
) -> float:
    """The bespoke strike below which lies the same share of the expected loss."""
    model = skew.copula(float(rho))

    @cache
    def lost(pool: Pool, detach: float) -> float:
        base = Tranche(0, detach, maturity)
        return detach * float(expected_loss(base, pool, model, maturity, engine=skew.engine))

    def share(pool: Pool, detach: float) -> float:
        return lost(pool, detach) / lost(pool, 1.0) if detach > 1e-12 else 0.0

    target = share(index, strike)
    if target > 1 - 1e-12:
        return 1.0
    # Doubling from the index's strike avoids building the bespoke's whole loss distribution.
    low, high = 0.0, strike
    while share(bespoke, high) < target:
        low, high = high, min(2 * high, 1.0)
    return float(brentq(lambda k: share(bespoke, k) - target, low, high, xtol=1e-10))


def _within_the_pool(skew: BaseCorrelation, strikes: Array, method: str) -> BaseCorrelation:
    """The skew on its new strikes, cut off where they pass 100%."""
    last = int(np.argmax(strikes >= 1)) if strikes.max() >= 1 else len(strikes) - 1
    strikes, correlations = strikes[: last + 1], skew.correlations[: last + 1]
    if (disorder := np.flatnonzero(np.diff(strikes) <= 0)).size:
        k = disorder[0]
        raise CalibrationError(
            f"The {method} mapping sends the {skew.strikes[k]:.1%} and {skew.strikes[k + 1]:.1%} "
            f"strikes to {strikes[k]:.2%} and {strikes[k + 1]:.2%}, which are out of order. "
            "Try method='at-the-money'"
        )
    inside = np.minimum(strikes, 1)
    return skew.replace(strikes=inside, correlations=np.interp(inside, strikes, correlations))

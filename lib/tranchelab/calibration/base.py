"""Base correlation, implied one tranche at a time from the bottom up."""

import warnings
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from itertools import pairwise
from typing import Literal

import numpy as np
from scipy.optimize import brentq

from tranchelab.calibration.compound import NEGLIGIBLE, SCAN, compound_correlations
from tranchelab.calibration.pool_quotes import check_pool_quotes
from tranchelab.checks import check_choice
from tranchelab.contracts.legs import Legs
from tranchelab.contracts.quote import Quote
from tranchelab.contracts.tranche import Tranche
from tranchelab.engines.base_correlation import BaseCorrelation, CopulaFamily, Interpolation
from tranchelab.engines.engine import Engine
from tranchelab.errors import CalibrationError, InputError
from tranchelab.market.pool import Pool
from tranchelab.models.gaussian import Gaussian
from tranchelab.pricing import price

# Tried in turn, because high correlations cost more to price and are seldom needed.
BRACKETS = (0.0, 0.3, 0.6, 0.9, 0.99, 0.9999, 1.0)
# Upfronts are quoted to this precision, so a smaller miss earns no warning.
ROUNDING = 1e-4


def base_correlations(
    quotes: Iterable[Quote],
    pool: Pool,
    *,
    method: Literal["zero-value", "protection"] = "zero-value",
    interpolation: Interpolation = "linear",
    copula: CopulaFamily = Gaussian,
    engine: Engine | None = None,
) -> BaseCorrelation:
    """The :class:`BaseCorrelation` implied by adjoining tranches of one maturity, from 0% up.

    ``"zero-value"`` is the market's bootstrap: each tranche, as a difference of two base
    tranches, is worth zero at its quote. ``"protection"`` is Hull and White's: a base tranche's
    protection leg equals the sum of its tranches', each at its lowest compound correlation.

    An index, or a tranche that detaches above the largest possible loss, says nothing about a
    base correlation. It is left out, with a warning if the result misprices it.
    See :doc:`/book/foundations/implied-correlation`.

    Raises
    ------
    CalibrationError
        If no correlation fits a quote. The message gives the attainable range.
    """
    check_choice(method, "method", ("zero-value", "protection"))
    quotes = list(quotes)
    stack = capital_structure(quotes)
    correlations = list(bootstrap(stack, pool, copula, engine, method))
    fitted = [quote for quote, _ in stack[: len(correlations)]]
    strikes = [tranche.detach for _, tranche in stack[: len(correlations)]]
    skew = BaseCorrelation(np.array(strikes), np.array(correlations), interpolation, copula, engine)
    for quote in (quote for quote in quotes if quote not in fitted):
        legs = price(quote.contract, pool, skew)
        if abs(quote.value(legs)) > ROUNDING:
            warnings.warn(
                f"No base correlation can fit the {quote}: the model gives {quote.level(legs)}",
                stacklevel=2,
            )
    return skew


def bootstrap(
    stack: list[tuple[Quote, Tranche]],
    pool: Pool,
    copula: CopulaFamily,
    engine: Engine | None,
    method: str = "zero-value",
) -> Iterator[float]:
    """Each tranche's base correlation in turn, until one's price does not depend on it."""
    below = Legs(0.0, 0.0)
    for quote, tranche in stack:
        legs = _top_slice(tranche, below, pool, copula, engine)
        if _ignores_correlation(legs):
            if not tranche.attach:
                raise InputError(f"the price of the {tranche} does not depend on correlation")
            return
        if method == "zero-value":
            rho = _solve(quote, legs, quote.value)
        else:
            target = _compound_protection(quote, pool, copula, engine)
            rho = _solve(quote, legs, lambda trial: trial.protection - target)  # noqa: B023
        yield rho
        below = price(
            Tranche(0, tranche.detach, tranche.maturity), pool, copula(rho), engine=engine
        )


def capital_structure(quotes: list[Quote]) -> list[tuple[Quote, Tranche]]:
    """The tranche quotes from the bottom up, checked for gaps and mixed maturities."""
    check_pool_quotes(quotes)
    stack = [(quote, quote.contract) for quote in quotes if isinstance(quote.contract, Tranche)]
    stack.sort(key=lambda pair: pair[1].attach)
    if not stack:
        raise InputError("expected at least one tranche quote")
    if len(maturities := sorted({tranche.maturity for _, tranche in stack})) != 1:
        raise InputError(f"expected tranche quotes of one maturity; got maturities {maturities}")
    reached = 0.0
    for _, tranche in stack:
        if abs(tranche.attach - reached) > 1e-12:
            raise InputError(
                "tranches must adjoin from 0% up: expected one attaching at "
                f"{100 * reached:g}%, got {tranche.label}"
            )
        reached = tranche.detach
    return stack


def _top_slice(
    tranche: Tranche, below: Legs, pool: Pool, copula: CopulaFamily, engine: Engine | None
) -> Callable[[float], Legs]:
    """The tranche's legs as a function of its upper correlation, given the base ``below`` it."""

    @cache
    def legs(rho: float) -> Legs:
        base = price(Tranche(0, tranche.detach, tranche.maturity), pool, copula(rho), engine=engine)
        return Legs(
            (tranche.detach * base.annuity - tranche.attach * below.annuity) / tranche.width,
            (tranche.detach * base.protection - tranche.attach * below.protection) / tranche.width,
        )

    return legs


def _ignores_correlation(legs: Callable[[float], Legs]) -> bool:
    return all(abs(legs(rho).protection - legs(0.0).protection) < NEGLIGIBLE for rho in (0.3, 0.99))


def _solve(quote: Quote, legs: Callable[[float], Legs], miss: Callable[[Legs], float]) -> float:
    """The correlation at which ``miss`` is zero. A base tranche's value falls with correlation."""
    if abs(miss(legs(0.0))) <= NEGLIGIBLE:
        return 0.0
    for low, high in pairwise(BRACKETS):
        if abs(miss(legs(high))) <= NEGLIGIBLE:
            return high
        if miss(legs(low)) * miss(legs(high)) < 0:
            return float(brentq(lambda rho: miss(legs(rho)), low, high, xtol=1e-12))
    raise _out_of_reach("base", quote, [legs(rho) for rho in BRACKETS])


def _compound_protection(
    quote: Quote, pool: Pool, copula: CopulaFamily, engine: Engine | None
) -> float:
    roots = compound_correlations(quote, pool, copula=copula, engine=engine)
    legs = [price(quote.contract, pool, copula(rho), engine=engine) for rho in roots[:1] or SCAN]
    if not roots:
        raise _out_of_reach("compound", quote, legs)
    return legs[0].protection


def _out_of_reach(kind: str, quote: Quote, tried: list[Legs]) -> CalibrationError:
    low, high = min(tried, key=quote.value), max(tried, key=quote.value)
    return CalibrationError(
        f"No {kind} correlation fits the {quote}: from correlation 0 to 1 the attainable range "
        f"is {quote.level(low)} to {quote.level(high)}"
    )

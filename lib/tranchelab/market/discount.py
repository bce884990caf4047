"""Risk-free discounting."""

from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from tranchelab.checks import Array, by_tenor, check_non_negative, check_scalar, check_that
from tranchelab.errors import InputError


def time_in_segments(tenors: Array, times: Array) -> Array:
    """Years spent between successive tenors by each time, shape (tenors, *times).

    The last segment never ends, which extends a curve flat.
    """
    starts = np.concatenate([[0.0], tenors[:-1]])
    lengths = np.concatenate([np.diff(starts), [np.inf]])
    spent: Array = np.clip(times[..., None] - starts, 0, lengths)
    return np.moveaxis(spent, -1, 0)


class DiscountCurve:
    """Discount factors from continuously compounded zero rates, at tenors in years.

    Forward rates are constant between tenors and beyond the last. Rates may be negative.

    >>> round(float(DiscountCurve.flat(0.04).discount(5)), 4)
    0.8187
    """

    def __init__(self, tenors: ArrayLike, rates: ArrayLike) -> None:
        expected = "a decimal between -1 and 1 (0.04 for 4%)"
        rates = check_that(rates, "interest rate", lambda r: np.abs(r) < 1, expected)
        if rates.ndim > 1:
            raise InputError(f"rates must be one list; got shape {rates.shape}")
        self.tenors, self.rates = by_tenor(tenors, rates, "rates")
        growth = np.diff(self.rates * self.tenors, prepend=0)
        self._forwards = growth / np.diff(self.tenors, prepend=0)

    @classmethod
    def flat(cls, rate: float) -> Self:
        """One continuously compounded rate. For an annually compounded r, pass log(1 + r)."""
        return cls([1.0], [check_scalar(rate, "interest rate")])

    @classmethod
    def from_zero_rates(cls, tenors: ArrayLike, rates: ArrayLike) -> Self:
        """Continuously compounded zero rates at tenors in any order."""
        return cls(tenors, rates)

    def discount(self, times: ArrayLike) -> Array:
        """Value today of one unit paid at each time, in years."""
        spent = time_in_segments(self.tenors, check_non_negative(times, "time"))
        return np.exp(-np.tensordot(self._forwards, spent, axes=1))

    def __repr__(self) -> str:
        return f"DiscountCurve(tenors={self.tenors.tolist()}, rates={self.rates.tolist()})"

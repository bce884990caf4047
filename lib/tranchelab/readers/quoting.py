"""Which of a quote's numbers is the upfront, and which the running spread."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from tranchelab.checks import Array
from tranchelab.contracts.swaps import Index
from tranchelab.contracts.tranche import Tranche
from tranchelab.readers import words
from tranchelab.readers.columns import Numbers
from tranchelab.readers.numerals import Number

UPFRONT = {"upfront", "upfronts", "up", "uf", "upf", "puf"}
COUPON = {"running", "run", "coupon", "cpn", "fixed"}
STANDARD_COUPONS = (0.01, 0.05)


def price_columns(headings: Sequence[str]) -> dict[str, list[int]]:
    """The columns of upfronts, of coupons, of spreads, and of prices that may be either."""
    found: dict[str, list[int]] = {"upfront": [], "coupon": [], "spread": [], "price": []}
    for k, heading in enumerate(headings):
        said = words.words(heading)
        if said & {"change", "chg", "delta", "correlation", "corr"}:
            continue
        if said & UPFRONT:
            found["upfront"].append(k)
        elif said & COUPON:
            found["coupon"].append(k)
        elif words.is_price(heading):
            found["spread" if said & words.SPREAD else "price"].append(k)
    return found


def read_prices(
    numbers: Numbers,
    contracts: Sequence[Tranche | Index],
    running: float | None,
    unit: str | None,
    upfront_unit: str | None,
) -> tuple[Array, Array]:
    """Each row's running spread, NaN if its price is a gap, and its upfront, as decimals."""
    columns = price_columns(numbers.table.headings)
    coupon = numbers.mid_spreads(columns["coupon"], unit)
    quoted = columns["spread"] or columns["price"]
    first = (columns["upfront"] or quoted or columns["coupon"])[0]
    if columns["upfront"]:
        sides = numbers.sides(columns["upfront"]).items()
        upfront = numbers.mids({s: (k, _upfronts(numbers, k, upfront_unit)) for s, k in sides})
        spread = numbers.mid_spreads(quoted, unit)
        coupon = np.where(np.isnan(coupon), spread, coupon)
        spread = np.where(np.isnan(spread), coupon, spread)
        spread[_lacks_upfront(numbers, columns["upfront"], contracts, spread, upfront)] = np.nan
    elif quoted:
        # Some runs put the equity's upfront among the others' spreads, beside its coupon.
        stated = coupon
        if columns["spread"] and columns["price"]:
            coupon = stated = np.fmax(coupon, numbers.mid_spreads(columns["spread"], unit))
            quoted = columns["price"]
        elif columns["spread"] and not np.isnan(coupon).any():
            stated = np.full(len(coupon), np.nan)
        spread, upfront = _either(numbers, quoted, contracts, stated, running, unit, upfront_unit)
        spread = np.where(upfront == 0, coupon, spread)
    else:
        spread, upfront = coupon, np.zeros(len(coupon))
    upfront = np.nan_to_num(upfront)
    if running is not None:
        coupon = np.nan_to_num(coupon, nan=running)
    numbers.refuse(first, (upfront != 0) & np.isnan(coupon), "a coupon too (see running=)")
    _refuse_cheap_equity(numbers, first, contracts, np.where(upfront == 0, spread, np.nan))
    return np.where(upfront == 0, spread, coupon), upfront


def _lacks_upfront(
    numbers: Numbers,
    columns: list[int],
    contracts: Sequence[Tranche | Index],
    spread: Array,
    upfront: Array,
) -> NDArray[np.bool_]:
    """An empty upfront usually means none. Beside a standard coupon it can be a missing price."""
    failed = np.array([any(row[k].startswith("#") for k in columns) for row in numbers.table.rows])
    is_equity = np.array([isinstance(c, Tranche) and c.attach == 0 for c in contracts])
    all_have_one = np.nan_to_num(upfront[~is_equity]).any()
    suspect = failed | is_equity | all_have_one
    return np.asarray(np.isnan(upfront) & np.isin(spread, STANDARD_COUPONS) & suspect)


def _upfronts(
    numbers: Numbers, column: int, unit: str | None, found: list[Number | None] | None = None
) -> Array:
    return numbers.fractions(column, unit, "upfront_unit", found, small=None)


def _either(
    numbers: Numbers,
    columns: list[int],
    contracts: Sequence[Tranche | Index],
    coupon: Array,
    running: float | None,
    unit: str | None,
    upfront_unit: str | None,
) -> tuple[Array, Array]:
    """Spreads and upfronts from shared columns. A price beside a coupon is an upfront."""
    spreads, upfronts = {}, {}
    for side, k in numbers.sides(columns).items():
        as_spread: list[Number | None] = []
        as_upfront: list[Number | None] = []
        heading = words.unit(numbers.table.headings[k])
        for row, (found, contract) in enumerate(zip(numbers.column(k), contracts, strict=True)):
            in_points = bool(found and found.unit == "percent")
            is_index, is_upfront = isinstance(contract, Index), not np.isnan(coupon[row])
            if found and is_upfront and not (in_points or upfront_unit):
                if is_index or "bp" in (found.unit, heading):
                    problem = "a spread or an upfront? If an upfront, pass upfront_unit="
                    raise numbers.table.error(row, k, problem)
            elif not is_upfront and running is not None:
                is_upfront = in_points or (isinstance(contract, Tranche) and contract.attach == 0)
            elif not is_upfront and in_points and unit is None:
                problem = (
                    "per cent with no coupon; pass running= for an upfront, or unit= for a spread"
                )
                raise numbers.table.error(row, k, problem)
            as_spread.append(None if is_upfront else found)
            as_upfront.append(found if is_upfront else None)
        spreads[side] = k, numbers.spreads(k, unit, as_spread)
        upfronts[side] = k, _upfronts(numbers, k, upfront_unit, as_upfront)
    return numbers.mids(spreads), numbers.mids(upfronts)


def _refuse_cheap_equity(
    numbers: Numbers, column: int, contracts: Sequence[Tranche | Index], spreads: Array
) -> None:
    """An equity spread below the next tranche's is an upfront that lacks its coupon."""
    at = {
        (c.attach, c.maturity): s
        for c, s in zip(contracts, spreads, strict=True)
        if isinstance(c, Tranche)
    }
    cheap = [
        isinstance(c, Tranche) and c.attach == 0 and s < at.get((c.detach, c.maturity), 0)
        for c, s in zip(contracts, spreads, strict=True)
    ]
    numbers.refuse(
        column, cheap, "an equity spread above the next tranche's (for an upfront, pass running=)"
    )

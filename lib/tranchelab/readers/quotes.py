"""A file of tranche and index quotes."""

import re
import warnings
from collections.abc import Mapping
from datetime import date
from typing import Literal

import numpy as np

from tranchelab.checks import MAX_YEARS, Array, check_scalar, check_spread, check_years
from tranchelab.contracts.quote import Quote
from tranchelab.contracts.swaps import Index
from tranchelab.contracts.tranche import Tranche
from tranchelab.errors import InputError
from tranchelab.readers import words
from tranchelab.readers.columns import Numbers, read_dates, read_tenors
from tranchelab.readers.numerals import Number
from tranchelab.readers.pool import TENOR
from tranchelab.readers.quoting import price_columns, read_prices
from tranchelab.readers.table import FilePath, Table, read_table, says

TRANCHE = {"tranche", "tranches", "strikes", "slice", "name", "contract", "instrument"}
ATTACH = {"attach", "attachment", "att", "ap", "lower", "k1", "from", "subordination", "strike"}
DETACH = {"detach", "detachment", "det", "dp", "upper", "k2", "to", "exhaustion", "strike"}
RANGE = re.compile(r"[^\d-]*([\d.,]+ ?%?) ?(?:[-–—−/]|to) ?([\d.,]+ ?%?)\D*")


def read_quotes(
    path: FilePath,
    *,
    maturity: float | None = None,
    valuation_date: str | date | None = None,
    running: float | None = None,
    unit: str | None = None,
    upfront_unit: str | None = None,
    strike_unit: str | None = None,
    dayfirst: bool | None = None,
    duplicates: Literal["first", "last"] | None = None,
    decimal: str | None = None,
    columns: Mapping[str | int, str | None] | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> list[Quote]:
    """Mid quotes from a CSV, TSV or xlsx file, in the file's order.

    A row has a tranche (``3-7%``, or attachment and detachment columns; ``index`` and ``0-100%``
    give an :class:`Index`) and either a spread, or an upfront and a running coupon. A row whose
    price is a gap is left out, with a warning.

    ``maturity`` (years) serves a file with no such column and no tenor in its title, and defaults
    to five. Maturities written as dates need ``valuation_date``. ``running`` (a decimal) is the
    coupon for upfronts that the file gives without one.
    See :doc:`/book/reference/files` for the other keywords, which settle ambiguous files.
    """
    expected = "a tranche and a price, such as 'attach, detach, upfront, running'"
    table = read_table(path, _is_header, expected, columns, encoding, sheet)
    priced = [k for group in price_columns(table.headings).values() for k in group]
    ends = [table.find(ATTACH), table.find(DETACH)]
    numbers = Numbers(table, priced + ends, decimal)
    column, attach, detach = _strikes(numbers, ends, strike_unit)
    years = _maturities(numbers, maturity, valuation_date, dayfirst)
    contracts = [
        Index(t) if (a, d) == (0, 1) else Tranche(a, d, t)
        for a, d, t in zip(attach, detach, years, strict=True)
    ]
    coupon = None if running is None else check_scalar(check_spread(running), "running")
    spreads, upfronts = read_prices(numbers, contracts, coupon, unit, upfront_unit)
    has_price = ~np.isnan(spreads + upfronts)
    if not has_price.any():
        raise InputError(f"{table.source} has no row with a price")
    for row in np.flatnonzero(~has_price).tolist():
        message = f"the {contracts[row]} has no price, and is left out"
        warnings.warn(f"{table.place(row, column)}: {message}", stacklevel=2)
    keys = {row: contracts[row] for row in np.flatnonzero(has_price).tolist()}
    rows = table.distinct(keys, column, duplicates)
    return [Quote(contracts[row], spreads[row], upfronts[row]) for row in rows]


def _is_header(cells: list[str], below: list[str]) -> bool:
    has = [any(says(cell, choice) for cell in cells) for choice in (TRANCHE, ATTACH, DETACH)]
    return (has[0] or (has[1] and has[2])) and any(price_columns(cells).values())


def _strikes(
    numbers: Numbers, ends: list[int | None], unit: str | None
) -> tuple[int, Array, Array]:
    """The column that names each tranche, and its two strikes as decimals."""
    table = numbers.table
    is_index = [any(cell.casefold() == "index" for cell in row) for row in table.rows]
    pairs: list[list[Number | None]] = []
    if ends[0] is not None and ends[1] is not None and ends[0] != ends[1]:
        low, high = ends[0], ends[1]
        texts = [(row[low], row[high]) for row in table.rows]
    else:
        label = table.find({"tranche", "tranches"}, TRANCHE)
        if label is None:
            raise table.error(None, ends[0] or 0, "expected both an attach and a detach column")
        low = high = label
        found = [RANGE.fullmatch(cell) for cell in table.cells(label)]
        texts = [(match[1], match[2]) if match else ("", "") for match in found]
        is_index = [bool(re.search("index|cdx|itraxx", cell, re.I)) for cell in table.cells(label)]
    for row, (lower, upper) in enumerate(texts):
        if is_index[row] and not re.search(r"\d", lower + upper):
            lower, upper = "0", "100%"
        first, second = numbers.read(row, low, lower), numbers.read(row, high, upper)
        if first is None or second is None:
            raise table.error(
                row, low, f"expected a tranche such as 3-7%; got {table.rows[row][low]!r}"
            )
        pairs.append([Number(first.value, first.unit or second.unit), second])
    # The two ends share a unit, which an attachment column of 0 and 1 could not show by itself.
    bare = [n.value for pair in pairs for n in pair if n and not n.unit]
    unit = (
        unit
        or words.unit(table.headings[high])
        or ("percent" if max(bare, default=0) > 1 else "decimal")
    )
    attach = numbers.fractions(low, unit, "strike_unit", [pair[0] for pair in pairs])
    detach = numbers.fractions(high, unit, "strike_unit", [pair[1] for pair in pairs])
    numbers.refuse(
        low, (attach < 0) | (attach >= detach), "an attachment from 0 to below the detachment"
    )
    return low, attach, detach


def _maturities(
    numbers: Numbers, default: float | None, today: str | date | None, dayfirst: bool | None
) -> list[float]:
    table = numbers.table
    column = table.find(TENOR - {"maturity"}, TENOR | {"mat", "expiry"})
    if column is None:
        dated = [
            k for k, text in enumerate(table.headings) if words.words(text) & {"maturity", "tenor"}
        ]
        column = table.only(dated)
    if column is None:
        return [check_years(_titled_tenor(table) if default is None else default)] * len(table.rows)
    if not words.date_readings(table.rows[0][column]):
        years = read_tenors(table, column)
    elif today is None:
        raise table.error(0, column, "a maturity date needs valuation_date='YYYY-MM-DD'")
    else:
        start = set(words.date_readings(str(today)).values())
        if len(start) != 1:
            raise InputError(f"valuation_date must be a date such as '2006-01-10'; got {today!r}")
        years = [(day - min(start)).days / 365 for day in read_dates(table, column, dayfirst)]
    numbers.refuse(column, [not 0 < t <= MAX_YEARS for t in years], "a maturity in the future")
    return years


def _titled_tenor(table: Table) -> float:
    """The tenor that the title or the headings name, or else five years."""
    texts = [cell for row in (*table.titles, table.headings) for cell in row]
    named = {words.tenor(text) for text in texts if re.search("[a-zA-Z]", text)} - {None}
    if len(named) > 1:
        raise InputError(f"{table.source} names several tenors; pass maturity= in years")
    return (named.pop() if named else None) or 5.0

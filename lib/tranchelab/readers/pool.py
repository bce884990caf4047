"""A file of constituents."""

import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import Literal

import numpy as np

from tranchelab.checks import Array, check_recovery, check_scalar
from tranchelab.errors import CalibrationError
from tranchelab.market.convention import DEFAULT_CONVENTION, Convention
from tranchelab.market.discount import DiscountCurve
from tranchelab.market.pool import Pool
from tranchelab.readers import words
from tranchelab.readers.columns import Numbers, read_tenors
from tranchelab.readers.numerals import MULTIPLES, is_gap, number
from tranchelab.readers.table import FilePath, Table, read_table, says

NAMES = (
    {"name", "names", "nom", "nombre"},
    {"name", "reference", "ref", "entity", "issuer", "company", "credit", "obligor", "constituent"},
    {"ticker", "symbol", "bbg"},
    {"name", "short", "long", "shortname", "referenceentity", "security", "underlying"},
    {"country", "sovereign"},
)
TENOR = {"tenor", "term", "maturity", "years", "yrs", "y", "months"}
NOTIONAL = {"notional", "notionals", "nominal", "amount", "size", "exposure"}
WEIGHT = {"weight", "weights", "weighting", "wt", "wgt"}
QUALIFIERS = words.SPREAD | words.PRICE | {"senior", "snr", "sr", "composite", "conv", "running"}
OTHER_MEASURES = {"change", "chg", "depth", "rating", "pd", "dv01", "duration", "high", "low"}


def read_pool(
    path: FilePath,
    discount: DiscountCurve,
    *,
    recovery: float | None = None,
    convention: Convention = DEFAULT_CONVENTION,
    unit: str | None = None,
    recovery_unit: str | None = None,
    duplicates: Literal["first", "last"] | None = None,
    decimal: str | None = None,
    columns: Mapping[str | int, str | None] | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Pool:
    """Bootstrap a :class:`Pool` from a CSV, TSV or xlsx file of names and spreads.

    The file has a column of spreads for each tenor, or one of spreads and one of tenors; a lone
    spread is for five years. A name that lacks a tenor is bootstrapped from those it has.
    ``recovery`` (a decimal) fills gaps in the recovery column; with no such column it is every
    name's, and defaults to 40%. Notionals or weights are optional.
    See :doc:`/book/reference/files` for the other keywords, which settle ambiguous files.
    """
    expected = "a name and a spread, such as 'name, 5Y, recovery'"
    table = _without_totals(read_table(path, _is_header, expected, columns, encoding, sheet))
    name_column = table.find(*NAMES) or 0
    recovery_column = table.only([k for k, text in enumerate(table.headings) if _is_recovery(text)])
    size_column = _size_column(table)
    by_tenor = _spread_columns(table)
    used = [recovery_column, size_column, *(k for group in by_tenor.values() for k in group)]
    if name_column in used:
        raise table.error(None, name_column, "expected a column of names, first or headed 'name'")
    numbers = Numbers(table, used, decimal)
    names = [str(name) for name in table.cells(name_column)]
    numbers.refuse(name_column, [not n or n.startswith("#N/A") for n in names], "a name")
    tenors, spreads, row_tenors = _spreads(numbers, by_tenor, unit)
    recoveries = _recoveries(numbers, recovery_column, recovery, recovery_unit)
    notionals = _notionals(numbers, size_column)

    keys = [" ".join(name.casefold().split()) for name in names]
    rows_of: dict[str, list[int]] = {}
    for row in table.distinct(
        dict(enumerate(zip(keys, row_tenors, strict=True))), name_column, duplicates
    ):
        rows_of.setdefault(keys[row], []).append(row)
    for first, *others in rows_of.values():
        for row in others:
            if (recoveries[row], notionals[row]) != (recoveries[first], notionals[first]):
                problem = f"the recovery or notional differs from row {table.numbers[first]}'s"
                raise table.error(row, name_column, problem)
            spreads[first] = np.fmax(spreads[first], spreads[row])
        if np.isnan(spreads[first]).all():
            raise table.error(first, name_column, f"{names[first]!r} has no spread")
    rows = [first for first, *_ in rows_of.values()]
    quoted = ~np.isnan(spreads[rows]).all(axis=0)
    tenors, spreads = tenors[quoted], spreads[:, quoted]
    try:
        for row in rows:
            if not (has := ~np.isnan(spreads[row])).all():
                alone = Pool.from_spreads(
                    [spreads[row, has]],
                    recoveries[row],
                    discount,
                    tenors[has],
                    1,
                    [names[row]],
                    convention,
                )
                spreads[row, ~has] = [alone.par_spreads(tenor)[0] for tenor in tenors[~has]]
        labels = [names[row] for row in rows]
        return Pool.from_spreads(
            spreads[rows], recoveries[rows], discount, tenors, notionals[rows], labels, convention
        )
    except CalibrationError as error:
        raise CalibrationError(f"{table.source}: {error}") from None


def _is_header(cells: list[str], below: list[str]) -> bool:
    named = any(says(cell, choice) for cell in cells for choice in NAMES)
    # With no heading for names, the first column holds them, and bare numbers are not tenors.
    spreads = [c for c in cells[not named :] if _is_spread(c) and (named or not c[-1].isdigit())]
    over_numbers = any(number(cell) or number(cell, ",") for cell in below)
    return bool(spreads) and (over_numbers or (named and not any(map(_is_spread, below))))


def _is_spread(heading: str) -> bool:
    if words.tenor(heading):
        return words.words(heading) <= QUALIFIERS or bool(number(heading, ",") or number(heading))
    return words.is_price(heading)


def _is_recovery(heading: str) -> bool:
    said = words.words(heading)
    short = said - {"rate"} in ({"r"}, {"rr"}, {"rec"}, {"lgd"})
    return short or any(word.startswith(("recov", "recouv", "recup")) for word in said)


def _size_column(table: Table) -> int | None:
    """The column of notionals or, failing that, of weights."""
    notionals, weights = (
        [k for k, text in enumerate(table.headings) if words.words(text) & vocabulary]
        for vocabulary in (NOTIONAL, WEIGHT)
    )
    return table.only(notionals or weights)


def _without_totals(table: Table) -> Table:
    """Drop a last row of sums or averages. Total is also a company, so its sum is checked."""
    *rows, last = table.rows
    label = next(filter(None, last), "").casefold().rstrip(":")
    is_summary = label in ("average", "avg", "mean", "median", "grand total")
    if label in ("total", "totals", "sum") and len(rows) > 1:
        for mark in ".,":
            sizes = np.array([[(number(c, mark) or [0])[0] for c in row] for row in table.rows])
            summed = np.isclose(sizes[:-1].sum(axis=0), sizes[-1], rtol=1e-3) & (sizes[-1] != 0)
            is_summary |= bool(summed.any() or not sizes[-1].any())
    return replace(table, rows=rows) if is_summary and rows else table


def _spread_columns(table: Table) -> dict[float | None, list[int]]:
    """The columns of spreads, by the tenor in their headings."""
    by_tenor: dict[float | None, list[int]] = {}
    for k, heading in enumerate(table.headings):
        if _is_spread(heading):
            by_tenor.setdefault(words.tenor(heading), []).append(k)
    if len(by_tenor) > 1:
        by_tenor.pop(None, None)
    for k, heading in enumerate(table.headings):
        tenor = words.tenor(heading)
        if tenor and tenor not in by_tenor and not words.words(heading) & OTHER_MEASURES:
            message = f"not read as a spread; if it is one, pass columns={{{k + 1}: '{tenor:g}Y'}}"
            warnings.warn(f"{table.place(None, k)}: {message}", stacklevel=3)
    return by_tenor


def _spreads(
    numbers: Numbers, by_tenor: dict[float | None, list[int]], unit: str | None
) -> tuple[Array, Array, list[float]]:
    """The tenors, spreads by row and tenor, and each row's own tenor if the file has such rows."""
    table = numbers.table
    spreads = np.column_stack([numbers.mid_spreads(group, unit) for group in by_tenor.values()])
    column = table.find(TENOR - {"maturity"}, TENOR) if None in by_tenor else None
    if column is None:
        return np.array([tenor or 5.0 for tenor in by_tenor]), spreads, [0.0] * len(spreads)
    own = read_tenors(table, column)
    tenors = np.unique(own)
    return tenors, np.where(np.equal.outer(own, tenors), spreads, np.nan), own


def _recoveries(
    numbers: Numbers, column: int | None, default: float | None, unit: str | None
) -> Array:
    fill = check_scalar(check_recovery(0.4 if default is None else default), "recovery")
    if column is None:
        return np.full(len(numbers.table.rows), fill)
    found = numbers.column(column)
    values = numbers.fractions(column, unit, "recovery_unit", found)
    if unit is None and not words.unit(numbers.table.headings[column]):
        mixed = [
            bool(n and not n.unit and 0 < n.value < 1 and n.value != v)
            for n, v in zip(found, values, strict=True)
        ]
        numbers.refuse(column, mixed, "per cent, like the other rows (see recovery_unit=)")
    if "lgd" in words.words(numbers.table.headings[column]):
        values = 1 - values
    numbers.refuse(column, (values < 0) | (values >= 1), "a recovery from 0 to below 100%")
    if default is None:
        numbers.refuse(column, np.isnan(values), "a recovery (fill gaps with recovery=0.4)")
    return np.where(np.isnan(values), fill, values)


def _notionals(numbers: Numbers, column: int | None) -> Array:
    if column is None or all(map(is_gap, numbers.table.cells(column))):
        return np.ones(len(numbers.table.rows))
    found = numbers.column(column)
    numbers.refuse(column, [n is None or n.value <= 0 for n in found], "a positive notional")
    shares = [bool(n and n.unit == "percent") for n in found]
    numbers.refuse(column, [any(shares) and not s for s in shares], "per cent, like the other rows")
    said = words.words(numbers.table.headings[column])
    scale = next((MULTIPLES[word] for word in said if word in MULTIPLES), 1.0)
    return np.array([n.value * (1 if n.unit else scale) for n in found if n])

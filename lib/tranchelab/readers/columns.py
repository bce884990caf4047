"""Whole columns as decimals and dates. One cell can be ambiguous where its column is not."""

import re
from collections.abc import Iterable, Sequence
from datetime import date

import numpy as np
from numpy.typing import ArrayLike

from tranchelab.checks import BP, MAX_SPREAD, Array, check_choice
from tranchelab.readers import words
from tranchelab.readers.grids import Stored
from tranchelab.readers.numerals import Number, is_gap, number
from tranchelab.readers.table import Table

PER_UNIT = {"bp": 10_000, "percent": 100, "decimal": 1}
IN_PER_CENT = re.compile(r"(\bin |\()(%|per ?cent)", re.IGNORECASE)


class Numbers:
    """Reads the numbers in some ``columns`` of a table, which share one decimal mark."""

    def __init__(self, table: Table, columns: Iterable[int | None], decimal: str | None) -> None:
        if decimal is not None:
            check_choice(decimal, "decimal", (".", ","))
        self.table = table
        self.qualifiers = list(table.headings)
        """The text that gives each column's unit and side: its heading, less any name in it."""
        cells = (cell for k in columns if k is not None for cell in table.cells(k))
        self.mark = decimal or _decimal_mark(cells) or ("." if table.delimiter == "," else None)

    def read(self, row: int, column: int, text: str | None = None) -> Number | None:
        """The number in a cell, or in ``text`` taken from it. A gap is None."""
        text = self.table.rows[row][column] if text is None else text
        if is_gap(text):
            return None
        mark = "." if isinstance(text, Stored) else self.mark
        found = number(text, mark or ".")
        if mark is None and found and number(text, ",") not in (None, found):
            problem = (
                f"the mark in {text!r} may be for decimals or thousands; pass decimal='.' or ','"
            )
            raise self.table.error(row, column, problem)
        if found is None:
            other = number(text, "," if mark == "." else ".")
            hint = f" with the decimal mark {mark!r} (see decimal=)" if other else ""
            raise self.table.error(row, column, f"expected a number{hint}; got {text!r:.60}")
        return found

    def column(self, column: int) -> list[Number | None]:
        """Every number in a column."""
        return [self.read(row, column) for row in range(len(self.table.rows))]

    def spreads(
        self, column: int, unit: str | None, found: Sequence[Number | None] | None = None
    ) -> Array:
        """Decimal spreads, NaN for gaps. A bare number is in ``unit``, the heading's or bp."""
        found = self.column(column) if found is None else found
        unit = unit or words.unit(self.qualifiers[column])
        bare = _bare(found)
        if bare and not unit:
            titles = " ".join(cell for title in self.table.titles for cell in title)
            if np.median(list(bare.values())) < 1:
                raise self._unsure(bare, column, "unit", "spreads below 1 are unlikely in bp")
            if IN_PER_CENT.search(titles) or any(n and n.unit == "percent" for n in found):
                raise self._unsure(bare, column, "unit", "the file also speaks of per cent")
        values = self._decimals(column, found, unit or "bp", "unit")
        expected = f"a spread from 0 to below {MAX_SPREAD / BP:,.0f} bp (see unit=)"
        self.refuse(column, (values < 0) | (values >= MAX_SPREAD), expected)
        return values

    def fractions(
        self,
        column: int,
        unit: str | None,
        keyword: str,
        found: Sequence[Number | None] | None = None,
        small: str | None = "decimal",
    ) -> Array:
        """Decimals from -1 to 1, with NaN for gaps.

        With no unit given, numbers above 1 are per cent, and a column with none is in the unit
        ``small``, or is refused if that is None.
        """
        found = self.column(column) if found is None else found
        bare, heading = _bare(found), words.unit(self.qualifiers[column])
        if bare and not unit:
            large = max(map(abs, bare.values())) > 1
            unit = heading or ("percent" if large else small)
            marked = heading == "percent" or any(n and n.unit == "percent" for n in found)
            if unit is None or (small and marked and not large):
                raise self._unsure(bare, column, keyword, "it may be a decimal or per cent")
        values = self._decimals(column, found, unit or "decimal", keyword)
        self.refuse(column, np.abs(values) > 1, f"at most 100% (see {keyword}=)")
        return values

    def mids(self, sides: dict[str, tuple[int, Array]]) -> Array:
        """The mid where there is one, and elsewhere the mean of the bid and the ask."""
        gaps = (0, np.full(len(self.table.rows), np.nan))
        (_, mid), (_, bid), (column, ask) = (sides.get(s, gaps) for s in ("mid", "bid", "ask"))
        if "mid" not in sides and len(sides) == 1:
            lone = next(iter(sides.values()))[0]
            raise self.table.error(
                None, lone, "a bid needs its ask; to use one side alone, rename it with columns="
            )
        self.refuse(column, bid > ask, "an ask no lower than its bid")
        return np.where(np.isnan(mid), (bid + ask) / 2, mid)

    def sides(self, columns: Sequence[int]) -> dict[str, int]:
        """Which of the columns of one quantity is the bid, the ask and the mid."""
        by_side = {
            side: self.table.only([k for k in columns if words.side(self.qualifiers[k]) == side])
            for side in ("bid", "ask", "mid")
        }
        return {side: k for side, k in by_side.items() if k is not None}

    def mid_spreads(self, columns: Sequence[int], unit: str | None) -> Array:
        """One spread a row, from a single column or from a bid and an ask."""
        return self.mids({s: (k, self.spreads(k, unit)) for s, k in self.sides(columns).items()})

    def refuse(self, column: int, bad: ArrayLike, expected: str) -> None:
        """Raise for the first row that is ``bad``."""
        for row in np.flatnonzero(bad).tolist():
            got = self.table.rows[row][column]
            raise self.table.error(row, column, f"expected {expected}; got {got!r:.60}")

    def _decimals(
        self, column: int, found: Sequence[Number | None], unit: str, keyword: str
    ) -> Array:
        check_choice(unit, keyword, PER_UNIT)
        self.refuse(column, [bool(n and n.unit == "amount") for n in found], "a rate")
        return np.array([n.value / PER_UNIT[n.unit or unit] if n else np.nan for n in found])

    def _unsure(self, bare: dict[int, float], column: int, keyword: str, why: str) -> Exception:
        row = next(iter(bare))
        choices = "'bp', 'percent' or 'decimal'"
        problem = f"the unit of {bare[row]:g} is unclear, as {why}; pass {keyword}={choices}"
        return self.table.error(row, column, problem)


def _bare(found: Sequence[Number | None]) -> dict[int, float]:
    """The values, by row, that need a unit and have none. Zero needs none."""
    return {row: n.value for row, n in enumerate(found) if n and n.value and not n.unit}


def _decimal_mark(cells: Iterable[str]) -> str | None:
    """The mark in the first number that can be read in only one way."""
    for cell in cells:
        if ("." in cell or "," in cell) and not isinstance(cell, Stored):
            marks = [mark for mark in ".," if number(cell, mark)]
            if len(marks) == 1:
                return marks[0]
    return None


def read_dates(table: Table, column: int, dayfirst: bool | None) -> list[date]:
    """A column of dates. Whether days or months come first must be the same all the way down."""
    cells = table.cells(column)
    readings = {text: words.date_readings(text) for text in set(cells)}
    orders = {True, False} if dayfirst is None else {bool(dayfirst)}
    for row, text in enumerate(cells):
        if not orders & readings[text].keys():
            order = f" with the {'day' if True in orders else 'month'} first (see dayfirst=)"
            problem = f"expected a date{order if readings[text] else ''}; got {text!r:.60}"
            raise table.error(row, column, problem)
        orders &= readings[text].keys()
    for row, text in enumerate(cells):
        if len({readings[text][order] for order in orders}) > 1:
            problem = f"{text!r} may have the day or the month first; pass dayfirst=True or False"
            raise table.error(row, column, problem)
    return [readings[text][min(orders)] for text in cells]


def read_tenors(table: Table, column: int) -> list[float]:
    """A column of tenors, in years. Bare numbers are years unless the heading says months."""
    monthly = bool(words.words(table.headings[column]) & {"months", "month"})
    years = []
    for row, text in enumerate(table.cells(column)):
        found = None if words.words(text) - set(re.findall(r"\d+", text)) else words.tenor(text)
        if not found:
            raise table.error(row, column, f"expected a tenor such as 5Y; got {text!r:.60}")
        years.append(found / 12 if monthly and text[-1].isdigit() else found)
    return years

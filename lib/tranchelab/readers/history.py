"""A file of spreads by date."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Literal

import pandas as pd

from tranchelab.readers import words
from tranchelab.readers.columns import Numbers, read_dates
from tranchelab.readers.numerals import is_gap, number
from tranchelab.readers.pool import NAMES
from tranchelab.readers.table import FilePath, Table, read_table, says

DATE = {"date", "dates", "datum", "fecha", "day", "time", "timestamp", "as", "asof", "trade"}
# A unit or a side at the end of a heading is not part of the name.
SUFFIX = re.compile(
    r"([\s_,(\[]+(in )?(bps?|%|pct|per ?cent|decimal|bid|ask|offer|mid)[)\]]?)+$", re.I
)


def read_history(
    path: FilePath,
    *,
    dayfirst: bool | None = None,
    unit: str | None = None,
    duplicates: Literal["first", "last"] | None = None,
    decimal: str | None = None,
    columns: Mapping[str | int, str | None] | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> pd.DataFrame:
    """Decimal spreads from a CSV, TSV or xlsx file: ascending dates by names, NaN for gaps.

    The file has a column of dates and one for each name (or a bid and an ask for each), or else
    columns of dates, names and spreads. Columns of text are ignored.
    See :doc:`/book/reference/files` for the keywords, which settle ambiguous files.
    """
    expected = "a date and names, such as 'date, Germany, Italy'"
    table = read_table(path, _is_header, expected, columns, encoding, sheet)
    date_column = table.find({"date", "dates"}, DATE)
    if date_column is None:
        date_column = next((k for k, c in enumerate(table.rows[0]) if words.date_readings(c)), 0)
    dates = read_dates(table, date_column, dayfirst)
    prices = [k for k, heading in enumerate(table.headings) if words.is_price(heading)]
    name_column = table.find(*NAMES) if prices else None
    if name_column is not None:
        names = table.cells(name_column)
        numbers = Numbers(table, prices, decimal)
        numbers.refuse(name_column, [not name for name in names], "a name")
        rows = table.distinct(
            dict(enumerate(zip(dates, names, strict=True))), date_column, duplicates
        )
        long = pd.DataFrame({"date": dates, "name": names, "s": numbers.mid_spreads(prices, unit)})
        frame = long.iloc[rows].pivot(index="date", columns="name", values="s")
        frame = frame[list(dict.fromkeys(names))]
    else:
        if len(prices) == sum(map(bool, table.headings)) - bool(table.headings[date_column]):
            table = _with_names_from_above(table, prices)
        by_name = _columns_by_name(table, date_column)
        numbers = Numbers(table, [k for group in by_name.values() for k in group], decimal)
        # PT is Portugal and not points, so only what follows a name can give a unit or a side.
        numbers.qualifiers = [text[len(SUFFIX.sub("", text)) :] for text in table.headings]
        spreads = {name: numbers.mid_spreads(group, unit) for name, group in by_name.items()}
        rows = table.distinct(dict(enumerate(dates)), date_column, duplicates)
        frame = pd.DataFrame(spreads, index=dates).iloc[rows]
    frame.index = pd.DatetimeIndex(frame.index, name="date").as_unit("us")
    return frame.sort_index().rename_axis(columns=None)


def _is_number(cell: str) -> bool:
    found = number(cell) or number(cell, ",")
    return bool(found and found.unit != "amount")  # 3M is a company.


def _is_header(cells: list[str], below: list[str]) -> bool:
    if any(words.date_readings(cell) or _is_number(cell) for cell in cells):
        return False
    dated = [bool(words.date_readings(cell)) for cell in below]
    values = [
        _is_number(c) or (c and is_gap(c)) for c, d in zip(below, dated, strict=True) if not d
    ]
    labelled = any(says(cell, DATE) for cell in cells) and sum(map(bool, cells)) > 1
    return (any(dated) or any(values)) if labelled else (any(dated) and any(values))


def _with_names_from_above(table: Table, prices: list[int]) -> Table:
    """A terminal may head every column PX_LAST, and put the names in the row above."""
    above = table.titles[-1] + [""] * len(table.headings) if table.titles else []
    if not prices or not above or not all(above[k] for k in prices):
        return table
    headings = [
        f"{above[k]} {words.side(text)} {words.unit(text) or ''}".strip() if k in prices else text
        for k, text in enumerate(table.headings)
    ]
    return replace(table, headings=headings)


def _columns_by_name(table: Table, date_column: int) -> dict[str, list[int]]:
    by_name: dict[str, list[int]] = {}
    for k, heading in enumerate(table.headings):
        filled = [cell for cell in table.cells(k) if not is_gap(cell)]
        is_text = bool(filled) and not any(re.match(r"\W*\d", cell) for cell in filled)
        is_remark = says(heading, {"comment", "comments", "note", "notes", "source"})
        if heading and k != date_column and not is_text and not is_remark:
            by_name.setdefault(SUFFIX.sub("", heading), []).append(k)
    if not by_name:
        raise table.error(None, date_column, "expected columns of spreads beside the dates")
    return by_name

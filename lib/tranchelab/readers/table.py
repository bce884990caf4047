"""The table inside a file: its headings, its rows, and errors that say where they are."""

import re
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from os import PathLike
from pathlib import Path

from tranchelab.checks import check_choice, check_kind
from tranchelab.errors import InputError
from tranchelab.readers import words
from tranchelab.readers.grids import Grid, grids
from tranchelab.readers.numerals import is_gap

FilePath = str | PathLike[str]
HeaderTest = Callable[[list[str], list[str]], bool]
"""Whether a row is the header, given the row after it."""

MAX_TITLE_ROWS = 200
NOTE = re.compile(
    r"(sources?|notes?|disclaimer|copyright|generated|exported)\b|[#*©`]|(\S+ ){6}", re.I
)


@dataclass(frozen=True)
class Table:
    """Cells under ``headings``. ``numbers`` are the rows' numbers as a spreadsheet shows them."""

    source: str
    delimiter: str
    titles: list[list[str]]
    header_number: int
    headings: list[str]
    numbers: list[int]
    rows: list[list[str]]

    def place(self, row: int | None, column: int) -> str:
        """Where a cell is. A ``row`` of None is the header."""
        number = self.header_number if row is None else self.numbers[row]
        return f"{self.source}, row {number}, column {column + 1} ({self.headings[column]!r:.40})"

    def error(self, row: int | None, column: int, problem: str) -> InputError:
        """An error that names the file, the row and the column."""
        return InputError(f"{self.place(row, column)}: {problem}")

    def cells(self, column: int) -> list[str]:
        """One column's text."""
        return [row[column] for row in self.rows]

    def only(self, columns: Sequence[int]) -> int | None:
        """The one column of these, if any. Two with the same meaning are refused."""
        if len(columns) > 1:
            raise self.error(
                None,
                columns[1],
                f"means the same as column {columns[0] + 1}; drop one with "
                f"columns={{{columns[1] + 1}: None}}",
            )
        return columns[0] if columns else None

    def find(self, *choices: set[str]) -> int | None:
        """The column headed by words from the first of ``choices`` that any column has."""
        for choice in choices:
            found = [k for k, text in enumerate(self.headings) if says(text, choice)]
            if found:
                return self.only(found)
        return None

    def distinct(
        self, keys: Mapping[int, Hashable], column: int, duplicates: str | None
    ) -> list[int]:
        """The rows to keep, given each one's key, when a key must not come twice."""
        if duplicates is not None:
            check_choice(duplicates, "duplicates", ("first", "last"))
        kept: dict[Hashable, int] = {}
        for row, key in keys.items():
            if key in kept and duplicates is None:
                raise self.error(
                    row,
                    column,
                    f"{self.rows[row][column]!r} is also in row {self.numbers[kept[key]]}; "
                    "pass duplicates='first' or duplicates='last'",
                )
            if key not in kept or duplicates == "last":
                kept[key] = row
        return list(kept.values())


def says(heading: str, vocabulary: set[str]) -> bool:
    """Whether a heading has words, and all of them are in ``vocabulary``."""
    return set() < words.words(heading) <= vocabulary


def read_table(
    path: FilePath,
    is_header: HeaderTest,
    expected: str,
    columns: Mapping[str | int, str | None] | None,
    encoding: str | None,
    sheet: str | None,
) -> Table:
    """Find the header under any title rows. The delimiter or sheet is the one that shows it."""
    check_kind(path, "path", (str, PathLike), "'pool.csv'")
    file = Path(path).expanduser()
    found: list[Table] = []
    for grid in grids(file, encoding, sheet):
        if table := _table(grid, is_header, columns or {}):
            if grid.delimiter:
                return table
            found.append(table)
    if len(found) > 1:
        raise InputError(f"{found[0].source} and {found[1].source} both fit; choose with sheet=")
    if not found:
        raise InputError(
            f"{file.name} has no header row with {expected}; translate its own headings with "
            "columns={'its heading': 'usual heading'}"
        )
    return found[0]


def _table(
    grid: Grid, is_header: HeaderTest, renames: Mapping[str | int, str | None]
) -> Table | None:
    top = list(islice(grid.rows, MAX_TITLE_ROWS))
    for k, (number, cells) in enumerate(top):
        below, headings = top[k + 1 :], cells
        if below and _is_units(below[0][1]):
            units = below.pop(0)[1] + [""] * len(cells)
            headings = [f"{text} {unit}".strip() for text, unit in zip(cells, units, strict=False)]
        headings = [
            renames.get(j + 1, renames.get(cell, text)) or ""
            for j, (cell, text) in enumerate(zip(cells, headings, strict=True))
        ]
        if len(cells) > 1 and is_header(headings, below[0][1] if below else []):
            numbers, rows = _body(grid, cells, chain(below, grid.rows))
            titles = [title for _, title in top[:k]]
            return Table(grid.source, grid.delimiter, titles, number, headings, numbers, rows)
    return None


def _is_units(cells: list[str]) -> bool:
    return all(words.unit(cell) and not words.words(cell) for cell in cells if cell)


def _body(
    grid: Grid, header: list[str], rows: Iterable[tuple[int, list[str]]]
) -> tuple[list[int], list[list[str]]]:
    """The rows of data, as wide as the header, without notes and repeats of the header."""
    width = len(header)
    kept = [
        (number, cells)
        for number, cells in rows
        if cells != header
        and not (NOTE.match(cells[0]) and not any(cells[1:]) and not _open(cells))
    ]
    if not kept:
        raise InputError(f"{grid.source} has a header but no rows under it")
    shortest = max(width, min(len(cells) for _, cells in kept))
    for number, cells in kept if grid.delimiter else []:
        if any(_open([cell]) and cell.count(grid.delimiter) >= width - 1 for cell in cells):
            raise InputError(f"{grid.source}, row {number}: a quotation mark is never closed")
        if len(cells) > shortest or not all(map(is_gap, cells[width:])):
            raise InputError(
                f"{grid.source}, row {number}, column {width + 1}: more cells than headings; "
                f"put quotation marks round any name or number that holds {grid.delimiter!r}"
            )
    return [n for n, _ in kept], [(cells + [""] * width)[:width] for _, cells in kept]


def _open(cells: list[str]) -> bool:
    """Whether a cell runs over a line's end, as one does after a stray quotation mark."""
    return "\n" in cells[0] or "\r" in cells[0]

"""When each record matures: a date if the file gives one, and otherwise a tenor."""

import re
from collections.abc import Iterable
from datetime import date

from tranchelab.checks import MAX_YEARS
from tranchelab.errors import InputError
from tranchelab.market.dates import Day, Term, passing, standard_maturity
from tranchelab.readers import words
from tranchelab.readers.choosing import Days
from tranchelab.readers.columns import read_dates, read_tenors
from tranchelab.readers.days import date_readings
from tranchelab.readers.longform import Long
from tranchelab.readers.table import Table

MATURITY = {"maturity", "mat", "expiry", "termination"}


def maturity_columns(table: Table) -> tuple[int | None, int | None]:
    """The column of tenors and the column of maturity dates."""
    said = [words.words(text) for text in table.headings]
    exact = [k for k, s in enumerate(said) if set() < s <= words.TENOR | MATURITY]
    loose = [k for k, s in enumerate(said) if s & (MATURITY | {"tenor"}) or s == {"end", "date"}]
    dated = {k for k in exact + loose if any(map(date_readings, set(table.cells(k))))}
    plain = [k for k in exact if not said[k] & MATURITY]
    vague = [k for k in loose if said[k] & {"maturity", "tenor"}]
    tenors = ([k for k in group if k not in dated] for group in (plain, exact, vague))
    dates = [k for k in exact if k in dated] or sorted(dated)
    return table.only(next(filter(None, tenors), [])), table.only(dates)


def add_maturities(long: Long, days: Days, valuation_date: Day | None) -> None:
    """Give the records the keys ``tenor`` and ``maturity`` (a date) that stand down the side.

    With maturity dates comes ``today``, each row's valuation date. If that is not known, the
    tenors stand in, with a warning.
    """
    table = long.table
    tenors, dates = maturity_columns(table)
    if dates is not None:
        if (today := days.valuation(valuation_date)) is not None:
            long.add_key("today", dates, today)
            long.add_key("maturity", dates, read_dates(table, dates, days.dayfirst))
            if tenors is not None:
                table.notes.roles[tenors] = "left out, as the maturity date outranks it"
            return
        problem = "a maturity date needs valuation_date='YYYY-MM-DD'"
        if tenors is None:
            raise table.error(0, dates, problem)
        table.warn(None, dates, f"{problem}, so each contract is given its full tenor")
    if tenors is not None:
        long.add_key("tenor", tenors, read_tenors(table, tenors))


def valuation_day(days: Days, given: Day | None, curve_day: date | None) -> Day | None:
    """The valuation date. A dated curve fixes it, and a file for another day gets a warning."""
    if curve_day is None:
        return given
    if others := sorted(set(days.valuation(given) or ()) - {curve_day}):
        if given is not None:
            problem = f"valuation_date is {others[0]}, but the discount curve is for {curve_day}"
            raise InputError(f"{problem}; leave it out, or date the curve {others[0]}")
        problem = f"prices of {others[0]} are valued on the discount curve's date, {curve_day}"
        days.table.warn_of_file(problem)
    return curve_day


def years(long: Long, default: float, curve_day: date | None) -> list[float]:
    """Each record's years to maturity. A year between two dates has 365 days.

    On a dated curve a standard tenor runs to its standard maturity date.
    """
    if "maturity" in long.keys:
        found = [gap.days / 365 for gap in long.keys["maturity"] - long.keys["today"]]
    else:
        found = [float(t) for t in long.keys.get("tenor", [default] * len(long))]
    column = long.key_columns.get("maturity", long.key_columns.get("tenor", 0))
    long.refuse(column, [not 0 < t <= MAX_YEARS for t in found], "a maturity in the future")
    if curve_day is None or "maturity" in long.keys:
        return found
    ends = {tenor: _tenor_end(tenor, curve_day) for tenor in sorted(set(found))}
    long.table.notes.remarks.extend(f"{tenor:g}Y ends on {end}" for tenor, end in ends.items())
    return [(ends[tenor] - curve_day).days / 365 for tenor in found]


def _tenor_end(tenor: float, today: date) -> date:
    # A number such as 4.75 is the life that an old contract has left, and no standard tenor.
    if tenor % 1 == 0 or tenor in (0.25, 0.5, 0.75):
        return standard_maturity(today, f"{round(12 * tenor)}M")
    return today + passing(tenor)


def with_dates(lives: Iterable[float], curve_day: date | None) -> list[float]:
    """Years as contracts take them: on a dated curve, each remembers the day that it ends."""
    if curve_day is None:
        return [float(life) for life in lives]
    return [Term(curve_day, curve_day + passing(life)) for life in lives]


def titled_tenors(table: Table) -> set[float]:
    """The tenors that the lines above the header name."""
    cells = (cell for row in table.titles for cell in row if re.search("[a-zA-Z]", cell))
    return {tenor for cell in cells if (tenor := words.tenor(cell))}


def titled_maturity(table: Table) -> str | None:
    """The date that follows a word such as "maturity" above the header."""
    for row in table.titles:
        after = re.search(r"\b(?:matur|expir)\w*(?: date| on)?\W+(.{6,40})", " ".join(row), re.I)
        parts = after[1].split() if after else []
        for size in (1, 3):
            if date_readings(text := " ".join(parts[:size]).strip(",;)")):
                return text
    return None

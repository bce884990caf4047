"""What headings, tenors and dates say, in their usual spellings."""

import re
import unicodedata
from datetime import date, timedelta

UNITS = {
    **dict.fromkeys(["bp", "bps", "pb", "basis"], "bp"),
    **dict.fromkeys(
        ["%", "pct", "percent", "percentage", "cent", "pts", "pt", "points"], "percent"
    ),
    **dict.fromkeys(["decimal", "decimals", "fraction"], "decimal"),
}
SIDES = {"bid": "bid", "ask": "ask", "offer": "ask", "ofr": "ask", "mid": "mid"}
SPREAD = {"spread", "spreads", "sprd", "spd", "cds", "par", "premium"}
PRICE = {"quote", "quoted", "price", "px", "last", "level", "value", "close", "market"}
FILLER = {"in", "of", "per", "point", "the", "pa", "usd", "eur", "gbp", "jpy"}
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")

_TENOR = re.compile(
    r"(?<![\d.,])(\d+(?:[.,]\d+)?)[ _-]?"
    r"(?:(years?|yrs?|y|ans?|jahre?|j)|months?|mths?|mos?|m)(?![a-z])"
    r"|(?<![a-z])(?:y|yr|year) ?(\d+)\b"
)


def _plain(text: str) -> str:
    """Lower case, with no accents, and with the words of camelCase apart."""
    bare = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", bare).casefold()


def words(heading: str) -> set[str]:
    """A heading's words, less its tenor, unit and side.

    >>> sorted(words("ParSpread5y bid (bp)"))
    ['par', 'spread']
    """
    return set(_tokens(heading)) - UNITS.keys() - SIDES.keys() - FILLER


def _tokens(text: str) -> list[str]:
    return re.findall(r"[^\W_]+|%", _TENOR.sub(" ", _plain(text)))


def unit(heading: str) -> str | None:
    """``"bp"``, ``"percent"`` or ``"decimal"``, if the heading says."""
    return next((UNITS[word] for word in _tokens(heading) if word in UNITS), None)


def side(heading: str) -> str:
    """``"bid"``, ``"ask"`` or, for both or neither, ``"mid"``."""
    found = {SIDES[word] for word in _tokens(heading) if word in SIDES}
    return found.pop() if len(found) == 1 else "mid"


def is_price(heading: str) -> bool:
    """Whether a heading says no more than that its column holds a spread or a price."""
    return bool(_tokens(heading)) and words(heading) <= SPREAD | PRICE


def tenor(text: str) -> float | None:
    """The years that a text names, or that it is a bare number of.

    >>> tenor("Spread6m"), tenor("5 yrs"), tenor("1Y6M"), tenor("7"), tenor("Sector")
    (0.5, 5.0, 1.5, 7.0, None)
    """
    if re.fullmatch(r"\d{1,2}([.,]\d+)?", text):
        return float(text.replace(",", "."))
    parts = [
        (float((count or after).replace(",", ".")), bool(yearly or after))
        for count, yearly, after in _TENOR.findall(_plain(text))
    ]
    if [yearly for _, yearly in parts] not in ([True], [False], [True, False]):
        return None
    return sum(count if yearly else count / 12 for count, yearly in parts)


def date_readings(text: str) -> dict[bool, date]:
    """The date that a text is if days come first (key True), and if months do (key False).

    >>> {key: str(day) for key, day in date_readings("1/28/2011").items()}
    {False: '2011-01-28'}
    """
    text = re.sub(r"[ t]\d{1,2}:\d\d.*|^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\W+", "", text.lower())
    if re.fullmatch(r"[2-7]\d{4}(\.\d+)?", text):  # Excel's count of days.
        return dict.fromkeys([True, False], date(1899, 12, 30) + timedelta(int(text[:5])))
    if re.fullmatch(r"(19|20)\d{6}", text):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    parts = re.findall(r"\d+|[a-z]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text))
    if len(parts) != 3 or not re.fullmatch(r"[a-z\d ,./-]{6,30}", text):
        return {}
    first, second, third = parts
    if len(first) == 4 and first.isdigit():
        orders = [(first, second, third)] * 2
    elif first.isalpha() or second.isalpha():
        orders = [(third, first, second) if first.isalpha() else (third, second, first)] * 2
    else:
        orders = [(third, second, first), (third, first, second)]
    days = zip([True, False], [_date(*order) for order in orders], strict=True)
    return {dayfirst: day for dayfirst, day in days if day}


def _date(year: str, month: str, day: str) -> date | None:
    try:
        century = {2: 1900 if int(year) >= 69 else 2000, 4: 0}[len(year)]
        number = MONTHS.index(month[:3]) + 1 if month.isalpha() else int(month)
        found = date(century + int(year), number, int(day))
    except (KeyError, ValueError, OverflowError):
        return None
    return found if 1900 <= found.year < 2200 else None

"""The ledger: every published figure beside ours.

A chapter's comparisons are stored in its notebook's outputs, where nbval checks them and
:func:`scorecard` finds them, so no result is computed or typed twice.
"""

import json
from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from tranchelab.book.files import book_root, data_path
from tranchelab.book.tables import Table
from tranchelab.checks import check_scalar
from tranchelab.errors import InputError

MIME_TYPE = "application/vnd.tranchelab.ledger+json"
STATUSES = ("recomputed", "arithmetic", "differs", "unexplained")


def published() -> pd.DataFrame:
    """Every printed figure that the book confronts, with its tolerance, indexed by id."""
    files = sorted(data_path("published").glob("*.csv"))
    return pd.concat([pd.read_csv(file) for file in files]).set_index("id")


class Ledger:
    """One chapter's rows of the published figures."""

    def __init__(self, chapter: str) -> None:
        rows = published()
        self.rows = rows[rows.chapter == chapter]
        if self.rows.empty:
            raise InputError(f"data/published has no rows for a chapter called {chapter!r}")
        self._statuses: dict[str, str] = {}

    def compare(
        self, ours: Mapping[str, float], cause: str | Mapping[str, str] | None = None
    ) -> Table:
        """Show our figures, keyed by id and in the row's unit, beside the published ones.

        A row within its tolerance is ``recomputed`` (from a model) or ``arithmetic`` (on printed
        inputs). A miss ``differs`` if the chapter shows a ``cause`` (one for all, or one an id),
        and is otherwise ``unexplained``. A miss on a must-match row raises AssertionError.
        """
        if unknown := [key for key in ours if key not in self.rows.index]:
            raise InputError(f"not among this chapter's published figures: {unknown}")
        records: list[dict[str, Any]] = []
        shown, misses = [], []
        for key, row in self.rows.loc[list(ours)].to_dict("index").items():
            value = check_scalar(ours[str(key)], f"our figure for {key}")
            difference = value - row["published"]
            reason = (cause.get(str(key)) if isinstance(cause, Mapping) else cause) or ""
            if abs(difference) <= row["tolerance"] + 1e-9:
                status, reason = ("recomputed" if row["kind"] == "model" else "arithmetic"), ""
            else:
                status = "differs" if reason else "unexplained"
                if row["must_match"] == "yes":
                    misses.append(
                        f"{key}: {value:g}, not {row['published']:g} ± {row['tolerance']:g}"
                    )
            places = _places(row["published"], row["tolerance"])
            records.append(
                {"id": key, "ours": round(value, places) + 0.0, "status": status, "cause": reason}
            )
            shown.append(
                {
                    "figure": f"{row['quantity']} ({row['unit']})",
                    "published": f"{row['published']:,.10g}",
                    "ours": f"{value:z,.{places}f}",
                    "difference": f"{difference:+z,.{places}f}",
                    "tolerance": f"{row['tolerance']:g}",
                    "verdict": f"✓ {status}" if status in STATUSES[:2] else f"✗ {status}",
                }
            )
        if misses:
            raise AssertionError("Must-match figures missed. " + "; ".join(misses))
        self._statuses |= {record["id"]: record["status"] for record in records}
        sources = self.rows.loc[list(ours)].groupby("source", sort=False).exhibit.unique()
        caption = ". ".join(f"{source}: {'; '.join(parts)}" for source, parts in sources.items())
        causes = dict.fromkeys(record["cause"] for record in records if record["cause"])
        note = " ".join(f"Differs: {reason.rstrip('.')}." for reason in causes)
        frame = pd.DataFrame(shown).set_index("figure").rename_axis(None)
        return Table(frame, caption, note, {MIME_TYPE: {"rows": records}})

    def close(self) -> None:
        """Print the chapter's totals. Raises AssertionError if a row was never compared."""
        if skipped := [key for key in self.rows.index if key not in self._statuses]:
            raise AssertionError(f"Published figures never compared: {skipped}")
        counts = Counter(self._statuses.values())
        totals = ", ".join(f"{counts[status]} {status}" for status in STATUSES if counts[status])
        print(f"Published figures in this chapter: {totals}.")


def _places(value: float, tolerance: float) -> int:
    """Enough decimals to show all that was printed, and a difference the size of the tolerance."""
    printed = len(np.format_float_positional(value, trim="-").partition(".")[2])
    return max(printed, int(np.ceil(1 - np.log10(tolerance) - 1e-9)) if tolerance else 0)


def scorecard() -> pd.DataFrame:
    """Every published figure beside the result stored in its chapter. Nothing is recomputed.

    The first columns are ``id``, ``published``, ``ours`` and ``status``. A row that its chapter's
    stored outputs lack has the status ``missing``.
    """
    records: list[dict[str, Any]] = []
    for path in sorted((book_root() / "book").glob("*/*.ipynb")):
        for cell in json.loads(path.read_text(encoding="utf-8"))["cells"]:
            for output in cell.get("outputs", []):
                records += output.get("data", {}).get(MIME_TYPE, {}).get("rows", [])
    results = pd.DataFrame(records, columns=["id", "ours", "status", "cause"])
    table = published().reset_index().merge(results.drop_duplicates("id", keep="last"), how="left")
    table = table.fillna({"status": "missing", "cause": ""})
    first = ["id", "published", "ours", "status"]
    return table[first + [column for column in table.columns if column not in first]]

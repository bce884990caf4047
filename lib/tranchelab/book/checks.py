"""Hold a chapter's sentences and its source's figures against what the notebook computed.

A reader who changes an input is told which of them no longer apply. With ``TRANCHELAB_STRICT=1``
in the environment, as when the book is tested, built or refreshed, the same miss is an error.
"""

import os
import re
import textwrap
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field

from tranchelab.book.files import book_root
from tranchelab.book.ledger import MATCHES, STATUSES, Verdict, judge, published, verdict_table
from tranchelab.book.prose import Typed, chapter_text, contains, plain, with_symbols
from tranchelab.errors import InputError

HELD = re.compile(r"\[([^\[\]]*)\]")


def strict() -> bool:
    """Whether a miss is an error."""
    return os.environ.get("TRANCHELAB_STRICT", "") not in ("", "0")


@dataclass
class Topic:
    """What one block of checks quoted, compared and found wrong."""

    phrases: list[str] = field(default_factory=list)
    verdicts: list[Verdict] = field(default_factory=list)
    misses: list[str] = field(default_factory=list)
    finished: bool = False


class Checks:
    """The checks of one chapter, named as its notebook is.

    >>> checks = Checks("tranches")
    >>> with checks.on("Pricing a tranche"):
    ...     checks.says("the 7–10% tranche pays [127 bp]", 0.01274)
    ...     checks.holds("more than the index", 0.01274 > 0.006)
    """

    def __init__(self, chapter: str) -> None:
        rows = published()
        self._chapter, self._rows = chapter, rows[rows.chapter == chapter]
        self._topics: dict[str, Topic] = {}
        self._open: Topic | None = None

    @contextmanager
    def on(self, topic: str) -> Iterator[None]:
        """Run a block of checks. An error in it goes into the report, and stops no reader.

        Running the block again replaces its results, so each block needs a topic of its own.
        """
        self._open = results = self._topics[topic] = Topic()
        try:
            yield
            results.finished = True
        except Exception as error:
            if strict():
                raise
            cause = f"{type(error).__name__}: {error}"
            results.misses.append(f"The rest cannot be checked with these values ({cause}).")
        finally:
            self._open = None

    def says(self, phrase: str, *values: float) -> None:
        """Hold the bracketed numbers in a phrase from the text against ``values``, in order.

        Each value must round to the number as typed. Give per cent and basis points as decimals,
        and millions in full. In ``[about 300]`` the zeros are rounded too, by a tenth at most.
        """
        typed = [Typed.parse(text) for text in HELD.findall(phrase)]
        if not typed or len(typed) != len(values):
            raise InputError(f"{phrase!r} brackets {len(typed)} numbers for {len(values)} values")
        pairs = list(zip(typed, map(float, values), strict=True))
        right = all(number.matches(value) for number, value in pairs)
        now = ", ".join(number.write(value) for number, value in pairs)
        self._record(HELD.sub(r"\1", phrase), "" if right else f"now {now}")

    def holds(self, phrase: str, condition: object) -> None:
        """Hold a claim, quoted from the text, against a single true or false."""
        if getattr(condition, "dtype", type(condition)) not in (bool, "bool"):
            raise InputError(f"the condition for {phrase!r} is not true or false: {condition!r}")
        self._record(phrase, "" if condition else "not so now")

    def compare(
        self,
        ours: Mapping[str, float],
        differs: Mapping[str, str] | None = None,
        unexplained: Collection[str] = (),
    ) -> None:
        """Show our figures, keyed by id and in the row's unit, beside the published ones.

        Every row should be within its tolerance, except those that the chapter owns up to:
        ``differs`` gives the cause that it shows for each, and ``unexplained`` lists the rest.
        """
        from IPython.display import display

        topic, owned_up = self._topic(), {*(differs or {}), *unexplained}
        if stray := sorted(owned_up - set(ours)):
            raise InputError(f"said to differ, but not compared here: {stray}")
        if not ours:  # A reader's inputs can leave nothing to compare. The report lists the rows.
            return
        verdicts = judge(self._rows, ours, differs)
        for verdict in verdicts:
            should_match = verdict.id not in owned_up or verdict.row["must_match"] == "yes"
            if should_match and verdict.status not in MATCHES:
                topic.misses.append(f"{verdict}, so it no longer matches.")
            elif verdict.id in owned_up and verdict.status in MATCHES:
                topic.misses.append(f"{verdict}, so it no longer differs.")
        topic.verdicts += verdicts
        display(verdict_table(verdicts, distances=True))  # type: ignore[no-untyped-call]

    def report(self) -> None:
        """Say what no longer applies, or that everything does. Raises AssertionError if strict."""
        topics = self._topics.values()
        misses = {name: topic.misses for name, topic in self._topics.items() if topic.misses}
        statuses = {v.id: v.status for topic in topics for v in topic.verdicts}
        skipped = [key for key in self._rows.index if key not in statuses]
        if skipped and all(topic.finished for topic in topics):
            misses["Published figures that were never compared"] = [", ".join(skipped)]
        if strict() and (absent := self._absent_phrases()):
            misses["Checked, but not in the text"] = absent
        if misses and strict():
            raise AssertionError(f"The chapter fails its checks.\n{_listing(misses)}")
        if misses:
            print("The text was written for the inputs that the chapter came with.")
            print("With this run's values, the following no longer apply.")
            print(_listing(misses))
            return
        print(f"All {sum(len(topic.phrases) for topic in topics)} checks on the text hold.")
        if counts := Counter(statuses.values()):
            totals = ", ".join(f"{counts[s]} {s}" for s in STATUSES if counts[s])
            print(f"Published figures: {totals.replace('differs', 'differing')}.")

    def _topic(self) -> Topic:
        if self._open is None:
            raise InputError('a check belongs inside a block: `with checks.on("a topic"):`')
        return self._open

    def _record(self, phrase: str, miss: str) -> None:
        self._topic().phrases.append(phrase)
        if miss:
            self._topic().misses.append(f'"{with_symbols(plain(phrase))}": {miss}.')

    def _absent_phrases(self) -> list[str]:
        """Only the book's authors are held to this: a reader may reword a copy."""
        book = book_root() / "book"
        paths = [*book.glob(f"{self._chapter}.ipynb"), *book.glob(f"[!.]*/{self._chapter}.ipynb")]
        if len(paths) != 1:
            raise InputError(f"{book} has {len(paths)} notebooks called {self._chapter!r}")
        text = chapter_text(paths[0])
        phrases = [phrase for topic in self._topics.values() for phrase in topic.phrases]
        return [f'"{phrase}"' for phrase in phrases if not contains(text, phrase)]


def _listing(misses: Mapping[str, list[str]]) -> str:
    lines = []
    for topic, found in misses.items():
        lines += ["", topic]
        for miss in dict.fromkeys(found):
            lines += textwrap.wrap(miss, 80, initial_indent="  - ", subsequent_indent="    ")
    return "\n".join(lines)

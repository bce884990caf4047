"""The ledger must be able to fail."""

import json

import pytest

import tranchelab as tl
from tranchelab.book import Ledger, scorecard
from tranchelab.book.ledger import MIME_TYPE

ROWS = """id,chapter,source,exhibit,quantity,unit,published,tolerance,must_match,kind
a,one,A paper,Table 1,spread,bp,100,1,yes,model
b,one,A paper,Table 1,sum,bp,50,0.5,no,arithmetic
c,one,A paper,Table 2,delta,x,7,0.1,no,model
"""


@pytest.fixture(autouse=True)
def small_book(tmp_path, monkeypatch):
    (tmp_path / "data/published").mkdir(parents=True)
    (tmp_path / "book/part").mkdir(parents=True)
    (tmp_path / "data/published/one.csv").write_text(ROWS)
    (tmp_path / "_toc.yml").touch()
    monkeypatch.chdir(tmp_path / "book/part")


def statuses(shown):
    return [row["status"] for row in shown.attachments[MIME_TYPE]["rows"]]


def test_each_verdict():
    ledger = Ledger("one")
    assert statuses(ledger.compare({"a": 101, "b": 50.2})) == ["recomputed", "arithmetic"]
    shown = ledger.compare({"b": 60, "c": 8}, cause={"b": "a misprint"})
    assert statuses(shown) == ["differs", "unexplained"]


def test_a_must_match_row_raises_even_with_a_cause():
    with pytest.raises(AssertionError, match=r"a: 101\.1, not 100 ± 1"):
        Ledger("one").compare({"a": 101.1}, cause="an excuse")


@pytest.mark.parametrize("ours", [{"a": float("nan")}, {"z": 1}])
def test_nan_and_unknown_ids_are_refused(ours):
    with pytest.raises(tl.InputError):
        Ledger("one").compare(ours)


def test_a_row_cannot_be_skipped():
    ledger = Ledger("one")
    ledger.compare({"a": 100, "b": 50})
    with pytest.raises(AssertionError, match=r"never compared: \['c'\]"):
        ledger.close()


def test_the_scorecard_reads_stored_outputs(tmp_path):
    output = {"data": Ledger("one").compare({"a": 100.44, "c": 9})._repr_mimebundle_()}
    (tmp_path / "book/part/one.ipynb").write_text(json.dumps({"cells": [{"outputs": [output]}]}))
    card = scorecard()
    assert card.columns[:4].tolist() == ["id", "published", "ours", "status"]
    assert card.status.tolist() == ["recomputed", "missing", "unexplained"]
    assert card.ours[0] == 100.4

"""A check must be able to fail, and must never stop a reader."""

import json

import numpy as np
import pytest

import tranchelab as tl
from tranchelab.book import Checks, printed
from tranchelab.book.ledger import distance
from tranchelab.book.prose import Typed, contains

ROWS = """id,chapter,source,exhibit,quantity,unit,published,tolerance,must_match,kind,basis
a,one,A paper,Table 1,spread,bp,100,1,yes,model,prediction
b,one,A paper,Table 2,delta,x,7.00,0.1,no,model,fitted
"""
TEXT = "The [spread](x.md) is $127$ bp,\nand it **rises**."


@pytest.fixture(autouse=True)
def small_book(tmp_path, monkeypatch):
    (tmp_path / "data/published").mkdir(parents=True)
    (tmp_path / "book/part").mkdir(parents=True)
    (tmp_path / "data/published/one.csv").write_text(ROWS)
    cells = [{"cell_type": "markdown", "source": TEXT}]
    (tmp_path / "book/part/one.ipynb").write_text(json.dumps({"cells": cells}))
    (tmp_path / "_toc.yml").touch()
    monkeypatch.chdir(tmp_path / "book/part")


def run(spread=0.01274, rises=True, ours=None, **owned_up):
    checks = Checks("one")
    with checks.on("The price"):
        checks.says("spread is [127 bp]", spread)
        checks.holds("and it rises", rises)
        checks.compare(ours or {"a": 100.5, "b": 7.05}, **owned_up)
    checks.report()


MISSES = {
    "now 128 bp": {"spread": 0.01276},
    "now no value": {"spread": np.nan},
    '"and it rises": not so now': {"rises": np.False_},
    "printed 100, now 102.0": {"ours": {"a": 102, "b": 7}, "differs": {"a": "an excuse"}},
    "printed 7, now 8.00": {"ours": {"a": 100, "b": 8}},
    "no longer differs": {"unexplained": ["b"]},
    "never compared": {"ours": {"a": 100}},
}


def test_a_chapter_that_holds_says_so(capsys):
    run(ours={"a": 100, "b": 8}, differs={"b": "a misprint"})
    out = capsys.readouterr().out
    assert "All 2 checks" in out and "1 recomputed, 1 differing" in out


@pytest.mark.parametrize("message", MISSES)
def test_a_miss_fails_the_authors_and_is_reported_to_a_reader(message, monkeypatch, capsys):
    with pytest.raises(AssertionError, match=message):
        run(**MISSES[message])
    monkeypatch.delenv("TRANCHELAB_STRICT")
    run(**MISSES[message])
    out = capsys.readouterr().out
    assert message in out and "no longer apply" in out and "All 2" not in out


def test_a_reader_with_nothing_to_compare_is_told_which_rows_were_left(monkeypatch, capsys):
    monkeypatch.delenv("TRANCHELAB_STRICT")
    checks = Checks("one")
    with checks.on("The price"):
        checks.compare({})
    checks.report()
    out = capsys.readouterr().out
    assert "never compared\n  - a, b" in out and "Error" not in out


def test_an_error_in_a_block_stops_only_the_authors(monkeypatch, capsys):
    with pytest.raises(tl.InputError, match="our figure for a"):
        run(ours={"a": np.nan})
    monkeypatch.delenv("TRANCHELAB_STRICT")
    run(ours={"a": np.nan})
    assert "cannot be checked with these values (InputError" in capsys.readouterr().out


def test_a_wrong_number_in_the_prose_fails(tmp_path):
    notebook = tmp_path / "book/part/one.ipynb"
    notebook.write_text(notebook.read_text().replace("127", "130"))
    with pytest.raises(AssertionError, match=r"not in the text\s+- \"spread is 127 bp\""):
        run()


def test_running_a_block_again_replaces_its_results(capsys):
    checks = Checks("one")
    for rises in (False, True):
        with checks.on("The price"):
            checks.holds("it rises", rises)
            checks.compare({"a": 100, "b": 7})
    checks.report()
    assert "All 1 checks" in capsys.readouterr().out


@pytest.mark.parametrize(
    "call",
    [
        lambda checks: checks.says("no brackets"),
        lambda checks: checks.says("[1] and [2]", 1),
        lambda checks: checks.says("[many]", 1),
        lambda checks: checks.holds("a number is not a claim", 0.3),
        lambda checks: checks.holds("nor is a list", [False]),
        lambda checks: checks.compare({"a": 100}, unexplained=["b"]),
    ],
)
def test_a_check_that_could_not_fail_is_refused(call):
    checks = Checks("one")
    with pytest.raises(tl.InputError), checks.on("The price"):
        call(checks)


@pytest.mark.parametrize(
    ("typed", "inside", "outside"),
    [
        ("6.49%", 0.06494, 0.06496),
        ("−10.4%", -0.104, 0.104),
        ("1,711 bp", 0.17114, 0.17116),
        ("USD 3.2 million", 3.24e6, 3.26e6),
        ("Seven", 7, 8),
        ("127,000", 127_000.4, 127_400),
        ("about 127,000", 127_400, 127_600),
        ("about 100", 109, 111),
    ],
)
def test_a_value_must_round_to_the_typed_number(typed, inside, outside):
    assert Typed.parse(typed).matches(inside) and not Typed.parse(typed).matches(outside)


@pytest.mark.parametrize("text", ["is 127 bp", "is 1.27 bp", "is -27 bp"])
def test_part_of_a_number_is_not_the_number(text):
    assert contains("is 27 bp", "27 bp") and not contains(text, "27 bp")
    assert not contains("it is 27.5", "is 27")


def test_distance_respects_the_printed_digits():
    assert printed("a", "b").tolist() == [100, 7]
    assert distance(7.04, 7.0, 1) == "to the digit"
    found = [distance(ours, 7.0, 2) for ours in (7.04, 7.3, 6.4, 7.8)]
    assert found == ["within 2%", "within 5%", "within 10%", "further"]

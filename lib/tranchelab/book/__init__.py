"""What the chapters use to show their work: the ledger, tables, figures and the book's data."""

from tranchelab.book.files import data_path, market_quotes
from tranchelab.book.ledger import Ledger, scorecard
from tranchelab.book.sliders import slider
from tranchelab.book.style import lines, panels, tranche_colour
from tranchelab.book.tables import glue, table

__all__ = [
    "Ledger",
    "data_path",
    "glue",
    "lines",
    "market_quotes",
    "panels",
    "scorecard",
    "slider",
    "table",
    "tranche_colour",
]

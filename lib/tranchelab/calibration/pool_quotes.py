"""Quotes on the slices of one pool: its tranches, and its index."""

from collections.abc import Iterable

from tranchelab.checks import check_kind
from tranchelab.contracts.quote import Quote
from tranchelab.contracts.swaps import Index
from tranchelab.contracts.tranche import Tranche


def check_pool_quotes(quotes: Iterable[Quote]) -> None:
    """Refuse anything but quotes for tranches and indices."""
    for quote in quotes:
        check_kind(quote, "each quote", Quote, "Quote(Tranche(0.03, 0.07), running=0.0108)")
        check_kind(quote.contract, "each quoted contract", (Tranche, Index), "Tranche(0.03, 0.07)")


def quoted_strikes(quote: Quote) -> tuple[float, float]:
    """Where a quote's contract attaches and detaches. An index covers the whole pool."""
    contract = quote.contract
    return (contract.attach, contract.detach) if isinstance(contract, Tranche) else (0.0, 1.0)

"""Payments that come back."""

from datetime import date

from .book import Entry
from .dates import add_months


def monthly(first: date, payee: str, cents: int, times: int) -> list:
    """One entry a month, starting on `first`."""
    return [Entry(add_months(first, n), payee, cents) for n in range(times)]

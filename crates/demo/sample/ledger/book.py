"""Entries and their totals."""

from dataclasses import dataclass
from datetime import date


@dataclass(frozen=True)
class Entry:
    day: date
    payee: str
    cents: int


class Book:
    def __init__(self, entries=()):
        self.entries = list(entries)

    def balance(self) -> int:
        """The sum of all entries."""
        return sum(entry.cents for entry in self.entries)

    def monthly_totals(self) -> dict:
        """The sum for each month, oldest first, under keys such as "2024-03"."""
        totals = {}
        for entry in sorted(self.entries, key=lambda entry: entry.day):
            month = entry.day.strftime("%Y-%m")
            totals[month] = totals.get(month, 0) + entry.cents
        return totals

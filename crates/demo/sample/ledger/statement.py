"""Bank statements in CSV."""

import csv
from datetime import date

from .book import Book, Entry
from .money import parse_amount


def read_statement(path) -> Book:
    """Read a file with the columns date, payee and amount."""
    with open(path, newline="", encoding="utf-8") as file:
        return Book(_entry(row) for row in csv.DictReader(file))


def _entry(row) -> Entry:
    return Entry(date.fromisoformat(row["date"]), row["payee"], parse_amount(row["amount"]))

import unittest
from datetime import date

from ledger.book import Book, Entry
from ledger.money import parse_amount


def entry(day, amount):
    return Entry(date.fromisoformat(day), "Shop", parse_amount(amount))


class BookTest(unittest.TestCase):
    def test_balance_adds_income_and_spending(self):
        book = Book([entry("2024-03-01", "100.00"), entry("2024-03-02", "-12.50")])
        self.assertEqual(book.balance(), 8750)

    def test_months_come_oldest_first(self):
        book = Book([entry("2024-04-01", "1.00"), entry("2024-03-09", "2.00"), entry("2024-03-01", "3.00")])
        self.assertEqual(list(book.monthly_totals().items()), [("2024-03", 500), ("2024-04", 100)])

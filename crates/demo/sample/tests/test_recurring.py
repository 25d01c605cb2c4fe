import unittest
from datetime import date

from ledger.recurring import monthly


class MonthlyTest(unittest.TestCase):
    def test_one_entry_a_month(self):
        entries = monthly(date(2024, 1, 5), "Rent", -95000, 3)
        self.assertEqual([entry.day.month for entry in entries], [1, 2, 3])

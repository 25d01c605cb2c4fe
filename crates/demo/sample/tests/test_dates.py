import unittest
from datetime import date

from ledger.dates import add_months


class AddMonthsTest(unittest.TestCase):
    def test_crosses_the_new_year(self):
        self.assertEqual(add_months(date(2024, 11, 15), 3), date(2025, 2, 15))

    def test_keeps_a_late_day_of_the_month(self):
        self.assertEqual(add_months(date(2024, 3, 30), 1), date(2024, 4, 30))

import unittest

from ledger.tax import tax_on


class TaxTest(unittest.TestCase):
    def test_whole_rate(self):
        self.assertEqual(tax_on(5000, "20"), 1000)

    def test_fractional_rate(self):
        self.assertEqual(tax_on(2000, "7.5"), 150)

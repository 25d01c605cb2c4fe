import unittest

from ledger.money import format_amount, parse_amount


class MoneyTest(unittest.TestCase):
    def test_parses_thousands(self):
        self.assertEqual(parse_amount("1,204.50"), 120450)

    def test_parses_a_negative_amount(self):
        self.assertEqual(parse_amount("-0.05"), -5)

    def test_refuses_words_and_parts_of_a_cent(self):
        for text in ("ten", "1.005"):
            with self.assertRaises(ValueError):
                parse_amount(text)

    def test_formats_thousands(self):
        self.assertEqual(format_amount(120450), "1,204.50")

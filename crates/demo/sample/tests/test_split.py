import unittest

from ledger.split import split_evenly


class SplitTest(unittest.TestCase):
    def test_equal_shares(self):
        self.assertEqual(split_evenly(9000, 3), [3000, 3000, 3000])

    def test_needs_somebody_to_pay(self):
        with self.assertRaises(ValueError):
            split_evenly(9000, 0)

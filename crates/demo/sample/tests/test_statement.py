import tempfile
import unittest
from datetime import date
from pathlib import Path

from ledger.book import Entry
from ledger.statement import read_statement


def read(content):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "statement.csv")
        path.write_bytes(content)
        return read_statement(path).entries


class StatementTest(unittest.TestCase):
    def test_reads_a_row(self):
        entries = read("date,payee,amount\n2024-03-01,Café,-3.80\n".encode())
        self.assertEqual(entries, [Entry(date(2024, 3, 1), "Café", -380)])

    def test_reads_a_quoted_amount(self):
        entries = read(b'date,payee,amount\n2024-03-28,Salary,"2,100.00"\n')
        self.assertEqual(entries[0].cents, 210000)

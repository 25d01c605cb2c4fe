"""The command line."""

import argparse

from .money import format_amount
from .statement import read_statement


def main():
    parser = argparse.ArgumentParser(prog="ledger")
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("report", help="print monthly totals").add_argument("statement")
    book = read_statement(parser.parse_args().statement)
    for month, total in book.monthly_totals().items():
        print(f"{month} {format_amount(total):>12}")
    print(f"balance {format_amount(book.balance()):>12}")


if __name__ == "__main__":
    main()

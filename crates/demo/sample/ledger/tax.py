"""Sales tax."""

from decimal import Decimal


def tax_on(cents: int, percent: str) -> int:
    """The tax on an amount, at a rate such as "7.5"."""
    exact = cents * Decimal(percent) / 100
    return int(exact)

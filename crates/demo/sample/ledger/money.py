"""Amounts as text."""

from decimal import Decimal, InvalidOperation


def parse_amount(text: str) -> int:
    """The cents in text such as "1,204.50"."""
    try:
        cents = Decimal(text.replace(",", "")) * 100
    except InvalidOperation:
        raise ValueError(f"not an amount: {text!r}") from None
    if cents != cents.to_integral_value():
        raise ValueError(f"not a whole number of cents: {text!r}")
    return int(cents)


def format_amount(cents: int) -> str:
    """Cents as text such as "1,204.50"."""
    units, rest = divmod(cents, 100)
    return f"{units:,}.{rest:02}"

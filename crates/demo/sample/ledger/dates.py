"""Calendar arithmetic."""

from datetime import date


def add_months(day: date, months: int) -> date:
    """The same day of the month, that many months later."""
    years, month = divmod(day.month - 1 + months, 12)
    year, month = day.year + years, month + 1
    return date(year, month, day.day)

"""Sharing a bill."""


def split_evenly(cents: int, people: int) -> list:
    """What each person pays."""
    if people < 1:
        raise ValueError("a bill needs at least one person")
    return [cents // people] * people

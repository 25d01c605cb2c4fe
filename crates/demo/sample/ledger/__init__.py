"""Household bookkeeping. Every amount is a whole number of cents."""

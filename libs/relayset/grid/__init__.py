"""The case, faults, settings and findings, as plain data. Only the names in `__all__` are public."""

from relayset.grid._case import Case
from relayset.grid._faults import BusFaults
from relayset.grid._problems import InputError, Problem

__all__ = ["BusFaults", "Case", "InputError", "Problem"]

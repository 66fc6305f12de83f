"""The fault engine. Only the names in `__all__` are public."""

from relayset.shortcircuit._buses import bus_faults

__all__ = ["bus_faults"]

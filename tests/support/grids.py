"""Seeded generators of small cases, shaped as JSON: `parse_case(random_network(7))`."""

from tests.support._protected import SHAPES, protected_grid
from tests.support._random_network import random_network

__all__ = ["SHAPES", "protected_grid", "random_network"]

"""One sequence network as branches: what each joins, and the admittances among them, per unit on 100 MVA."""

from collections.abc import Mapping, Sequence
from typing import TypeAlias

import numpy as np

Sparse: TypeAlias = list[tuple[int, complex]]
End: TypeAlias = tuple[str, str]  # an element and one of its buses


class Branches:
    """A branch's voltage is the weighted sum of its terminals' voltages, and each terminal carries its current
    with the same weight. Beside them stands a plain graph, for finding islands and cuts."""

    def __init__(self, node: Mapping[str, int], nodes: int) -> None:
        self.node = node
        self.earth = nodes
        self.vertices = nodes + 1
        self.incidence: list[Sparse] = []  # each branch's nodes
        self.admittance: list[Sparse] = []  # each branch's row
        self.terminals: dict[End, Sparse] = {}  # each terminal's branches
        self.edges: list[tuple[int, int]] = []
        self.edge_of: dict[End, int] = {}
        self.transforms = False  # some weight is not 1, so that a loop may hold an island's voltage

    def shunt(self, element: str, bus: str, z: complex) -> None:
        branch, node = len(self.incidence), self.node[bus]
        self.incidence.append([(node, 1)])
        self.admittance.append([(branch, 1 / z)])
        self.terminals[element, bus] = [(branch, 1)]
        self.join(node, self.earth, (element, bus))

    def series(self, element: str, one: str, other: str, z: complex) -> int:
        branch, a, b = len(self.incidence), self.node[one], self.node[other]
        self.incidence.append([(a, 1), (b, -1)])
        self.admittance.append([(branch, 1 / z)])
        self.terminals[element, one] = [(branch, 1)]
        self.terminals[element, other] = [(branch, -1)]
        self.join(a, b, (element, one), (element, other))
        return branch

    def weighted(self, element: str, weights: Mapping[str, float]) -> int:
        """A branch that `couple` must give an impedance. With no weights it is a closed loop of its own."""
        branch = len(self.incidence)
        self.incidence.append([(self.node[bus], weight) for bus, weight in weights.items()])
        self.admittance.append([])
        for bus, weight in weights.items():
            self.terminals.setdefault((element, bus), []).append((branch, weight))
        return branch

    def couple(self, branches: Sequence[int], impedance: Sequence[Sequence[complex]]) -> None:
        """Set the whole impedance matrix of a group of branches."""
        inverse = [[1 / impedance[0][0]]] if len(branches) == 1 else np.linalg.inv(np.array(impedance)).tolist()
        for branch, row in zip(branches, inverse, strict=True):
            self.admittance[branch] = list(zip(branches, row, strict=True))

    def vertex(self) -> int:
        self.vertices += 1
        return self.vertices - 1

    def join(self, a: int, b: int, *ends: End) -> None:
        for end in ends:
            self.edge_of[end] = len(self.edges)
        self.edges.append((a, b))

"""A linear circuit in kV, kA and ohms, solved by modified nodal analysis and a pseudo-inverse.

Every branch current is an unknown, so an impedance may be zero or negative. Parts with no path to
earth are not looked for in the topology: they show as the null space of the matrix.
"""

from collections.abc import Hashable, Iterable
from functools import cached_property

import numpy as np

EARTH = None
NEGLIGIBLE = 1e-7  # in a vector of unit length

_RANK_TOLERANCE = 1e-12
_SCALE_MVA = 30.0


class Circuit:
    """Add nodes and branches, then ask. An answer is one vector, indexed by what `node` and `branch` return."""

    def __init__(self) -> None:
        self.nodes: dict[Hashable, int] = {}
        self._scale: list[float] = []  # each unknown's usual size, which only conditions the matrix
        self._entries: list[tuple[int, int, complex]] = []
        self._emf: dict[int, complex] = {}
        self._ties: list[tuple[int, int]] = []

    def node(self, name: Hashable, kv: float) -> int:
        if name not in self.nodes:
            self.nodes[name] = len(self._scale)
            self._scale.append(kv)
        return self.nodes[name]

    def branch(self, ends: Iterable[tuple[int | None, complex]], ohm: complex, kv: float, emf_kv: complex = 0) -> int:
        """Add the equation Σ ratio · V(node) = ohm · I + emf. Each node gives conj(ratio) · I."""
        row = len(self._scale)
        self._scale.append(_SCALE_MVA / kv)
        for node, ratio in ends:
            if node is not EARTH:
                self._entries += [(row, node, ratio), (node, row, ratio.conjugate())]
        self._entries.append((row, row, -ohm))
        self._emf[row] = emf_kv
        return row

    def series(self, a: int | None, b: int | None, ohm: complex, kv: float, emf_kv: complex = 0) -> int:
        """A plain branch, whose current runs from `a` to `b`."""
        return self.branch([(a, 1), (b, -1)], ohm, kv, emf_kv)

    def couple(self, one: int, other: int, ohm: complex) -> None:
        self._entries += [(one, other, -ohm), (other, one, -ohm)]

    def tie(self, a: int | None, b: int | None) -> None:
        """A conductor that carries no current, but keeps two floating nodes at one voltage."""
        if a is not EARTH and b is not EARTH:
            self._ties.append((a, b))

    @cached_property
    def _factors(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Two factors of the pseudo-inverse, and the scaled null space in columns."""
        scale = np.array(self._scale)
        matrix = np.zeros((len(scale), len(scale)), complex)
        for row, column, value in self._entries:
            matrix[row, column] += value
        left, sizes, right = np.linalg.svd(scale[:, None] * matrix * scale)
        kept = sizes > _RANK_TOLERANCE * sizes[0]
        null = right[~kept].conj().T
        for a, b in self._ties:
            if min(np.linalg.norm(null[a]), np.linalg.norm(null[b])) > NEGLIGIBLE:
                null = _holding_at_zero(null, null[a] - null[b])
        return scale[:, None] * right[kept].conj().T / sizes[kept], left[:, kept].conj().T * scale, null

    def driven(self) -> np.ndarray:
        """The state that the EMFs alone produce."""
        outer, inner, _ = self._factors
        return outer @ (inner[:, list(self._emf)] @ np.array(list(self._emf.values()), complex))

    def floats(self, node: int) -> bool:
        return bool(np.linalg.norm(self._factors[2][node]) > NEGLIGIBLE)

    def drawing(self, node: int) -> np.ndarray:
        """The change when 1 kA is drawn from a node that has a path to earth."""
        outer, inner, _ = self._factors
        return -outer @ inner[:, node]

    def displacing(self, node: int) -> np.ndarray:
        """The change when a floating node is raised by 1 kV."""
        null = self._factors[2]
        change = np.array(self._scale) * (null @ null[node].conj())
        return change / change[node]

    def settle(self, change: np.ndarray, fixed: int, nodes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Which of `nodes` stay arbitrary once node `fixed` is known, and `change` with those nearest to zero."""
        null, scale = self._factors[2], np.array(self._scale)
        null = _holding_at_zero(null, null[fixed])
        arbitrary = np.linalg.norm(null[nodes], axis=1) > NEGLIGIBLE
        if arbitrary.any():
            shift = np.linalg.lstsq(null[nodes], (change / scale)[nodes], rcond=NEGLIGIBLE)[0]
            change = change - scale * (null @ shift)
        return arbitrary, change


def _holding_at_zero(null: np.ndarray, quantity: np.ndarray) -> np.ndarray:
    """The part of a null space that leaves one quantity unchanged."""
    size = np.linalg.norm(quantity)
    return null if size < NEGLIGIBLE else null - np.outer(null @ quantity.conj(), quantity) / size**2

"""Chosen entries of the inverse of a sparse complex symmetric matrix, from its L·D·Lᵀ factors."""

from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csc_array
from scipy.sparse.linalg import splu

from relayset.phasor._components import Phasors

Indices: TypeAlias = NDArray[np.int64]


class _Lower(NamedTuple):
    """L below its diagonal, by columns. Each pair (left, right) of one column's entries meets at the entry `cross`."""

    starts: Indices
    rows: Indices
    values: Phasors
    left: Indices
    right: Indices
    cross: Indices  # past the last entry, it counts along the diagonal


class SparseInverse:
    """The dense inverse is never formed. Raises `ArithmeticError` for a matrix that needs pivoting."""

    def __init__(self, matrix: "csc_array[np.complex128]") -> None:
        self._size = matrix.shape[0]
        try:
            self._lu = splu(
                matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=0.0, relax=1, panel_size=1, options={"SymmetricMode": True}
            )
        except RuntimeError as error:
            raise ArithmeticError("the admittance matrix is singular") from error
        if not np.array_equal(self._lu.perm_r, self._lu.perm_c):
            raise ArithmeticError("the admittance matrix has a zero pivot")
        self._position: list[int] = self._lu.perm_c.tolist()
        self._paths: dict[int, tuple[Indices, Phasors]] = {}

    def solve(self, injected: Phasors) -> Phasors:
        return np.asarray(self._lu.solve(injected), complex)

    def diagonal(self) -> Phasors:
        """Takahashi's recurrence, taking all the columns at one depth of the elimination tree together."""
        lower, depth = self._lower, np.array(self._depth)
        entries = len(lower.rows)
        columns = np.repeat(np.arange(self._size), np.diff(lower.starts))
        found = np.concatenate([np.zeros(entries, complex), 1 / self._pivots])
        levels = np.arange(1, depth.max() + 2)
        by_entry = np.argsort(depth[columns], kind="stable")
        by_pair = np.argsort(depth[columns[lower.left]], kind="stable")
        entry_bounds = np.searchsorted(depth[columns][by_entry], levels)
        pair_bounds = np.searchsorted(depth[columns[lower.left]][by_pair], levels)
        left, cross, factor = lower.left[by_pair], lower.cross[by_pair], lower.values[lower.right[by_pair]]
        for (a, b), (c, d) in zip(pairwise(pair_bounds), pairwise(entry_bounds), strict=True):
            np.subtract.at(found, left[a:b], found[cross[a:b]] * factor[a:b])
            here = by_entry[c:d]
            np.subtract.at(found, entries + columns[here], lower.values[here] * found[here])
        return found[entries + self._lu.perm_c]

    def block(self, nodes: Sequence[int]) -> Phasors:
        """The entries among a few nodes. The work follows the depth of the elimination tree, not the size."""
        if not nodes:
            return np.zeros((0, 0), complex)
        paths = [self._path(self._position[node]) for node in nodes]
        ancestors, rows = np.unique(np.concatenate([path for path, _ in paths]), return_inverse=True)
        columns = np.repeat(np.arange(len(nodes)), [len(path) for path, _ in paths])
        solved = np.zeros((len(ancestors), len(nodes)), complex)
        solved[rows, columns] = np.concatenate([values for _, values in paths])
        block: Phasors = (solved.T / self._pivots[ancestors]) @ solved
        return block

    def _path(self, column: int) -> tuple[Indices, Phasors]:
        """One column of the inverse of L. It is zero but for the column's ancestors, listed from the root."""
        if column in self._paths:
            return self._paths[column]
        lower, missing = self._lower, []
        here = column
        while here >= 0 and here not in self._paths:
            missing.append(here)
            here = self._parent[here]
        for here in reversed(missing):
            values = np.zeros(self._depth[here] + 1, complex)
            values[-1] = 1
            for entry in range(lower.starts[here], lower.starts[here + 1]):
                above = self._paths[lower.rows[entry]][1]
                values[: len(above)] -= lower.values[entry] * above
            parent = self._parent[here]
            self._paths[here] = (np.append(self._paths[parent][0], here) if parent >= 0 else np.array([here]), values)
        return self._paths[column]

    @cached_property
    def _pivots(self) -> Phasors:
        return np.asarray(self._lu.U.diagonal(), complex)

    @cached_property
    def _lower(self) -> _Lower:
        size, factor = self._size, self._lu.L.tocoo()
        below = factor.row > factor.col
        keys = factor.col[below].astype(np.int64) * size + factor.row[below]
        values = np.asarray(factor.data[below], complex)
        while True:
            order = np.argsort(keys)
            keys, values = keys[order], values[order]
            columns, rows = np.divmod(keys, size)
            starts = np.searchsorted(columns, np.arange(size + 1))
            counts = np.diff(starts)[columns]
            left = np.repeat(np.arange(len(keys)), counts)
            right = np.arange(len(left)) + np.repeat(starts[columns] - np.cumsum(counts) + counts, counts)
            wanted = np.minimum(rows[left], rows[right]) * size + np.maximum(rows[left], rows[right])
            cross = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
            # SciPy leaves out entries that cancel to exactly zero, and the recurrence needs their places.
            dropped = np.unique(wanted[(left != right) & (keys[cross] != wanted)])
            if not len(dropped):
                return _Lower(starts, rows, values, left, right, np.where(left == right, len(keys) + rows[left], cross))
            keys, values = np.concatenate([keys, dropped]), np.concatenate([values, np.zeros(len(dropped))])

    @cached_property
    def _parent(self) -> list[int]:
        starts, rows = self._lower.starts, np.append(self._lower.rows, -1)
        parent: list[int] = np.where(np.diff(starts) > 0, rows[starts[:-1]], -1).tolist()
        return parent

    @cached_property
    def _depth(self) -> list[int]:
        depth = [0] * self._size
        for column, parent in zip(range(self._size - 1, -1, -1), reversed(self._parent), strict=True):
            if parent >= 0:
                depth[column] = depth[parent] + 1
        return depth

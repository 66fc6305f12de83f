"""Open every loop of a directed graph at the least cost: a minimum feedback arc set."""

from collections.abc import Hashable, Mapping
from itertools import pairwise
from typing import TypeVar

import networkx as nx
import numpy as np

Node = TypeVar("Node", bound=Hashable)

_MOST_EXACT_EDGES = 300
_MOST_EXACT_ROUNDS = 12


def open_loops(costs: Mapping[tuple[Node, Node], float]) -> set[tuple[Node, Node]]:
    """Exact for a tangle of up to 300 edges, as far as 12 rounds get; beyond that, no edge is opened needlessly.

    The answer depends on the order of `costs` only where costs tie.
    """
    number = {node: k for k, node in enumerate(dict.fromkeys(node for edge in costs for node in edge))}
    names = list(number)
    priced = {(number[a], number[b]): cost for (a, b), cost in costs.items()}
    part = {
        node: k for k, nodes in enumerate(nx.strongly_connected_components(nx.DiGraph(list(priced)))) for node in nodes
    }
    tangles: dict[int, dict[tuple[int, int], float]] = {}
    for (a, b), cost in priced.items():
        if part[a] == part[b]:
            tangles.setdefault(part[a], {})[a, b] = cost
    return {(names[a], names[b]) for tangle in tangles.values() for a, b in _untangle(tangle)}


def _untangle(costs: dict[tuple[int, int], float]) -> set[tuple[int, int]]:
    if len(costs) == len({a for a, _ in costs}):  # one plain loop
        return {min(costs, key=costs.__getitem__)}
    opened: set[tuple[int, int]] = set()
    loops: list[list[tuple[int, int]]] = []
    for _ in range(_MOST_EXACT_ROUNDS if len(costs) <= _MOST_EXACT_EDGES else 0):
        left = _shortest_loops([edge for edge in costs if edge not in opened])
        if not left:
            return opened
        loops += left
        opened = _cheapest_cover(costs, loops)
    return _greedy(costs, opened)


def _shortest_loops(edges: list[tuple[int, int]]) -> list[list[tuple[int, int]]]:
    """A shortest loop through each edge that is on one."""
    graph = nx.DiGraph(edges)
    found: dict[frozenset[tuple[int, int]], list[tuple[int, int]]] = {}
    for a, b in edges:
        try:
            loop = [(a, b), *pairwise(nx.shortest_path(graph, b, a))]
        except nx.NetworkXNoPath:
            continue
        found.setdefault(frozenset(loop), loop)
    return list(found.values())


def _cheapest_cover(costs: dict[tuple[int, int], float], loops: list[list[tuple[int, int]]]) -> set[tuple[int, int]]:
    from scipy.optimize import Bounds, LinearConstraint, milp  # slow to import, and most grids never need it

    column = {edge: k for k, edge in enumerate(costs)}
    matrix = np.zeros((len(loops), len(costs)))
    for row, loop in enumerate(loops):
        matrix[row, [column[edge] for edge in loop]] = 1
    result = milp(
        list(costs.values()),
        integrality=np.ones(len(costs), int),
        bounds=Bounds(0, 1),
        constraints=LinearConstraint(matrix, lb=1),
        options={"mip_rel_gap": 0.0, "node_limit": 2000},
    )
    return set() if result.x is None else {edge for edge, taken in zip(costs, result.x, strict=True) if taken > 0.5}


def _greedy(costs: dict[tuple[int, int], float], doubtful: set[tuple[int, int]]) -> set[tuple[int, int]]:
    """Keep edges, the dearest first and `doubtful` ones last, unless they close a loop."""
    kept: nx.DiGraph[int] = nx.DiGraph()
    kept.add_nodes_from(a for a, _ in costs)
    opened = set()
    for a, b in sorted(costs, key=lambda edge: (edge in doubtful, -costs[edge])):
        if nx.has_path(kept, b, a):
            opened.add((a, b))
        else:
            kept.add_edge(a, b)
    return opened

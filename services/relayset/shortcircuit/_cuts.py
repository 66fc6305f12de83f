"""Which sets of edges cut a graph.

Each edge outside a spanning forest gets a random 64-bit label, and each edge in it the exclusive-or of the
labels of the cycles through it. Edges form a cut just when their labels cancel; the chance that others do
is 2⁻⁶⁴ a set.
"""

from collections.abc import Sequence
from random import Random


def cycle_labels(vertices: int, edges: Sequence[tuple[int, int]], random: Random) -> list[int]:
    around: list[list[tuple[int, int]]] = [[] for _ in range(vertices)]
    for edge, (a, b) in enumerate(edges):
        around[a].append((edge, b))
        around[b].append((edge, a))
    seen = [False] * vertices
    forest: dict[int, tuple[int, int]] = {}  # an edge's upper and lower vertex, parents first
    for root in range(vertices):
        if seen[root]:
            continue
        seen[root] = True
        queue = [root]
        for here in queue:
            for edge, there in around[here]:
                if not seen[there]:
                    seen[there] = True
                    forest[edge] = (here, there)
                    queue.append(there)
    labels, leaving = [0] * len(edges), [0] * vertices
    for edge, (a, b) in enumerate(edges):
        if edge not in forest:
            labels[edge] = random.getrandbits(64)
            leaving[a] ^= labels[edge]
            leaving[b] ^= labels[edge]
    for edge, (upper, lower) in reversed(forest.items()):
        labels[edge] = leaving[lower]
        leaving[upper] ^= leaving[lower]
    return labels

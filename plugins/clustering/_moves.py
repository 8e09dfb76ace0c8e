"""The two steps of Louvain's method, on a dense, symmetric matrix of modularity gains."""

from typing import Any

import numpy as np

from .._kernels.jit import jit_sums


@jit_sums
def move_nodes(gains: Any, labels: Any, order: Any) -> None:
    """Move each node to the community that gains most, until none moves.

    ties[c, u] is the gain between node u and all of community c, so a move costs two rows.
    """
    n = len(gains)
    count = min(n, labels.max() + 2)  # One more than is in use, so that a node can leave alone.
    ties, sizes = np.zeros((count, n)), np.zeros(count, np.int64)
    for u in range(n):
        sizes[labels[u]] += 1
        for v in range(n):
            ties[labels[u], v] += gains[u, v]
    moved = True
    while moved:
        moved = False
        for u in order:
            old = new = labels[u]
            best = ties[old, u] - gains[u, u] + 1e-13
            for c in range(count):
                gain = ties[c, u] if sizes[c] else 0.0  # Most are soon empty, and are not read.
                if gain > best and c != old:
                    best, new = gain, c
            if new != old:
                for v in range(n):
                    ties[new, v] += gains[u, v]
                    ties[old, v] -= gains[u, v]
                sizes[new] += 1
                sizes[old] -= 1
                labels[u], moved = new, True


@jit_sums
def merged(gains: Any, labels: Any) -> Any:
    """The gains between communities."""
    count = labels.max() + 1
    rows, out = np.zeros((count, len(gains))), np.zeros((count, count))
    for u in range(len(gains)):
        for v in range(len(gains)):
            rows[labels[u], v] += gains[u, v]
    for c in range(count):
        for v in range(len(gains)):
            out[c, labels[v]] += rows[c, v]
    return out

"""The parsimony principle: the share of shortest paths between observed perturbed pairs that cross a node.

Each pair has weight 1, split evenly among its shortest paths (Brandes, J. Math. Sociol. 25, 163, 2001).
"""

import numpy as np

from metabolomics.methods.evidence import PERTURBED, UNPERTURBED, Evidence
from metabolomics.network import Network
from metabolomics.threads import compiled, in_threads

_SETS_A_SEARCH = 32


def score(network: Network, evidence: Evidence, avoid_unperturbed: bool = False) -> np.ndarray:
    """With `avoid_unperturbed`, observed unperturbed nodes are removed first; the paper's Fig. 1B keeps them."""
    ends = evidence.states == PERTURBED
    blocked = (evidence.states == UNPERTURBED) & avoid_unperturbed
    crossings = np.empty(ends.shape)
    together = 1 if avoid_unperturbed else _SETS_A_SEARCH  # sets on the same graph share their searches

    def work(part: slice) -> None:
        for first in range(part.start, part.stop, together):
            sets = slice(first, min(first + together, part.stop))
            graph = network.adjacency.indptr, network.adjacency.indices
            crossings[sets] = _crossings(
                *graph, ends[sets].T.astype(float, order="C"), ends[sets].any(axis=0), blocked[first]
            ).T

    in_threads(work, len(ends))
    count = ends.sum(axis=1, keepdims=True)
    return np.round(crossings / np.maximum(1, count * (count - 1) / 2), 14)


@compiled
def _crossings(
    starts: np.ndarray, neighbours: np.ndarray, ends: np.ndarray, is_end: np.ndarray, blocked: np.ndarray
) -> np.ndarray:
    """`ends` is (nodes, sets), and `is_end` marks its rows that are not empty. A pair counts at its lower end."""
    size, sets = ends.shape
    total, beyond = np.zeros((size, sets)), np.zeros((size, sets))
    distance, paths, order = np.empty(size, np.int32), np.empty(size), np.empty(size, np.int32)
    on_route = np.zeros(size, np.bool_)
    for source in range(size):
        if not is_end[source]:
            continue
        distance[:] = -1
        distance[source], paths[source], order[0] = 0, 1, source
        head, tail = 0, 1
        while head < tail:
            node = order[head]
            head += 1
            for slot in range(starts[node], starts[node + 1]):
                other = neighbours[slot]
                if distance[other] < 0 and not blocked[other]:
                    distance[other], paths[other], order[tail] = distance[node] + 1, 0, other
                    tail += 1
                if distance[other] == distance[node] + 1:
                    paths[other] += paths[node]
        for rank in range(tail - 1, 0, -1):
            node = order[rank]
            is_target = is_end[node] and node > source
            if not (on_route[node] or is_target):
                continue
            for slot in range(starts[node], starts[node + 1]):
                other = neighbours[slot]
                if distance[other] == distance[node] - 1 and other != source:
                    on_route[other], share = True, paths[other] / paths[node]
                    for s in range(sets):
                        beyond[other, s] += share * (beyond[node, s] + is_target * ends[node, s])
            for s in range(sets):
                total[node, s] += ends[source, s] * beyond[node, s]
                beyond[node, s] = 0
            on_route[node] = False
    return total

"""k nearest neighbours: (perturbed + base rate) / (k + 1) over the k observed nodes that are fewest links away."""

import numpy as np

from metabolomics.methods.evidence import UNOBSERVED, Evidence
from metabolomics.network import Network
from metabolomics.options.workflow import KnnKeys
from metabolomics.threads import compiled, in_threads

DEFAULT_K = KnnKeys().k


def score(network: Network, evidence: Evidence, k: int = DEFAULT_K) -> np.ndarray:
    """Among equally near observed nodes, the order of the network's nodes decides."""
    scores, base = np.empty(evidence.states.shape), evidence.base_rate

    def work(part: slice) -> None:
        for i in range(part.start, part.stop):
            scores[i] = _shares(network.adjacency.indptr, network.adjacency.indices, evidence.states[i], k, base[i])

    in_threads(work, len(scores))
    return scores


@compiled
def _shares(starts: np.ndarray, neighbours: np.ndarray, states: np.ndarray, k: int, base: float) -> np.ndarray:
    """One breadth-first search from all observed nodes, in which a node takes and passes on its first k visitors."""
    size = len(states)
    visitors, count, perturbed = np.empty((size, k), np.int32), np.zeros(size, np.int32), np.zeros(size)
    queue = np.empty((size * k, 2), np.int32)
    head = tail = 0
    for node in range(size):
        if states[node] != UNOBSERVED:
            visitors[node, 0], count[node], perturbed[node] = node, 1, states[node]
            queue[tail, 0], queue[tail, 1] = node, node
            tail += 1
    while head < tail:
        node, origin = queue[head, 0], queue[head, 1]
        head += 1
        for slot in range(starts[node], starts[node + 1]):
            other = neighbours[slot]
            if count[other] == k:
                continue
            for earlier in range(count[other]):
                if visitors[other, earlier] == origin:
                    break
            else:
                visitors[other, count[other]] = origin
                count[other] += 1
                perturbed[other] += states[origin]
                queue[tail, 0], queue[tail, 1] = other, origin
                tail += 1
    return (perturbed + base) / (count + 1)

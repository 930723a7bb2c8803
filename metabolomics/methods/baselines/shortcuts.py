"""Quicker ways to the same scores, for the baselines that cost validation most.

Validation scores thousands of splits and shuffles of the same few nodes. So each function here works through the
network once, and returns a scorer whose evidence and scores have a column for each of `nodes` alone. Only the scores of
unobserved nodes have a meaning.
"""

from collections.abc import Callable

import numpy as np
from scipy.sparse.csgraph import connected_components, shortest_path

from metabolomics.methods.baselines import diffusion, knn, label_propagation, pagerank
from metabolomics.methods.evidence import UNOBSERVED, Evidence
from metabolomics.network import Network

Scorer = Callable[[Evidence], np.ndarray]

_MOST_NODES = 800  # beyond this, dense algebra among the measured nodes is no quicker than the sparse network
_MOST_CELLS = 10_000_000  # measured nodes times all nodes


def are_worthwhile(network: Network, nodes: np.ndarray) -> bool:
    """Whether the shortcuts are quicker than the methods themselves, for these measured nodes."""
    return len(nodes) <= _MOST_NODES and len(nodes) * len(network.nodes) <= _MOST_CELLS


def label_propagation_among(network: Network, nodes: np.ndarray) -> Scorer:
    laplacian = _reduced_laplacian(network, nodes)
    component = connected_components(network.adjacency, directed=False)[1][nodes]

    def score(evidence: Evidence) -> np.ndarray:
        base = evidence.base_rate[:, None]
        excess = np.where(evidence.states == UNOBSERVED, 0, evidence.states - base)
        for own, is_shown in zip(excess, evidence.states != UNOBSERVED, strict=True):
            is_reached = np.bincount(component, is_shown)[component] > 0
            free = np.flatnonzero(is_reached & ~is_shown)
            rows = laplacian[free]
            own[free] = np.linalg.solve(rows[:, free], -rows @ own)
        return label_propagation.with_exact_ties(base + excess)

    return score


def _reduced_laplacian(network: Network, nodes: np.ndarray) -> np.ndarray:
    """That of a weighted network of `nodes` alone, on which the harmonic solution is the same (Kron's reduction)."""
    links = network.adjacency[nodes].astype(float)
    is_other = np.ones(links.shape, bool)
    is_other[:, nodes] = False
    spread = diffusion.solve(network, 1.0, links.toarray(), is_other)
    weights = links[:, nodes].toarray() + links @ spread.T
    np.fill_diagonal(weights, 0)
    return np.diag(weights.sum(axis=1)) - weights


def pagerank_among(network: Network, nodes: np.ndarray) -> Scorer:
    """PageRank is linear in the restarts, so it is the sum of each seed's own."""
    alone = np.zeros((len(nodes), len(network.nodes)))
    alone[np.arange(len(nodes)), nodes] = 1
    of_each_seed = pagerank.visits(network, alone)[:, nodes]
    return lambda evidence: pagerank.with_exact_ties(pagerank.restarts(evidence) @ of_each_seed)


def knn_among(network: Network, nodes: np.ndarray, k: int = knn.DEFAULT_K) -> Scorer:
    distance = shortest_path(network.adjacency, unweighted=True, indices=nodes)[:, nodes]
    remoteness = distance + nodes / len(network.nodes)  # of equally near nodes, the earlier comes first

    def score(evidence: Evidence) -> np.ndarray:
        scores = np.zeros(evidence.states.shape)
        for own, states, base in zip(scores, evidence.states, evidence.base_rate, strict=True):
            is_shown = states != UNOBSERVED
            to_shown = remoteness[~is_shown][:, is_shown]
            last = min(k, is_shown.sum()) - 1
            is_near = np.isfinite(to_shown) & (to_shown <= np.partition(to_shown, last)[:, [last]])
            own[~is_shown] = (is_near @ states[is_shown].astype(float) + base) / (is_near.sum(axis=1) + 1)
        return scores

    return score


BY_METHOD: dict[str, Callable[..., Scorer]] = {
    "label_propagation": label_propagation_among,
    "pagerank": pagerank_among,
    "knn": knn_among,
}

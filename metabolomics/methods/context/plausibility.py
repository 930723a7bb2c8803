"""Whether a cohort's correlations look like metabolism at all."""

from functools import lru_cache

import numpy as np

from metabolomics.methods.context.likeness import AMONG_ALL, Likeness
from metabolomics.network import Network
from metabolomics.references.summary import Summary

LEAST_AGREEMENT = 3  # standard deviations above what shuffled names give
_LEAST_NODES, _MOST_NODES = 30, 400


@lru_cache(maxsize=1000)
def agreement(summary: Summary, network: Network) -> float:
    """How far like nodes correlate more than unlike ones, as a z-score (Mantel, Cancer Res. 27, 209, 1967).

    In a real cohort they do. They do not if its names have slipped against its rows. Infinite if it cannot be judged.
    """
    positions = network.positions(summary.compounds.index)
    rows = np.flatnonzero(positions >= 0)[:_MOST_NODES]
    if len(rows) < _LEAST_NODES:
        return np.inf
    factors = summary.factors[rows].astype(float)
    measured = _pair_effects(factors @ factors.T)
    expected = _pair_effects(Likeness(network, AMONG_ALL).between(positions[rows], positions[rows]))
    spread = np.linalg.norm(measured) * np.linalg.norm(expected) / np.sqrt(len(measured))
    return float(measured @ expected / (spread + 1e-12))


def _pair_effects(matrix: np.ndarray) -> np.ndarray:
    """Each pair once, less what its two compounds have with all others."""
    means = (matrix.sum(axis=1) - matrix.diagonal()) / (len(matrix) - 1)
    return (matrix - means - means[:, None] + means.mean())[np.triu_indices(len(matrix), 1)]

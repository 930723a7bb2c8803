"""Label propagation (Zhu and Ghahramani, 2002): each unobserved node is the mean of its neighbours."""

import numpy as np

from metabolomics.methods.baselines import diffusion
from metabolomics.methods.evidence import UNOBSERVED, Evidence
from metabolomics.network import Network


def score(network: Network, evidence: Evidence) -> np.ndarray:
    """The harmonic solution with observed nodes clamped. A component without observations gets the base rate."""
    hidden, base = evidence.states == UNOBSERVED, evidence.base_rate[:, None]
    excess = np.where(hidden, 0, evidence.states - base)
    excess += diffusion.solve(network, 1.0, (network.adjacency @ excess.T).T, hidden)
    return with_exact_ties(base + excess)


def with_exact_ties(scores: np.ndarray) -> np.ndarray:
    """Whole regions tie exactly, and the solver's last digits must not rank them."""
    return np.abs(np.round(scores, 9))

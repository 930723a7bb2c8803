"""Personalised PageRank: where a walker that restarts at the observed perturbed nodes spends its time."""

import numpy as np

from metabolomics.methods.baselines import diffusion
from metabolomics.methods.evidence import PERTURBED, Evidence
from metabolomics.network import Network

DAMPING = 0.85


def score(network: Network, evidence: Evidence) -> np.ndarray:
    """x = (1 − α) r + α A D⁻¹ x, with r uniform over the observed perturbed nodes."""
    return with_exact_ties(visits(network, restarts(evidence)))


def restarts(evidence: Evidence) -> np.ndarray:
    seeds = evidence.states == PERTURBED
    return seeds / np.maximum(1, seeds.sum(axis=1, keepdims=True))


def visits(network: Network, restarts: np.ndarray) -> np.ndarray:
    by_link = diffusion.solve(network, DAMPING, (1 - DAMPING) * restarts, np.ones(restarts.shape, bool))
    return by_link * np.maximum(1, network.degrees)


def with_exact_ties(scores: np.ndarray) -> np.ndarray:
    """The solver's last digits must not rank nodes that lie alike."""
    return np.abs(np.round(scores, 13))

"""A node's number of links. It ignores the states: a method that cannot beat it has learned nothing from them."""

import numpy as np

from metabolomics.methods.evidence import Evidence
from metabolomics.network import Network


def score(network: Network, evidence: Evidence) -> np.ndarray:
    return np.tile(network.degrees.astype(float), (len(evidence.states), 1))

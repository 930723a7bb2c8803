"""Simulated perturbations: the paper's SI process, and sparse observations of it."""

from dataclasses import dataclass

import numpy as np

from metabolomics.errors import UserError
from metabolomics.methods.evidence import UNOBSERVED
from metabolomics.network import Network
from metabolomics.threads import compiled

_MOST_DRAWS = 100_000


@dataclass(frozen=True)
class Cascades:
    """Each array is (cascades, nodes)."""

    parents: np.ndarray  # who perturbed each node: the root has itself, an unperturbed node -1
    states: np.ndarray  # as observed

    @property
    def truth(self) -> np.ndarray:
        return self.parents >= 0


def simulate(
    network: Network, count: int, c: tuple[float, float], fraction: float, rng: np.random.Generator, bias: float = 1
) -> Cascades:
    """Spread from random roots, each spreading node with a probability drawn from the range `c`, and observe.

    A perturbed node is `bias` times as likely to be picked for observation as an unperturbed one. A draw counts only
    if it has both states among the observed nodes and among the hidden ones, for otherwise it has no AUC.
    """
    size = len(network.nodes)
    cascades = Cascades(np.empty((count, size), np.int32), np.full((count, size), UNOBSERVED, np.int8))
    for i in range(count):
        for _ in range(_MOST_DRAWS):
            parents = _spread(network.adjacency.indptr, network.adjacency.indices, float(c[0]), float(c[1]), rng)
            truth = parents >= 0
            if (total := truth.sum()) < 2:
                continue
            waits = rng.exponential(size=size) / np.where(truth, bias, 1)
            observed = np.argpartition(waits, min(size - 1, round(fraction * size)))[: round(fraction * size)]
            seen = truth[observed].sum()
            if 0 < seen < total and 0 < len(observed) - seen < size - total:
                break
        else:
            raise UserError(
                f"No usable perturbation in {_MOST_DRAWS} draws with c in {c} and a share {fraction} of {size} nodes "
                "observed. Choose a c and a fraction further from 0 and 1."
            )
        cascades.parents[i], cascades.states[i, observed] = parents, truth[observed]
    return cascades


@compiled
def _spread(
    starts: np.ndarray, neighbours: np.ndarray, low: float, high: float, rng: np.random.Generator
) -> np.ndarray:
    size = len(starts) - 1
    parents, tried = np.full(size, -1, np.int32), np.zeros(size, np.bool_)
    root = int(rng.random() * size)
    parents[root], tried[root] = root, True
    queue = [root]
    for node in queue:
        c = low + (high - low) * rng.random()
        for neighbour in neighbours[starts[node] : starts[node + 1]]:
            if not tried[neighbour]:
                tried[neighbour] = True
                if rng.random() < c:
                    parents[neighbour] = node
                    queue.append(neighbour)
    return parents

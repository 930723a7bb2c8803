"""The sparse linear system behind label propagation and PageRank."""

import numpy as np

from metabolomics.methods.exposure.lanes import Ones, aligned_zeros, load, ones_for, pack, store
from metabolomics.network import Network
from metabolomics.threads import compiled, in_threads

_TOLERANCE = 1e-12


def solve(network: Network, damping: float, sources: np.ndarray, free: np.ndarray) -> np.ndarray:
    """For each set (row), x with (D − damping·A) x = sources on the `free` nodes, and 0 on the others."""
    graph, ones = (network.adjacency.indptr, network.adjacency.indices), ones_for(len(network.links))
    solution = np.empty(sources.shape)

    def work(part: slice) -> None:
        for first in range(part.start, part.stop, len(ones)):
            sets = slice(first, min(first + len(ones), part.stop))
            right, gate = (aligned_zeros(len(network.nodes), len(ones)) for _ in range(2))
            count = sets.stop - first
            right[:, :count], gate[:, :count] = (sources[sets] * free[sets]).T, free[sets].T
            solution[sets] = _conjugate_gradients(*graph, np.full((1, len(ones)), damping), right, gate, ones).T[:count]

    in_threads(work, len(sources))
    return solution


@compiled
def _conjugate_gradients(
    starts: np.ndarray, neighbours: np.ndarray, damping: np.ndarray, residual: np.ndarray, gate: np.ndarray, ones: Ones
) -> np.ndarray:
    """Preconditioned by the degrees. A lane that has converged stands still, whatever the others need."""
    size, width = residual.shape
    x, direction, image = aligned_zeros(size, width), aligned_zeros(size, width), aligned_zeros(size, width)
    degree, inverse = aligned_zeros(size, width), aligned_zeros(size, width)
    for node in range(size):
        for lane in range(width):
            degree[node, lane] = max(1, starts[node + 1] - starts[node])
            inverse[node, lane] = 1 / degree[node, lane]
    one = pack(ones)
    zero, factor = one - one, load(damping, 0, one)
    step, turn = np.zeros((1, width)), np.zeros((1, width))
    total, norm, goal = np.zeros((1, width)), np.zeros(width), np.zeros(width)
    for iteration in range(10 * size + 100):
        alpha, squares = load(step, 0, one), zero
        for node in range(size):
            store(x, node, load(x, node, one) + alpha * load(direction, node, one))
            r = load(residual, node, one) - alpha * load(image, node, one)
            store(residual, node, r)
            squares = squares + r * r * load(inverse, node, one)
        store(total, 0, squares)
        running = False
        for lane in range(width):
            if iteration == 0:
                goal[lane] = total[0, lane] * _TOLERANCE**2
            turn[0, lane] = total[0, lane] / norm[lane] if norm[lane] > goal[lane] else 0
            norm[lane] = total[0, lane]
            running |= norm[lane] > goal[lane]
        if not running:
            break
        beta, curvature = load(turn, 0, one), zero
        for node in range(size):
            downhill = load(residual, node, one) * load(inverse, node, one)
            store(direction, node, downhill + beta * load(direction, node, one))
        for node in range(size):
            around = zero
            for slot in range(starts[node], starts[node + 1]):
                around = around + load(direction, neighbours[np.uint64(slot)], one)
            own = load(direction, node, one)
            mapped = load(gate, node, one) * (load(degree, node, one) * own - factor * around)
            store(image, node, mapped)
            curvature = curvature + own * mapped
        store(total, 0, curvature)
        for lane in range(width):
            step[0, lane] = norm[lane] / total[0, lane] if norm[lane] > goal[lane] else 0
    return x

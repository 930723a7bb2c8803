"""Where nodes are drawn."""

from collections.abc import Iterator

import networkx as nx
import numpy as np
import pandas as pd
from scipy.sparse.csgraph import shortest_path

from metabolomics.network import Network

MOST_NODES = 20_000
_PIVOTS, _PIVOT_WEIGHT = 120, 4  # a link weighs 1
_ROUNDS = 80
_CORE_SHARE = 0.7  # of the nodes
_GAP_BETWEEN_COMPONENTS, _FIRST_JITTER, _LAST_JITTER = 2, 0.3, 0.12  # in links
_TINY = 1e-9
_MOST_COLUMNS, _ROWS_IN_A_COLUMN = 4, 25


def network_layout(network: Network) -> pd.DataFrame:
    """`node`, `x` and `y`, such that distances on the page follow those in the network; no rows if it is too large.

    Places are complex numbers, x + iy. Only the distances to some pivots are used, which keeps the time linear.
    """
    size, rng = len(network.nodes), np.random.default_rng(0)
    if size > MOST_NODES:
        return pd.DataFrame(columns=["node", "x", "y"])
    pivots = rng.permutation(size)[:_PIVOTS]
    distance = shortest_path(network.adjacency, directed=False, unweighted=True, indices=pivots).T
    distance[np.isinf(distance)] = distance[np.isfinite(distance)].max() + _GAP_BETWEEN_COMPONENTS
    place = _classical_scaling(distance) + _jitter(size, _FIRST_JITTER, rng)
    place = _rim_drawn_in(_with_less_stress(place, network, pivots, distance))
    place += _jitter(size, _LAST_JITTER, rng)
    return pd.DataFrame({"node": network.nodes, "x": place.real.round(2), "y": place.imag.round(2)})


def _classical_scaling(distance: np.ndarray) -> np.ndarray:
    squares = distance**2 - (distance**2).mean(axis=0)
    axes = np.linalg.svd(squares - squares.mean(axis=1, keepdims=True), full_matrices=False)[0]
    return (axes[:, 0] + 1j * axes[:, 1]) * np.sqrt(len(distance)) * distance.mean() / 2


def _jitter(size: int, spread: float, rng: np.random.Generator) -> np.ndarray:
    """Or a hub's leaves would lie on one spot."""
    return rng.normal(size=(size, 2)) @ [spread, spread * 1j]


def _with_less_stress(place: np.ndarray, network: Network, pivots: np.ndarray, distance: np.ndarray) -> np.ndarray:
    """Stress majorisation: each node moves halfway to the mean of where its links and the pivots would have it."""
    own, other = np.concatenate([network.links, network.links[:, ::-1]]).T
    weight = np.where(distance > 0, _PIVOT_WEIGHT / np.maximum(distance, 1) ** 2, 0)
    weighted_distance, total_weight = weight * distance, weight.sum(axis=1) + network.degrees
    for _ in range(_ROUNDS):
        away, along = place[:, None] - place[pivots], place[own] - place[other]
        push = weighted_distance / (np.abs(away) + _TINY)
        wanted = ((weight - push) * place[pivots]).sum(axis=1) + push.sum(axis=1) * place
        np.add.at(wanted, own, place[other] + along / (np.abs(along) + _TINY))
        place = (place + wanted / total_weight) / 2
    return place


def _rim_drawn_in(place: np.ndarray) -> np.ndarray:
    """Or a few long chains would take the page."""
    place = place - np.median(place.real) - 1j * np.median(place.imag)
    return place / np.hypot(1, np.abs(place) / np.quantile(np.abs(place), _CORE_SHARE))


def tree_layout(nodes: pd.DataFrame, links: pd.DataFrame) -> pd.DataFrame:
    """Where each node of the routes is drawn.

    The joined nodes with their `parent`, and a `column`, a `lane` within it and a `row`.

    Each node has a row to itself, with nothing to its right, so labels cannot overlap. A tree's main line runs down
    its first lane, and branches step into the next. Each tree goes below the others in the shortest column.
    """
    forest = nx.Graph(zip(links["source"], links["target"], strict=True))
    joined = nodes[nodes["node"].isin(list(forest))]
    heights = [0] * min(_MOST_COLUMNS, 1 + len(joined) // _ROWS_IN_A_COLUMN)
    places = {}
    for _, piece in joined.groupby("piece"):
        column = heights.index(min(heights))
        for node, parent, lane in _rows(forest, piece["node"].iloc[0]):
            places[node] = parent, column, lane, heights[column]
            heights[column] += 1
        heights[column] += 1
    return joined.join(pd.DataFrame(places.values(), list(places), ["parent", "column", "lane", "row"]), on="node")


def _rows(forest: nx.Graph, member: str) -> Iterator[tuple[str, str, int]]:
    """Each node of the member's tree, with its parent and its lane, from one end of the longest line."""
    root = list(nx.bfs_tree(forest, member))[-1]  # the farthest node
    tree = nx.bfs_tree(forest, root)
    sizes: dict[str, int] = {}
    for node in reversed(list(tree)):
        sizes[node] = 1 + sum(sizes[child] for child in tree[node])
    waiting = [(root, "", 0)]
    while waiting:
        node, parent, lane = waiting.pop()
        yield node, parent, lane
        largest_first = sorted(tree[node], key=lambda child: -sizes[child])
        waiting += [(child, node, lane + (number > 0)) for number, child in enumerate(largest_first)]

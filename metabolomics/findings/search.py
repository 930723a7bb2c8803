"""The search for connected groups of nodes that changed the same way.

A node gains by how far its strength exceeds a threshold, and otherwise costs. The gaining nodes are joined, cheapest
route first, while each side gains more than the route costs. That is a greedy answer to the maximum-weight connected
subgraph problem (Dittrich et al., Bioinformatics 24, i223, 2008), quick enough to repeat on every shuffle.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from metabolomics.network import Network
from metabolomics.network.route_graph import route_graph

THRESHOLD = 1.0
STATION_COST = 0.45
LEAST_SUPPORTERS, MOST_NODES = 3, 25
_LINK_COST = 0.01  # so that of equal routes the shortest is taken


@dataclass
class Group:
    """A tree on the network."""

    nodes: set[int]
    links: set[int]  # positions in `network.links`
    score: float
    supporters: int  # its nodes that gain


class Search:
    """On the links that routes may use, for one study's measured nodes."""

    def __init__(self, network: Network, measured: np.ndarray) -> None:
        size = len(network.nodes)
        self._measured = measured
        self._size = size
        self.open_links = np.flatnonzero(route_graph(network, np.isin(np.arange(size), measured)).links)
        self._ends = network.links[self.open_links].T
        tails, heads = np.concatenate([self._ends, self._ends[::-1]], axis=1)
        self._graph = sparse.csr_array((np.ones(len(tails)), (tails, heads)), shape=(size, size))
        self._link_between = {
            (a, b): link
            for a, b, link in zip(tails.tolist(), heads.tolist(), np.tile(self.open_links, 2).tolist(), strict=True)
        }

    def groups(self, strengths: np.ndarray) -> list[Group]:
        """For the measured nodes' strengths in one direction; the best first."""
        weight = np.full(self._size, -STATION_COST)
        weight[self._measured] = strengths - THRESHOLD
        gaining = np.flatnonzero(weight > 0)
        if len(gaining) < LEAST_SUPPORTERS:
            return []
        cost = np.maximum(0, -weight)
        self._graph.data = cost[self._graph.indices] + _LINK_COST
        worth = np.sort(weight[gaining])[-LEAST_SUPPORTERS:].sum()  # no route is searched that costs more
        distance, toward, source = dijkstra(
            self._graph, indices=gaining, return_predecessors=True, min_only=True, limit=worth
        )
        a, b = self._ends
        total = distance[a] + distance[b]
        bridges = np.flatnonzero((source[a] != source[b]) & (total < worth))
        bridges = bridges[np.argsort(total[bridges], kind="stable")]
        group_of = {node: Group({node}, set(), weight[node], 1) for node in gaining.tolist()}
        toward, source = toward.tolist(), source.tolist()
        for first, second in zip(a[bridges].tolist(), b[bridges].tolist(), strict=True):
            one, other = group_of[source[first]], group_of[source[second]]
            if one is not other:
                route = [*_way(first, toward)[::-1], *_way(second, toward)]
                self._join(one, other, route, cost, group_of)
        distinct = {id(group): group for group in group_of.values()}.values()
        large = [group for group in distinct if group.supporters >= LEAST_SUPPORTERS]
        return sorted(large, key=lambda group: -group.score)

    def _join(self, one: Group, other: Group, route: list[int], cost: np.ndarray, group_of: dict[int, Group]) -> None:
        new = [node for node in route if node not in one.nodes and node not in other.nodes]
        price = sum(cost[node] for node in new)
        if price >= min(one.score, other.score) or len(one.nodes) + len(other.nodes) + len(new) > MOST_NODES:
            return
        one.nodes |= {*other.nodes, *new}
        one.links |= other.links | {self._link_between[pair] for pair in pairwise(route)}
        one.score += other.score - price
        one.supporters += other.supporters
        group_of.update(dict.fromkeys([*other.nodes, *new], one))


def _way(node: int, toward: list[int]) -> list[int]:
    """From a node to the gaining node that is nearest."""
    way = [node]
    while toward[way[-1]] >= 0:
        way.append(toward[way[-1]])
    return way

"""Precision, recall and F1 of reconstructed paths against the true routes of simulated perturbations.

Usage: python benchmarks/routes.py [NETWORK...]

The true route is the part of the spreading tree that joins the observed perturbed nodes. Nodes are scored without
those, which every method has. The baselines are one shortest path for each pair, around observed unperturbed nodes: on
the whole network, and on the links that routes may use.

On a network with formulas there are two kinds of cascade. One follows carbon skeletons, as the routes assume. The other
takes any link, also through CoA or a tripeptide, where no route can follow it.
"""

import sys
from collections.abc import Iterator, Set
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order

import metabolomics as mb
from metabolomics.findings.routes import route_links
from metabolomics.network import Network
from metabolomics.network.route_graph import route_graph
from metabolomics.simulation.cascades import simulate

Links = set[tuple[int, int]]


def true_route(parents: np.ndarray, ends: np.ndarray) -> Links:
    """The links of the spreading tree that have some of the ends below them, but not all."""
    below = np.zeros(len(parents), int)
    for node in ends:
        while parents[node] != node:
            below[node] += 1
            node = parents[node]
    children = np.flatnonzero((below > 0) & (below < len(ends))).tolist()
    return {(min(child, parents[child]), max(child, parents[child])) for child in children}


def with_links(network: Network, kept: np.ndarray) -> Network:
    return replace(network, links=network.links[kept], link_notes=None)


def shortest_route(network: Network, states: np.ndarray, ends: np.ndarray) -> Links:
    keep = sparse.diags_array((states != 0) * 1.0)
    graph, links = sparse.csr_array(keep @ network.adjacency @ keep), set()
    for i, source in enumerate(ends):
        toward, seen = breadth_first_order(graph, source)[1].tolist(), set()
        for node in ends[i + 1 :].tolist():
            while toward[node] >= 0 and node not in seen:
                seen.add(node)
                links.add((min(node, toward[node]), max(node, toward[node])))
                node = toward[node]
    return links


def figures(found: Set[object], true: Set[object]) -> tuple[float, float, float]:
    """Precision, recall and F1."""
    hits = len(found & true)
    return hits / len(found) if found else np.nan, hits / len(true), 2 * hits / (len(found) + len(true))


def trials(network: Network, medium: Network, count: int = 50) -> Iterator[tuple[object, ...]]:
    """The cascades spread on `medium`, which has the network's nodes and some or all of its links."""
    mean_degree = medium.degrees[medium.degrees > 0].mean()
    for c, fraction in product((1 / (mean_degree + 0.05), 0.5), (0.1, 0.3)):
        cascades = simulate(medium, count, (c, c), fraction, np.random.default_rng(2))
        scores = mb.score_many(network, cascades.states)
        for parents, states, probabilities in zip(cascades.parents, cascades.states, scores, strict=True):
            ends = np.flatnonzero(states == 1)
            true = true_route(parents, ends)
            if between := {node for link in true for node in link} - set(ends):
                ours = set(map(tuple, np.sort(network.links[route_links(network, states, probabilities)]).tolist()))
                routes = {"paths": ours, "shortest": shortest_route(network, states, ends)}
                if not (is_open := route_graph(network, states >= 0).links).all():
                    routes["shortest, open links"] = shortest_route(with_links(network, is_open), states, ends)
                for method, found in routes.items():
                    nodes = {node for link in found for node in link} - set(ends)
                    yield method, *figures(nodes, between), *figures(found, true)


def main(paths: list[str]) -> None:
    columns = [f"{part} {figure}" for part in ("node", "link") for figure in ("precision", "recall", "F1")]
    tables = {}
    for path in [None, *paths]:
        network = mb.load_network(path)
        media = {"any link": network}
        if not (is_open := route_graph(network, np.zeros(len(network.nodes), bool)).links).all():
            media["skeletons"] = with_links(network, is_open)
        for spread, medium in media.items():
            table = pd.DataFrame(trials(network, medium), columns=["method", *columns])
            tables[Path(path or "bundled").stem, spread] = table.groupby("method").mean()
    print(pd.concat(tables).round(2).to_string())


if __name__ == "__main__":
    main(sys.argv[1:])

from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from support import network_of, random_states

import metabolomics as mb

GRAPH = nx.Graph(nx.powerlaw_cluster_graph(60, 2, 0.2, seed=1))
NETWORK = network_of(GRAPH)
STATES = random_states(np.random.default_rng(1), 11, 60)


@pytest.mark.parametrize("avoid", [False, True])
def test_shortest_paths_against_listing_them(avoid):
    for states, scores in zip(
        STATES, mb.score_many(NETWORK, STATES, "shortest_paths", avoid_unperturbed=avoid), strict=True
    ):
        graph = GRAPH.subgraph(np.flatnonzero(states != 0)) if avoid else GRAPH
        pairs, expected = list(combinations(np.flatnonzero(states == 1), 2)), np.zeros(60)
        for pair in pairs:
            paths = list(nx.all_shortest_paths(graph, *pair)) if nx.has_path(graph, *pair) else []
            for path in paths:
                expected[path[1:-1]] += 1 / len(paths) / len(pairs)
        np.testing.assert_allclose(scores, expected, atol=1e-12)


def test_label_propagation_against_a_dense_solve():
    laplacian = nx.laplacian_matrix(GRAPH).toarray()
    for states, scores in zip(STATES, mb.score_many(NETWORK, STATES, "label_propagation"), strict=True):
        free, expected = states == -1, states.astype(float)
        expected[free] = np.linalg.solve(laplacian[free][:, free], -laplacian[free][:, ~free] @ states[~free])
        np.testing.assert_allclose(scores, expected, atol=1e-8)


def test_label_propagation_gives_an_unobserved_component_the_base_rate():
    network = network_of(nx.disjoint_union(nx.path_graph(4), nx.path_graph(2)))
    assert mb.score_many(network, [[1, 0, 0, 0, -1, -1]], "label_propagation")[0, 4:].tolist() == [0.25, 0.25]


def test_pagerank_against_networkx():
    for states, scores in zip(STATES, mb.score_many(NETWORK, STATES, "pagerank"), strict=True):
        expected = nx.pagerank(GRAPH, personalization=dict(enumerate(states == 1)), tol=1e-13, max_iter=999)
        np.testing.assert_allclose(scores, list(expected.values()), atol=1e-9)


def test_knn_against_sorted_distances():
    distances, checked = nx.floyd_warshall_numpy(GRAPH), 0
    for states, scores in zip(STATES, mb.score_many(NETWORK, STATES, "knn", k=3), strict=True):
        observed = np.flatnonzero(states >= 0)
        for node in GRAPH:
            nearest = observed[np.argsort(distances[node, observed])]
            if distances[node, nearest[2]] < distances[node, nearest[3]]:
                assert scores[node] == pytest.approx((states[nearest[:3]].sum() + states[observed].mean()) / 4)
                checked += 1
    assert checked > 100


def test_degree_ignores_the_states():
    assert (mb.score_many(NETWORK, STATES, "degree") == [degree for _, degree in GRAPH.degree]).all()

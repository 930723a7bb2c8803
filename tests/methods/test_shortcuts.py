from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from support import network_of

from metabolomics.methods.baselines import shortcuts
from metabolomics.methods.evidence import UNOBSERVED, Evidence
from metabolomics.methods.registry import METHODS

GRAPHS = {
    "loops": nx.connected_watts_strogatz_graph(150, 4, 0.2, seed=0),
    "tree": nx.barabasi_albert_graph(150, 1, seed=0),  # full of ties
    "pieces": nx.disjoint_union_all([nx.path_graph(2), nx.star_graph(5), nx.cycle_graph(7)] * 10),
}


@pytest.mark.parametrize("graph", GRAPHS)
@pytest.mark.parametrize(
    ("method", "options"), [("label_propagation", {}), ("pagerank", {}), ("knn", {}), ("knn", {"k": 2})]
)
def test_a_shortcut_gives_the_method_s_own_scores(graph, method, options):
    network, rng = network_of(GRAPHS[graph]), np.random.default_rng(0)
    nodes = np.sort(rng.permutation(len(network.nodes))[:50])
    is_shown = rng.permuted(np.arange(50) < np.arange(2, 50)[:, None], axis=1)
    among = Evidence(np.where(is_shown, rng.random(is_shown.shape) < 0.4, UNOBSERVED).astype(np.int8))
    whole = np.full((len(is_shown), len(network.nodes)), UNOBSERVED, np.int8)
    whole[:, nodes] = among.states
    expected = METHODS[method].score(network, replace(among, states=whole), **options)[:, nodes]
    found = shortcuts.BY_METHOD[method](network, nodes, **options)(among)
    np.testing.assert_allclose(found[~is_shown], expected[~is_shown], rtol=0, atol=2e-9)
    assert np.ptp(expected[~is_shown]) > 0.05

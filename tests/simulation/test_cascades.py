import networkx as nx
import numpy as np
import pytest
from support import network_of

from metabolomics import UserError
from metabolomics.network.random_graphs import model_network
from metabolomics.simulation.cascades import simulate
from metabolomics.simulation.experiments import run_setting


def test_each_node_gets_one_attempt_in_all():
    """In a complete graph the root tries everyone, so nobody else ever spreads and the size is binomial."""
    cascades = simulate(network_of(nx.complete_graph(101)), 300, (0.3, 0.3), 0.3, np.random.default_rng(0))
    assert all(len(set(parents[parents >= 0])) == 1 for parents in cascades.parents)
    sizes = cascades.truth.sum(axis=1) - 1
    assert (sizes.mean(), sizes.var()) == (pytest.approx(30, abs=1), pytest.approx(21, abs=5))
    varied = simulate(network_of(nx.complete_graph(101)), 300, (0.2, 0.8), 0.3, np.random.default_rng(0))
    assert varied.truth.sum(axis=1).std() == pytest.approx(18, abs=2)


def test_observations_are_true_of_both_kinds_and_biased_on_request():
    network = model_network("scale_free", 1, nodes=200)
    fair, biased = (simulate(network, 50, (0.5, 0.5), 0.1, np.random.default_rng(0), bias) for bias in (1, 8))
    seen = fair.states >= 0
    assert set(seen.sum(axis=1)) == {20}
    assert np.array_equal(fair.states[seen], fair.truth[seen])
    for kind in (fair.states == 1, fair.states == 0, fair.truth & ~seen):
        assert kind.any(axis=1).all()
    assert (biased.states == 1).sum() > 1.5 * (fair.states == 1).sum()


def test_an_impossible_setting_ends():
    with pytest.raises(UserError, match="No usable perturbation"):
        simulate(network_of(nx.path_graph(9)), 1, (0, 0), 0.5, np.random.default_rng(0))


def test_exposure_beats_shortest_paths_and_context_keeps_up():
    results = run_setting(model_network("erdos_renyi", 1, nodes=400), "low_c", [0.2], 60, seed=1).set_index("method")
    assert results["auc"]["exposure"] > max(0.85, results["auc"]["shortest_paths"] + 0.2)
    assert results["behind"]["context"] < 0.01

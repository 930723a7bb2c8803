from itertools import product

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from support import network_of, random_states

import metabolomics as mb
from metabolomics.methods import exposure


def enumerate_tree(tree, states, eta):
    """The chance that a node is open and joined to an observed perturbed node through open nodes."""
    hidden, seeds = np.flatnonzero(states == -1), set(np.flatnonzero(states == 1))
    chance = np.zeros(len(states))
    for is_open in product([False, True], repeat=len(hidden)):
        weight = np.prod(np.where(is_open, eta, 1 - eta))
        for part in nx.connected_components(tree.subgraph(seeds | set(hidden[list(is_open)]))):
            chance[list(part)] += weight * bool(part & seeds)
    return chance


def equations_as_printed(graph, states):
    psi, eta = {(i, k): 1.0 for i in graph for k in graph[i]}, 0.5

    def unperturbed(i, without=None):
        calm = np.prod([psi[j, i] for j in graph[i] if j != without])
        return 1 - states[i] if states[i] >= 0 else calm + (1 - eta) * (1 - calm)

    for sweep in range(3000):
        before, psi = eta, {(i, k): unperturbed(i, k) for i, k in psi}
        exposed = np.array([1 - np.prod([psi[j, i] for j in graph[i]]) for i in graph])
        perturbed = np.array([1 - unperturbed(i) for i in graph])
        eta = max(0.001, perturbed @ exposed / exposed.sum())
        if sweep > 40 and abs(eta - before) < 1e-10:
            return perturbed, eta
    raise AssertionError("the reference did not converge")


@pytest.mark.parametrize("seed", range(8))
def test_exact_on_trees(seed):
    tree, rng = nx.random_labeled_tree(12, seed=seed), np.random.default_rng(seed)
    states, eta = rng.permutation([1, 1, 0] + [-1] * 9), rng.uniform(0.05, 0.95)
    scores = mb.score_many(network_of(tree), [states], eta=eta)[0]
    np.testing.assert_allclose(scores, enumerate_tree(tree, states, eta), atol=1e-9)


@pytest.mark.parametrize("seed", range(4))
def test_same_fixed_point_as_the_printed_equations_on_loopy_graphs(seed):
    graph = nx.powerlaw_cluster_graph(40, 2, 0.3, seed=seed)
    states = random_states(np.random.default_rng(seed), 1, 40, observed=0.4)
    fit, (scores, eta) = exposure.fit(network_of(graph), states), equations_as_printed(graph, states[0])
    np.testing.assert_allclose(fit.scores[0], scores, atol=1e-5)
    assert fit.eta[0] == pytest.approx(eta, abs=1e-5)


def gap_to_equation_6(network, states, eta):
    exposed = exposure.fit(network, states[None], eta, clamped=False).scores[0] / eta
    return np.where(states < 0, eta * exposed, states) @ exposed / exposed.sum() - eta


@pytest.mark.parametrize(
    ("graph", "observed"),
    [(nx.cycle_graph(60), 0.4), (nx.karate_club_graph(), 0.4), (nx.lollipop_graph(40, 60), 0.1)],
)
def test_eta_neither_crawls_nor_swings_for_long_and_ends_at_the_root(graph, observed):
    """A few of these sets would take thousands of sweeps if η were only damped."""
    network = network_of(graph)
    states = random_states(np.random.default_rng(1), 1000, len(graph), observed, perturbed=0.15)
    fit = exposure.fit(network, states)
    assert 40 < fit.sweeps.max() < 250
    for slow in np.argsort(fit.sweeps)[-20:]:
        eta = fit.eta[slow]
        assert gap_to_equation_6(network, states[slow], 1.01 * eta) < 0
        assert eta == exposure.ETA_FLOOR or gap_to_equation_6(network, states[slow], 0.99 * eta) > 0


def test_a_slow_set_gets_the_same_answer_alone_as_in_company():
    network = network_of(nx.karate_club_graph())
    states = random_states(np.random.default_rng(1), 300, 34, observed=0.4, perturbed=0.15)
    together = exposure.fit(network, states)
    for slow in np.argsort(together.sweeps)[-10:]:
        assert np.array_equal(exposure.fit(network, states[[slow]]).scores[0], together.scores[slow])


def test_at_the_floor_the_user_is_told_and_distant_nodes_still_rank(caplog):
    observations = pd.DataFrame({"node": ["0", "1"], "state": [0, 1]})
    result = mb.infer(network_of(nx.path_graph(40)), observations)
    assert result.attrs == {"eta": 0.001, "converged": True}
    assert "floor" in caplog.text
    np.testing.assert_allclose(result["score"][1:], 0.001 ** np.arange(39.0), rtol=1e-2)


def test_nothing_lights_up_without_a_route():
    graph = nx.disjoint_union(nx.path_graph(3), nx.complete_graph(8))
    scores = mb.score_many(network_of(graph), [[1, 1] + [-1] * 9])[0]
    assert scores[2] > 0.9
    assert not scores[3:].any()


def test_a_fit_that_runs_out_of_sweeps_says_so(monkeypatch, caplog):
    monkeypatch.setattr(exposure, "_MOST_SWEEPS", 2)
    result = mb.infer(network_of(nx.karate_club_graph()), pd.DataFrame({"node": [0, 1, 5], "state": [1, 1, 0]}))
    assert result.attrs["converged"] is False
    assert "did not converge" in caplog.text


@pytest.mark.parametrize("name", ["human_kegg", "ecoli_metabolic", "email_urv"])
def test_reference_answers(shared, name):
    expected = pd.read_csv(shared / f"networks/expected/{name}.tsv", sep="\t", dtype={"node": str})
    result = mb.infer(mb.load_network(shared / f"networks/{name}.tsv"), expected)
    np.testing.assert_allclose(result.set_index("node")["score"][expected["node"]], expected["probability"], atol=1e-5)
    etas = pd.read_csv(shared / "networks/expected/eta.tsv", sep="\t", index_col=0)
    assert result.attrs["eta"] == pytest.approx(etas["eta"][name], abs=1e-5)


def test_the_papers_figure_1():
    """Drawn to the caption: two equal routes from 1 to 6, each with a side route, one of which is seen unperturbed."""
    graph = nx.Graph([(3, 8), (4, 9), (13, 16)])
    for route in ([1, 2, 3, 4, 5, 6], [1, 11, 12, 13, 14, 6], [2, 7, 8, 9, 10, 5], [11, 15, 16, 17, 18, 14]):
        nx.add_path(graph, route)
    observations = pd.DataFrame({"node": [1, 6, 15, 17, 18], "state": [1, 1, 0, 0, 0]})

    def scores(method, **options):
        return mb.infer(network_of(graph), observations, method, **options).set_index(pd.Index(graph))["score"]

    paths, labels, exposed = scores("shortest_paths"), scores("label_propagation"), scores("exposure", eta=0.5)
    assert set(paths[[2, 3, 4, 5, 11, 12, 13, 14]]) == {0.5}
    assert not paths[[7, 8, 9, 10, 16]].any()
    assert set(labels[[2, 3, 4, 5, 7, 8, 9, 10]]) == {1}
    assert exposed[[3, 4]].min() > exposed[[12, 13]].max() + 0.01
    assert exposed[[2, 5, 11, 14]].tolist() == pytest.approx([0.5] * 4)  # next to a perturbed node, exposure is certain
    assert exposed[[2, 3, 4, 5]].mean() > exposed[[7, 8, 9, 10]].mean()
    assert exposed[[7, 8, 9, 10]].min() > exposed[16] > 0

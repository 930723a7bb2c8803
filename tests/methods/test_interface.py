import networkx as nx
import numpy as np
import pandas as pd
import pytest
from support import network_of, random_states

import metabolomics as mb
from metabolomics.methods.registry import METHODS

NETWORK = network_of(nx.disjoint_union(nx.karate_club_graph(), nx.empty_graph(1)))
STATES = random_states(np.random.default_rng(0), 45, 35)


@pytest.mark.parametrize("method", METHODS)
def test_a_set_scores_the_same_alone_in_company_and_on_any_threads(method, monkeypatch):
    alone = np.concatenate([mb.score_many(NETWORK, [states], method) for states in STATES])
    for threads in "125":
        monkeypatch.setenv("OMP_NUM_THREADS", threads)
        assert np.array_equal(mb.score_many(NETWORK, STATES, method), alone)
    table = pd.DataFrame({"node": NETWORK.nodes, "state": STATES[0]}).query("state >= 0")
    assert np.array_equal(mb.infer(NETWORK, table[::-1], method)["score"], alone[0])


@pytest.mark.parametrize("method", METHODS)
def test_one_sided_or_empty_observations_give_finite_scores(method):
    assert np.isfinite(mb.score_many(NETWORK, np.tile([[1], [0], [-1]], 35), method)).all()
    assert mb.score_many(NETWORK, np.empty((0, 35), np.int8), method).shape == (0, 35)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"node": ["1"]}, "add the column 'state'"),
        ({"node": ["1", "2"], "state": [1, 2]}, "row 1, column 'state'"),
        ({"node": ["1"], "state": ["up"]}, "'up'"),
        ({"node": ["1"], "state": [1], "p": [3]}, "column 'p'"),
        ({"node": ["1", "1"], "state": [1, 0]}, "rows 0 and 1"),
        ({"node": ["x"], "state": [1]}, "none of its nodes"),
    ],
)
def test_bad_observations_are_refused(table, message):
    with pytest.raises(mb.UserError, match=message):
        mb.infer(NETWORK, pd.DataFrame(table))


def test_rows_left_out_are_reported(caplog):
    result = mb.infer(NETWORK, pd.DataFrame({"node": ["1", "1", "x", "2"], "state": [1, 1, 0, None]}))
    assert result["observed"].dropna().to_dict() == {1: 1}
    assert "'x'" in caplog.text
    assert "1 repeated" in caplog.text


@pytest.mark.parametrize(
    ("states", "message"), [(STATES[0], "shape"), (STATES * 2, "Give 1, 0"), (STATES / 2, "Give 1")]
)
def test_bad_states_are_refused(states, message):
    with pytest.raises(mb.UserError, match=message):
        mb.score_many(NETWORK, states)


def test_a_misspelt_method_gets_a_hint():
    with pytest.raises(mb.UserError, match="Did you mean 'pagerank'"):
        mb.score_many(NETWORK, STATES, "page_rank")

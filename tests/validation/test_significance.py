import networkx as nx
import numpy as np
import pandas as pd
import pytest
from support import network_of

from metabolomics.methods.observations import place
from metabolomics.validation.hidden_nodes import Validation, validate
from metabolomics.validation.significance import judge
from metabolomics.validation.verdict import verdict

RNG = np.random.default_rng(0)
TRUTH = np.arange(90) < 30
SCORES, DEGREES = RNG.normal(size=90) + TRUTH, RNG.integers(1, 9, 90)


def judged(null, most=199):
    return judge(SCORES[None], DEGREES, TRUTH, np.ones((1, 90), bool), iter(null), most)


def test_the_interval_is_delongs_unless_the_null_is_wider():
    is_above = SCORES[TRUTH, None] > SCORES[~TRUTH]
    error = np.sqrt(is_above.mean(axis=1).var(ddof=1) / 30 + is_above.mean(axis=0).var(ddof=1) / 60)
    narrow, wide = [0.5] * 199, [0.4, 0.6] * 100
    for null, expected in ((narrow, error), (wide, np.std(wide[:199], ddof=1))):
        row = judged(null)
        assert row["auc"] == pytest.approx(is_above.mean())
        assert (row["high"] - row["low"]) / 2 == pytest.approx(1.96 * expected)


def test_p_stops_at_the_twentieth_permutation_that_does_as_well():
    """Besag and Clifford's p is then 20 over the permutations made so far. More are made, for the null's spread."""
    row = judged([0.5] * 5 + [1.0] * 20 + [0.5] * 174)
    assert (row["p"], row["permutations"]) == (20 / 25, 40)
    assert judged([1.0] * 3 + [0.5] * 196)["p"] == 4 / 200


@pytest.mark.parametrize(("p", "level"), [(0.05, "good"), (0.055, "none")])
def test_the_verdict_needs_a_p_of_five_percent(p, level):
    row = {"auc": 0.8, "low": 0.7, "high": 0.9, "p": p, "over_degree": 0.2, "over_low": 0.1, "over_high": 0.3}
    summary = pd.DataFrame([{"method": method, **row} for method in ("context", "degree")])
    assert verdict(Validation(pd.DataFrame(), summary, pd.DataFrame()))["level"] == level


def test_a_curves_error_is_how_far_its_mean_moves_with_the_seed():
    network = network_of(nx.barabasi_albert_graph(90, 2, seed=0))
    measured = place(network, pd.DataFrame({"node": network.nodes, "state": TRUTH * 1}))
    curves = pd.concat(validate(network, measured, {"degree": {}}, seed, 16, 19).curves for seed in range(15))
    by_fraction = curves.groupby("fraction")
    assert (by_fraction["auc"].std() / by_fraction["se"].mean()).mean() == pytest.approx(1, abs=0.25)

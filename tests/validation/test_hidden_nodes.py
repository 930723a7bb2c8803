import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import network_of

from metabolomics.methods.observations import place
from metabolomics.validation import splits
from metabolomics.validation.auc import auc, mean_roc, placements
from metabolomics.validation.hidden_nodes import Validation, fold_splits, hidden_scores, validate
from metabolomics.validation.significance import judge
from metabolomics.validation.verdict import verdict, with_references

NETWORK = network_of(nx.connected_watts_strogatz_graph(120, 4, 0.1, seed=0))
MAIN = "context"
METHODS = {MAIN: {}, "degree": {}}


def measured(states):
    return place(NETWORK, pd.DataFrame({"node": NETWORK.nodes[: 2 * len(states) : 2], "state": states}))


def test_auc_placements_and_roc_agree_with_mann_whitney():
    rng = np.random.default_rng(0)
    scores, truth, scored = rng.integers(0, 5, (1, 80)), rng.random(80) < 0.4, rng.random((1, 80)) < 0.7
    positive, negative = scores[scored & truth], scores[scored & ~truth]
    expected = stats.mannwhitneyu(positive, negative).statistic / len(positive) / len(negative)
    assert auc(scores, truth, scored)[0] == pytest.approx(expected)
    for members in (truth, ~truth):
        assert np.nanmean(placements(scores, truth, scored)[0, members]) == pytest.approx(expected)
    rates = np.linspace(0, 1, 5001)
    assert np.trapezoid(mean_roc(scores, truth, scored, rates), rates) == pytest.approx(expected, abs=1e-3)


def test_splits_are_stratified():
    truth, rng = np.arange(50) < 10, np.random.default_rng(0)
    folds = splits.by_fold(truth, 5, 3, rng)
    assert set((~folds).sum(axis=0)) == {3}
    assert set((~folds)[:, truth].sum(axis=1)) == {2}
    shown = splits.by_fraction(truth, 0.3, 4, rng)
    assert (set(shown[:, truth].sum(axis=1)), set(shown.sum(axis=1))) == ({3}, {15})


def test_a_method_sees_nothing_of_the_hidden_nodes():
    table = pd.DataFrame({"node": NETWORK.nodes[:20], "state": [0, 1] * 10, "log2fc": 1.0, "p": 0.5})
    folds = fold_splits(table["state"].to_numpy() == 1, seed=1)

    def peek(evidence):
        return (evidence.states >= 0) | np.isfinite(evidence.log2fc) | np.isfinite(evidence.p)

    assert np.array_equal(hidden_scores(peek, len(NETWORK.nodes), place(NETWORK, table), folds), folds)


def test_on_shuffled_labels_auc_is_a_half_p_is_uniform_and_the_interval_covers():
    rng = np.random.default_rng(0)
    studies = (measured(rng.permutation(60) < 25) for _ in range(150))
    rows = pd.concat(validate(NETWORK, m, {"exposure": {}}, seed, 2, 39).summary for seed, m in enumerate(studies))
    assert rows["auc"].mean() == pytest.approx(0.5, abs=0.025)
    assert stats.kstest(rows["p"], "uniform").pvalue > 0.01
    assert ((rows["low"] < 0.5) & (rows["high"] > 0.5)).mean() > 0.92


def test_a_real_cluster_is_found():
    result = validate(NETWORK, measured(np.arange(60) < 25), METHODS, seed=1, permutations=99)
    assert result.summary["p"][0] == 0.01
    assert verdict(result)["level"] == "good"
    curve = result.curves.query("method == @MAIN")["auc"].to_numpy()
    assert curve[-1] > curve[0] > 0.5


def test_the_verdict_never_follows_the_best_baseline():
    result = validate(NETWORK, measured(np.arange(60) % 2), METHODS, seed=1, permutations=39)
    result.summary.loc[result.summary["method"] == "p"] = 0.2
    result.summary.loc[result.summary["method"] == "degree", "p"] = 0.001
    assert verdict(result)["headline"].startswith("No evidence")


@pytest.mark.parametrize(
    ("auc", "over_low", "level"), [(0.8, -0.05, "hubs"), (0.8, 0.05, "good"), (0.65, 0.05, "weak")]
)
def test_the_verdict_goes_by_the_low_end_of_the_gain_over_degree(auc, over_low, level):
    row = {"auc": auc, "low": 0.6, "high": 0.9, "p": 0.01, "over_degree": 0.1, "over_low": over_low, "over_high": 0.2}
    summary = pd.DataFrame([{"method": method, **row} for method in METHODS])
    assert verdict(Validation(pd.DataFrame(), summary, pd.DataFrame()))["level"] == level


@pytest.mark.parametrize(("referenced", "without", "level"), [(3, 0.6, "weak"), (3, 0.75, "good"), (50, 0.6, "good")])
def test_references_that_inform_few_predictions_do_not_make_a_clear_signal(referenced, without, level):
    judgement = with_references({"level": "good", "headline": "", "explanation": ""}, referenced, without)
    assert judgement["level"] == level
    assert f"without references: {without:.2f}" in judgement["explanation"]


def test_too_few_gives_a_statement_and_no_number():
    result = validate(NETWORK, measured(np.arange(60) < 4), METHODS, seed=1)
    assert result.curves.empty
    assert "4 perturbed and 56 unperturbed" in verdict(result)["explanation"]


def test_an_interval_for_a_difference_of_aucs_stays_within_one():

    truth, hidden = np.arange(10) < 5, np.ones((1, 10), bool)
    scores, degrees = np.where(truth, 1.0, 0) + np.arange(10) / 100, np.array([1, 1, 1, 1, 3, 2, 4, 4, 4, 4])
    row = judge(scores[None], degrees, truth, hidden, iter(np.random.default_rng(0).random(99)), 99)
    assert (row["auc"], row["over_degree"], row["over_high"]) == (1, pytest.approx(0.96), 1)
    assert 0 < row["over_low"] < 0.96

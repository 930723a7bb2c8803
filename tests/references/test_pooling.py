import numpy as np
import pandas as pd
import pytest
from scipy import stats

from metabolomics.references import pooling
from metabolomics.references.cohort import Cohort
from metabolomics.references.summary import DESCRIPTION, summarise


def summary_of(values, keys):
    compounds = pd.DataFrame({"key": keys, **dict.fromkeys(DESCRIPTION, "")})
    return summarise(Cohort(np.arange(len(values)), values), compounds)


def alike(rng, keys, samples=500):
    return summary_of(rng.normal(size=samples) + rng.normal(0, 0.4, (len(keys), samples)), list(keys))


def test_a_summary_is_the_correlation_of_normal_scores_on_any_scale():
    rng = np.random.default_rng(0)
    values = rng.normal(size=(6, 3)) @ rng.normal(size=(3, 40)) + rng.normal(size=(6, 40))
    expected = np.corrcoef(stats.norm.ppf((stats.rankdata(values, axis=1) - 0.5) / 40))
    for form in (values, np.exp(values)):
        factors = summary_of(form, list("abcdef")).factors
        np.testing.assert_allclose(factors @ factors.T, expected, atol=1e-5)


def test_a_summary_does_not_depend_on_which_sample_is_which():
    values = np.random.default_rng(0).normal(size=(30, 12))
    keys = [f"c{number}" for number in range(30)]
    first, second = (np.abs(summary_of(own, keys).factors) for own in (values, values[:, ::-1]))
    np.testing.assert_allclose(first, second, atol=1e-5)


def test_unknown_constant_and_rare_rows_are_left_out_and_repeats_are_one_compound():
    values = np.random.default_rng(0).normal(size=(6, 20))
    values[3], values[4, 5:] = 7, np.nan
    assert summary_of(values, ["a", "a", "b", "constant", "rare", ""]).compounds.index.tolist() == ["a", "b"]
    assert summary_of(values[:, :7], list("abcdef")) is None


def test_a_chain_of_cohorts_joins_compounds_that_never_met():
    rng = np.random.default_rng(0)
    pool = pooling.pool([alike(rng, "abc"), alike(rng, "bcd"), alike(rng, "xy")])
    signed = pd.DataFrame(pool.signed, pool.compounds.index, pool.compounds.index)
    assert signed["a"]["b"] > signed["a"]["d"] > 0.2
    assert signed["a"]["x"] == 0
    assert pool.compounds["cohorts"].tolist() == [1, 2, 2, 1, 1, 1]
    assert min(np.linalg.eigvalsh(matrix).min() for matrix in (pool.signed, pool.size)) > 0


def test_opposite_movers_change_by_like_sizes():
    values = np.random.default_rng(0).normal(size=300) * [[1], [-1]]
    pool = pooling.pool([summary_of(values, ["a", "b"])])
    assert pool.signed[0, 1] < -0.5
    assert pool.size[0, 1] > 0.3


def test_beyond_the_limit_the_most_measured_compounds_stay(monkeypatch, caplog):
    rng = np.random.default_rng(0)
    monkeypatch.setattr(pooling, "MOST_COMPOUNDS", 2)
    assert pooling.pool([alike(rng, "abc"), alike(rng, "bcd"), alike(rng, "xy")]).compounds.index.tolist() == ["b", "c"]
    assert "measured 6 compounds. The 2" in caplog.text


def test_many_copies_of_a_small_cohort_stay_a_covariance():
    rng = np.random.default_rng(0)
    pool = pooling.pool([alike(rng, [f"c{number}" for number in range(60)], samples=10)] * 200)
    assert np.linalg.eigvalsh(pool.signed).min() > 0
    assert pool.signed.diagonal() == pytest.approx(1, abs=0.05)


def test_a_large_cohort_outweighs_a_small_one_that_disagrees():
    rng = np.random.default_rng(0)
    shared = rng.normal(size=12)
    small = summary_of(np.array([shared, -shared]) + rng.normal(0, 0.4, (2, 12)), ["a", "b"])
    pool = pooling.pool([alike(rng, "ab", samples=540), small])
    assert [cohort.weight for cohort in pool.cohorts] == pytest.approx([0.9, 1 / 6])
    assert pool.signed[0, 1] > 0.3


def test_dilution_is_not_taken_for_a_correlation():
    rng = np.random.default_rng(0)
    factors = summary_of(rng.normal(size=(60, 200)) + rng.normal(0, 1, 200), [f"c{i}" for i in range(60)]).factors
    assert np.median(factors @ factors.T) == pytest.approx(0, abs=0.05)

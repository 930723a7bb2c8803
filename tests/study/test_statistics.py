import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from scipy import stats
from statsmodels.stats.contingency_tables import mcnemar

from metabolomics import UserError
from metabolomics.study import Settings, compare

NAMES = ["alanine", "glucose", "lactate", "citrate", "valine"]


@pytest.fixture
def study():
    rng = np.random.default_rng(1)
    table = pd.DataFrame({"sample": [f"s{i}" for i in range(24)], "group": ["A"] * 12 + ["B"] * 12})
    table = table.assign(subject=[*range(12), *rng.permutation(12)], age=rng.normal(50, 9, 24), batch=[1, 2, 3] * 8)
    table[NAMES] = 2 ** (rng.normal(9, 1, (24, 5)) + np.outer(table["group"] == "A", [3, 1, 0.5, 0, -2]))
    table.loc[[2, 15], "glucose"] = np.nan
    return table


@pytest.fixture
def run(tmp_path):
    def run(table, **options):
        table.to_csv(tmp_path / "study.csv", index=False)
        entry = {"data": tmp_path / "study.csv", "group": "group", "case": "A", "control": "B", **options}
        return compare(Settings.from_config(entry)).table.set_index("name")

    return run


def logged(study, name, paired=False):
    sides = [np.log2(side.set_index("subject")[name]) for _, side in study.groupby("group")]
    if paired:
        return pd.concat([side.groupby("subject").mean() for side in sides], axis=1).dropna().to_numpy().T
    return [side.dropna() for side in sides]


@pytest.mark.parametrize(
    ("options", "reference"),
    [
        ({}, lambda a, b: stats.ttest_ind(a, b, equal_var=False)),
        ({"pair": "subject"}, stats.ttest_rel),
        ({"test": "rank"}, stats.mannwhitneyu),
        ({"test": "rank", "pair": "subject"}, stats.wilcoxon),
    ],
)
def test_against_scipy(study, run, options, reference):
    study.loc[24] = ["s24", *study.iloc[0, 1:5], 100, 200, 300, 400, 500]  # a replicate
    result = run(study, **options)
    assert result.index.tolist() == NAMES
    for name in NAMES:
        a, b = logged(study, name, "pair" in options)
        assert result.loc[name, ["log2fc", "p"]].tolist() == pytest.approx(
            [a.mean() - b.mean(), reference(a, b).pvalue]
        )
    np.testing.assert_allclose(result["q"], stats.false_discovery_control(result["p"]))


@pytest.mark.parametrize("pair", [None, "subject"])
def test_covariates_against_statsmodels(study, run, pair):
    result = run(study, covariates=["age", "batch"], pair=pair)
    for name in NAMES:
        formula = f"np.log2({name}) ~ case + age + C(batch)" + " + C(subject)" * bool(pair)
        fit = smf.ols(formula, study.assign(case=(study["group"] == "A") * 1).dropna(subset=name)).fit()
        assert result.loc[name, ["log2fc", "p"]].tolist() == pytest.approx([fit.params["case"], fit.pvalues["case"]])


def test_a_covariate_that_follows_the_group_is_refused(study, run):
    with pytest.raises(UserError, match="tell the groups apart"):
        run(study.assign(batch=study["group"]), covariates="batch")


@pytest.mark.parametrize("method", ["median", "pqn"])
def test_normalisation_divides_each_sample(study, run, method):
    values = study[NAMES]
    factors = (values / values.median() if method == "pqn" else values).median(axis=1)
    expected = run(study.assign(**values.div(factors, axis=0)), scale="linear")
    pd.testing.assert_frame_equal(run(study, normalise=method), expected)


def test_what_cannot_be_tested_is_unobserved_unless_detection_is_asked_for(study, run):
    study.loc[study["group"] == "B", "citrate"] = 0
    study["lactate"] = 0.1
    assert run(study)["state"].isna().tolist() == [False, False, True, True, False]
    found = run(study, detection=True, fold_change=2).loc["citrate"]
    assert (found["state"], found["test"]) == (1, "detection")
    assert found["p"] == pytest.approx(stats.fisher_exact([[12, 0], [0, 12]]).pvalue)
    assert run(study, detection=True, pair="subject")["p"]["citrate"] == pytest.approx(
        mcnemar([[0, 12], [0, 0]]).pvalue
    )


def test_thresholds(study, run, caplog):
    base = run(study)
    assert base["state"].tolist() == (base["q"] < 0.05).tolist()
    assert run(study, p=0.6)["state"].tolist() == (base["p"] < 0.6).tolist()
    assert "set `fold_change`" in caplog.text
    assert run(study, fold_change=5)["state"].tolist() == [1, 0, 0, 0, 0]


def test_the_fold_change_threshold_counts_falls_as_well_as_rises(study, run):
    result = run(study, fold_change=2.2)
    assert result["log2fc"]["valine"] < -np.log2(2.2) < np.log2(2.2) < result["log2fc"]["alanine"]
    assert result["state"].tolist() == [1, 0, 0, 0, 1]

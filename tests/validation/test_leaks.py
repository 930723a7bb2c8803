"""No prediction for a hidden compound may depend on what was measured of it."""

from dataclasses import replace

import cohorts
import numpy as np
import pytest

import metabolomics as mb
from metabolomics.api import study_model
from metabolomics.methods.registry import METHODS
from metabolomics.validation.closed_form import ContextTrial
from metabolomics.validation.hidden_nodes import trial_of

NETWORK = cohorts.network()
MEASURED = [*cohorts.names()[:70], *cohorts.LIPIDS[:4]]


@pytest.fixture(scope="module")
def models():
    """One for each of the context method's priors. The reference lacks a fifth of the study's compounds."""
    differential = mb.compare(cohorts.study(compounds=MEASURED), **cohorts.STUDY)
    reference = mb.load_reference(cohorts.cohort(2, compounds=cohorts.names()[15:]), NETWORK)
    tables = {"effects": differential, "states": differential[["name", "state"]]}
    return {
        (kind, known is not None): study_model(NETWORK, table, known)[0]
        for kind, table in tables.items()
        for known in (None, reference)
    }


def with_other_values(model, hidden, rng):
    states, log2fc, p = (values.copy() for values in (model.measured.states, model.measured.log2fc, model.measured.p))
    states[hidden], log2fc[hidden], p[hidden] = (
        1 - states[hidden],
        rng.normal(0, 3, len(hidden)),
        rng.random(len(hidden)),
    )
    return replace(model, measured=replace(model.measured, states=states, log2fc=log2fc, p=p))


@pytest.mark.parametrize("has_references", [False, True])
@pytest.mark.parametrize("kind", ["effects", "states"])
@pytest.mark.parametrize("method", METHODS)
def test_changing_hidden_values_never_changes_a_prediction(models, method, kind, has_references):
    model, rng = models[kind, has_references], np.random.default_rng(0)
    shown = rng.random((1, model.is_node.sum())) < 0.6
    changed = with_other_values(model, np.flatnonzero(~shown), rng)
    before, after = (
        trial_of(method, {}, NETWORK, one.on_network, one).scores(shown)[~shown] for one in (model, changed)
    )
    assert before.std() > 0
    np.testing.assert_array_equal(after, before)


@pytest.mark.parametrize("kind", ["effects", "states"])
def test_nor_off_the_network_nor_a_direction(models, kind):
    model = models[kind, True]
    hidden = np.arange(0, len(MEASURED), 3)
    assert not model.is_node[hidden].all()
    changed = with_other_values(model, hidden, np.random.default_rng(0))
    before, after = (ContextTrial(one).predict(hidden) for one in (model, changed))
    np.testing.assert_array_equal(after.probability, before.probability)
    np.testing.assert_array_equal(after.signed_z, before.signed_z)


@pytest.mark.parametrize("has_references", [False, True])
def test_the_null_is_the_auc_of_studies_whose_measurements_were_dealt_anew(models, has_references):
    """Against fitting such a study from scratch, and counting its pairs one by one."""
    model = models["effects", has_references]
    nodes, measured = model.is_node.sum(), model.measured
    shown = np.arange(nodes) % 3 != np.arange(3)[:, None]
    found = next(ContextTrial(model).null_aucs(shown, np.random.default_rng(5)))
    order = np.arange(len(measured.states))
    order[:nodes] = np.random.default_rng(5).permuted(np.tile(order[:nodes], (50, 1)), axis=1)[0]
    dealt = replace(measured, states=measured.states[order], log2fc=measured.log2fc[order], p=measured.p[order])
    scores, truth = ContextTrial(replace(model, measured=dealt)).scores(shown), dealt.states[:nodes] == 1
    pairs = [
        high > low
        for own, hidden in zip(scores, ~shown, strict=True)
        for high in own[hidden & truth]
        for low in own[hidden & ~truth]
    ]
    assert found == pytest.approx(np.mean(pairs), abs=1e-3)

"""What the references add to one study's predictions."""

import numpy as np

from metabolomics.inference.compiled import one_blas_thread
from metabolomics.inference.evidence import PERTURBED
from metabolomics.inference.panel import Panel
from metabolomics.validation.auc import Z_95, auc, placements, standard_error
from metabolomics.validation.context_trial import ContextTrial
from metabolomics.validation.hidden_nodes import LEAST_OF_EACH_STATE, fold_splits


@one_blas_thread()
def gain_on_nodes(panel: Panel, seed: int) -> dict[str, float]:
    """The AUC without references on the verdict's own folds, and the gain with its 95% interval."""
    truth = panel.on_network.states == PERTURBED
    folds = fold_splits(truth, seed)
    alone = Panel.of_nodes(panel.kernels.network, panel.on_network)
    with_them, without = (ContextTrial(one).scores(folds) for one in (panel, alone))
    auc_without = auc(without, truth, ~folds).mean()
    gain = auc(with_them, truth, ~folds).mean() - auc_without
    by_node = np.nanmean(placements(with_them, truth, ~folds) - placements(without, truth, ~folds), axis=0)
    reach = Z_95 * standard_error(by_node, truth)
    return {"auc_without_references": auc_without, "gain": gain, "gain_low": gain - reach, "gain_high": gain + reach}


@one_blas_thread()
def off_network_auc(panel: Panel, seed: int) -> dict[str, float]:
    """On the tested compounds that a reference has and the network lacks. Empty if there are too few."""
    entries = np.flatnonzero(~panel.is_node & (panel.kernels.cohorts[panel.measured.positions] > 0))
    truth = panel.measured.states[entries] == PERTURBED
    if min(truth.sum(), (~truth).sum()) < LEAST_OF_EACH_STATE:
        return {}
    folds = fold_splits(truth, seed)
    scores = ContextTrial(panel).scores(folds, entries)
    return {"off_network_auc": auc(scores, truth, ~folds).mean(), "off_network_compounds": len(entries)}

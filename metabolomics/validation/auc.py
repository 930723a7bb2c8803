"""AUC within each split. Each array is (splits, nodes), and `scored` marks the nodes that count. Ties count half."""

import numpy as np
from scipy import stats

Z_95 = 1.96  # standard errors to each side of a 95% interval


def auc(scores: np.ndarray, truth: np.ndarray, scored: np.ndarray) -> np.ndarray:
    """The area under the ROC curve for each split: how often a scored perturbed node ranks above an unperturbed."""
    positive = scored & truth
    count, others = positive.sum(axis=1), (scored & ~truth).sum(axis=1)
    return ((_ranks(scores, scored) * positive).sum(axis=1) - count * (count + 1) / 2) / (count * others)


def ordered_pairs(scores: np.ndarray, truth: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each row, the pairs of a perturbed and an unperturbed node that are rightly ordered, and all such pairs."""
    count = truth.sum(axis=1)
    return (_ranks(scores) * truth).sum(axis=1) - count * (count + 1) / 2, count * (~truth).sum(axis=1)


def placements(scores: np.ndarray, truth: np.ndarray, scored: np.ndarray) -> np.ndarray:
    """Each scored node's share of rightly ordered pairs with the other class (DeLong et al., 1988); else NaN."""
    positive, negative = scored & truth, scored & ~truth
    among_all = _ranks(scores, scored)
    # A rank among all, less the rank within its own class, counts the other class's nodes below it.
    negatives_below = (among_all - _ranks(scores, positive)) / negative.sum(axis=1, keepdims=True)
    positives_below = (among_all - _ranks(scores, negative)) / positive.sum(axis=1, keepdims=True)
    return np.select([positive, negative], [negatives_below, 1 - positives_below], np.nan)


def standard_error(by_node: np.ndarray, truth: np.ndarray) -> float:
    """DeLong's, from each node's mean placement, or from the differences of two methods' placements."""
    return np.sqrt(sum(by_node[members].var(ddof=1) / members.sum() for members in (truth, ~truth)))


def interval_of_difference(difference: float, error: float) -> tuple[float, float]:
    """The 95% interval of a difference of two AUCs, which cannot lie beyond -1 or 1."""
    return max(-1, difference - Z_95 * error), min(1, difference + Z_95 * error)


def mean_roc(scores: np.ndarray, truth: np.ndarray, scored: np.ndarray, rates: np.ndarray) -> np.ndarray:
    """The true-positive rate at each of the false-positive `rates`, averaged over splits."""
    curves = []
    for split_scores, kept in zip(scores, scored, strict=True):
        reached = split_scores[kept] >= np.unique(split_scores[kept])[::-1, None]
        false, true = (np.append(0, reached[:, which[kept]].mean(axis=1)) for which in (~truth, truth))
        curves.append(np.interp(rates, false, true))
    return np.mean(curves, axis=0)


def _ranks(scores: np.ndarray, among: np.ndarray | bool = True) -> np.ndarray:
    return stats.rankdata(np.where(among, scores, np.inf), axis=1)

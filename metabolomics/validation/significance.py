"""A method's AUC on the folds, with its interval, its p and its gain over `degree`."""

from collections.abc import Iterator

import numpy as np

from metabolomics.validation.auc import Z_95, auc, interval_of_difference, placements, standard_error

_ENOUGH_EXCEEDANCES = 20
_LEAST_PERMUTATIONS = 40  # for the spread of the null
_ROUNDING = 1e-12


def judge(
    scores: np.ndarray,
    degrees: np.ndarray,
    truth: np.ndarray,
    hidden: np.ndarray,
    null_aucs: Iterator[float],
    most: int,
) -> dict[str, float]:
    """A row of significance.tsv, from `most` permutations at most. `scores` and `hidden` are (folds, nodes)."""
    degrees = np.tile(degrees, (len(hidden), 1))
    value = auc(scores, truth, hidden).mean()
    gain = value - auc(degrees, truth, hidden).mean()
    p, null = _permutation_test(null_aucs, value, most)
    own, of_degree = (np.nanmean(placements(one, truth, hidden), axis=0) for one in (scores, degrees))
    error, gain_error = standard_error(own, truth), standard_error(own - of_degree, truth)
    # DeLong's error takes the scores as fixed, but each metabolite also trains its neighbours' scores. The null's
    # spread includes that, so the variance that it has over DeLong's is added to both intervals.
    training = max(0, null.var(ddof=1) - error**2)
    margin = Z_95 * np.sqrt(error**2 + training)
    over_low, over_high = interval_of_difference(gain, np.sqrt(gain_error**2 + training) if gain_error else 0)
    return {
        "auc": value,
        "low": max(0, value - margin),
        "high": min(1, value + margin),
        "p": p,
        "permutations": len(null),
        "over_degree": gain,
        "over_low": over_low,
        "over_high": over_high,
    }


def _permutation_test(null_aucs: Iterator[float], value: float, most: int) -> tuple[float, np.ndarray]:
    """One-sided p, and the null's AUCs. Whole measurements are shuffled among the measured nodes.

    It stops once 20 shuffles have done as well, which keeps p exact (Besag and Clifford, Biometrika 78, 301, 1991).
    """
    null: list[float] = []
    as_good: list[int] = []
    while len(null) < most and (len(as_good) < _ENOUGH_EXCEEDANCES or len(null) < _LEAST_PERMUTATIONS):
        null.append(next(null_aucs))
        if null[-1] >= value - _ROUNDING:
            as_good.append(len(null))
    if len(as_good) >= _ENOUGH_EXCEEDANCES:
        return _ENOUGH_EXCEEDANCES / as_good[_ENOUGH_EXCEEDANCES - 1], np.array(null)
    return (len(as_good) + 1) / (len(null) + 1), np.array(null)

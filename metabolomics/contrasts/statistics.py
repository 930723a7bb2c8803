"""Tests on log2 values. Arrays are (metabolites, samples), with NaN for missing; an untestable row gives NaN."""

import numpy as np
from scipy import special

LEAST_VALUES = 3  # in each group
LEAST_OUTCOME_VALUES = 6
LEAST_VARIANCE = 1e-24  # constant values leave rounding errors, which would make any difference certain


def welch(case: np.ndarray, control: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    (n1, mean1, variance1), (n0, mean0, variance0) = _moments(case), _moments(control)
    with np.errstate(all="ignore"):
        part1, part0 = variance1 / n1, variance0 / n0
        freedom = (part1 + part0) ** 2 / (part1**2 / (n1 - 1) + part0**2 / (n0 - 1))
    return mean1 - mean0, t_test(mean1 - mean0, part1 + part0, freedom)


def paired_t(case: np.ndarray, control: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    count, mean, variance = _moments(case - control)
    return mean, t_test(mean, variance / count, count - 1)


def mann_whitney(case: np.ndarray, control: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    from scipy.stats import mannwhitneyu

    effect = _moments(case)[1] - _moments(control)[1]
    p = np.full(len(effect), np.nan)
    for i in np.flatnonzero(np.isfinite(effect)):
        a, b = _known(case[i]), _known(control[i])
        p[i] = mannwhitneyu(a, b).pvalue if np.ptp(np.append(a, b)) else np.nan
    return effect, p


def wilcoxon(case: np.ndarray, control: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    from scipy.stats import wilcoxon as signed_rank

    effect = _moments(case - control)[1]
    p = np.full(len(effect), np.nan)
    for i in np.flatnonzero(np.isfinite(effect)):
        differences = np.round(_known(case[i] - control[i]), 12)  # so that equal ratios tie
        p[i] = signed_rank(differences).pvalue if differences.any() else np.nan
    return effect, p


def spearman(values: np.ndarray, outcome: np.ndarray, slopes: np.ndarray) -> np.ndarray:
    """For the rows that have a slope."""
    from scipy.stats import spearmanr

    p = np.full(len(values), np.nan)
    for i in np.flatnonzero(np.isfinite(slopes)):
        known = np.isfinite(values[i])
        if np.ptp(values[i, known]):
            # SciPy's approximation gives 0 for a perfect order, which chance finds in 2 of n! tries.
            p[i] = max(spearmanr(values[i, known], outcome[known]).pvalue, 2 / special.factorial(known.sum()))
    return p


def least_exact_p(case: np.ndarray, control: np.ndarray, paired: bool) -> np.ndarray:
    """The p of a rank test when the groups do not overlap at all. The arrays say which values there are."""
    if paired:
        return 2 * 0.5 ** (case & control).sum(axis=1)
    return 2 / special.comb(case.sum(axis=1) + control.sum(axis=1), case.sum(axis=1))


def detection(case: np.ndarray, control: np.ndarray, paired: bool) -> np.ndarray:
    """Whether a metabolite is found more often in one group: Fisher's exact test, or McNemar's for pairs.

    The arrays say which values there are.
    """
    from scipy.stats import binomtest, fisher_exact

    p = []
    for a, b in zip(case, control, strict=True):
        if paired:
            p.append(binomtest(int((a & ~b).sum()), int((a ^ b).sum())).pvalue if (a ^ b).any() else 1.0)
        else:
            p.append(fisher_exact([[a.sum(), (~a).sum()], [b.sum(), (~b).sum()]]).pvalue)
    return np.array(p)


def _known(values: np.ndarray) -> np.ndarray:
    return values[np.isfinite(values)]


def benjamini_hochberg(p: np.ndarray) -> np.ndarray:
    order = np.argsort(p)[: np.isfinite(p).sum()]
    q = np.full(len(p), np.nan)
    q[order] = np.minimum.accumulate((p[order] * len(order) / np.arange(1, len(order) + 1))[::-1])[::-1]
    return q


def _moments(values: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    is_known = np.isfinite(values)
    count = is_known.sum(axis=1).astype(float)
    count[count < LEAST_VALUES] = np.nan
    deviations = np.where(is_known, values, 0)
    mean = deviations.sum(axis=1) / count
    np.subtract(deviations, mean[:, None], out=deviations, where=is_known)
    return count, mean, np.einsum("ij,ij->i", deviations, deviations) / (count - 1)


def t_test(effect: np.ndarray, variance: np.ndarray, freedom: np.ndarray) -> np.ndarray:
    error = np.sqrt(np.where(variance > LEAST_VARIANCE, variance, np.nan))
    return 2 * special.stdtr(freedom, -np.abs(effect / error))

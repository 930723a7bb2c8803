"""What single injections share across metabolites once the drift is gone, such as the volume that was injected.

The QCs show its patterns, and each sample's own values how much of each it has. A pattern is used only if it predicts
QCs that it was not found in. Arrays are log2 values about each metabolite's usual level, (metabolites, injections).
"""

import numpy as np

from metabolomics.preparing.robust import robust_sds

MOST_PATTERNS = 8

_LEAST_QCS_A_PATTERN, _LEAST_METABOLITES_A_PATTERN = 6, 10
_FOLDS = 5
_LEAST_GAIN = 0.02  # of the held-out QCs' error, for each pattern
_MOSTLY_FOUND = 0.7
_OUTLYING, _ROUNDS = 1.5, 5  # Huber's bound in robust standard deviations, and how often it is applied
_FAR = 4
_LEAST_SPREAD = 0.01


def shared_noise(qcs: np.ndarray, samples: np.ndarray) -> tuple[np.ndarray, np.ndarray, int]:
    """Its size in each QC, from patterns found without that QC; its size in each sample; and the number of patterns."""
    is_informative = (np.isfinite(qcs).mean(axis=1) >= _MOSTLY_FOUND) & (
        np.isfinite(samples).mean(axis=1) >= _MOSTLY_FOUND
    )
    most = min(
        MOST_PATTERNS, qcs.shape[1] // _LEAST_QCS_A_PATTERN, is_informative.sum() // _LEAST_METABOLITES_A_PATTERN
    )
    of_qcs, count = np.zeros(qcs.shape), 0
    if not most:
        return of_qcs, np.zeros(samples.shape), 0
    fold = np.arange(qcs.shape[1]) % _FOLDS
    patterns = [_patterns(qcs[:, fold != number], is_informative, most) for number in range(_FOLDS)]
    # A QC is treated as a sample is, so that its error shows what the samples gain.
    spread = np.where(is_informative, _spread(samples), np.inf)
    for trial in range(1, most + 1):
        fitted = np.empty(qcs.shape)
        for number, own in enumerate(patterns):
            fitted[:, fold == number] = _fitted(qcs[:, fold == number], own[:, :trial], spread)
        if _error(qcs - fitted) < (1 - _LEAST_GAIN * (trial - count)) * _error(qcs - of_qcs):
            of_qcs, count = fitted, trial
    if not count:
        return of_qcs, np.zeros(samples.shape), 0
    return of_qcs, _fitted(samples, _patterns(qcs, is_informative, count), spread), count


def _spread(values: np.ndarray) -> np.ndarray:
    return np.fmax(robust_sds(values), _LEAST_SPREAD)


def _error(residuals: np.ndarray) -> float:
    """Of the typical metabolite."""
    counts = np.isfinite(residuals).sum(axis=1)
    return float(np.median(np.nansum(np.abs(residuals), axis=1)[counts > 0] / counts[counts > 0]))


def _patterns(qcs: np.ndarray, is_informative: np.ndarray, count: int) -> np.ndarray:
    """(metabolites, patterns): the QCs' principal components, with each metabolite's loadings."""
    spread = _spread(qcs)[:, None]
    scaled = np.nan_to_num(np.clip(qcs / spread, -_FAR, _FAR))
    _, directions = np.linalg.eigh(scaled[is_informative].T @ scaled[is_informative])
    return spread * (scaled @ directions[:, : -count - 1 : -1]) / np.sqrt(qcs.shape[1])


def _fitted(values: np.ndarray, patterns: np.ndarray, spread: np.ndarray) -> np.ndarray:
    """Each metabolite's share of the patterns, as the others show it. A few that changed in truth count for little."""
    scaled, loadings = values / spread[:, None], patterns / spread[:, None]
    inverse = np.linalg.pinv(loadings.T @ loadings, hermitian=True)
    scores = np.zeros((patterns.shape[1], values.shape[1]))
    for _ in range(_ROUNDS):
        residuals = np.nan_to_num(np.clip(scaled - loadings @ scores, -_OUTLYING, _OUTLYING))
        scores += inverse @ (loadings.T @ residuals)
    leverage = np.minimum(np.einsum("ma,ab,mb->m", loadings, inverse, loadings), 0.5)[:, None]
    own_part = leverage / (1 - leverage) * residuals * np.where(np.isfinite(spread), spread, 0)[:, None]
    return patterns @ scores - own_part

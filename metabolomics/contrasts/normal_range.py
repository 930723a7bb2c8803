"""Each metabolite's normal range among the controls, and how far from it a sample lies.

A sample is held against a regression of the controls on any covariates, by the t distribution of a new observation
(Crawford and Howell, Clin. Neuropsychol. 12, 482, 1998). Arrays are (metabolites, samples), with NaN for a gap.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from metabolomics.contrasts.statistics import LEAST_VARIANCE, Estimate
from metabolomics.preparing.robust import medians, robust_sds

LEAST_CONTROLS = 8
LEAST_FOUND = 5  # controls with a value, for a metabolite to have a range of its own
LARGEST_Z = 100
Z_IF_ONLY_HERE = 5  # of a compound that the sample has and no control does: a clear change, of unknown size

_SUSPECT_Z = 3  # robust standard deviations
_OUTLIER_ALPHA = 0.01  # the chance that a metabolite's normal controls lose one
_MOST_OUTLIERS = 0.2  # of the controls; more are a part of the range
_LEAST_SPARE = 3  # degrees of freedom
_LEAST_SPREAD = 0.1  # of the usual metabolite's; with less, the values were rounded or filled in
_RARE_SPREAD_QUANTILE = 0.75  # of the metabolites' spreads: what is seldom found varies more than most


class Deviations(NamedTuple):
    change: np.ndarray  # from what is expected of a control
    error: np.ndarray
    z: np.ndarray
    p: np.ndarray
    freedom: np.ndarray
    by_detection: np.ndarray  # whether it is scored by being there, or absent, where no control is
    found: np.ndarray  # in how many controls

    def of_samples(self, samples: np.ndarray | list[int]) -> "Deviations":
        return Deviations(*(array[:, samples] for array in self))


class _Fit(NamedTuple):
    coefficients: np.ndarray  # (metabolites, terms)
    products: np.ndarray  # (metabolites, terms, terms), of the terms of the controls that were used
    inverse: np.ndarray
    spread: np.ndarray  # (metabolites, 1), as is the next
    freedom: np.ndarray

    def estimate(self, values: np.ndarray, terms: np.ndarray) -> Estimate:
        """NaN for a sample whose covariates the controls say nothing of, such as a category that none is in."""
        leverage = np.einsum("mab,sa,sb->ms", self.inverse, terms, terms, optimize=True)
        unseen = np.eye(terms.shape[1]) - self.products @ self.inverse
        is_known = np.einsum("mab,sa,sb->ms", unseen, terms, terms, optimize=True) < 1e-6
        change = np.where(is_known, values - self.coefficients @ terms.T, np.nan)
        return Estimate(change, self.spread * np.sqrt(1 + leverage), np.broadcast_to(self.freedom, change.shape))


def deviations(
    controls: np.ndarray,
    samples: np.ndarray,
    control_terms: np.ndarray,
    sample_terms: np.ndarray,
    is_logged: bool,
    counts_absence: bool = False,
) -> Deviations:
    """Score each sample alone. The terms are (samples, columns of a linear model), with the intercept.

    Unless `is_logged`, the metabolites have unlike units, and none can borrow another's spread. With `counts_absence`,
    a compound that every control has and a sample lacks has fallen.
    """
    highest = np.fmax.reduce(controls, axis=1, keepdims=True)
    floor = _filling(controls)
    controls, samples = (np.where(values <= floor, np.nan, values) for values in (controls, samples))
    found, count = np.isfinite(controls).sum(axis=1, keepdims=True), controls.shape[1]
    fit = _fit(controls, control_terms, np.isfinite(controls) & ~_outliers(controls, control_terms))
    has_range = (found >= LEAST_FOUND) & np.isfinite(fit.spread)
    spreads = fit.spread[has_range] if is_logged and has_range.any() else np.array([np.nan])
    fit = fit._replace(spread=np.fmax(fit.spread, _LEAST_SPREAD * np.median(spreads)))
    change, error, freedom = fit.estimate(samples, sample_terms)

    # The highest of n controls lies about so far above their mean.
    spread = np.quantile(spreads, _RARE_SPREAD_QUANTILE)
    of_rare = np.maximum(0, special.ndtri(count / (count + 1)) + (samples - highest) / spread)
    is_rare = found < LEAST_FOUND
    z = np.where(has_range, change / error, np.where(is_rare, of_rare, np.nan))
    freedom = np.where(has_range, freedom, count - 1)
    p = 2 * special.stdtr(freedom, -np.abs(z))

    is_only_here = np.isnan(highest) & np.isfinite(samples)
    by_detection = is_only_here | (counts_absence & (found == count) & np.isnan(samples))
    return Deviations(
        change=np.where(has_range, change, np.nan),
        error=np.where(has_range & np.isfinite(change), error, np.nan),
        z=np.where(by_detection, np.where(is_only_here, 1, -1) * Z_IF_ONLY_HERE, np.clip(z, -LARGEST_Z, LARGEST_Z)),
        p=np.where(by_detection, 1 / (count + 1), p),
        freedom=freedom,
        by_detection=by_detection,
        found=np.broadcast_to(found, z.shape),
    )


def as_given(z: np.ndarray) -> Deviations:
    """Of values that are z-scores already."""
    z, unknown = np.clip(z, -LARGEST_Z, LARGEST_Z), np.full(z.shape, np.nan)
    return Deviations(unknown, unknown, z, 2 * special.ndtr(-np.abs(z)), unknown, np.zeros(z.shape, bool), unknown)


def _filling(controls: np.ndarray) -> np.ndarray:
    """Where most controls have one and the same lowest value, that was filled in for "not found". Otherwise NaN."""
    lowest = np.fmin.reduce(controls, axis=1, keepdims=True)
    ties = (controls == lowest).sum(axis=1, keepdims=True)
    return np.where((ties > 1) & (2 * ties > np.isfinite(controls).sum(axis=1, keepdims=True)), lowest, np.nan)


def _outliers(controls: np.ndarray, terms: np.ndarray) -> np.ndarray:
    """The median picks the suspects, so that they cannot hide each other. Each is then tested against the rest."""
    is_known = np.isfinite(controls)
    residuals = controls - _fit(controls, terms, is_known).coefficients @ terms.T
    distance = np.abs(residuals - medians(residuals, axis=1)[:, None])
    is_suspect = distance > _SUSPECT_Z * robust_sds(distance)[:, None]
    rest = _fit(controls, terms, is_known & ~is_suspect)
    change, error, _ = rest.estimate(controls, terms)
    found = is_known.sum(axis=1, keepdims=True)
    limit = -special.stdtrit(rest.freedom, _OUTLIER_ALPHA / 2 / np.maximum(1, found))
    is_outlier = is_suspect & (np.abs(change) > limit * error)
    return is_outlier & (is_outlier.sum(axis=1, keepdims=True) <= np.ceil(_MOST_OUTLIERS * found))


def _fit(values: np.ndarray, terms: np.ndarray, is_used: np.ndarray) -> _Fit:
    """Least squares for each metabolite, on its own choice of controls."""
    used = np.where(is_used, values, 0)
    products = np.einsum("ms,sa,sb->mab", is_used.astype(float), terms, terms, optimize=True)
    inverse = np.linalg.pinv(products, rcond=1e-10, hermitian=True)
    coefficients = np.einsum("mab,mb->ma", inverse, used @ terms)
    freedom = (is_used.sum(axis=1) - np.einsum("mab,mba->m", products, inverse).round())[:, None]
    freedom[freedom < _LEAST_SPARE] = np.nan
    variance = (((used - coefficients @ terms.T) * is_used) ** 2).sum(axis=1, keepdims=True) / freedom
    return _Fit(
        coefficients, products, inverse, np.sqrt(np.where(variance > LEAST_VARIANCE, variance, np.nan)), freedom
    )

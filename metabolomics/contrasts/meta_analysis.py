"""A fixed-effect meta-analysis. Arrays are (compounds, studies), with NaN where a study lacks a compound."""

from typing import NamedTuple

import numpy as np
from scipy import special

from metabolomics.contrasts.statistics import Estimate


class Pooled(NamedTuple):
    estimate: Estimate
    i2: np.ndarray  # the share of the studies' variation that is more than chance
    p_heterogeneity: np.ndarray  # of Cochran's Q


def pool(effects: np.ndarray, errors: np.ndarray) -> Pooled:
    """Each study weighs by the inverse of its variance."""
    is_known = np.isfinite(effects) & np.isfinite(errors) & (errors > 0)
    with np.errstate(all="ignore"):
        weights, effects = np.where(is_known, errors**-2.0, 0), np.where(is_known, effects, 0)
        mean = (weights * effects).sum(axis=1) / weights.sum(axis=1)
        variance = np.where(is_known.any(axis=1), 1 / weights.sum(axis=1), np.nan)
        freedom = np.where(is_known.sum(axis=1) > 1, is_known.sum(axis=1) - 1, np.nan)
        cochran = (weights * (effects - mean[:, None]) ** 2).sum(axis=1)
        i2 = np.clip(1 - freedom / cochran, 0, 1)
    return Pooled(Estimate.of(mean, variance, np.full(len(mean), np.inf)), i2, special.chdtrc(freedom, cochran))


def normal_errors(effects: np.ndarray, errors: np.ndarray, z: np.ndarray) -> np.ndarray:
    """The errors with which a normal test gives each study's own p. A small study's t is less sure than it looks."""
    with np.errstate(all="ignore"):
        return np.fmax(errors, np.where(z == 0, np.nan, np.abs(effects / z)))

"""`impute: detection_limit`: values that are missing for being low are drawn from below the limit.

One value for all gaps would have no variance, and make a certain difference of a chance one. So the draws continue the
metabolite's own normal distribution, and know nothing of the groups.
"""

import numpy as np
from scipy import special

from metabolomics.preparing.robust import medians

LEAST_FOUND = 3
_MOST_SWITCHED = 3  # metabolites with gaps, that may lie far above the limits of all others


def imputed(logged: np.ndarray, is_unmeasured: np.ndarray) -> np.ndarray:
    """Log2 values, (metabolites, samples). Unmeasured gaps stay, as do those of rows with few values."""
    is_found = np.isfinite(logged)
    is_low = ~is_found & ~is_unmeasured & (is_found.sum(axis=1, keepdims=True) >= LEAST_FOUND)
    rows = is_low.any(axis=1)
    if not rows.any():
        return logged
    enough = is_found.sum(axis=1) >= LEAST_FOUND
    typical = medians(np.nanstd(logged[enough], axis=1, ddof=1)[None], axis=1)
    values, low = logged[rows], is_low[rows].sum(axis=1)
    share = low / (low + is_found[rows].sum(axis=1))
    cut = special.ndtri(share)
    hazard = np.exp(-(cut**2) / 2) / np.sqrt(2 * np.pi) / (1 - share)
    # What was found is the top of a normal distribution, and narrower than the whole.
    spread = np.fmax(np.nanstd(values, axis=1, ddof=1) / np.sqrt(1 + cut * hazard - hazard**2), typical)
    limit = _limits(np.nanmin(values, axis=1), np.nanmin(logged))
    below = special.ndtri(share[:, None] * (1 - np.random.default_rng(0).random(values.shape))) - cut[:, None]
    filled = logged.copy()
    filled[rows] = np.where(is_low[rows], limit[:, None] + spread[:, None] * below, values)
    return filled


def _limits(lowest: np.ndarray, lowest_of_all: float) -> np.ndarray:
    """Each metabolite's lowest value; but one that has gaps at a level where no others do was switched off."""
    highest_usual = np.sort(lowest)[-_MOST_SWITCHED - 1] if len(lowest) > _MOST_SWITCHED else lowest_of_all
    return np.minimum(lowest, highest_usual)

"""A contrast's changes on the scale of one patient's z-scores."""

import numpy as np
import pandas as pd

from metabolomics.contrasts.directions import signs
from metabolomics.contrasts.normal_range import Z_IF_ONLY_HERE
from metabolomics.contrasts.one_sided import NEARLY_ALL
from metabolomics.contrasts.statistics import LEAST_VALUES, z_of_p

_COMMON_CHANGE = 0.6  # of the median size of the study's changes


def z_of_contrast(differential: pd.DataFrame) -> np.ndarray:
    """For each row, its change over its error and over what is common in this study. NaN without a direction.

    A block's own substrates stand out by the size of their change. p alone does not show that: among a few samples
    it cannot be small, and among many it is small for every side effect.
    """
    table = differential.reindex(columns=["log2fc", "p", "q", "state", "se", "low", "high", "n_case", "n_control"])
    counts = table[["n_case", "n_control"]].astype(float)
    table = table.astype(float)[table[["p", "q", "state"]].notna().any(axis=1)].reindex(table.index)
    effect = table["log2fc"].fillna((table["low"] + table["high"]) / 2)  # signed values have no log2fc
    significance = z_of_p(table["p"].fillna(table["q"]).to_numpy())
    error = table["se"].fillna(effect.abs() / significance).fillna(0)
    is_sized = np.isfinite(effect)
    common = _COMMON_CHANGE * effect[is_sized].abs().median()
    z = (effect / np.hypot(error, common)).mask(effect == 0, 0)
    # What only one group has is tested by how often it is found, or has an infinite change.
    if_on_off = Z_IF_ONLY_HERE * np.sign(counts["n_case"] - counts["n_control"])
    return z.where(is_sized, signs(differential) * significance).mask(_is_on_off(counts), if_on_off).to_numpy()


def _is_on_off(counts: pd.DataFrame) -> pd.Series:
    """Whether nearly all of one group have a metabolite, and none of the other. The fullest row gives their sizes."""
    is_in_nearly_all = counts >= np.maximum(LEAST_VALUES, NEARLY_ALL * counts.max())
    return is_in_nearly_all.any(axis=1) & (counts == 0).any(axis=1)

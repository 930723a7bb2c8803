"""What is kept of a reference cohort: which compounds it measured, and how they correlate."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from metabolomics.references.cohort import Cohort, by_compound, normal_scores

DESCRIPTION = ["name", "compound", "formula", "class", "part_of"]
LEAST_SAMPLES = 8
_MOST_FACTORS = 200
_LEAST_FOR_CENTRING = 50  # compounds; among fewer, one group of them may be what sets a sample's level
_NO_VARIANCE = 1e-6


@dataclass(frozen=True, eq=False)
class Summary:
    """A cohort's compounds, and how they correlate.

    `factors @ factors.T` is the correlation matrix. No sample's values can be had from it.
    """

    compounds: pd.DataFrame  # DESCRIPTION, by key
    factors: np.ndarray  # (compounds, factors), the strongest first
    samples: int


def summarise(cohort: Cohort, compounds: pd.DataFrame) -> Summary | None:
    """`compounds` has `key` and DESCRIPTION for each of the study's rows. None if there is too little."""
    own = compounds.iloc[cohort.rows]
    scores = normal_scores(cohort.values)
    is_informative = (np.isfinite(scores).sum(axis=1) >= LEAST_SAMPLES) & (np.nansum(scores**2, axis=1) > _NO_VARIANCE)
    table = by_compound(scores[is_informative], own["key"].to_numpy(str)[is_informative]).dropna(axis=1, how="all")
    if len(table) < 2:
        return None
    if len(table) >= _LEAST_FOR_CENTRING:
        table -= table.median()  # dilution and the amount of tissue move all compounds alike
    centred = table.sub(table.mean(axis=1), axis=0).fillna(0).to_numpy()
    directions, strengths, _ = np.linalg.svd(unit_rows(centred), full_matrices=False)
    count = min(_MOST_FACTORS, table.shape[1] - 1)
    factors = unit_rows(directions[:, :count] * strengths[:count])
    described = own.drop_duplicates("key").set_index("key").loc[table.index, DESCRIPTION]
    return Summary(described, factors.astype(np.float32), table.shape[1])


def unit_rows(matrix: np.ndarray) -> np.ndarray:
    return matrix / np.maximum(np.linalg.norm(matrix, axis=1, keepdims=True), _NO_VARIANCE)

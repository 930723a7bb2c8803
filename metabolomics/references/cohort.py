"""Samples' values by compound, in a form that is the same on any scale."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from metabolomics.dataset.model import Dataset
from metabolomics.preparing.study import Scaled, is_usable
from metabolomics.readers.combining import shared_sample_ids


@dataclass(frozen=True, eq=False)
class Cohort:
    """One set of samples. A study's tables are one cohort if they hold the same samples, as two ion modes do."""

    rows: np.ndarray  # positions among all of the study's metabolites
    values: np.ndarray  # (rows, samples), NaN where missing


def cohorts_of(tables: Sequence[Scaled]) -> list[Cohort]:
    """Without quality controls, blanks and samples that have faulty values."""
    firsts = np.cumsum([0, *(len(table.logged) for table in tables)])
    joined: list[tuple[Dataset, pd.DataFrame]] = []
    for table, first in zip(tables, firsts, strict=False):
        values = pd.DataFrame(table.logged, index=first + np.arange(len(table.logged)))
        values = values.loc[:, is_usable(table.dataset)]
        for number, (leader, earlier) in enumerate(joined):
            if ids := shared_sample_ids(leader, table.dataset):
                joined[number] = leader, pd.concat([earlier, _with_columns_of(values, *ids)])
                break
        else:
            joined.append((table.dataset, values))
    return [Cohort(values.index.to_numpy(), values.to_numpy(float)) for _, values in joined if values.size]


def _with_columns_of(values: pd.DataFrame, leading_ids: list[str], own_ids: list[str]) -> pd.DataFrame:
    """Samples are numbered as in the leading table. One that it lacks keeps its ID."""
    numbers = {key: number for number, key in enumerate(_counted(leading_ids))}
    own = _counted(own_ids)
    return values.rename(columns=lambda column: numbers.get(own[column], str(own[column])))


def _counted(ids: list[str]) -> list[tuple[str, int]]:
    """An ID that is there twice stands for two samples."""
    repeats = pd.Series(ids).groupby(ids).cumcount()
    return list(zip(ids, repeats.tolist(), strict=True))


def normal_scores(values: np.ndarray) -> np.ndarray:
    """Each row's ranks as the quantiles of a normal distribution. Missing values stay missing."""
    ranks = pd.DataFrame(values).rank(axis=1).to_numpy()
    counts = np.isfinite(ranks).sum(axis=1, keepdims=True)
    return special.ndtri((ranks - 0.5) / np.maximum(counts, 1))


def by_compound(scores: np.ndarray, keys: np.ndarray) -> pd.DataFrame:
    """The mean of each compound's rows, sorted by key. Rows without a key are left out."""
    return pd.DataFrame(scores[keys != ""]).groupby(keys[keys != ""]).mean()

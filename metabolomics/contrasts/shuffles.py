"""Each metabolite's z-score as it is, and as it would be had the samples' labels been dealt at random.

Shuffling whole samples keeps the correlations between metabolites, which a test of a group of them must allow for. The
statistic is the partial correlation with the label or the outcome, since one product gives it for every shuffle.
"""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from metabolomics.contrasts.design import Design

SHUFFLES = 499
# With fewer ways to deal the labels, no p could be small. Random directions then take their place, which is exact for
# normally distributed values (the rotation test of Langsrud, Stat. Comput. 15, 53, 2005).
LEAST_DEALS = 200
_ROWS_AT_ONCE = 2000
_LARGEST_EXPONENT = 100  # in a count of deals, which would overflow


@dataclass(frozen=True, eq=False)
class Compared:
    """One table of a study, as it was tested."""

    rows: np.ndarray  # positions among all of the study's metabolites
    units: np.ndarray  # (rows, units)
    design: Design
    sample_ids: np.ndarray  # of the samples that were used


@dataclass(frozen=True, eq=False)
class _Model:
    values: np.ndarray  # (rows, points); a point is a unit, or a pair's difference
    tested: np.ndarray
    others: np.ndarray  # (points, columns) to adjust for
    blocks: np.ndarray | None  # labels move within these; None if they are signs that flip


def shuffled_z(compared: list[Compared], lines: pd.Index, seed: int) -> np.ndarray:
    """Each metabolite's z-score in the study, and under each permutation of the samples' labels.

    (1 + SHUFFLES, lines) for the differential table whose index is `lines`. The first row is not shuffled.
    """
    z = np.zeros((1 + SHUFFLES, len(lines)), np.float16)
    for table in compared:
        model = _model(table)
        basis = _basis(model.others)
        labels = _dealt(model, basis, np.random.default_rng([seed, 4]))
        for first in range(0, len(table.rows), _ROWS_AT_ONCE):
            part = slice(first, first + _ROWS_AT_ONCE)
            values = _ranked(model.values[part], model) if table.design.contrast.test == "rank" else model.values[part]
            z[:, lines.get_indexer(table.rows[part])] = _z(values, labels, basis, model.blocks is not None)
    return z


def is_rotated(compared: list[Compared]) -> bool:
    return any(_deals(_model(table)) < LEAST_DEALS for table in compared)


def _model(table: Compared) -> _Model:
    """The points are put in the order of their IDs, so that two tables of the same samples are shuffled alike."""
    design = table.design
    rank = design.units(np.argsort(np.argsort(table.sample_ids))[None].astype(float))
    if design.pairs is not None and not design.contrast.outcome:
        case_rank, _ = design.sides(rank)
        order = np.argsort(case_rank[0])
        differences, covariates = design.differences(table.units), design.differences(design.covariates.T)
        return _Model(differences[:, order], np.ones(len(order)), covariates.T[order], None)
    order = np.argsort(rank[0])
    blocks = np.zeros(len(order), int) if design.pairs is None else pd.factorize(design.pairs[order])[0]
    others = np.column_stack([np.eye(blocks.max() + 1)[blocks], design.covariates[order]])
    return _Model(table.units[:, order], design.tested[order], others, blocks)


def _basis(columns: np.ndarray) -> np.ndarray:
    """Orthonormal columns that span the same space."""
    if not columns.size:
        return columns
    directions, strengths, _ = np.linalg.svd(columns / (np.abs(columns).max(axis=0) + 1e-12), full_matrices=False)
    return directions[:, strengths > 1e-9 * strengths.max()]


def _residuals(values: np.ndarray, basis: np.ndarray) -> np.ndarray:
    return values - values @ basis @ basis.T


def _deals(model: _Model) -> float:
    """How many distinct ways there are to deal the labels."""
    if model.blocks is None:
        return 2.0 ** min(len(model.tested), _LARGEST_EXPONENT)
    labels = pd.DataFrame({"block": model.blocks, "tested": model.tested})
    log_orders = sum(math.lgamma(size + 1) for size in np.bincount(model.blocks))
    log_alike = sum(math.lgamma(count + 1) for count in labels.value_counts())  # equal labels swap unseen
    return math.exp(min(log_orders - log_alike, _LARGEST_EXPONENT))


def _dealt(model: _Model, basis: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """(1 + SHUFFLES, points). What the covariates explain of the labels is taken out first, and again afterwards."""
    real = _residuals(model.tested, basis)
    shape = SHUFFLES, len(real)
    if _deals(model) < LEAST_DEALS:
        dealt = rng.normal(size=shape)
    elif model.blocks is None:
        dealt = real * rng.choice([-1, 1], shape)
    else:
        by_block = np.argsort(model.blocks, kind="stable")
        shuffled_by_block = np.argsort(model.blocks + rng.random(shape), axis=1)
        dealt = np.empty(shape)
        dealt[:, by_block] = real[shuffled_by_block]
    return np.vstack([real, _residuals(dealt, basis)])


def _ranked(values: np.ndarray, model: _Model) -> np.ndarray:
    if model.blocks is None:
        return np.sign(values) * pd.DataFrame(np.abs(values)).rank(axis=1).to_numpy()
    return pd.DataFrame(values).rank(axis=1).to_numpy()


def _z(values: np.ndarray, labels: np.ndarray, basis: np.ndarray, has_intercept: bool) -> np.ndarray:
    """(labels, rows), each row over the points that it has."""
    is_known = np.isfinite(values)
    counts = np.maximum(1, is_known.sum(axis=1))
    values = np.where(is_known, values, 0)
    label_squares = labels**2 @ is_known.T
    if has_intercept:
        values = (values - values.sum(axis=1, keepdims=True) / counts[:, None]) * is_known
        label_squares -= (labels @ is_known.T) ** 2 / counts
    values = _residuals(values, basis) * is_known
    correlation = labels @ values.T / np.sqrt(np.maximum(label_squares * (values**2).sum(axis=1), 1e-20))
    freedom = np.maximum(1, counts - basis.shape[1] - 1)
    # Wallace's approximation (Ann. Math. Stat. 30, 1121, 1959) of the z that has the same p as the t test.
    return np.sign(correlation) * np.sqrt(-(freedom - 0.5) * np.log1p(-np.minimum(correlation**2, 1 - 1e-9)))

"""Several cohorts' correlations as one, though each measured other compounds. docs/references.md gives the reasons."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from metabolomics.matrices import inverse
from metabolomics.references.summary import Summary, unit_rows
from metabolomics.threads import one_blas_thread

log = logging.getLogger(__name__)

MOST_COMPOUNDS = 5000  # the matrices are dense, and time grows with the cube
HALF_WEIGHT_SAMPLES = 60  # a cohort of this size counts half as much as a very large one
UNSEEN_WEIGHT = 0.3  # shrinks the correlations of a compound that few samples had
FIRST_GUESS_SHARE = 0.7  # of a compound's variance; the rest is its own
FIRST_GUESS_WEIGHT = 1.0  # in very large cohorts
ROUNDS = 3  # of expectation-maximisation
FLATTENING = 0.7  # a power of the factors' strengths, so that a few strong ones do not drown the rest
LINEAR_SHARE = 0.25  # of r beside r², in how the sizes of changes correlate


@dataclass(frozen=True, eq=False)
class Placed:
    """A cohort among the pool's compounds."""

    positions: np.ndarray
    factors: np.ndarray
    weight: float

    @property
    def block(self) -> tuple[np.ndarray, ...]:
        return np.ix_(self.positions, self.positions)

    def correlation(self) -> np.ndarray:
        factors = self.factors.astype(float)
        return factors @ factors.T

    def size_correlation(self) -> np.ndarray:
        """If two changes correlate by r, their squares do by r². A little of r tells opposites from likes."""
        strengths = np.maximum(np.linalg.norm(self.factors, axis=0), 1e-6)
        factors = unit_rows(self.factors.astype(float) * strengths ** (FLATTENING - 1))
        correlation = factors @ factors.T
        return LINEAR_SHARE * correlation + (1 - LINEAR_SHARE) * correlation**2


@dataclass(frozen=True, eq=False)
class Pool:
    """Several cohorts' correlations as one, over all the compounds that any of them measured."""

    compounds: pd.DataFrame  # as in a Summary, with the number of `cohorts` that measured each
    signed: np.ndarray  # how compounds' changes covary
    size: np.ndarray  # how the sizes of their changes covary
    cohorts: list[Placed]


@one_blas_thread()
def pool(summaries: Sequence[Summary]) -> Pool:
    compounds = _compounds(summaries)
    cohorts = []
    for summary in summaries:
        positions = compounds.index.get_indexer(summary.compounds.index)
        is_kept = positions >= 0
        weight = summary.samples / (summary.samples + HALF_WEIGHT_SAMPLES)
        if is_kept.any():
            cohorts.append(Placed(positions[is_kept], summary.factors[is_kept], weight))
    signed, size = np.zeros((2, len(compounds), len(compounds)))
    for cohort in cohorts:
        signed[cohort.block] += cohort.weight * cohort.correlation()
        size[cohort.block] += cohort.weight * cohort.size_correlation()
    scale = (signed.diagonal() + UNSEEN_WEIGHT) ** -0.5
    for matrix in (signed, size):
        matrix *= scale
        matrix *= scale[:, None]
    signed *= FIRST_GUESS_SHARE
    np.fill_diagonal(signed, 1)
    return Pool(compounds, _completed(signed, cohorts).astype(np.float32), size.astype(np.float32), cohorts)


def _compounds(summaries: Sequence[Summary]) -> pd.DataFrame:
    listed = pd.concat([summary.compounds for summary in summaries])
    compounds = listed[~listed.index.duplicated()].assign(cohorts=listed.index.value_counts()).sort_index()
    if len(compounds) > MOST_COMPOUNDS:
        log.warning(
            "The references measured %d compounds. The %d that most of them measured are used.",
            len(compounds),
            MOST_COMPOUNDS,
        )
    return compounds.nlargest(MOST_COMPOUNDS, "cohorts").sort_index()


def _completed(first_guess: np.ndarray, cohorts: list[Placed]) -> np.ndarray:
    """Expectation-maximisation for a covariance with missing data (Dempster et al., J. R. Stat. Soc. B 39, 1, 1977).

    The first guess counts a pair as uncorrelated in each cohort that lacks one of the two. Here each cohort's missing
    compounds are instead predicted from those it has, so that a chain of cohorts can join compounds that never met.
    """
    total = FIRST_GUESS_WEIGHT + sum(cohort.weight for cohort in cohorts)
    covariance = first_guess
    for _ in range(ROUNDS if len(cohorts) > 1 else 1):  # one cohort lacks nothing
        gradient = np.zeros_like(covariance)
        for cohort in cohorts:
            precision, _ = inverse(covariance[cohort.block])
            whitened = precision @ cohort.factors
            gradient[cohort.block] += cohort.weight * (whitened @ whitened.T - precision)
        step = covariance @ gradient @ covariance + FIRST_GUESS_WEIGHT * (first_guess - covariance)
        covariance = covariance + (step + step.T) / (2 * total)
    return covariance

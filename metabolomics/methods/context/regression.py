"""Gaussian-process regression in which one inverse serves any hidden compounds and any values.

The formulas are those for leaving out a block (Rasmussen and Williams, Gaussian Processes for Machine Learning, 2006,
Eqs. 5.12 and A.12).
"""

from functools import cached_property

import numpy as np
from scipy import linalg

from metabolomics.matrices import cholesky, inverse, log_determinant

_TINY = 1e-12


class Regression:
    def __init__(self, covariance: np.ndarray) -> None:
        """`covariance` is that of the measured compounds, with their noise."""
        self.precision, self.log_determinant = inverse(covariance)


class Split:
    """A regression from the `shown` compounds alone."""

    def __init__(self, regression: Regression, shown: np.ndarray) -> None:
        self.precision, self.shown, self.hidden = regression.precision, shown, np.flatnonzero(~shown)
        self.coupling = self.precision[self.hidden]
        self.root = cholesky(self.coupling[:, self.hidden])
        self.log_determinant = regression.log_determinant + log_determinant(self.root)

    @cached_property
    def own_precision(self) -> np.ndarray:
        """Of each shown compound, given the other shown ones. This is the costly part of a split."""
        if not len(self.hidden):
            return self.precision.diagonal()
        inverse_root = linalg.lapack.dtrtri(self.root, lower=True)[0]
        lost = linalg.blas.dtrmm(1.0, inverse_root, self.coupling.T, side=1, lower=True, trans_a=True)
        return np.where(self.shown, self.precision.diagonal() - np.einsum("ij,ij->i", lost, lost), 1)


class Solution:
    """For several sets of `values` (sets, compounds) at once. The hidden compounds' values play no part."""

    def __init__(self, split: Split, values: np.ndarray) -> None:
        self._split, self._values = split, np.where(split.shown, values, 0)
        coefficients = _times_symmetric(self._values, split.precision)
        self._of_hidden = -linalg.cho_solve((split.root, True), coefficients[:, split.hidden].T, check_finite=False).T
        # (sets, compounds): another compound's prediction is its covariance with these, times this.
        self.coefficients = coefficients + self._of_hidden @ split.coupling
        self.coefficients[:, split.hidden] = 0

    def log_evidence(self) -> np.ndarray:
        """(sets,): how probable the shown values are under this covariance, at its best scale."""
        misfit = (self.coefficients * self._values).sum(axis=1)
        log_evidence = -(self._split.shown.sum() * np.log(misfit + _TINY) + self._split.log_determinant) / 2
        return np.where(misfit > _TINY, log_evidence, 0)

    def predicted(self) -> np.ndarray:
        """(sets, compounds): a hidden compound from the shown ones, and a shown one from the other shown ones."""
        predicted = self._values - self.coefficients / self._split.own_precision
        predicted[:, self._split.hidden] = self._of_hidden
        return predicted


def _times_symmetric(rows: np.ndarray, matrix: np.ndarray) -> np.ndarray:
    """For one row, the time goes into reading the matrix, and BLAS can do with half of it."""
    if len(rows) == 1 and len(matrix):
        return linalg.blas.dsymv(1.0, matrix.T, rows[0])[None]
    return rows @ matrix

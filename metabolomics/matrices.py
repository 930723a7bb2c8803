"""Inverses of positive definite matrices, which both the references and the context method need."""

import numpy as np
from scipy import linalg


def inverse(matrix: np.ndarray) -> tuple[np.ndarray, float]:
    """The inverse of a positive definite matrix, and the logarithm of the matrix's determinant."""
    if not len(matrix):
        return matrix, 0.0
    root = cholesky(matrix)
    lower = linalg.lapack.dpotri(root, lower=True)[0]
    return np.ascontiguousarray(lower + np.tril(lower, -1).T), log_determinant(root)  # rows are read often


def cholesky(matrix: np.ndarray) -> np.ndarray:
    """The lower triangular root of a positive definite matrix."""
    return linalg.cholesky(matrix, lower=True, check_finite=False)


def log_determinant(root: np.ndarray) -> float:
    """Of the matrix that has this Cholesky root."""
    return 2 * np.log(root.diagonal()).sum()

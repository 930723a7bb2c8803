"""Logistic regression with a Gaussian prior, for several sets of data at once."""

import numpy as np
from scipy import special

_INTERCEPT_SPREAD = 2
_LEAST_SHARE = 0.1  # of a weight's default: no feature may count against its own sense
_MOST_STEPS = 50
_CONVERGED = 1e-4
_NO_STEP = 1e-6


def fit_weights(features: np.ndarray, truth: np.ndarray, defaults: np.ndarray, spreads: np.ndarray) -> np.ndarray:
    """(sets, 1 + features) with the intercept first, from `features` (sets, features, cases) and `truth` (sets, cases).

    By Newton's method, with the weights drawn toward `defaults` and the intercept toward the base rate.
    """
    sets, cases = truth.shape
    centre = features.sum(axis=2) / max(1, cases)
    design = np.concatenate([np.ones((sets, 1, cases)), features - centre[:, :, None]], axis=1)
    base_rate = (truth.sum(axis=1) + 0.5) / (cases + 1)
    start = np.column_stack([special.logit(base_rate), np.tile(defaults, (sets, 1))])
    stiffness = np.append(_INTERCEPT_SPREAD, spreads) ** -2.0
    least = np.append(-np.inf, _LEAST_SHARE * defaults)

    def cost(weights: np.ndarray) -> np.ndarray:
        logits = _weighted(design, weights)
        misfit = np.maximum(logits, 0) + np.log1p(np.exp(-np.abs(logits))) - logits * truth
        return misfit.sum(axis=1) + (weights - start) ** 2 @ stiffness / 2

    weights, current = start, cost(start)
    for _ in range(_MOST_STEPS):
        fitted = special.expit(_weighted(design, weights))
        downhill = (design @ (truth - fitted)[:, :, None])[:, :, 0] - stiffness * (weights - start)
        is_free = (weights > least) | (downhill > 0)
        curvature = (design * (fitted * (1 - fitted))[:, None]) @ design.transpose(0, 2, 1)
        curvature = curvature * is_free[:, None] * is_free[:, :, None] + np.diag(stiffness)
        step = np.linalg.solve(curvature, (downhill * is_free)[:, :, None])[:, :, 0]
        while True:
            trial = np.maximum(weights + step, least)
            lower = cost(trial)
            overshoots = (lower > current) & (np.abs(step).max(axis=1) > _NO_STEP)
            if not overshoots.any():
                break
            step[overshoots] /= 2
        weights, current = trial, lower
        if np.abs(step).max() < _CONVERGED:
            break
    intercept = weights[:, 0] - (centre * weights[:, 1:]).sum(axis=1)
    return np.column_stack([intercept, weights[:, 1:]])


def probability(features: np.ndarray, weights: np.ndarray) -> np.ndarray:
    return special.expit(weights[:, :1] + _weighted(features, weights[:, 1:]))


def _weighted(features: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """(sets, cases): the sum of the features, each times its weight."""
    return (weights[:, None] @ features)[:, 0]

import numpy as np
import pytest
from scipy import optimize, special, stats

from metabolomics.methods.context.logistic import fit_weights
from metabolomics.methods.context.regression import Regression, Solution, Split

RNG = np.random.default_rng(0)
ROOT = RNG.normal(size=(30, 8))
COVARIANCE, VALUES, SHOWN = ROOT @ ROOT.T + np.eye(30), RNG.normal(size=(3, 30)), RNG.random(30) < 0.7


def from_scratch(target, others):
    return VALUES[:, others] @ np.linalg.solve(COVARIANCE[np.ix_(others, others)], COVARIANCE[others, target])


def solved(covariance, values):
    return Solution(Split(Regression(covariance), SHOWN), values)


def test_one_inverse_gives_what_refitting_gives():
    solution = solved(COVARIANCE, np.where(SHOWN, VALUES, 1e9))
    for target in range(30):
        others = np.setdiff1d(np.flatnonzero(SHOWN), [target])
        np.testing.assert_allclose(solution.predicted()[:, target], from_scratch(target, others), atol=1e-9)
    np.testing.assert_allclose(
        solution.coefficients @ COVARIANCE[:, ~SHOWN], solution.predicted()[:, ~SHOWN], atol=1e-9
    )


def test_the_evidence_is_the_normal_density_at_its_best_scale():
    def density(covariance):
        shown = covariance[np.ix_(SHOWN, SHOWN)]
        cost = lambda scale: -stats.multivariate_normal.logpdf(VALUES[0, SHOWN], cov=np.exp(scale) * shown)  # noqa: E731
        return -optimize.minimize_scalar(cost).fun

    first, second = (solved(one, VALUES).log_evidence()[0] for one in (COVARIANCE, np.eye(30)))
    assert first - second == pytest.approx(density(COVARIANCE) - density(np.eye(30)))


def test_logistic_weights_agree_with_a_general_optimiser_within_their_bounds():
    features = RNG.normal(size=(4, 80, 2))
    features -= features.mean(axis=1, keepdims=True)
    truth = RNG.random((4, 80)) < special.expit(features @ [2, -1.5])
    defaults, spreads = np.array([1.0, 1.0]), np.array([0.5, 2.0])
    weights = fit_weights(features.transpose(0, 2, 1), truth, defaults, spreads)
    for own_features, own_truth, found in zip(features, truth, weights, strict=True):
        start = np.append(special.logit((own_truth.sum() + 0.5) / 81), defaults)

        def cost(weights, x=own_features, y=own_truth, start=start):
            misfit = -stats.bernoulli.logpmf(y, special.expit(weights[0] + x @ weights[1:])).sum()
            return misfit + (((weights - start) / [2, *spreads]) ** 2).sum() / 2

        expected = optimize.minimize(cost, start, bounds=[(None, None), (0.1, None), (0.1, None)]).x
        np.testing.assert_allclose(found, expected, atol=1e-3)
        assert found[2] == pytest.approx(0.1)

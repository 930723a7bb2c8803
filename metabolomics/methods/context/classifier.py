"""From measured compounds to the probability that another one changed.

Two Gaussian-process regressions (see `kernels`) predict a compound's size of change and its signed z. Then

    logit P(perturbed) = w0 + w1 · predicted size + w2 · |predicted signed z| + w3 · log exposure

The weights are fitted to the measured compounds, each predicted from the others, and shrunk toward defaults.
"""

from copy import copy
from dataclasses import dataclass
from itertools import islice

import numpy as np
from scipy import special

from metabolomics.contrasts.statistics import z_of_p
from metabolomics.errors import UserError
from metabolomics.methods import exposure
from metabolomics.methods.context import logistic
from metabolomics.methods.context.kernels import Kernel, Kernels
from metabolomics.methods.context.regression import Regression, Solution, Split
from metabolomics.methods.evidence import PERTURBED, UNOBSERVED, Measured

MOST_OBSERVED = 4000  # time grows with the cube
# The study's own changes say how far the references are believed. Its compounds are less independent than the model
# has them, so their evidence is tempered.
REFERENCES_LOG_ODDS = 2.0
TEMPERING = 4.0
TYPICAL_Z = (0.7, 3.0)  # of an unperturbed and a perturbed compound that have no p
SIZE, SIGNED = 0, 1  # the two targets of the regressions
_LARGEST_Z = 8
_SIGN_NOISE = 0.1
_NEGLIGIBLE_POSTERIOR = 1e-5  # such a hypothesis is not worth the costly part of a split

Solutions = tuple[Solution, Solution]  # of the two targets


@dataclass(frozen=True)
class Prior:
    """Of the weights of the size, the signed z and, if there is a floor for it, the exposure."""

    weights: tuple[float, ...]
    spreads: tuple[float, ...]
    exposure_floor: float | None = None


WITH_REFERENCES = Prior((1.5, 1.5), (0.3, 0.3))  # exposure adds nothing to these
WITH_EFFECTS = Prior((0.8, 1.6, 0.2), (0.3, 0.5, 0.2), 0.05)
# With states alone the data may be a true cascade, where being far from every perturbed node is decisive.
STATES_ALONE = Prior((0.5, 1.6, 0.5), (0.3, 0.5, 0.3), 1e-12)


@dataclass(frozen=True)
class Prediction:
    """What the context method says of some compounds. Each array is (sets, compounds)."""

    probability: np.ndarray  # that the compound would count as perturbed
    signed_z: np.ndarray  # its sign is the direction


class Classifier:
    """For one study's measured compounds. The costly part is done once, whichever of them are hidden later."""

    def __init__(self, kernels: Kernels, measured: Measured) -> None:
        if len(measured.states) > MOST_OBSERVED:
            raise UserError(
                f"The context method takes {MOST_OBSERVED} observed nodes, not {len(measured.states)}. Use exposure."
            )
        self.kernels, self.measured = kernels, measured
        positions = measured.positions
        self.entry_of = np.full(len(kernels.keys), -1)  # each compound's place among the measured ones
        self.entry_of[positions] = np.arange(len(positions))
        typical = np.where(measured.states == PERTURBED, TYPICAL_Z[1], TYPICAL_Z[0])
        self._z = np.where(np.isnan(measured.p), typical, np.minimum(z_of_p(measured.p), _LARGEST_Z))
        likeness = kernels.likeness.between(positions, positions)
        self.regressions: dict[Kernel, Regression] = {}
        for kernel in dict.fromkeys(one for pair in kernels.hypotheses for one in (pair.size, pair.signed)):
            covariance = kernel.between(positions, positions, likeness) + kernel.blend.shared
            self.regressions[kernel] = Regression(covariance + np.diag(kernel.noise(positions)))

    def without_references(self) -> "Classifier":
        """By likeness alone, from the same compounds. The costly part is shared."""
        alone = copy(self)
        alone.kernels = self.kernels.without_references()
        alone.regressions = dict(islice(self.regressions.items(), 1))
        return alone

    def fit(
        self,
        shown: np.ndarray | None = None,
        permutations: np.ndarray | None = None,
        exposures: exposure.ExposureFit | None = None,
        by_likeness: Solutions | None = None,
    ) -> "ClassifierFit":
        """Fit the regressions and the weights. The values of the compounds that are not shown play no part.

        Parameters
        ----------
        shown : For each measured compound, whether it is used. By default all are.
        permutations : (sets, measured). Each row deals the measurements anew, and is fitted as a set of its own.
        exposures : The exposure model's fit to the same, if it is at hand.
        by_likeness : Likewise the regressions by likeness alone, for a classifier without references.
        """
        measured = self.measured
        shown = np.ones(len(measured.states), bool) if shown is None else shown
        permutations = np.arange(len(shown))[None] if permutations is None else permutations
        states, prior = measured.states[permutations], self._prior(shown)
        is_perturbed = states == PERTURBED
        if by_likeness:
            pairs = [by_likeness]
        else:
            pairs = self._solve(
                _targets(is_perturbed, measured.log2fc[permutations], self._z[permutations], shown), shown
            )
        coefficients, posterior, regressed = _weighed(pairs)
        log_exposure = self._log_exposure(states, shown, prior, exposures)
        # Without references the nodes alone set the weights, or lipids that changed as a class would set their level.
        cases = shown & (self.kernels.has_references | (measured.positions < len(self.kernels.network.nodes)))
        features = _features(regressed[:, :, cases], log_exposure, measured.positions[cases])
        weights = logistic.fit_weights(
            features, is_perturbed[:, cases], np.array(prior.weights), np.array(prior.spreads)
        )
        return ClassifierFit(self, shown, coefficients, posterior, regressed, log_exposure, weights, pairs[0])

    def _prior(self, shown: np.ndarray) -> Prior:
        if np.isnan(self.measured.p[shown]).all() and np.isnan(self.measured.log2fc[shown]).all():
            return STATES_ALONE
        return WITH_REFERENCES if self.kernels.has_references else WITH_EFFECTS

    def _solve(self, targets: tuple[np.ndarray, np.ndarray], shown: np.ndarray) -> list[Solutions]:
        """For each hypothesis."""
        splits = {kernel: Split(regression, shown) for kernel, regression in self.regressions.items()}
        return [
            (Solution(splits[hypothesis.size], targets[SIZE]), Solution(splits[hypothesis.signed], targets[SIGNED]))
            for hypothesis in self.kernels.hypotheses
        ]

    def _log_exposure(
        self, states: np.ndarray, shown: np.ndarray, prior: Prior, exposures: exposure.ExposureFit | None
    ) -> np.ndarray | None:
        if prior.exposure_floor is None:
            return None
        network = self.kernels.network
        is_used = shown & (self.measured.positions < len(network.nodes))
        nodes = self.measured.positions[is_used]
        if exposures is None:
            on_network = np.full((len(states), len(network.nodes)), UNOBSERVED, np.int8)
            on_network[:, nodes] = states[:, is_used]
            exposures = exposure.fit(network, on_network, clamped=False)
        log_exposure = np.log(exposures.scores / exposures.eta[:, None] + prior.exposure_floor)
        typical = log_exposure[:, nodes].sum(axis=1) / max(1, len(nodes))
        return np.column_stack([log_exposure, typical])


@dataclass(frozen=True)
class ClassifierFit:
    """A classifier as fitted to one or more sets of values. SIZE and SIGNED index the axis of targets."""

    classifier: Classifier
    shown: np.ndarray  # (measured,)
    coefficients: np.ndarray  # (hypotheses, targets, sets, measured), each times its hypothesis's posterior
    posterior: np.ndarray  # (hypotheses, sets): the probability of each hypothesis, given the shown values
    regressed: np.ndarray  # (targets, sets, measured), each without its own value
    log_exposure: np.ndarray | None  # (sets, nodes + 1); the last is for all compounds off the network
    weights: np.ndarray  # (sets, 1 + features)
    by_likeness: Solutions

    def predict(self, compounds: np.ndarray) -> Prediction:
        """For compounds that were not shown, by their positions among the kernels' compounds."""
        targets = self._predicted_targets(compounds)
        features = _features(targets, self.log_exposure, compounds)
        return Prediction(logistic.probability(features, self.weights), targets[SIGNED])

    def _predicted_targets(self, compounds: np.ndarray) -> np.ndarray:
        """(targets, sets, compounds). Those of measured compounds came with the fit."""
        entries = self.classifier.entry_of[compounds]
        if (entries >= 0).all():
            return self.regressed[:, :, entries]
        kernels, positions = self.classifier.kernels, self.classifier.measured.positions
        likeness = kernels.likeness.between(compounds, positions)
        targets = np.zeros((2, self.posterior.shape[1], len(compounds)))
        for hypothesis, coefficients in zip(kernels.hypotheses, self.coefficients, strict=True):
            for target, kernel in ((SIZE, hypothesis.size), (SIGNED, hypothesis.signed)):
                covariance = kernel.between(compounds, positions, likeness) + kernel.blend.shared
                targets[target] += coefficients[target] @ covariance.T
        return targets


def rounded_size(signed_z: np.ndarray) -> np.ndarray:
    """|signed z|, flat near 0, where its sign is noise."""
    return np.sqrt(signed_z**2 + _SIGN_NOISE)


def _targets(
    is_perturbed: np.ndarray, log2fc: np.ndarray, z: np.ndarray, shown: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The size and the signed z, standardised over the shown compounds.

    The size is half |z| and half the state, which knows of a threshold on the fold change.
    """
    count = max(1, shown.sum())

    def scaled(values: np.ndarray) -> np.ndarray:
        return values / (np.sqrt((values[:, shown] ** 2).sum(axis=1, keepdims=True) / count) + 1e-9)

    def standardised(values: np.ndarray) -> np.ndarray:
        return scaled(values - values[:, shown].sum(axis=1, keepdims=True) / count)

    return scaled(standardised(z) + standardised(is_perturbed * 1.0)), scaled(z * np.sign(np.nan_to_num(log2fc)))


def _weighed(pairs: list[Solutions]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """A fit's `coefficients`, `posterior` and `regressed`, from the regressions of each hypothesis."""
    posterior = _posterior(np.array([size.log_evidence() + signed.log_evidence() for size, signed in pairs]))
    coefficients = np.array([[size.coefficients, signed.coefficients] for size, signed in pairs])
    regressed = np.zeros(coefficients.shape[1:])
    for (size, signed), weight in zip(pairs, posterior, strict=True):
        if weight.max() > _NEGLIGIBLE_POSTERIOR:
            regressed += weight[:, None] * np.array([size.predicted(), signed.predicted()])
    return coefficients * posterior[:, None, :, None], posterior, regressed


def _posterior(log_evidence: np.ndarray) -> np.ndarray:
    """(hypotheses, sets). The first hypothesis is likeness alone."""
    log_odds = log_evidence / TEMPERING
    log_odds[1:] += REFERENCES_LOG_ODDS
    return special.softmax(log_odds, axis=0)


def _features(targets: np.ndarray, log_exposure: np.ndarray | None, compounds: np.ndarray) -> np.ndarray:
    """(sets, features, compounds), from the predicted targets."""
    features = [targets[SIZE], rounded_size(targets[SIGNED])]
    if log_exposure is not None:
        features.append(log_exposure[:, np.minimum(compounds, log_exposure.shape[1] - 1)])
    return np.stack(features, axis=1)

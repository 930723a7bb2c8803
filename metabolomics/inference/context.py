"""The context method: the chance of a change, from the size and direction of related compounds' changes.

Two Gaussian-process regressions (see `kernels`) predict a compound's size of change and its signed z. Then

    logit P(perturbed) = w0 + w1 · predicted size + w2 · |predicted signed z| + w3 · log exposure

The weights are fitted to the measured compounds, each predicted from the others, and shrunk toward defaults.
docs/context.md gives the reasons and the results.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from metabolomics.errors import UserError
from metabolomics.inference import exposure, logistic
from metabolomics.inference.compiled import in_threads, one_blas_thread
from metabolomics.inference.evidence import PERTURBED, UNOBSERVED, Evidence, Measured
from metabolomics.inference.kernels import Kernel, Kernels
from metabolomics.inference.likeness import MOST_NODES
from metabolomics.inference.regression import Regression, Solution, Split
from metabolomics.network import Network

MOST_OBSERVED = 4000  # time grows with the cube
# The study's own changes say how far the references are believed. Its compounds are less independent than the model
# has them, so their evidence is tempered.
REFERENCES_LOG_ODDS = 2.0
TEMPERING = 4.0
_LARGEST_Z = 8
TYPICAL_Z = (0.7, 3.0)  # of an unperturbed and a perturbed compound that have no p
_SIGN_NOISE = 0.1
_NEGLIGIBLE_TRUST = 1e-5  # such a hypothesis is not worth the costly part of a split


@dataclass(frozen=True)
class Prior:
    """For the size, the signed z and, if there is a floor for it, the exposure."""

    weights: tuple[float, ...]
    spreads: tuple[float, ...]
    exposure_floor: float | None = None


WITH_REFERENCES = Prior((1.5, 1.5), (0.3, 0.3))  # exposure adds nothing to these
WITH_EFFECTS = Prior((0.8, 1.6, 0.2), (0.3, 0.5, 0.2), 0.05)
# With states alone the data may be a true cascade, where being far from every perturbed node is decisive.
STATES_ALONE = Prior((0.5, 1.6, 0.5), (0.3, 0.5, 0.3), 1e-12)


@dataclass(frozen=True)
class Fit:
    """To several sets of values. SIZE and SIGNED index the axis of targets."""

    loads: np.ndarray  # (hypotheses, targets, sets, measured), each times its hypothesis's trust
    trust: np.ndarray  # (hypotheses, sets)
    predicted: np.ndarray  # (targets, sets, measured), each without its own value
    log_exposure: np.ndarray | None  # (sets, nodes + 1); the last is for all compounds off the network
    weights: np.ndarray  # (sets, 1 + clues)

    def probability(self, predicted: np.ndarray, compounds: np.ndarray) -> np.ndarray:
        return logistic.probability(_clues(predicted, self.log_exposure, compounds), self.weights)


SIZE, SIGNED = 0, 1


class Model:
    """For one study's measured compounds. The costly part is done once, whichever of them are hidden later."""

    def __init__(self, kernels: Kernels, measured: Measured) -> None:
        if len(measured.states) > MOST_OBSERVED:
            raise UserError(
                f"The context method takes {MOST_OBSERVED} observed nodes, not {len(measured.states)}. Use exposure."
            )
        self.kernels, self.measured = kernels, measured
        if np.isnan(measured.p).all() and np.isnan(measured.log2fc).all():
            self.prior = STATES_ALONE
        else:
            self.prior = WITH_REFERENCES if kernels.has_references else WITH_EFFECTS
        positions = measured.positions
        alike = kernels.likeness.between(positions, positions)
        self.regressions: dict[Kernel, Regression] = {}
        for kernel in dict.fromkeys(
            k for hypothesis in kernels.hypotheses for k in (hypothesis.size, hypothesis.signed)
        ):
            covariance = kernel.between(positions, positions, alike) + kernel.blend.shared
            self.regressions[kernel] = Regression(covariance + np.diag(kernel.noise(positions)))

    def fit(
        self, shown: np.ndarray | None = None, orders: np.ndarray | None = None, chances: exposure.Fit | None = None
    ) -> Fit:
        """From the `shown` compounds alone. Each row of `orders` deals the measurements anew, and gives a set.

        `chances` is the exposure model's fit to the same, if it is at hand.
        """
        measured = self.measured
        shown = np.ones(len(measured.states), bool) if shown is None else shown
        orders = np.arange(len(shown))[None] if orders is None else orders
        truth = measured.states[orders] == PERTURBED
        targets = _targets(truth, measured.log2fc[orders], measured.p[orders], shown)
        loads, trust, predicted = self._regress(targets, shown)
        log_exposure = self._log_exposure(measured.states[orders], shown, chances)
        clues = _clues(predicted[:, :, shown], log_exposure, measured.positions[shown])
        weights = logistic.fit_weights(
            clues, truth[:, shown], np.array(self.prior.weights), np.array(self.prior.spreads)
        )
        return Fit(loads, trust, predicted, log_exposure, weights)

    def _regress(
        self, targets: tuple[np.ndarray, np.ndarray], shown: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """A Fit's `loads`, `trust` and `predicted`."""
        splits = {kernel: Split(regression, shown) for kernel, regression in self.regressions.items()}
        pairs = [
            (Solution(splits[hypothesis.size], targets[SIZE]), Solution(splits[hypothesis.signed], targets[SIGNED]))
            for hypothesis in self.kernels.hypotheses
        ]
        trust = _trust(np.array([size.log_evidence() + signed.log_evidence() for size, signed in pairs]))
        loads = np.array([[size.loads, signed.loads] for size, signed in pairs]) * trust[:, None, :, None]
        predicted = np.zeros(loads.shape[1:])
        for (size, signed), own_trust in zip(pairs, trust, strict=True):
            if own_trust.max() > _NEGLIGIBLE_TRUST:
                predicted += own_trust[:, None] * np.array([size.predicted(), signed.predicted()])
        return loads, trust, predicted

    def predicted(self, fit: Fit, compounds: np.ndarray) -> np.ndarray:
        """(targets, sets, compounds), for compounds that were not shown."""
        positions = self.measured.positions
        alike = self.kernels.likeness.between(compounds, positions)
        predicted = np.zeros((2, fit.trust.shape[1], len(compounds)))
        for hypothesis, loads in zip(self.kernels.hypotheses, fit.loads, strict=True):
            for target, kernel in ((SIZE, hypothesis.size), (SIGNED, hypothesis.signed)):
                predicted[target] += (
                    loads[target] @ (kernel.between(compounds, positions, alike) + kernel.blend.shared).T
                )
        return predicted

    def _log_exposure(self, states: np.ndarray, shown: np.ndarray, chances: exposure.Fit | None) -> np.ndarray | None:
        if self.prior.exposure_floor is None:
            return None
        network = self.kernels.network
        is_used = shown & (self.measured.positions < len(network.nodes))
        nodes = self.measured.positions[is_used]
        if chances is None:
            on_network = np.full((len(states), len(network.nodes)), UNOBSERVED, np.int8)
            on_network[:, nodes] = states[:, is_used]
            chances = exposure.fit(network, on_network, clamped=False)
        log_exposure = np.log(chances.scores / chances.eta[:, None] + self.prior.exposure_floor)
        typical = log_exposure[:, nodes].sum(axis=1) / max(1, len(nodes))
        return np.column_stack([log_exposure, typical])


def can_take(network: Network, observed: int) -> bool:
    return len(network.nodes) <= MOST_NODES and observed <= MOST_OBSERVED


def score(network: Network, evidence: Evidence) -> np.ndarray:
    """Without references, for sets that each observe other nodes."""
    kernels, chances = Kernels(network), exposure.fit(network, evidence.states, clamped=False)
    scores = evidence.states.astype(float)
    wanted = np.arange(len(network.nodes)) if evidence.wanted is None else evidence.wanted

    def work(part: slice) -> None:
        for row in range(part.start, part.stop):
            hidden = wanted[evidence.states[row, wanted] == UNOBSERVED]
            model = Model(kernels, evidence.measured(row))
            fit = model.fit(chances=exposure.Fit(chances.scores[[row]], chances.eta[[row]], chances.sweeps[[row]]))
            scores[row, hidden] = fit.probability(model.predicted(fit, hidden), hidden)[0]

    with one_blas_thread():
        in_threads(work, len(scores))
    return scores


def _targets(truth: np.ndarray, log2fc: np.ndarray, p: np.ndarray, shown: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The size and the signed z, standardised over the shown compounds.

    The size is half |z| and half the state, which knows of a threshold on the fold change.
    """
    count = max(1, shown.sum())

    def scaled(values: np.ndarray) -> np.ndarray:
        return values / (np.sqrt((values[:, shown] ** 2).sum(axis=1, keepdims=True) / count) + 1e-9)

    def standardised(values: np.ndarray) -> np.ndarray:
        return scaled(values - values[:, shown].sum(axis=1, keepdims=True) / count)

    typical = np.where(truth, TYPICAL_Z[1], TYPICAL_Z[0])
    z = np.where(np.isnan(p), typical, np.minimum(-special.ndtri(p / 2), _LARGEST_Z))
    return scaled(standardised(z) + standardised(truth * 1.0)), scaled(z * np.sign(np.nan_to_num(log2fc)))


def _trust(log_evidence: np.ndarray) -> np.ndarray:
    """(hypotheses, sets). The first hypothesis is likeness alone."""
    log_odds = log_evidence / TEMPERING
    log_odds[1:] += REFERENCES_LOG_ODDS
    return special.softmax(log_odds, axis=0)


def rounded_size(signed: np.ndarray) -> np.ndarray:
    """|signed z|, flat near 0, where its sign is noise."""
    return np.sqrt(signed**2 + _SIGN_NOISE)


def _clues(predicted: np.ndarray, log_exposure: np.ndarray | None, compounds: np.ndarray) -> np.ndarray:
    """(sets, clues, compounds)."""
    clues = [predicted[SIZE], rounded_size(predicted[SIGNED])]
    if log_exposure is not None:
        clues.append(log_exposure[:, np.minimum(compounds, log_exposure.shape[1] - 1)])
    return np.stack(clues, axis=1)

"""The context method on hidden nodes, in closed form: no split and no shuffle inverts the covariance again."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, repeat

import numpy as np

from metabolomics.inference.evidence import PERTURBED
from metabolomics.inference.panel import Panel
from metabolomics.validation.auc import ordered_pairs

# Shuffles that are solved at once. More cost less each, but a study without signal needs only the first few.
_FIRST_SHUFFLES, _FURTHER_SHUFFLES = 50, 150


@dataclass(frozen=True)
class ContextTrial:
    panel: Panel

    def scores(self, shown: np.ndarray, entries: np.ndarray | None = None) -> np.ndarray:
        """The columns of `shown` stand for these of the panel's `entries`: by default, its nodes."""
        entries = np.arange(shown.shape[1]) if entries is None else entries
        scores = np.zeros(shown.shape)
        for own_scores, own_shown in zip(scores, shown, strict=True):
            chance, _ = self.panel.predict_hidden(entries[~own_shown])
            own_scores[~own_shown] = chance[0]
        return scores

    def null_aucs(self, shown: np.ndarray, rng: np.random.Generator) -> Iterator[float]:
        """The splits stay with the nodes, so that many shuffles are solved at once.

        A split may then hide few perturbed nodes or none, so each counts by its pairs.
        """
        truth, nodes = self.panel.measured.states == PERTURBED, shown.shape[1]
        for shuffles in chain([_FIRST_SHUFFLES], repeat(_FURTHER_SHUFFLES)):
            orders = np.tile(np.arange(len(truth)), (shuffles, 1))
            orders[:, :nodes] = rng.permuted(orders[:, :nodes], axis=1)
            counts = []
            for hidden in map(np.flatnonzero, ~shown):
                chance, _ = self.panel.predict_hidden(hidden, orders)
                counts.append(ordered_pairs(chance, truth[orders[:, hidden]]))
            right, pairs = np.sum(counts, axis=0)
            yield from right / pairs

"""Cross-validation: hide measured nodes, refit on the rest, and see how the hidden ones rank."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Protocol

import numpy as np
import pandas as pd

from metabolomics.inference import score
from metabolomics.inference.compiled import map_in_threads, one_blas_thread
from metabolomics.inference.evidence import PERTURBED, Measured
from metabolomics.inference.panel import Panel
from metabolomics.network import Network
from metabolomics.validation import shortcuts, splits
from metabolomics.validation.auc import auc, mean_roc, placements, standard_error
from metabolomics.validation.context_trial import ContextTrial
from metabolomics.validation.shortcuts import Scorer

FOLDS, FOLD_REPEATS = 5, 5
LEAST_OF_EACH_STATE = FOLDS
FRACTIONS = (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9)
_ENOUGH_EXCEEDANCES = 20
_LEAST_PERMUTATIONS = 40  # for the spread of the null
_BASELINE_PERMUTATIONS = 99
_PRIMARY_METHODS = ("exposure", "context")
_CELLS_AT_ONCE = 2_000_000
_ROC_RATES = np.linspace(0, 1, 51)
Z_95 = 1.96

CURVE_COLUMNS = ["method", "fraction", "auc", "se"]
SUMMARY_COLUMNS = ["method", "auc", "low", "high", "p", "permutations", "over_degree", "over_low", "over_high"]
ROC_COLUMNS = ["method", "false_positive_rate", "true_positive_rate"]


@dataclass(frozen=True)
class Validation:
    curves: pd.DataFrame
    summary: pd.DataFrame
    roc: pd.DataFrame
    obstacle: str = ""  # why the tables are empty, if they are
    has_perturbed: bool = True


class Trial(Protocol):
    """A method at work on one study. Splits are (splits, measured nodes) arrays that mark the shown nodes."""

    def scores(self, shown: np.ndarray) -> np.ndarray: ...

    def null_aucs(self, shown: np.ndarray, rng: np.random.Generator) -> Iterator[float]:
        """The mean AUC over the splits, for one shuffle of the measurements after another."""


@dataclass(frozen=True)
class _Refitting:
    scorer: Scorer
    size: int  # of the scorer's evidence
    measured: Measured

    @classmethod
    def of(cls, method: str, options: Mapping[str, Any], network: Network, measured: Measured) -> "_Refitting":
        nodes = measured.positions
        if method in shortcuts.BY_METHOD and shortcuts.are_worthwhile(network, nodes):
            scorer = shortcuts.BY_METHOD[method](network, nodes, **options)
            return cls(scorer, len(nodes), replace(measured, positions=np.arange(len(nodes))))
        return cls(partial(score, network, method=method, **options), len(network.nodes), measured)

    def scores(self, shown: np.ndarray) -> np.ndarray:
        return hidden_scores(self.scorer, self.size, self.measured, shown)

    def null_aucs(self, shown: np.ndarray, rng: np.random.Generator) -> Iterator[float]:
        while True:
            places = rng.permutation(self.measured.positions)
            scores = hidden_scores(self.scorer, self.size, self.measured, shown, places)
            yield auc(scores, self.measured.states == PERTURBED, ~shown).mean()


def validate(
    network: Network,
    measured: Measured,
    methods: Mapping[str, Mapping[str, Any]],
    seed: int,
    repeats: int = 50,
    permutations: int = 199,
    panel: Panel | None = None,
) -> Validation:
    """Validate `methods` (names, with their options) on the same splits. `repeats` is the splits for each fraction.

    `panel` is what `context` sees, if that is more than the measured nodes.
    """
    truth = measured.states == PERTURBED
    if obstacle := _obstacle(truth):
        curves, summary, roc = (pd.DataFrame(columns=c) for c in (CURVE_COLUMNS, SUMMARY_COLUMNS, ROC_COLUMNS))
        return Validation(curves, summary, roc, obstacle, bool(truth.any()))
    folds, rng = fold_splits(truth, seed), np.random.default_rng([seed, 1])
    partial_views = np.concatenate([splits.by_fraction(truth, fraction, repeats, rng) for fraction in FRACTIONS])

    def tables(method: str) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
        trial: Trial
        if method == "context":
            trial = ContextTrial(panel or Panel.of_nodes(network, measured))
        else:
            trial = _Refitting.of(method, methods[method], network, measured)
        scores = trial.scores(partial_views)
        aucs = auc(scores, truth, ~partial_views).reshape(-1, repeats)
        curve = method, FRACTIONS, aucs.mean(axis=1), aucs.std(axis=1, ddof=1) / np.sqrt(repeats)
        most = permutations if method in _PRIMARY_METHODS else min(permutations, _BASELINE_PERMUTATIONS)
        scores = trial.scores(folds)
        null_aucs = trial.null_aucs(folds, np.random.default_rng([seed, 2]))
        row = method, *_judge(network, measured, folds, scores, null_aucs, most)
        points = method, _ROC_RATES, mean_roc(scores, truth, ~folds, _ROC_RATES)
        return (
            pd.DataFrame(dict(zip(CURVE_COLUMNS, curve, strict=True))),
            pd.DataFrame([row], columns=SUMMARY_COLUMNS),
            pd.DataFrame(dict(zip(ROC_COLUMNS, points, strict=True))),
        )

    # A thread for each method, and `context` first: it takes longest, and holds the GIL that the others do not need.
    turns = sorted(methods, key=lambda method: method != "context")
    with one_blas_thread():
        done = dict(zip(turns, map_in_threads(tables, turns), strict=True))
    curves, summary, roc = (pd.concat([done[method][i] for method in methods], ignore_index=True) for i in range(3))
    return Validation(curves, summary, roc)


def fold_splits(truth: np.ndarray, seed: int) -> np.ndarray:
    return splits.by_fold(truth, FOLDS, FOLD_REPEATS, np.random.default_rng([seed, 0]))


def hidden_scores(
    scorer: Scorer, size: int, measured: Measured, shown: np.ndarray, places: np.ndarray | None = None
) -> np.ndarray:
    """Scores (splits, measured nodes), from the shown nodes alone. `places` moves the measurements to other nodes."""
    places = measured.positions if places is None else places
    step = max(1, _CELLS_AT_ONCE // size)
    parts = (measured.evidence(size, shown[first : first + step], places) for first in range(0, len(shown), step))
    return np.concatenate([scorer(replace(evidence, wanted=places))[:, places] for evidence in parts])


def _obstacle(truth: np.ndarray) -> str:
    if min(truth.sum(), (~truth).sum()) >= LEAST_OF_EACH_STATE:
        return ""
    return (
        f"Too few to validate: {truth.sum()} perturbed and {(~truth).sum()} unperturbed measured metabolites are on "
        f"the network, and it takes {LEAST_OF_EACH_STATE} of each. So no AUC is given."
    )


def _judge(
    network: Network, measured: Measured, folds: np.ndarray, scores: np.ndarray, null_aucs: Iterator[float], most: int
) -> tuple[float, ...]:
    """SUMMARY_COLUMNS after the first."""
    truth = measured.states == PERTURBED
    degrees = np.tile(network.degrees[measured.positions], (len(folds), 1))
    value = auc(scores, truth, ~folds).mean()
    gain = value - auc(degrees, truth, ~folds).mean()
    p, null = _permutation_test(null_aucs, value, most)
    own, of_degree = (np.nanmean(placements(s, truth, ~folds), axis=0) for s in (scores, degrees))
    error, gain_error = standard_error(own, truth), standard_error(own - of_degree, truth)
    # DeLong's error takes the scores as fixed, but each metabolite also trains its neighbours' scores. The null's
    # spread includes that, so the variance that it has over DeLong's is added to both intervals.
    training = max(0, null.var(ddof=1) - error**2)
    reach = Z_95 * np.sqrt(error**2 + training)
    gain_reach = Z_95 * np.sqrt(gain_error**2 + training) if gain_error else 0
    return value, max(0, value - reach), min(1, value + reach), p, len(null), gain, gain - gain_reach, gain + gain_reach


def _permutation_test(null_aucs: Iterator[float], value: float, most: int) -> tuple[float, np.ndarray]:
    """One-sided p, and the null's AUCs. Whole measurements are shuffled among the measured nodes.

    It stops once 20 shuffles have done as well, which keeps p exact (Besag and Clifford, Biometrika 78, 301, 1991).
    """
    null: list[float] = []
    as_good: list[int] = []
    while len(null) < most and (len(as_good) < _ENOUGH_EXCEEDANCES or len(null) < _LEAST_PERMUTATIONS):
        null.append(next(null_aucs))
        if null[-1] >= value - 1e-12:
            as_good.append(len(null))
    if len(as_good) >= _ENOUGH_EXCEEDANCES:
        return _ENOUGH_EXCEEDANCES / as_good[_ENOUGH_EXCEEDANCES - 1], np.array(null)
    return (len(as_good) + 1) / (len(null) + 1), np.array(null)

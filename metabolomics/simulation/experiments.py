"""The paper's experiments on simulated perturbations."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from metabolomics.methods import context, exposure
from metabolomics.methods.evidence import UNOBSERVED, Evidence
from metabolomics.methods.registry import CONTEXT, METHODS
from metabolomics.network import Network
from metabolomics.simulation.cascades import simulate
from metabolomics.validation.auc import auc

_MOST_OBSERVED_FOR_CONTEXT = 1200  # beyond this it would take most of the time


class Point(NamedTuple):
    fraction: float  # of the nodes that is observed
    c: float = 0.5  # the chance that a perturbed node passes it on to a neighbour
    width: float = 0  # of the range from which each node's c is drawn
    bias: float = 1


def points(setting: str, mean_degree: float, fractions: list[float]) -> Iterator[Point]:
    """A setting's name ends in the percentage observed, where that is fixed."""
    kind, _, percent = setting.rpartition("_")
    if setting in ("low_c", "high_c"):
        c = 0.5 if setting == "high_c" else 1 / (mean_degree + 0.05)
        yield from (Point(fraction, c) for fraction in fractions)
    elif kind == "heterogeneous":
        yield from (Point(int(percent) / 100, width=width) for width in (0, 0.2, 0.4, 0.6, 0.8, 1))
    elif kind == "spread":
        yield from (Point(int(percent) / 100, c) for c in (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7))
    else:
        yield from (Point(int(percent) / 100, bias=bias) for bias in (1, 2, 4, 8))


def run_setting(network: Network, setting: str, fractions: list[float], perturbations: int, seed: int) -> pd.DataFrame:
    """A row for each point and method. `behind` is exposure's AUC less the method's, on the same perturbations."""
    rows = []
    for fraction, c, width, bias in points(setting, network.degrees.mean(), fractions):
        rng = np.random.default_rng([seed, *(round(1000 * value) for value in (c, width, fraction, bias))])
        cascades = simulate(network, perturbations, (c - width / 2, c + width / 2), fraction, rng, bias)
        hidden, truth, fit = cascades.states == UNOBSERVED, cascades.truth, exposure.fit(network, cascades.states)
        point = {"c": c, "width": width, "fraction": fraction, "bias": bias, "size": truth.mean()}
        point |= _mean_and_error("eta", fit.eta) | {"at_floor": np.mean(fit.eta <= exposure.ETA_FLOOR)}
        observed, of_exposure = (~hidden[0]).sum(), auc(fit.scores, truth, hidden)
        has_context = context.can_take(network, observed) and observed <= _MOST_OBSERVED_FOR_CONTEXT
        for method in METHODS.values():
            if method is not CONTEXT or has_context:
                aucs = auc(method.score(network, Evidence(cascades.states)), truth, hidden)
                figures = _mean_and_error("auc", aucs) | _mean_and_error("behind", of_exposure - aucs)
                rows.append(point | {"method": method.name} | figures)
    return pd.DataFrame(rows).rename(columns={"auc_se": "se"})


def _mean_and_error(name: str, values: np.ndarray) -> dict[str, float]:
    return {name: values.mean(), f"{name}_se": values.std(ddof=1) / np.sqrt(len(values))}

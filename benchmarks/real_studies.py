"""Accuracy without references, from folders of observations tables (`node state log2fc p`).

Usage: python benchmarks/real_studies.py {accuracy,replay} FOLDER [NETWORK]
"""

import sys
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import metabolomics as mb
from metabolomics.methods.context.measure_next import next_to_measure
from metabolomics.methods.context.model import ContextModel
from metabolomics.methods.evidence import PERTURBED, Measured
from metabolomics.methods.observations import place, read_observations
from metabolomics.methods.registry import METHODS
from metabolomics.network import Network
from metabolomics.validation import splits
from metabolomics.validation.auc import auc
from metabolomics.validation.calibration import calibrate
from metabolomics.validation.hidden_nodes import LEAST_OF_EACH_STATE, fold_splits, hidden_scores

SEED = 7  # not one that the method was developed with
SHUFFLES = 20
STARTS, START_FRACTION = 30, 0.3  # of a replay
ROUNDS, PICKS = 4, 5
Studies = dict[str, Measured]


def fold_auc(network: Network, measured: Measured, method: str, places: np.ndarray | None = None) -> float:
    truth = measured.states == PERTURBED
    folds = fold_splits(truth, SEED)
    scores = hidden_scores(partial(METHODS[method].score, network), len(network.nodes), measured, folds, places)
    return auc(scores, truth, ~folds).mean()


def auc_through_infer(network: Network, measured: Measured) -> float:
    """As a user would check it: the hidden rows are not in the table at all."""
    truth, nodes = measured.states == PERTURBED, np.array(network.nodes)[measured.positions]
    table = pd.DataFrame({"node": nodes, "state": measured.states, "log2fc": measured.log2fc, "p": measured.p})
    folds = fold_splits(truth, SEED)
    scores = np.array([mb.infer(network, table[shown], "context")["score"][measured.positions] for shown in folds])
    return auc(scores, truth, ~folds).mean()


def accuracy(network: Network, studies: Studies) -> pd.DataFrame:
    rng, rows = np.random.default_rng(SEED), {}
    for name, measured in studies.items():
        blank = np.full(len(measured.p), np.nan)
        rows[name] = {
            "nodes": len(blank),
            **{method: fold_auc(network, measured, method) for method in ("degree", "pagerank", "exposure")},
            "context": auc_through_infer(network, measured),
            "states alone": fold_auc(network, replace(measured, log2fc=blank, p=blank), "context"),
            "shuffled": np.mean(
                [fold_auc(network, measured, "context", rng.permutation(measured.positions)) for _ in range(SHUFFLES)]
            ),
            **calibrate(ContextModel.of_nodes(network, measured), SEED)[1],
        }
    return pd.DataFrame(rows).T


def replay(network: Network, studies: Studies) -> pd.DataFrame:
    """Start from a part of a study, reveal a few picks at a time, and count the perturbed among all picks."""
    rows = {}
    for name, measured in studies.items():
        truth = measured.states == PERTURBED
        starts = splits.by_fraction(truth, START_FRACTION, STARTS, np.random.default_rng(SEED))
        rows[name] = {"random": ROUNDS * PICKS * truth[~starts[0]].mean()}
        for strategy in ("exposure", "context", "next"):
            rows[name][strategy] = np.mean([found(network, measured, start, strategy) for start in starts])
    return pd.DataFrame(rows).T


def found(network: Network, measured: Measured, start: np.ndarray, strategy: str) -> int:
    shown = start.copy()
    for _ in range(ROUNDS):
        evidence, pool = measured.evidence(len(network.nodes), shown[None]), measured.positions[~shown]
        if strategy == "next":
            model = ContextModel.of_nodes(network, evidence.measured(0))
            picks = next_to_measure(model.fit(), pool, PICKS)
        else:
            picks = pool[np.argsort(-METHODS[strategy].score(network, evidence)[0, pool], kind="stable")[:PICKS]]
        shown |= np.isin(measured.positions, picks)
    return int(measured.states[shown & ~start].sum())


def main(task: str, folder: str, network_path: str | None = None) -> None:
    network = mb.load_network(network_path)
    studies = {file.stem: place(network, read_observations(file)) for file in sorted(Path(folder).glob("*.tsv"))}
    studies = {
        name: m for name, m in studies.items() if np.bincount(m.states, minlength=2).min() >= LEAST_OF_EACH_STATE
    }
    table = {"accuracy": accuracy, "replay": replay}[task](network, studies)
    table.loc["mean"] = table.mean()
    print(table.to_csv(sep="\t", float_format="%.3f"))


if __name__ == "__main__":
    main(*sys.argv[1:])

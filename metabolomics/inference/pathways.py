"""What was measured and predicted in each pathway."""

from math import comb

import numpy as np
import pandas as pd

from metabolomics.contrasts.statistics import benjamini_hochberg
from metabolomics.inference.evidence import PERTURBED, UNOBSERVED
from metabolomics.network import Network
from metabolomics.tables import split

LEAST_MEASURED = 3


def summarise_pathways(
    network: Network, states: np.ndarray, predicted: np.ndarray, on_paths: np.ndarray
) -> pd.DataFrame:
    """The one-sided Fisher test compares a pathway's measured metabolites with all measured ones.

    Against the whole network it would find the pathways that the assay covers. Predictions never enter the test.
    """
    is_measured, is_perturbed = states != UNOBSERVED, states == PERTURBED
    marks = {
        "nodes": 1,
        "measured": is_measured,
        "perturbed": is_perturbed,
        "predicted": predicted,
        "on_paths": on_paths,
    }
    members = pd.DataFrame(marks).astype(int).assign(pathway=network.node_table["pathways"].map(split))
    table = members.explode("pathway").dropna().groupby("pathway", as_index=False).sum()
    table = table[table[["measured", "predicted", "on_paths"]].any(axis=1)].assign(p=np.nan, q=np.nan)
    tested = table[table["measured"] >= LEAST_MEASURED]
    if len(tested):
        totals = int(is_measured.sum()), int(is_perturbed.sum())
        p = np.array([_fisher(row.measured, row.perturbed, *totals) for row in tested.itertuples()])
        table.loc[tested.index, ["p", "q"]] = np.column_stack([p, benjamini_hochberg(p)])
    return table.sort_values(["p", "pathway"], kind="stable")


def _fisher(drawn: int, hits: int, total: int, total_hits: int) -> float:
    """The chance of so many hits or more. scipy.stats takes longer to import than a small study takes to infer."""
    ways = sum(comb(total_hits, count) * comb(total - total_hits, drawn - count) for count in range(hits, drawn + 1))
    return ways / comb(total, drawn)

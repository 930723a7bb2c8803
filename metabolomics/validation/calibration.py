"""Whether the context method's probabilities and directions hold on hidden nodes."""

import numpy as np
import pandas as pd

from metabolomics.inference.compiled import one_blas_thread
from metabolomics.inference.evidence import PERTURBED
from metabolomics.inference.panel import Panel
from metabolomics.validation.hidden_nodes import fold_splits

COLUMNS = ["predicted", "observed", "metabolites"]
_BINS = 5


@one_blas_thread()
def calibrate(panel: Panel, seed: int) -> tuple[pd.DataFrame, dict[str, float]]:
    """The calibration curve, and the Brier score and direction accuracy, each beside that of the base rate."""
    truth = panel.on_network.states == PERTURBED
    signs = np.sign(np.nan_to_num(panel.on_network.log2fc)) * truth
    rows = []
    for shown in fold_splits(truth, seed):
        hidden = np.flatnonzero(~shown)
        chance, signed = panel.predict_hidden(hidden)
        columns = {
            "entry": hidden,
            "predicted": chance[0],
            "observed": truth[hidden].astype(float),
            "base": truth[shown].mean(),
            "direction": np.sign(signed[0]),
            "sign": signs[hidden],
        }
        rows.append(pd.DataFrame(columns))
    table = pd.concat(rows)
    figures = {
        "brier": ((table["predicted"] - table["observed"]) ** 2).mean(),
        "brier_base_rate": ((table["base"] - table["observed"]) ** 2).mean(),
    }
    directed = table[table["sign"] != 0]
    if len(directed):
        figures["direction_accuracy"] = (directed["direction"] == directed["sign"]).mean()
        figures["direction_base_rate"] = directed["sign"].value_counts(normalize=True).max()
    by_node = table.groupby("entry")[["predicted", "observed"]].mean()
    bins = by_node.groupby(pd.qcut(by_node["predicted"].rank(method="first"), _BINS, labels=False))
    rounded = {name: round(float(value), 6) for name, value in figures.items()}
    return bins.mean().assign(metabolites=bins.size()), rounded

"""Figures of the simulations: a panel for each network and setting."""

import math

import pandas as pd
from matplotlib.figure import Figure

from metabolomics.report.figures import PURPLE, draw_method

# The settings shown, the column on the x axis, and its label.
FIGURES = {
    "fraction": (["low_c", "high_c"], "fraction", "Fraction observed"),
    "heterogeneity": (["heterogeneous_20", "heterogeneous_50"], "width", "Width of the range of c"),
    "eta": (["spread_10", "spread_50"], "c", "c"),
    "size": (["spread_10"], "size", "Share of nodes perturbed"),
    "bias": (["bias_10"], "bias", "Bias toward perturbed nodes"),
}
_NETWORKS_A_ROW = 4


def simulation_figure(results: pd.DataFrame, name: str) -> Figure:
    """One of FIGURES, from the table of all simulations."""
    settings, x, label = FIGURES[name]
    networks = list(results["network"].unique())
    columns = min(len(networks), _NETWORKS_A_ROW)
    rows = math.ceil(len(networks) / columns) * len(settings)
    figure = Figure(figsize=(max(3.5, 1.8 * columns), 1.7 * rows + 0.8), layout="constrained")
    grid = figure.subplots(rows, columns, squeeze=False, sharey=True)
    for axes in grid.flat:
        axes.set_visible(False)
    for i, network in enumerate(networks):
        for j, setting in enumerate(settings):
            axes = grid[i // columns * len(settings) + j, i % columns]
            panel = results[(results["network"] == network) & (results["setting"] == setting)]
            fixed = f"c = {panel['c'].iloc[0]:.2f}" if x == "fraction" else f"{panel['fraction'].iloc[0]:.0%} observed"
            axes.set(visible=True, title=f"{network}\n{fixed}", xlabel=label)
            if name == "eta":
                panel = panel.drop_duplicates("c")
                axes.plot([0, 0.75], [0, 0.75], color="black", linewidth=0.5, label="η = c")
                axes.errorbar(panel["c"], panel["eta"], panel["eta_se"], color=PURPLE, marker="o", label="Fitted")
                continue
            axes.axhline(0.5, color="black", linewidth=0.5)
            for method, curve in panel.groupby("method", sort=False):
                draw_method(axes, method, curve[x], curve["auc"], curve["se"])
    for axes in grid[:, 0]:
        axes.set_ylabel("η" if name == "eta" else "AUC")
    handles = {
        text: handle for axes in grid.flat for handle, text in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    figure.legend(handles.values(), handles, loc="outside lower center", ncols=max(3, columns))
    return figure

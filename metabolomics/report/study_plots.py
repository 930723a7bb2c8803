"""Figures of what a study measured, and where on the network."""

import textwrap
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from metabolomics.report.figures import BLUE, GREEN, GREY, VERMILION, column_figure, statement_figure
from metabolomics.report.results import shortlist

_LABELLED = 4
_MOST_PATH_NODES = 1000


def volcano_figure(differential: pd.DataFrame, outcome: str | None = None) -> Figure:
    measure = "p" if differential["p"].notna().any() else "q"
    points = differential.dropna(subset=["log2fc", measure, "state"])
    if points.empty:
        return statement_figure("No volcano plot: the study gives no fold changes with p-values.")
    points = points.assign(height=-np.log10(points[measure].clip(1e-300)))
    edge = 1.1 * points["log2fc"].abs().replace(np.inf, 1).max()
    at_edge = "\n(infinite ones at the edge)" if np.isinf(points["log2fc"]).any() else ""
    points["log2fc"] = points["log2fc"].clip(-edge, edge)
    lower, higher = ("Falls with it", "Rises with it") if outcome else ("Lower in cases", "Higher in cases")
    figure, axes = column_figure()
    changed = points["state"] == 1
    kinds = [
        ("Unchanged", ~changed, "#AAAAAA", "o"),
        (lower, changed & (points["log2fc"] < 0), BLUE, "v"),
        (higher, changed & (points["log2fc"] >= 0), VERMILION, "^"),
    ]
    for label, which, colour, marker in kinds:
        axes.scatter(
            points["log2fc"][which],
            points["height"][which],
            7,
            colour,
            marker=marker,
            linewidths=0,
            label=f"{label} ({which.sum()})",
        )
    top = points["height"].max() * 1.06 + 0.1
    ceiling, middle = np.inf, (points["log2fc"].min() + points["log2fc"].max()) / 2
    for point in points[changed].nlargest(_LABELLED, "height").itertuples():
        if point.height < ceiling:  # a label to a line, so that none covers another
            side = -1 if point.log2fc > middle else 1
            align: dict[str, Any] = {
                "ha": "left" if side > 0 else "right",
                "va": "center",
                "textcoords": "offset points",
            }
            axes.annotate(_shortened(point.name, 28), (point.log2fc, point.height), (3 * side, 0), fontsize=6, **align)
            ceiling = point.height - top / 25
    change = (
        f"log2 change for one unit more of {_shortened(outcome, 24)}"
        if outcome
        else "log2 fold change, case over control"
    )
    axes.set(xlabel=change + at_edge, ylabel=f"−log10 {measure}", ylim=(0, top))
    figure.legend(loc="outside lower center", ncols=2)
    return figure


def network_figure(layout: pd.DataFrame, edges: pd.DataFrame, predictions: pd.DataFrame) -> Figure:
    """As the paper's Fig. 4A."""
    if layout.empty:
        return statement_figure("The network is too large to draw.")
    figure, axes = column_figure(4)
    place = layout.set_index("node")
    lines = np.stack([place.loc[edges[end]].to_numpy() for end in ("source", "target")], axis=1)
    axes.add_collection(LineCollection(list(lines), colors="#CCCCCC", linewidths=0.25, rasterized=True, zorder=0))
    predicted = shortlist(predictions)["node"]
    kinds = [
        ("Measured, changed", predictions["node"][predictions["observed"] == 1], VERMILION, "o", 4),
        ("Measured, unchanged", predictions["node"][predictions["observed"] == 0], BLUE, "s", 3),
        ("Unmeasured, ranked highest", predicted, GREEN, "D", 2),
    ]
    for label, nodes, colour, marker, layer in kinds:
        style: dict[str, Any] = {"marker": marker, "edgecolors": "white", "linewidths": 0.25, "zorder": layer}
        axes.scatter(place["x"][nodes], place["y"][nodes], 8, colour, label=f"{label} ({len(nodes)})", **style)
    axes.set_aspect("equal", adjustable="datalim")
    axes.set_axis_off()
    figure.legend(loc="outside lower center", markerscale=1.6)
    return figure


def paths_figure(nodes: pd.DataFrame, links: pd.DataFrame) -> Figure:
    """`nodes` has `tree_layout`'s places. The figure grows with the trees, so that the names keep their size."""
    if nodes.empty or len(nodes) > _MOST_PATH_NODES:
        return statement_figure(
            "Too many metabolites to draw: open paths.graphml."
            if len(nodes)
            else "No paths: no two changed metabolites can be joined."
        )
    columns, rows = nodes["column"].max() + 1, nodes["row"].max() + 1
    figure = Figure(figsize=(max(3.5, 0.85 * columns), 0.27 * rows + 0.6))
    axes = figure.add_axes(
        (0.01, 0, 0.99, 1 - 0.4 / figure.get_figheight()), xlim=(-0.1, max(4, columns)), ylim=(rows - 0.5, -1)
    )
    axes.set_axis_off()
    place = dict(zip(nodes["node"], zip(nodes["column"], nodes["row"], strict=True), strict=True))
    ends = [sorted([place[link.source], place[link.target]]) for link in links.itertuples()]
    elbows = [[(x0, y0), (x0, y1), (x1, y1)] for (x0, y0), (x1, y1) in ends]
    dashes: list[Any] = ["-" if stability >= 0.5 else ":" for stability in links["stability"]]
    axes.add_collection(LineCollection(elbows, colors=GREY, linewidths=0.7, linestyles=dashes))
    measured = nodes["observed"] == 1
    kinds = [
        ("Higher", measured & (nodes["log2fc"] > 0), VERMILION, "^"),
        ("Lower", measured & (nodes["log2fc"] < 0), BLUE, "v"),
        ("Changed", measured & (nodes["log2fc"].fillna(0) == 0), "black", "s"),
        ("Unmeasured", ~measured, "white", "o"),
    ]
    for label, which, colour, marker in (kind for kind in kinds if kind[1].any()):
        style: dict[str, Any] = {
            "marker": marker,
            "edgecolors": "black",
            "linewidths": 0.4,
            "zorder": 3,
            "label": label,
        }
        axes.scatter(nodes["column"][which], nodes["row"][which], 20, colour, **style)
    for node in nodes.itertuples():
        lines = textwrap.wrap(node.name, 17)
        name = "\n".join(lines if len(lines) <= 2 else [node.name[:17], _shortened(node.name[17:], 17)])
        style = {"fontsize": 5.5, "va": "bottom", "linespacing": 0.95, "weight": "bold" if node.branching else "normal"}
        axes.annotate(name, (node.column, node.row), (3, 1.5), textcoords="offset points", **style)
    figure.legend(loc="upper left", ncols=4, columnspacing=0.8, handletextpad=0.1)
    return figure


def _shortened(name: str, length: int) -> str:
    return name if len(name) <= length else name[: length - 1] + "…"

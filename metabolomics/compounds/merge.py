"""One observation for each node, from the rows that were mapped to it."""

import logging
from collections.abc import Mapping
from typing import Any

import pandas as pd

log = logging.getLogger(__name__)


def thresholds_of(facts: Mapping[str, Any]) -> dict[str, float | None]:
    """The thresholds on `q` and `p` that set a differential table's states, from its facts. Given states have none."""
    return {} if "state" in facts["given"] else {"q": facts["q"], "p": facts["p"]}


def to_observations(results: pd.DataFrame, nodes: pd.Series, thresholds: dict[str, float | None]) -> pd.DataFrame:
    """One observation for each node, from a differential table and the node of each of its rows.

    Merge by Bonferroni's rule: of k rows one speaks for the node, with its p and q times k.

    That is the most significant of those that are still perturbed, or else of all.

    `thresholds` are those on `q` and `p` that set the states. Where there are none, the majority decides, and a tie
    leaves the node unobserved.
    """
    rows = results.reindex(columns=["name", "state", "log2fc", "p", "q"]).assign(node=nodes)
    rows = rows[(rows["node"] != "") & rows["state"].notna()]
    rows["rows"] = rows.groupby("node")["state"].transform("size")
    rows[["p", "q"]] = rows[["p", "q"]].mul(rows["rows"], axis=0).clip(upper=1)
    limits = {name: limit for name, limit in thresholds.items() if limit is not None}
    for name, limit in limits.items():
        rows.loc[(rows["rows"] > 1) & (rows[name] >= limit), "state"] = 0
    if not limits:
        rows = _in_the_majority(rows)
    best = rows.sort_values(["node", "state", "q", "p"], ascending=[True, False, True, True], kind="stable")
    return best.drop_duplicates("node").astype({"state": int})[["node", "state", "log2fc", "p", "name", "rows"]]


def _in_the_majority(rows: pd.DataFrame) -> pd.DataFrame:
    agreeing = rows.groupby(["node", "state"])["state"].transform("size")
    disagreeing = rows["rows"] - agreeing
    ties = rows["node"][agreeing == disagreeing].nunique()
    if ties:
        log.warning("%d compounds have as many perturbed as unperturbed rows, and count as unobserved.", ties)
    return rows[agreeing > disagreeing]

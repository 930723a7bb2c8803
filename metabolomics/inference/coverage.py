"""Nodes that a study measured, though it has no observation of them."""

import pandas as pd

from metabolomics.tables import split

UNTESTABLE = "untestable"
UNRESOLVED = "unresolved"


def in_study(nodes: pd.Series, is_observed: pd.Series, mapping: pd.DataFrame) -> pd.Series:
    """UNTESTABLE if a row is the node, UNRESOLVED if one may be it or include it, and otherwise blank."""
    possible = {node for cell in mapping["may_be_nodes"] for node in split(cell)}
    marks = pd.Series("", index=nodes.index)
    marks[nodes.isin(possible)] = UNRESOLVED
    marks[nodes.isin(mapping["node"])] = UNTESTABLE
    marks[is_observed] = ""
    return marks

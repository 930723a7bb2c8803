"""The paths as GraphML, for Cytoscape."""

from pathlib import Path

import networkx as nx
import pandas as pd

from metabolomics.files import atomic
from metabolomics.tables import one_line


def write_graphml(path: Path, nodes: pd.DataFrame, links: pd.DataFrame) -> None:
    """Write tables of nodes and links as GraphML, with every column as an attribute."""
    graph = nx.Graph()
    for row in _records(nodes):
        graph.add_node(row.pop("node"), **row)
    for row in _records(links):
        graph.add_edge(row.pop("source"), row.pop("target"), **row)
    with atomic(path) as scratch:
        nx.write_graphml_xml(graph, scratch, named_key_ids=False)


def _records(table: pd.DataFrame) -> list[dict[str, object]]:
    """Without blanks, which GraphML leaves out, and without the control characters that XML forbids."""
    rows = table.to_dict("records")
    return [{k: one_line(v) if isinstance(v, str) else v for k, v in row.items() if not pd.isna(v)} for row in rows]

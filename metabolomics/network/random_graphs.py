"""Model networks."""

import networkx as nx

from metabolomics.network.assemble import Reaction, from_reactions
from metabolomics.network.model import Network

_TRIANGLE_CHANCE = 0.8  # that a new link of a clustered graph closes a triangle


def model_network(model: str, seed: int, nodes: int = 2000, mean_degree: int = 4) -> Network:
    """The giant component of an `erdos_renyi`, `scale_free` (Barabási-Albert) or `clustered` (Holme-Kim) graph."""
    if model == "erdos_renyi":
        graph = nx.gnm_random_graph(nodes, nodes * mean_degree // 2, seed)
    else:
        graph = nx.powerlaw_cluster_graph(
            nodes, mean_degree // 2, _TRIANGLE_CHANCE if model == "clustered" else 0, seed
        )
    return from_reactions([Reaction("", [(str(a), str(b)) for a, b in graph.edges], [])], None, {"title": model})

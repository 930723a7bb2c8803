"""From the groups that beat chance to the tables of modules."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from metabolomics.findings.search import MOST_NODES, Group
from metabolomics.network import Network
from metabolomics.network.kegg.maps import tested_pathways
from metabolomics.tables import BETWEEN_NAMES, join, split

COLUMNS = ["module", "name", "direction", "p", "score", "drivers", "measured", "predicted", "reactions", "enzymes"]
NODE_COLUMNS = ["module", "node", "name", "member", "observed", "log2fc", "z", "chance", "direction", "in_study"]
LINK_COLUMNS = ["module", "source", "target", "reactions", "enzymes"]
VAGUE_CLASSES = ("", "lipid", "carboxylic acid", "amine")  # what is left when no narrower class fits
MEASURED, PREDICTED = "measured", "predicted"

_MOST_NEIGHBOURS = 3
_LIKELY = 0.5
_AROUND, _AND_AROUND = "Around ", ", around "  # before a metabolite, in a module's name
_DRIVERS = 3
_MOST_RINGS = 6  # more would make a map illegible
# In naming a module:
_STATION_SAY = 0.5  # of a link between stations; each supporter at its ends adds 1
_SIZE_PENALTY = 0.15  # of two pathways that fit, the smaller says more
_LEAST_SECOND_LINKS, _LEAST_SECOND_SHARE = 3, 0.25
_CLASS_SHARE = 0.75
_COMPARTMENT = re.compile(r" \((cytosolic|mitochondrial|peroxisomal|endoplasmic reticular)\)")


@dataclass(frozen=True)
class Module:
    group: Group
    direction: str
    p: float


def with_likely_neighbours(
    module: Module, network: Network, open_links: np.ndarray, nodes: pd.DataFrame, taken: set[int]
) -> Module:
    """Add a few unmeasured neighbours that are likely to have changed the same way. They play no part in its p."""
    group = module.group
    is_likely = nodes["z"].isna() & (nodes["chance"] > _LIKELY) & (nodes["direction"] == module.direction)
    ways_in = {}
    for link in open_links[np.isin(network.links[open_links], list(group.nodes)).sum(axis=1) == 1].tolist():
        [node] = set(network.links[link].tolist()) - group.nodes
        if is_likely[node] and node not in taken:
            ways_in[node] = link
    room = min(_MOST_NEIGHBOURS, MOST_NODES - len(group.nodes))
    added = nodes["chance"][list(ways_in)].nlargest(room).index.tolist()
    wider = replace(group, nodes=group.nodes | set(added), links=group.links | {ways_in[node] for node in added})
    return replace(module, group=wider)


def tables(
    modules: list[Module], network: Network, nodes: pd.DataFrame
) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """The modules, their nodes and their links. `nodes` has a row for each of the network's."""
    rows, node_rows, link_rows = [], [], []
    pathways = [set(map(plain_pathway, names)) for names in tested_pathways(network)] if modules else []
    for number, module in enumerate(modules, start=1):
        own = nodes.iloc[sorted(module.group.nodes)]
        own = own.assign(module=number, member=np.where(own["z"].isna(), PREDICTED, MEASURED))
        links = network.link_table.iloc[sorted(module.group.links)].assign(module=number)
        evidence = (-own["z"] if module.direction == "down" else own["z"]).dropna()
        supporters = evidence.nlargest(module.group.supporters).index
        row = {"module": number, "direction": module.direction, "p": module.p, "score": module.group.score}
        name = _name(network.links[sorted(module.group.links)], pathways, own["class"][supporters])
        row["name"] = name or _AROUND + own["name"][supporters[0]]
        row["drivers"] = BETWEEN_NAMES.join(own["name"][supporters[:_DRIVERS]])
        row |= {member: join(own["node"][own["member"] == member]) for member in (MEASURED, PREDICTED)}
        row |= {note: join(item for cell in links[note] for item in split(cell)) for note in ("reactions", "enzymes")}
        rows.append(row)
        node_rows += own.to_dict("records")
        link_rows += links.to_dict("records")
    table = pd.DataFrame(rows, columns=COLUMNS)
    is_namesake = table["name"].duplicated(keep=False)
    table.loc[is_namesake, "name"] += table["drivers"][is_namesake].map(
        lambda cell: _AND_AROUND + cell.split(BETWEEN_NAMES)[0]
    )
    return table, pd.DataFrame(node_rows, columns=NODE_COLUMNS), pd.DataFrame(link_rows, columns=LINK_COLUMNS)


def pathways_in(name: str) -> str:
    """The part of a module's name that says where it lies; a blank if it is named after a metabolite alone."""
    return "" if name.startswith(_AROUND) else name.partition(_AND_AROUND)[0]


def rings(modules: list[Module], network: Network, open_links: np.ndarray) -> pd.DataFrame:
    """The links between a module's members that its tree leaves out. Those of hubs give way first."""
    rows = []
    for number, module in enumerate(modules, start=1):
        within = open_links[np.isin(network.links[open_links], list(module.group.nodes)).all(axis=1)]
        others = np.setdiff1d(within, list(module.group.links))
        others = others[np.argsort(network.degrees[network.links[others]].sum(axis=1), kind="stable")]
        rows += network.link_table.iloc[others[:_MOST_RINGS]].assign(module=number).to_dict("records")
    return pd.DataFrame(rows, columns=LINK_COLUMNS)


def _name(links: np.ndarray, pathways: list[set[str]], supporters: pd.Series) -> str:
    """The pathway that most links lie in, and a second for those that it leaves out. `supporters` has their classes.

    A link lies in the pathways of both its ends. Going by nodes, glutamate alone would vote for thirty.
    """
    sizes = Counter(name for own in pathways for name in own)
    left = [
        (sorted(pathways[a] & pathways[b]), _STATION_SAY + (a in supporters.index) + (b in supporters.index))
        for a, b in links.tolist()
    ]
    total = sum(say for _, say in left)
    chosen: list[str] = []
    while len(chosen) < 2:
        votes: dict[str, float] = defaultdict(float)
        for shared, say in left:
            for name in shared:
                votes[name] += say / np.sqrt(len(shared)) / sizes[name] ** _SIZE_PENALTY
        best = max(votes, key=votes.__getitem__, default="")
        says = [say for shared, say in left if best in shared]
        is_minor = len(says) < _LEAST_SECOND_LINKS or sum(says) < _LEAST_SECOND_SHARE * total
        if not best or (chosen and is_minor):
            break
        chosen.append(best)
        left = [(shared, say) for shared, say in left if best not in shared]
    name = " + ".join(chosen)
    shares = supporters.value_counts(normalize=True)
    if name and shares.iloc[0] >= _CLASS_SHARE and shares.index[0] not in VAGUE_CLASSES:
        return f"{name} ({plural(shares.index[0])})"
    return name


def plural(compound_class: str) -> str:
    """The name of a class of compounds as it stands in a heading."""
    if compound_class in VAGUE_CLASSES:
        return f"other {compound_class}s"
    return compound_class if compound_class.endswith("s") else f"{compound_class}s"


def plain_pathway(name: str) -> str:
    """A pathway's name without its compartment.

    A model's subsystems may be one pathway in several compartments.
    """
    return _COMPARTMENT.sub("", name)

"""The enzymes behind a network's links, by their names and their genes' symbols."""

from collections import Counter
from functools import lru_cache
from typing import NamedTuple

import pandas as pd

from metabolomics.network import gene_rules, human_genes
from metabolomics.network.model import IRREVERSIBLE, REVERSIBLE, Network
from metabolomics.tables import BETWEEN_NAMES, join, split

FORWARD, BACKWARD, BOTH = "forward", "backward", "both"
_MOST_NAMES = 3


class _Reaction(NamedTuple):
    """Some cells of a row of the network's reactions."""

    name: str
    genes: str
    substrates: str
    reversible: str


def with_enzymes(links: pd.DataFrame, network: Network) -> pd.DataFrame:
    """A table with `reactions`, plus their `genes` and `enzyme_names`. The genes that most hangs on come first.

    `runs` says which way the reactions go, from `source` to `target`; it is blank if the network does not say.
    """
    known = _reactions(network)
    genes, names, runs = [], [], []
    for source, target, cell in zip(links["source"], links["target"], links["reactions"], strict=True):
        reactions = [known[reaction] for reaction in split(cell) if reaction in known]
        weights: Counter[str] = Counter()
        for reaction in reactions:
            weights.update(gene_rules.shares(reaction.genes))
        symbols = sorted(weights, key=lambda gene: (-round(weights[gene], 6), gene))
        titles = _protein_names(symbols, network) or [reaction.name for reaction in reactions if reaction.name]
        genes.append(join(symbols))
        names.append(BETWEEN_NAMES.join(list(dict.fromkeys(titles))[:_MOST_NAMES]))
        runs.append(_runs(source, target, reactions))
    added = {"genes": genes, "enzyme_names": names, "runs": runs}
    return links.assign(**{name: pd.Series(cells, links.index, str) for name, cells in added.items()})


def _runs(source: str, target: str, reactions: list[_Reaction]) -> str:
    ways = set()
    for reaction in reactions:
        if reaction.reversible == REVERSIBLE:
            return BOTH
        substrates = split(reaction.substrates)
        if reaction.reversible == IRREVERSIBLE and (source in substrates) != (target in substrates):
            ways.add(FORWARD if source in substrates else BACKWARD)
    return BOTH if len(ways) > 1 else next(iter(ways), "")


@lru_cache(maxsize=1)
def is_human(network: Network) -> bool | None:
    """Whether the network is of humans, by its organism or its genes; None if it says neither."""
    if "organism" in network.origin:
        return bool(network.origin["organism"] == "hsa")
    genes = {gene for reaction in _reactions(network).values() for gene in gene_rules.shares(reaction.genes)}
    return human_genes.are_human(genes) if genes else None


@lru_cache(maxsize=1)
def _reactions(network: Network) -> dict[str, _Reaction]:
    if network.reactions is None:
        return {}
    cells = network.reactions[["reaction", *_Reaction._fields]].to_numpy().tolist()
    return {reaction: _Reaction(*own) for reaction, *own in cells}


def _protein_names(symbols: list[str], network: Network) -> list[str]:
    """HGNC's, which are plainer than a model's names for its reactions. Half of those are missing."""
    names = human_genes.table()["name"]
    return [names[symbol] for symbol in symbols if symbol in names.index] if is_human(network) else []

"""The five views in which compounds can be alike: links, formula, name, pathways and enzymes. Each gives 0 to 1."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import sparse
from scipy.spatial.distance import cdist

from metabolomics.network import Network
from metabolomics.network.formula import atoms
from metabolomics.tables import split

_WALK_STEPS = 16
_WALKS_AT_ONCE = 64
_ELEMENTS = "CHNOPS"
_FORMULA_SCALE = 0.4


class Walk:
    """A lazy walk on the degree-normalised graph, in which a link through a hub counts little."""

    def __init__(self, network: Network) -> None:
        size = len(network.nodes)
        damping = sparse.diags_array(np.maximum(1, network.degrees) ** -0.5)
        step = (sparse.eye_array(size) + damping @ network.adjacency @ damping) / 2
        self._step = sparse.csr_array(step, dtype=np.float32)
        # The step is symmetric, so what returns to a node is the squared length of half the walk.
        parts = np.array_split(np.arange(size), 1 + size // _WALKS_AT_ONCE)
        halves = (self._walked(part, _WALK_STEPS // 2) for part in parts)
        self._scale = np.concatenate([np.einsum("ij,ij->j", half, half) for half in halves]) ** -0.5

    def closeness(self, nodes: np.ndarray) -> np.ndarray:
        """(these nodes, all nodes), with 1 from a node to itself."""
        return self._walked(nodes, _WALK_STEPS).T * self._scale * self._scale[nodes, None]

    def _walked(self, starts: np.ndarray, steps: int) -> np.ndarray:
        walked = np.zeros((self._step.shape[0], len(starts)), np.float32)
        walked[starts, np.arange(len(starts))] = 1
        for _ in range(steps):
            walked = self._step @ walked
        return walked


class Features:
    """Sets of features as vectors, in which a feature weighs by its rarity among the nodes."""

    def __init__(self, of_nodes: Sequence[Iterable[str]], of_others: Sequence[Iterable[str]] = ()) -> None:
        self.of_nodes = of_nodes
        numbers: dict[str, int] = {}
        cells = [
            (row, numbers.setdefault(feature, len(numbers)))
            for row, own in enumerate([*of_nodes, *of_others])
            for feature in sorted(set(own))
        ]
        rows, columns = np.array(cells, int).reshape(-1, 2).T
        nodes_with = np.bincount(columns[rows < len(of_nodes)], minlength=len(numbers))
        self.is_known = bool(nodes_with.any())
        weights = np.log(len(of_nodes) / np.maximum(1, nodes_with))[columns]
        lengths = np.sqrt(np.bincount(rows, weights**2))[rows]
        shape = len(of_nodes) + len(of_others), len(numbers)
        self._vectors = sparse.csr_array((weights / np.maximum(lengths, 1e-12), (rows, columns)), shape=shape)

    def cosine(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        return (self._vectors[rows] @ self._vectors[columns].T).toarray()


@dataclass(frozen=True)
class Chemistry:
    """The views that reach beyond the network."""

    counts: np.ndarray  # (compounds, elements), scaled
    fragments: Features
    has_formulas: bool  # on the network

    def extended(self, names: Sequence[str], formulas: Sequence[str]) -> "Chemistry":
        """With these compounds after the nodes."""
        fragments = Features(self.fragments.of_nodes, [_fragments(name) for name in names])
        return Chemistry(np.concatenate([self.counts, _scaled_counts(formulas)]), fragments, self.has_formulas)

    def by_formula(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        has_carbon = self.counts[:, 0] > 0
        alike = np.exp(-cdist(self.counts[rows], self.counts[columns], "sqeuclidean") / 2)
        return alike * (has_carbon[rows, None] & has_carbon[columns])


@dataclass(frozen=True)
class Views:
    walk: Walk
    chemistry: Chemistry
    pathways: Features
    enzymes: Features


@lru_cache(maxsize=2)
def views_of(network: Network) -> Views:
    table = network.node_table
    names = table["name"].where(table["name"] != table["node"], "") + " " + table["synonyms"]
    counts = _scaled_counts(table["formula"])
    chemistry = Chemistry(counts, Features(names.map(_fragments).tolist()), has_formulas=bool(counts[:, 0].any()))
    pathways = Features(table["pathways"].map(split).tolist())
    return Views(Walk(network), chemistry, pathways, Features(_enzyme_classes(network)))


def _scaled_counts(formulas: Iterable[str]) -> np.ndarray:
    counts = [[own[element] for element in _ELEMENTS] for own in map(atoms, formulas)]
    return np.log1p(counts) / _FORMULA_SCALE


def _enzyme_classes(network: Network) -> list[set[str]]:
    classes: list[set[str]] = [set() for _ in network.nodes]
    for ends, enzymes in zip(network.links, network.link_table["enzymes"], strict=True):
        for node in ends:
            classes[node].update(number.rpartition(".")[0] for number in split(enzymes))
    return classes


def _fragments(names: str) -> set[str]:
    """Runs of four letters, which carry a compound's class: -enoate, -carnitine, -ose."""
    words = [f" {word} " for word in re.findall(r"[a-z]{3,}", names.lower().replace("ic acid", "ate"))]
    return {word[i : i + 4] for word in words for i in range(len(word) - 3)}

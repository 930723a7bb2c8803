"""A study as the context method sees it: its measured nodes and, with references, its other compounds too."""

import logging
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from metabolomics.compounds import compound_keys, compound_names
from metabolomics.compounds.table import identities
from metabolomics.inference.compiled import one_blas_thread
from metabolomics.inference.context import MOST_OBSERVED, SIGNED, Fit, Model
from metabolomics.inference.evidence import Measured
from metabolomics.inference.explanation import explain, next_to_measure
from metabolomics.inference.kernels import Kernels
from metabolomics.inference.reach import reach
from metabolomics.network import Network
from metabolomics.tables import split

if TYPE_CHECKING:
    from metabolomics.references.pooling import Pool

log = logging.getLogger(__name__)

MOST_OFF_NETWORK = 2000
_MOSTLY = 0.5


@dataclass(frozen=True, eq=False)
class Panel:
    kernels: Kernels
    measured: Measured  # by position among the kernels' compounds, so the nodes come first
    overlaps: np.ndarray  # (measured, measured): whether one is, may be or includes the other

    @classmethod
    def of_nodes(cls, network: Network, measured: Measured) -> "Panel":
        return cls(Kernels(network), measured, np.eye(len(measured.states), dtype=bool))

    @classmethod
    def with_references(
        cls, network: Network, nodes: Measured, off_network: pd.DataFrame, mapping: pd.DataFrame, pools: list["Pool"]
    ) -> "Panel":
        """`off_network` is a table of observations with identities as its `node`."""
        pool = pools[0]
        rows = mapping.set_index(compound_keys(mapping))
        rows = rows[~rows.index.duplicated()]
        observed = _within_limit(off_network.set_index("node"), pool, MOST_OBSERVED - len(nodes.states))
        own = rows.loc[observed.index.difference(pool.compounds.index)]
        own = own.assign(name=compound_names(own))
        others = pd.concat([pool.compounds[network.positions(pool.compounds.index) < 0], own])
        kernels = Kernels(network, others, pools)
        measured = Measured(
            np.concatenate([nodes.positions, kernels.keys.get_indexer(observed.index)]),
            np.concatenate([nodes.states, observed["state"].to_numpy(np.int8)]),
            np.concatenate([nodes.log2fc, observed["log2fc"].to_numpy(float)]),
            np.concatenate([nodes.p, observed["p"].to_numpy(float)]),
        )
        return cls(kernels, measured, _overlaps(rows.loc[kernels.keys[measured.positions]]))

    @cached_property
    def is_node(self) -> np.ndarray:
        return self.measured.positions < len(self.kernels.network.nodes)

    @cached_property
    def on_network(self) -> Measured:
        measured, kept = self.measured, self.is_node
        return Measured(measured.positions[kept], measured.states[kept], measured.log2fc[kept], measured.p[kept])

    @cached_property
    def model(self) -> Model:
        with one_blas_thread():
            return Model(self.kernels, self.measured)

    @cached_property
    def fit(self) -> Fit:
        with one_blas_thread():
            return self.model.fit()

    @cached_property
    def references_share(self) -> np.ndarray:
        """In each compound's prediction. The rest is that of likeness alone."""
        share = reach(self.model, self.fit)
        share[self.measured.positions] = 1
        return share

    @cached_property
    def is_referenced(self) -> np.ndarray:
        """Whether each compound's prediction rests on references more than on likeness."""
        return (self.kernels.cohorts > 0) & (self.references_share >= _MOSTLY)

    @cached_property
    def explained(self) -> pd.DataFrame:
        """As from `explain`, with likeness alone where the references do not reach."""
        table, share = explain(self.model, self.fit), self.references_share
        if (share < 1).any():
            alone = replace(self, kernels=Kernels(self.kernels.network, self.kernels.others)).explained
            score = share * table["score"] + (1 - share) * alone["score"]
            table.loc[share < _MOSTLY] = alone.loc[share < _MOSTLY]
            table["score"] = score
        return table

    def next_to_measure(self, candidates: np.ndarray, count: int) -> np.ndarray:
        return next_to_measure(self.model, self.fit, self.explained["score"].to_numpy(), candidates, count)

    def predict_hidden(self, hidden: np.ndarray, orders: np.ndarray | None = None) -> tuple[np.ndarray, np.ndarray]:
        """The chance and the signed z, both (sets, hidden), of these entries, without them or what overlaps them."""
        fit = self.model.fit(~self.overlaps[hidden].any(axis=0), orders)
        predicted = fit.predicted[:, :, hidden]
        return fit.probability(predicted, self.measured.positions[hidden]), predicted[SIGNED]


def _within_limit(observed: pd.DataFrame, pool: "Pool", room: int) -> pd.DataFrame:
    limit = min(MOST_OFF_NETWORK, room)
    if len(observed) <= limit:
        return observed
    log.warning(
        "Of the study's %d compounds off the network, %d inform the predictions: first those that references measured.",
        len(observed),
        limit,
    )
    cohorts = pool.compounds["cohorts"].reindex(observed.index, fill_value=0)
    return observed.loc[cohorts.nlargest(limit).index]


def _overlaps(rows: pd.DataFrame) -> np.ndarray:
    """From the mapping's rows, by key. Two species of one lipid sum do not overlap, but each does with the sum."""
    being: dict[str, list[int]] = {}
    for entry, (key, row) in enumerate(zip(rows.index, rows.to_dict("records"), strict=True)):
        for name in {key, row["compound"], *identities(row["may_be"]), *split(row["may_be_nodes"])} - {""}:
            being.setdefault(name, []).append(entry)
    overlaps = np.eye(len(rows), dtype=bool)
    for entries in being.values():
        overlaps[np.ix_(entries, entries)] = True
    for entry, sums in enumerate(rows["part_of"]):
        for name in identities(sums):
            overlaps[entry, being.get(name, [])] = True
    return overlaps | overlaps.T

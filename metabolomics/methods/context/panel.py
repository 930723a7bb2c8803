"""Many samples that were measured on one panel of metabolites. Their models share what does not hang on the values."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from metabolomics.compounds import compound_keys
from metabolomics.compounds.merge import to_observations
from metabolomics.contrasts.directions import with_directions
from metabolomics.contrasts.given import Thresholds
from metabolomics.methods.context import takes_or_warns
from metabolomics.methods.context.model import ContextModel
from metabolomics.methods.context.study import model_of
from metabolomics.methods.evidence import Measured
from metabolomics.network import Network
from metabolomics.references.reading import ReferenceCohort


class Sample(NamedTuple):
    nodes: Measured
    model: ContextModel | None  # None if the panel is too large for the context method


class PanelModels:
    """`mapping` has the panel's rows. A sample's model does not hang on which other samples there are."""

    def __init__(
        self, network: Network, mapping: pd.DataFrame, thresholds: Thresholds, cohorts: tuple[ReferenceCohort, ...]
    ) -> None:
        self.network, self.mapping, self._thresholds = network, mapping, thresholds
        untouched = mapping[["name"]].assign(state=0, log2fc=0.0, p=1.0, q=1.0)
        self.nodes = placed(network, untouched, mapping, thresholds)
        self.whole = None
        if takes_or_warns(network, self.nodes):
            self.whole = model_of(network, self.nodes, untouched, mapping, thresholds, cohorts)
            self.whole.kernels.remember(self.whole.measured.positions)

    def on_network(self, differential: pd.DataFrame) -> Measured:
        return placed(self.network, differential, self.mapping, self._thresholds)

    def of(self, differential: pd.DataFrame) -> Sample:
        """From one sample's table, which has the rows of the mapping."""
        if self.whole is None:
            return Sample(self.on_network(differential), None)
        kernels, in_panel = self.whole.kernels, self.whole.measured.positions
        keys = compound_keys(self.mapping)
        # An override may leave a row off the network whose identity is a node's.
        is_used = keys.isin(kernels.keys[in_panel]) & (keys.isin(self.network.nodes) == (self.mapping["node"] != ""))
        measured = _measured(differential, keys.where(is_used, ""), kernels.keys, self._thresholds)
        entries = pd.Index(in_panel).get_indexer(measured.positions)
        model = ContextModel(kernels, measured, self.whole.overlaps[np.ix_(entries, entries)])
        return Sample(model.on_network, model)


def placed(network: Network, differential: pd.DataFrame, mapping: pd.DataFrame, thresholds: Thresholds) -> Measured:
    """One sample's observations on the network."""
    return _measured(differential, mapping["node"], pd.Index(network.nodes), thresholds)


def _measured(differential: pd.DataFrame, keys: pd.Series, compounds: pd.Index, thresholds: Thresholds) -> Measured:
    observed = to_observations(with_directions(differential).set_axis(keys.index), keys, thresholds)
    observed = observed.assign(position=compounds.get_indexer(observed["node"])).sort_values("position")
    columns = {"position": np.int64, "state": np.int8, "log2fc": float, "p": float}
    return Measured(*(observed[column].to_numpy(dtype) for column, dtype in columns.items()))

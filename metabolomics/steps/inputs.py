"""What a study's inference and its validation both start from."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from metabolomics.compounds.merge import thresholds_of, to_observations
from metabolomics.contrasts.directions import with_directions
from metabolomics.files import read_json
from metabolomics.methods import context
from metabolomics.methods.context.model import ContextModel
from metabolomics.methods.context.study import model_of
from metabolomics.methods.evidence import Measured
from metabolomics.methods.observations import place, read_observations
from metabolomics.methods.registry import with_options
from metabolomics.network import Network, load_network
from metabolomics.steps.mapping import read_differential
from metabolomics.steps.references import Chosen
from metabolomics.tables import read_output


@dataclass(frozen=True)
class Inputs:
    network: Network
    observations: pd.DataFrame
    measured: Measured
    differential: pd.DataFrame
    mapping: pd.DataFrame
    model: ContextModel | None  # None if the context method cannot take the study
    references: list[dict[str, Any]]

    @classmethod
    def load(
        cls,
        network: Path,
        differential: Path,
        facts: Path,
        fingerprints: Path,
        mapping: Path,
        observations: Path,
        references: list[Path] | None = None,
    ) -> "Inputs":
        graph, table, mapped = load_network(network.parent), read_observations(observations), read_output(mapping)
        measured, results = place(graph, table), read_differential(differential).set_axis(mapped.index)
        thresholds = thresholds_of(read_json(facts))
        if "z" in results:  # studies that are combined by their evidence have a direction, but no size
            results = with_directions(results)
            measured = place(graph, to_observations(results, mapped["node"], thresholds))
        if not context.takes_or_warns(graph, measured):
            return cls(graph, table, measured, results, mapped, None, [])
        chosen = Chosen.load(graph, references or [], fingerprints, mapped)
        model = model_of(graph, measured, results, mapped, thresholds, chosen.usable)
        return cls(graph, table, measured, results, mapped, model, chosen.records(mapped, model.kernels.has_references))

    def methods(self, options: dict[str, Any]) -> dict[str, dict[str, Any]]:
        return with_options(options, has_context=self.model is not None)

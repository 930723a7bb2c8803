"""A study's metabolites on the network, and its observations there."""

from pathlib import Path
from typing import Any

import pandas as pd

from metabolomics.compounds import map_table
from metabolomics.compounds.merge import thresholds_of, to_observations
from metabolomics.files import read_json, write_json
from metabolomics.messages import collected
from metabolomics.network import load_network
from metabolomics.tables import read_table, write_table


def map_metabolites(
    network: Path,
    differential: Path,
    facts: Path,
    mapping: Path,
    observations: Path,
    summary: Path,
    overrides: str | None,
    checksums: dict[str, str],
) -> None:
    results = read_differential(differential)
    with collected() as warnings:
        mapped = map_table(results, load_network(network.parent), Path(overrides) if overrides else None)
        observed = observations_of(results, mapped, read_json(facts))
    write_table(mapping, mapped)
    write_table(observations, observed)
    write_json(summary, {"warnings": warnings, "sha256": checksums})


def read_differential(path: Path) -> pd.DataFrame:
    return read_table(path, ["name", "state"], numeric=["log2fc", "p", "q", "state"])


def observations_of(results: pd.DataFrame, mapped: pd.DataFrame, facts: dict[str, Any]) -> pd.DataFrame:
    return to_observations(results, mapped["node"], thresholds_of(facts))

from pathlib import Path

from metabolomics.compounds import map_table
from metabolomics.compounds.merge import to_observations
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
    results = read_table(differential, ["name", "state"], numeric=["log2fc", "p", "q", "state"])
    tests = read_json(facts)
    thresholds = {} if "state" in tests["given"] else {"q": tests["q"], "p": tests["p"]}
    with collected() as warnings:
        mapped = map_table(results, load_network(network.parent), Path(overrides) if overrides else None)
        observed = to_observations(results, mapped["node"], thresholds)
    write_table(mapping, mapped)
    write_table(observations, observed)
    write_json(summary, {"warnings": warnings, "sha256": checksums})

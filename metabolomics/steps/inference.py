import logging
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from metabolomics.compounds.common_names import common_names
from metabolomics.compounds.merge import thresholds_of
from metabolomics.files import read_json, write_json
from metabolomics.inference import METHODS, context, infer
from metabolomics.inference.coverage import in_study
from metabolomics.inference.evidence import Measured
from metabolomics.inference.observations import place, read_observations
from metabolomics.inference.panel import Panel
from metabolomics.inference.prediction import panel_of, prediction_tables
from metabolomics.messages import collected, withheld
from metabolomics.network import Network, load_network
from metabolomics.network.formula import can_be_assayed
from metabolomics.steps.mapping import read_differential
from metabolomics.steps.paths import PATH_FILES, write_paths
from metabolomics.steps.references import Chosen
from metabolomics.tables import read_output, write_table
from metabolomics.validation.calibration import COLUMNS, calibrate
from metabolomics.validation.hidden_nodes import validate
from metabolomics.validation.reference_gain import gain_on_nodes, off_network_auc
from metabolomics.validation.verdict import verdict, with_references

log = logging.getLogger(__name__)

_PICKS = 10
_LEADING = ["node", "name", "observed", "direction", "support"]
_GROUNDS = ["basis", "references", "support_names"]
_OFF_NETWORK = ["compound", "name", "formula", "class", "observed", "direction", "context", "in_study", *_GROUNDS]


@dataclass(frozen=True)
class Inputs:
    """What both jobs start from."""

    network: Network
    observations: pd.DataFrame
    measured: Measured
    differential: pd.DataFrame
    mapping: pd.DataFrame
    panel: Panel | None  # None if the context method cannot take the study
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
        if not context.can_take(graph, len(measured.states)):
            log.warning("The network or the study is too large for the context method, which is left out.")
            return cls(graph, table, measured, results, mapped, None, [])
        chosen = Chosen.load(graph, references or [], fingerprints, mapped)
        panel = panel_of(graph, measured, results, mapped, thresholds_of(read_json(facts)), chosen.usable)
        return cls(graph, table, measured, results, mapped, panel, chosen.records(mapped, panel.kernels.has_references))

    def methods(self, options: dict[str, Any]) -> dict[str, dict[str, Any]]:
        return {method: options.get(method, {}) for method in METHODS if method != "context" or self.panel}


def predict(
    predictions: Path,
    off_network: Path,
    to_measure: Path,
    summary: Path,
    options: dict[str, Any],
    seed: int,
    **files: Any,
) -> None:
    path_files = {name: files.pop(name) for name in PATH_FILES}
    with collected() as warnings:
        study = Inputs.load(**files)
        methods = study.methods(options)
        results = {
            method: infer(study.network, study.observations, method, **own)
            for method, own in methods.items()
            if method != "context"
        }
    main = "context" if study.panel else "exposure"
    nodes, others = _explained(study, results["exposure"])
    scores = {method: result["score"] for method, result in results.items()} | {main: nodes["score"]}
    nodes = nodes.assign(**scores)[[*_LEADING, *scores, "in_study", *_GROUNDS]]
    ranked = nodes.sort_values(main, ascending=False, kind="stable")
    write_table(predictions, ranked)
    write_table(off_network, others.sort_values("context", ascending=False, kind="stable")[_OFF_NETWORK])
    write_table(to_measure, nodes.iloc[_picks(study, nodes)][["node", "name", main, "direction", "support", *_GROUNDS]])
    write_paths(study, nodes.assign(chance=nodes[main]), seed, path_files)
    trust = round(1 - study.panel.fit.trust[0, 0], 6) if study.panel else 0
    facts = {"references": study.references, "trust": trust, "warnings": list(dict.fromkeys(warnings))}
    write_json(summary, results["exposure"].attrs | facts)


def _explained(study: Inputs, exposure: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    if study.panel:
        nodes, others = prediction_tables(study.panel, study.mapping)
        return nodes, others.rename(columns={"score": "context"})
    nodes = exposure.assign(**dict.fromkeys(["direction", "support", *_GROUNDS], ""), name=common_names(study.network))
    nodes["in_study"] = in_study(nodes["node"], nodes["observed"].notna(), study.mapping)
    return nodes, pd.DataFrame(columns=_OFF_NETWORK)


def _picks(study: Inputs, nodes: pd.DataFrame) -> list[int]:
    if not study.panel or not study.measured.states.any():
        return []
    is_unmeasured = nodes["observed"].isna() & (nodes["in_study"] == "")
    candidates = is_unmeasured & study.network.node_table["formula"].map(can_be_assayed)
    return study.panel.next_to_measure(np.flatnonzero(candidates), _PICKS).tolist()


def cross_validate(
    curves: Path,
    significance: Path,
    roc: Path,
    calibration: Path,
    summary: Path,
    options: dict[str, Any],
    settings: dict[str, int],
    seed: int,
    **files: Any,
) -> None:
    with withheld():  # `predict` has the same to say
        study = Inputs.load(**files)
    panel = study.panel
    result = validate(study.network, study.measured, study.methods(options), seed, **settings, panel=panel)
    bins, figures = pd.DataFrame(columns=COLUMNS), dict[str, float]()
    if panel and not result.obstacle:
        bins, figures = calibrate(panel, seed)
        figures |= gain_on_nodes(panel, seed) if panel.kernels.has_references else {}
    figures |= off_network_auc(panel, seed) if panel else {}
    judgement = verdict(result, read_json(files["facts"])["limit"])
    if panel and "auc_without_references" in figures:
        is_referenced = np.delete(panel.is_referenced[: len(study.network.nodes)], study.measured.positions)
        judgement = with_references(judgement, int(is_referenced.sum()), figures["auc_without_references"])
    log.info("%s %s", judgement["headline"], judgement["explanation"])
    write_table(calibration, bins)
    write_table(curves, result.curves)
    write_table(significance, result.summary)
    write_table(roc, result.roc)
    write_json(summary, judgement | {name: round(value, 6) for name, value in figures.items()})

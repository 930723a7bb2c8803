import logging
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from metabolomics.files import read_json, write_json
from metabolomics.inference import METHODS, context, infer
from metabolomics.inference.coverage import in_study
from metabolomics.inference.evidence import Measured
from metabolomics.inference.explanation import next_to_measure
from metabolomics.inference.observations import place, read_observations
from metabolomics.messages import collected
from metabolomics.network import Network, load_network
from metabolomics.network.formula import can_be_assayed
from metabolomics.steps.paths import write_paths
from metabolomics.tables import read_output, write_table
from metabolomics.validation.calibration import COLUMNS, calibrate
from metabolomics.validation.hidden_nodes import validate
from metabolomics.validation.verdict import verdict

log = logging.getLogger(__name__)

_PICKS = 10


def _methods(network: Network, measured: Measured, options: dict[str, Any]) -> dict[str, dict[str, Any]]:
    methods = {method: options.get(method, {}) for method in METHODS}
    if not context.can_take(network, len(measured.states)):
        log.warning("The network or the study is too large for the context method, which is left out.")
        del methods["context"]
    return methods


def predict(
    network: Path,
    observations: Path,
    mapping: Path,
    predictions: Path,
    to_measure: Path,
    summary: Path,
    options: dict[str, Any],
    seed: int,
    **path_files: Path,
) -> None:
    graph, table = load_network(network.parent), read_observations(observations)
    with collected() as warnings:
        measured = place(graph, table)
        results = {name: infer(graph, table, name, **own) for name, own in _methods(graph, measured, options).items()}
    main = "context" if "context" in results else "exposure"
    combined = results[main].reindex(columns=["node", "name", "observed", "direction", "support"], fill_value="")
    combined = combined.assign(**{method: result["score"] for method, result in results.items()})
    combined["in_study"] = in_study(combined["node"], combined["observed"].notna(), read_output(mapping))
    ranked = combined.sort_values(main, ascending=False, kind="stable")
    write_table(predictions, ranked)
    write_paths(graph, measured, ranked, seed, **path_files)
    picks = []
    if main == "context" and measured.states.any():
        is_unmeasured = combined["observed"].isna() & (combined["in_study"] == "")
        candidates = is_unmeasured & graph.node_table["formula"].map(can_be_assayed)
        model = context.fit(graph, measured.evidence(len(graph.nodes)))
        picks = next_to_measure(model, np.flatnonzero(candidates), _PICKS).tolist()
    write_table(to_measure, combined.iloc[picks][["node", "name", main, "direction", "support"]])
    write_json(summary, {**results["exposure"].attrs, "warnings": list(dict.fromkeys(warnings))})


def cross_validate(
    network: Path,
    observations: Path,
    facts: Path,
    curves: Path,
    significance: Path,
    roc: Path,
    calibration: Path,
    summary: Path,
    options: dict[str, Any],
    settings: dict[str, int],
    seed: int,
) -> None:
    graph = load_network(network.parent)
    measured = place(graph, read_observations(observations))
    methods = _methods(graph, measured, options)
    result = validate(graph, measured, methods, seed, **settings)
    is_calibrated = "context" in methods and not result.obstacle
    bins, figures = calibrate(graph, measured, seed) if is_calibrated else (pd.DataFrame(columns=COLUMNS), {})
    write_table(calibration, bins)
    judgement = verdict(result, read_json(facts)["limit"])
    log.info("%s %s", judgement["headline"], judgement["explanation"])
    write_table(curves, result.curves)
    write_table(significance, result.summary)
    write_table(roc, result.roc)
    write_json(summary, judgement | figures)

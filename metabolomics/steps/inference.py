"""A study's predictions by every method, and where its change lies."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from metabolomics.compounds.common_names import common_names
from metabolomics.files import write_json
from metabolomics.inference import infer
from metabolomics.inference.coverage import in_study
from metabolomics.inference.prediction import prediction_tables
from metabolomics.messages import collected
from metabolomics.network.formula import can_be_assayed
from metabolomics.steps import paths
from metabolomics.steps.inputs import Inputs
from metabolomics.tables import write_table

_PICKS = 10
_LEADING = ["node", "name", "observed", "direction", "support"]
_GROUNDS = ["basis", "references", "support_names"]
_OFF_NETWORK = ["compound", "name", "formula", "class", "observed", "direction", "context", "in_study", *_GROUNDS]


def predict(
    shuffles: Path,
    predictions: Path,
    off_network: Path,
    to_measure: Path,
    summary: Path,
    options: dict[str, Any],
    seed: int,
    **files: Any,
) -> None:
    """`files` are the other inputs, and the outputs of `paths`."""
    route_files = {name: files.pop(name) for name in paths.ROUTE_FILES}
    finding_files = {name: files.pop(name) for name in paths.FINDING_FILES}
    with collected() as warnings:
        study = Inputs.load(**files)
        results = {
            method: infer(study.network, study.observations, method, **own)
            for method, own in study.methods(options).items()
            if method != "context"
        }
    main = "context" if study.panel else "exposure"
    nodes, others = _explained(study, results["exposure"])
    scores = {method: result["score"] for method, result in results.items()} | {main: nodes["score"]}
    nodes = nodes.assign(**scores)[[*_LEADING, *scores, "in_study", *_GROUNDS]]
    write_table(predictions, nodes.sort_values(main, ascending=False, kind="stable"))
    write_table(off_network, others.sort_values("context", ascending=False, kind="stable")[_OFF_NETWORK])
    write_table(to_measure, nodes.iloc[_picks(study, nodes)][["node", "name", main, "direction", "support", *_GROUNDS]])

    nodes = nodes.assign(chance=nodes[main], log2fc=pd.Series(study.measured.log2fc, study.measured.positions))
    is_on_routes = paths.write_routes(study, nodes, seed, **route_files)
    paths.write_findings(study, nodes, is_on_routes, np.load(shuffles), seed, **finding_files)

    trust = round(1 - study.panel.fit.trust[0, 0], 6) if study.panel else 0  # in all but likeness alone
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

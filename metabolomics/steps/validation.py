"""How well the methods predict a study's own metabolites when these are hidden, and the verdict."""

import logging
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from metabolomics.files import read_json, write_json
from metabolomics.messages import withheld
from metabolomics.steps.inputs import Inputs
from metabolomics.tables import write_table
from metabolomics.validation.calibration import COLUMNS, calibrate
from metabolomics.validation.hidden_nodes import validate
from metabolomics.validation.reference_gain import gain_on_nodes, off_network_auc
from metabolomics.validation.verdict import verdict, with_references

log = logging.getLogger(__name__)


def cross_validate(
    curves: Path,
    significance: Path,
    roc: Path,
    calibration: Path,
    summary: Path,
    options: dict[str, Any],
    settings: dict[str, int],
    seed: int,
    **inputs: Any,
) -> None:
    with withheld():  # the inference job has the same to say
        study = Inputs.load(**inputs)
    panel = study.panel
    result = validate(study.network, study.measured, study.methods(options), seed, **settings, panel=panel)
    bins, figures = pd.DataFrame(columns=COLUMNS), dict[str, float]()
    if panel and not result.obstacle:
        bins, figures = calibrate(panel, seed)
        if panel.kernels.has_references:
            figures |= gain_on_nodes(panel, seed)
    if panel:
        figures |= off_network_auc(panel, seed)
    judgement = verdict(result, read_json(inputs["facts"])["limit"])
    if panel and "auc_without_references" in figures:
        is_referenced = np.delete(panel.is_referenced[: len(study.network.nodes)], study.measured.positions)
        judgement = with_references(judgement, int(is_referenced.sum()), figures["auc_without_references"])
    log.info("%s %s", judgement["headline"], judgement["explanation"])
    write_table(calibration, bins)
    write_table(curves, result.curves)
    write_table(significance, result.summary)
    write_table(roc, result.roc)
    write_json(summary, judgement | {name: round(value, 6) for name, value in figures.items()})

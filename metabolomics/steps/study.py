"""A study is read once. Each of its contrasts is then tested, and shuffled for the tests of its findings."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from metabolomics.contrasts import differential as testing
from metabolomics.contrasts import stored
from metabolomics.contrasts.options import Contrast
from metabolomics.contrasts.preparing import prepare
from metabolomics.contrasts.shuffles import is_rotated, shuffled_z
from metabolomics.files import atomic, read_json, write_json
from metabolomics.identifiers import KINDS
from metabolomics.messages import collected, withheld
from metabolomics.references import fingerprints as prints
from metabolomics.steps.downloads import checksums_of
from metabolomics.tables import write_table

_QUALITY_DPI = 200  # not `plots.dpi`, a change of which must not read the study again


def read(
    samples: Path,
    metabolites: Path,
    summary: Path,
    quality: Path,
    settings: dict[str, Any],
    has_samples: bool,
    has_contrasts: bool,
) -> None:
    from metabolomics.report.figures import save
    from metabolomics.report.quality_plots import quality_figure

    if not has_contrasts:
        testing.check_keys(settings)  # or a missing `group` would pass for a fault of the file
    with collected() as warnings:
        checksums = checksums_of(settings)
        study = prepare(settings, has_samples)
        testing.announce_reading(study, Contrast.of(settings))
    stored.save(study, samples)
    write_table(metabolites, pd.concat(study.metabolite_tables)[["name", *KINDS, "as_written"]])
    write_json(summary, {"warnings": warnings, "sha256": checksums})
    save(quality_figure(study, Contrast.of(settings)), quality, _QUALITY_DPI)


def differential(
    samples: Path, reading: Path, differential: Path, summary: Path, fingerprints: Path, settings: dict[str, Any]
) -> None:
    with collected() as warnings:
        testing.check_keys(settings)
        study = stored.load(samples)
        result = testing.differential(study, Contrast.of(settings))
    shuffling = "rotations" if is_rotated(result.compared) else "samples" if result.compared else "compounds"
    own = {"shuffling": shuffling, "rows": result.table.index.tolist()}
    write_table(differential, result.table)
    write_json(summary, result.facts | with_warnings(reading, warnings) | own)
    prints.save(prints.of_study(study, result.table.index), fingerprints)


def shuffle(samples: Path, facts: Path, shuffles: Path, settings: dict[str, Any], seed: int) -> None:
    z = np.empty(0)
    if read_json(facts)["assays"]:  # ready results have no samples
        with withheld():  # the test's own job has said it all
            result = testing.differential(stored.load(samples), Contrast.of(settings))
        z = shuffled_z(result.compared, result.table.index, seed)
    with atomic(shuffles) as scratch, scratch.open("wb") as file:
        np.save(file, z)


def with_warnings(shared: Path, own: list[str]) -> dict[str, Any]:
    """What the study's job recorded, with the contrast's own warnings added."""
    record = read_json(shared)
    return record | {"warnings": record["warnings"] + own}

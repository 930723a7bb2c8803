"""The differential table: each metabolite's change, its significance and its state."""

import logging
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from metabolomics.errors import UserError, listing
from metabolomics.identifiers import KINDS
from metabolomics.study import statistics
from metabolomics.study.assay import Assay
from metabolomics.study.design import Design, choose_design
from metabolomics.study.load import SheetNeeded, load_assays, read_study_files
from metabolomics.study.results import read_results
from metabolomics.study.scale import normalised, to_log2
from metabolomics.study.settings import Settings
from metabolomics.tables import Grid

log = logging.getLogger(__name__)

_TESTS = {
    ("t", False): ("Welch's t test", statistics.welch),
    ("t", True): ("the paired t test", statistics.paired_t),
    ("rank", False): ("the Mann-Whitney test", statistics.mann_whitney),
    ("rank", True): ("the Wilcoxon signed-rank test", statistics.wilcoxon),
}


@dataclass(frozen=True)
class Differential:
    table: pd.DataFrame
    facts: dict[str, Any]  # how it was made, for the methods paragraph; nothing of single samples


def compare(settings: Settings) -> Differential:
    grids = read_study_files(settings)
    if settings.group and settings.case and settings.control:
        tested = [_test(assay, settings) for assay in load_assays(grids, settings)]
        table, assays = pd.concat([table for table, _ in tested], ignore_index=True), [facts for _, facts in tested]
    elif settings.group or settings.case or settings.control or (table := ready_results(grids, settings)) is None:
        raise UserError(
            f"{grids[0].file}: to compare two groups, give all of `group`, `case` and `control` "
            "(`metabolomics inspect` shows the choices). Ready results need none, but a column p, padj or state."
        )
    else:
        assays = []
    given = [name for name in ("state", "q") if name in table and table[name].notna().any()]
    if "q" not in given:
        table["q"] = statistics.benjamini_hochberg(table["p"].to_numpy())
    table["state"] = (table["state"] if "state" in given else _states(table, settings, grids[0].file)).astype("Int8")
    _comment(table, grids[0].file, settings)
    extras = [name for name in ("test", *KINDS) if name in table and table[name].any()]
    extras += ["as_written"] * (not table["as_written"].replace("", "unnamed").equals(table["name"]))
    facts = {"assays": assays, "given": given, "q": settings.q_threshold}
    facts |= {
        key: getattr(settings, key)
        for key in ("p", "fold_change", "group", "case", "control", "covariates", "normalise", "detection")
    }
    return Differential(table[["name", "log2fc", "p", "q", "state", *extras]], facts)


def ready_results(grids: list[Grid], settings: Settings) -> pd.DataFrame | None:
    grids = [grid for grid in grids if grid.separator or settings.sheet in (None, grid.sheet.strip())]
    found = {grid: table for grid in grids if (table := read_results(grid, settings)) is not None}
    if not found:
        return None
    for grid in grids:
        if len(sheets := [other.sheet for other in found if other.file == grid.file]) > 1:
            raise SheetNeeded(grid.file, sheets)
        if not sheets:
            raise UserError(
                f"{grid.file} holds no ready results, as the study's other files do. Remove it from `data`."
            )
    if (
        len({tuple(table.columns[table.notna().any()].intersection(["p", "q", "state"])) for table in found.values()})
        > 1
    ):
        raise UserError(
            f"{listing(grid.file for grid in found)} differ in which of p, q and state they give. Make them alike."
        )
    return pd.concat(found.values(), ignore_index=True)


def _test(assay: Assay, settings: Settings) -> tuple[pd.DataFrame, dict[str, Any]]:
    design = choose_design(assay, settings)
    if assay.left_out:
        log.warning("%s: left out as not metabolites: %s.", assay.title, listing(assay.left_out, 60))
    logged, scale = to_log2(assay.values[:, design.positions], settings.scale, assay.title)
    logged = normalised(logged, settings.normalise, assay.title)
    case, control = _by_group(logged, design)
    is_paired = design.subjects is not None
    if settings.covariates:
        name, (log2fc, p) = "a linear model", _adjusted(logged, design, assay, settings)
    else:
        name, test = _TESTS[settings.test, is_paired]
        log2fc, p = test(case, control)
    table = assay.features.assign(log2fc=log2fc, p=p)
    counts = np.array([np.isfinite(side).sum(axis=1) for side in (case, control)])
    one_sided = (counts.min(axis=0) < statistics.LEAST_VALUES) & (counts.max(axis=0) >= statistics.LEAST_VALUES)
    if settings.detection:
        table.loc[one_sided, "p"] = statistics.detection(case[one_sided], control[one_sided], is_paired)
        table["test"] = np.where(one_sided, "detection", np.where(np.isnan(p), "", "level"))
    elif lost := np.sum(one_sided & (counts[0] / case.shape[1] + counts[1] / control.shape[1] >= 0.5)):
        log.warning(
            "%s: metabolites found in one group only (%d) are untested. Set `detection: true` to test them.",
            assay.title,
            lost,
        )
    sizes = {"case": case.shape[1], "control": control.shape[1]}
    log.info("%s: %d metabolites, %d against %d, by %s.", assay.source, len(table), *sizes.values(), name)
    return table, {"file": assay.title, "test": name, "paired": is_paired, "scale": scale, **sizes}


def _by_group(values: np.ndarray, design: Design) -> tuple[np.ndarray, np.ndarray]:
    """Case and control columns; for pairs, a column for each subject, with its replicates averaged."""
    case, control = (
        values[:, side]
        if design.subjects is None
        else pd.DataFrame(values[:, side].T).groupby(design.subjects[side]).mean().to_numpy().T
        for side in (design.is_case, ~design.is_case)
    )
    return case, control


def _adjusted(logged: np.ndarray, design: Design, assay: Assay, settings: Settings) -> tuple[np.ndarray, np.ndarray]:
    if settings.test == "rank":
        raise UserError(f"{assay.source}: a rank test takes no covariates. Remove `covariates` or `test`.")
    if design.subjects is None:
        values, tested = logged, design.is_case.astype(float)
        others = np.column_stack([np.ones(len(tested)), design.covariates])
    else:  # differences within subjects: the same as a term for each subject
        values, others = np.subtract(*_by_group(logged, design)), np.subtract(*_by_group(design.covariates.T, design)).T
        tested = np.ones(len(others))
    if np.linalg.matrix_rank(np.column_stack([others, tested])) == np.linalg.matrix_rank(others):
        raise UserError(
            f"{assay.source}: the covariates {listing(settings.covariates)} tell the groups apart by themselves, so no "
            "effect of the group can be seen beside them. Remove the one that follows the group."
        )
    return statistics.linear_model(values, tested, others)


def _states(table: pd.DataFrame, settings: Settings, file: str) -> pd.Series:
    perturbed = pd.Series(True, table.index)
    for name, threshold in (("q", settings.q_threshold), ("p", settings.p)):
        if threshold is not None:
            if table[name].isna().all() and table["q"].notna().any():
                raise UserError(f"{file} gives no unadjusted p to set a threshold on. Use `q`.")
            perturbed &= table[name] < threshold
    untestable = table["q"].isna()
    if settings.fold_change > 1:
        perturbed &= ~(table["log2fc"].abs() < np.log2(settings.fold_change))
        untestable |= perturbed & table["log2fc"].isna() & (table.get("test", "") != "detection")
    return perturbed.astype(float).mask(untestable)


def _comment(table: pd.DataFrame, file: str, settings: Settings) -> None:
    tested, perturbed = table["state"].count(), table["state"].sum()
    if not tested:
        raise UserError(
            f"{file}: no metabolite could be tested. Each needs {statistics.LEAST_VALUES} values a group, or a p; "
            "check the groups, `scale` and `fold_change`."
        )
    log.info("%d of %d metabolites could be tested, and %d are perturbed.", tested, len(table), perturbed)
    if perturbed > tested / 2:
        log.warning(
            "Most tested metabolites (%d of %d) count as perturbed, but the model assumes that few are. To count only "
            "the larger changes, set `fold_change` to %g or more.",
            perturbed, tested, max(1.5, settings.fold_change + 0.5),
        )  # fmt: skip

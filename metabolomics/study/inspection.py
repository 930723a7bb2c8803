"""What `metabolomics inspect` says of a study's files."""

import re
from dataclasses import replace
from typing import Any

import pandas as pd
import yaml

from metabolomics.errors import listing
from metabolomics.identifiers import KINDS
from metabolomics.study import vocabulary
from metabolomics.study.assay import Assay, visit_suffixes
from metabolomics.study.design import technical_samples
from metabolomics.study.differential import ready_results
from metabolomics.study.load import SheetNeeded, load_assays, read_study_files
from metabolomics.study.results import is_results
from metabolomics.study.scale import to_log2
from metabolomics.study.settings import Settings
from metabolomics.study.vocabulary import words
from metabolomics.tables import Grid

_GROUP = re.compile(
    r"group|class|diagnos|treat|condition|disease|status|factor|label|variable|tissue|tumou?r|visit|description"
)
_NO_GROUP = re.compile(r"sex|gender|race|batch|plate|smok|term |protocol|file|\bage\b")
_CONTROL = re.compile(
    r"control|ctrl|^cont?$|healthy|normal|^non|^(no|n|0|-|wt|t0)$|base|before|^pre|wild|vehicle|placebo|sham|ad lib",
    re.IGNORECASE,
)


def inspect(given: dict[str, Any]) -> str:
    """Findings as YAML comments, then a `studies:` entry: the whole text can be pasted into a config."""
    settings = Settings.from_config(given)
    entry = {key: list(value) if isinstance(value, tuple) else value for key, value in given.items() if value}
    entry["data"] = entry["data"][0] if len(entry["data"]) == 1 else entry["data"]
    grids = read_study_files(settings)
    try:
        lines = _findings(grids, settings, entry)
    except SheetNeeded as choice:
        entry["sheet"] = choice.sheets[0]
        lines = [f"Sheets with data: {listing(choice.sheets)}. This is the first; choose another with --sheet."]
        lines += _findings(grids, replace(settings, sheet=choice.sheets[0].strip()), entry)
    name = re.sub(r"\W+", "_", settings.data[0].resolve().stem).strip("_")[:40].lower() or "study"
    comments = "".join(f"# {' '.join(line.splitlines())}".rstrip() + "\n" for line in lines)
    return comments + yaml.safe_dump({"studies": {name: entry}}, sort_keys=False, allow_unicode=True, width=1000)


def _findings(grids: list[Grid], settings: Settings, entry: dict[str, Any]) -> list[str]:
    """Describe the files, and complete `entry`."""
    largest = {grid.file: grid for grid in sorted(grids, key=lambda grid: grid.cells.size)}
    are_results = not settings.samples and all(is_results(grid, settings) for grid in largest.values())
    if are_results and (results := ready_results(grids, settings)) is not None:
        has = [name for name in ("log2fc", "p", "q", "state") if name in results and results[name].notna().any()]
        return [f"{grids[0].file}: ready results, with {', '.join(has)}", *_metabolite_lines(results)]
    assays = load_assays(grids, settings)
    if not settings.pattern and visit_suffixes(assays[0].features["name"]):
        entry |= {"pattern": "(?P<metabolite>.+)_(?P<visit>[^_]+)$", "pair": assays[0].samples.columns[0]}
        assays = load_assays(grids, replace(settings, pattern=re.compile(entry["pattern"])))
    lines, choices = [], []
    for assay in assays:
        is_technical = technical_samples(assay.samples, pd.Series(False, assay.samples.index))
        is_technical &= not is_technical.all()
        choices.append(_groupings(assay.samples[~is_technical]))
        lines += _assay_lines(assay, is_technical, choices[-1], settings)
    common = {name: sizes for name, sizes in choices[0].items() if all(name in other for other in choices)}
    if not common:
        entry |= {"group": "COLUMN", "case": "LABEL", "control": "LABEL"}
        return [*lines, "No groups found. Give a sample sheet (--samples), or take them from the sample names with",
                r"a pattern, such as --pattern '(?P<subject>\d+)_(?P<visit>pre|post)'."]  # fmt: skip
    group = max(common, key=lambda name: _merit(name, common[name]))
    labels = list(common[group].index)
    control = next((label for label in labels if _CONTROL.search(label)), labels[1])
    entry |= {"group": group, "case": next(label for label in labels if label != control), "control": control}
    return [*lines, "The group, case and control below are a guess: check them."]


def _metabolite_lines(features: pd.DataFrame) -> list[str]:
    ids = ", ".join(f"{kind} ({count})" for kind in KINDS if (count := (features[kind] != "").sum()))
    ends = listing(features["name"].iloc[[0, -1]]).replace("', '", "' to '") if len(features) else "none"
    return [f"  metabolites: {len(features)}, {ends}", f"  ID columns: {ids or 'none; names will be used'}"]


def _assay_lines(
    assay: Assay, is_technical: pd.Series, groupings: dict[str, pd.Series], settings: Settings
) -> list[str]:
    samples = assay.samples[~is_technical]
    logged, scale = to_log2(assay.values[:, ~is_technical], settings.scale, assay.title)
    lines = [assay.source, f"  layout: samples in {assay.samples_in}", *_metabolite_lines(assay.features)]
    lines.append(f"  samples: {len(samples)}, named by {samples.columns[0]!r}: {listing(samples.iloc[:, 0], 3)}")
    lines.append(f"  scale: {scale}; {pd.isna(logged).mean():.0%} of the values are missing")
    if is_technical.any():
        lines.append(
            f"  left out as QC, blank, calibrator or summary: {listing(assay.samples.iloc[:, 0][is_technical], 5)}"
        )
    if assay.left_out:
        lines.append(f"  left out as not metabolites: {listing(assay.left_out, 60)}")
    lines += [f"  unreadable: {fault}" for fault in assay.faults[~is_technical] if fault][:1]
    for name, sizes in groupings.items():
        shown = ", ".join(f"{label!r} ({size})" for label, size in sizes[:10].items())
        lines.append(f"  groups in {name!r}: {shown}" + f" and {len(sizes) - 10} more" * (len(sizes) > 10))
    if subjects := [
        n for n in samples if vocabulary.SUBJECT.search(words(n)) and 2 < samples[n].nunique() < len(samples)
    ]:
        lines.append(f"  subjects repeat in {listing(subjects)}: for a paired test, set `pair`")
    return lines


def _groupings(samples: pd.DataFrame) -> dict[str, pd.Series]:
    """The sizes of the groups, for each column that has two or more of three samples."""
    sizes = {name: cells[cells != ""].value_counts() for name, cells in samples.items()}
    return {name: s for name, s in sizes.items() if (s >= 3).sum() >= 2 and s[s >= 3].sum() > 0.7 * s.sum()}


def _merit(name: str, sizes: pd.Series) -> tuple[bool, bool, bool, int]:
    has_control = any(map(_CONTROL.search, sizes.index))
    return not _NO_GROUP.search(words(name) + name.lower()), bool(_GROUP.search(name.lower())), has_control, -len(sizes)

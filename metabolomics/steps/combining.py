"""Several studies as one. Its tables are those of any study, so the same steps follow."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from metabolomics.compounds import compound_keys
from metabolomics.compounds.merge import thresholds_of, to_observations
from metabolomics.contrasts import combining
from metabolomics.contrasts.facts import CombinedFacts, Shuffling, Sources, facts_of
from metabolomics.files import read_json, write_json
from metabolomics.messages import collected, withheld
from metabolomics.methods import context
from metabolomics.methods.context.study import model_of
from metabolomics.methods.observations import place, read_observations
from metabolomics.network import load_network
from metabolomics.npz import write_array
from metabolomics.options import Contrast
from metabolomics.references import fingerprints as prints
from metabolomics.references.overlap import Samples, refuse_overlap
from metabolomics.steps.mapping import headline, read_differential
from metabolomics.steps.notes import Notes
from metabolomics.steps.references import Chosen
from metabolomics.tables import columns, read_output, write_table
from metabolomics.validation.across_studies import score_on_others

_WEAKEST_FIRST: tuple[Shuffling, ...] = ("compounds", "rotations", "samples")


def combine(
    members: list[Path],
    differential: Path,
    by_study: Path,
    summary: Path,
    fingerprints: Path,
    shuffles: Path,
    mapping: Path,
    observations: Path,
    mapping_summary: Path,
) -> None:
    """`members` are the differential.json of each study. Its other files lie beside that."""
    folders = {file.parent.name: file.parent for file in members}
    facts = {file.parent.name: read_json(file) for file in members}
    studies = {name: _member(folder, facts[name]) for name, folder in folders.items()}
    stored = {name: (folder / fingerprints.name).read_bytes() for name, folder in folders.items()}
    with collected() as warnings:
        refuse_overlap({name: _samples(studies[name], stored[name]) for name in studies})
        result = combining.combine(studies)
        own_facts = _facts(result, facts)
        observed = to_observations(result.table, result.mapping["node"], thresholds_of(own_facts))
        found = headline(result.table, result.mapping, result.effect)
    write_table(differential, columns.DIFFERENTIAL.checked(result.table))
    write_table(by_study, result.by_study)
    write_table(mapping, result.mapping)
    write_table(observations, observed)
    sha256 = {file: digest for own in facts.values() for file, digest in own["sha256"].items()}
    write_json(summary, own_facts | Notes(warnings=warnings, sha256=sha256))
    overrides = (read_json(folder / mapping_summary.name)["sha256"] for folder in folders.values())
    notes = Notes(warnings=[], sha256={file: own[file] for own in overrides for file in own})
    write_json(mapping_summary, {**notes, "headline": found})
    moved = [one.on_lines(result.lines[name]) for name in studies for one in prints.from_bytes(stored[name])]
    prints.save(moved, fingerprints)
    shuffled = {name: np.load(folder / shuffles.name) for name, folder in folders.items()}
    write_array(shuffles, combining.combined_shuffles(result, studies, shuffled))


def _member(folder: Path, facts: dict[str, Any]) -> combining.Member:
    mapping = read_output(folder / "mapping.tsv")
    differential = read_differential(folder / "differential.tsv").set_axis(mapping.index)
    return combining.Member(differential, mapping, facts["effect"])


def _samples(study: combining.Member, stored: bytes) -> Samples:
    keys = compound_keys(study.mapping).to_numpy(str)
    profiles = [one.profiles(keys) for one in prints.from_bytes(stored)]
    return Samples(study.differential["p"], prints.individuals_in(stored), profiles)


def _facts(result: combining.Combination, facts: dict[str, Any]) -> dict[str, Any]:
    cautions = [f"In {name}, {text}" for name, own in facts.items() for text in own["cautions"]]
    sources = Sources(assays=[], cautions=cautions, reading={"tables": [], "left_out": []}, effect=result.effect)
    shuffling = min((own["shuffling"] for own in facts.values()), key=_WEAKEST_FIRST.index)
    described = ("group", "case", "control", "outcome", "assays", "effect")
    combined = CombinedFacts(
        studies={name: {key: own[key] for key in described} for name, own in facts.items()},
        is_by_size=result.is_by_size,
        agreements=result.agreements,
    )
    return {**facts_of(Contrast(), sources, result.table.index.tolist(), [], "", shuffling), "combined": combined}


def compare_studies(
    network: Path,
    members: list[Path],
    differential: Path,
    facts: Path,
    by_study: Path,
    fingerprints: Path,
    mapping: Path,
    across: Path,
    forest: Path,
    dpi: int,
    references: list[Path] | None = None,
) -> None:
    """Draw what replicates, and score each study's predictions on what only the others measured."""
    from metabolomics.report.figures import save
    from metabolomics.report.forest import forest_figure

    save(forest_figure(read_output(differential), read_output(by_study), read_json(facts)), forest, dpi)
    graph, folders, rows = load_network(network.parent), {file.parent.name: file.parent for file in members}, []
    own_facts = {file.parent.name: read_json(file) for file in members}
    studies = {name: _member(folder, own_facts[name]) for name, folder in folders.items()}
    with withheld():  # the studies' own jobs have said it all
        cohorts = Chosen.load(graph, references or [], fingerprints, read_output(mapping)).usable
        for name, study in studies.items():
            measured = place(graph, read_observations(folders[name] / "observations.tsv"))
            if context.takes_or_warns(graph, measured):
                thresholds = thresholds_of(own_facts[name])
                model = model_of(graph, measured, study.differential, study.mapping, thresholds, cohorts)
                others = place(graph, _observations_without(name, studies, folders))
                rows.append({"study": name, **score_on_others(model, study.mapping, others)})
    write_table(across, pd.DataFrame(rows, columns=list(columns.ACROSS_STUDIES.required)))


def _observations_without(name: str, studies: dict[str, combining.Member], folders: dict[str, Path]) -> pd.DataFrame:
    others = {other: study for other, study in studies.items() if other != name}
    if len(others) == 1:
        return read_observations(folders[next(iter(others))] / "observations.tsv")
    result = combining.combine(others, may_be_apart=True)
    return to_observations(result.table, result.mapping["node"], {})

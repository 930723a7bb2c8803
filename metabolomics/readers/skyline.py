"""Skyline's reports: a line for each replicate, or pivoted to columns such as `S1 Total Area`."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from metabolomics.dataset import standards
from metabolomics.dataset.model import EVERY_METABOLITE, Dataset
from metabolomics.dataset.vocabulary import all_words
from metabolomics.options import Reading
from metabolomics.readers.parts.headers import Header, find_header, the_header
from metabolomics.readers.parts.matrix import Part, read_blocks, split_headers
from metabolomics.readers.parts.records import Records, pivot
from metabolomics.tables import Grid

_NAMES = ["Molecule", "Molecule Name", "Peptide", "Precursor Ion Name"]
_SAMPLES = ["Replicate", "Replicate Name", "File Name"]
_AREAS = ["Total Area", "Total Area MS1", "Total Area Fragment", "Area", "Normalized Area"]
_PREFERRED = [f"{label}{area}" for area in _AREAS for label in ("", "light ")]
_PREFERRED += ["Quantification", "Calculated Concentration", "Max Height", "Height"]
_PIVOTED = re.compile(
    r"(?P<sample>.+?) (?P<quantity>(light |heavy )?(Total |Normalized |Best |Max |Min |Average |Calculated )?"
    r"(Area|Height|Background|Retention Time|Start Time|End Time|Fwhm|Mass Error|Quantification|Concentration|"
    r"Peak Rank|Ratio|Accuracy|Points Across|Isotope Dot|Library Dot|Truncated|Coeluting).*)"
)
_MARKS = ["Molecule List", "Molecule List Name", "Protein", "Protein Name", "Precursor", "Precursor Mz", "Product Mz"]
_MARKS += ["Precursor Adduct", "Isotope Label Type", "Total Area", "Total Area MS1"]
# Columns by which a molecule's precursors differ.
_PRECURSOR = (
    "precursor",
    "precursor adduct",
    "precursor mz",
    "precursor charge",
    "isotope label type",
    "molecule list",
    "molecule list name",
    "protein",
)
_TRANSITION = ("product mz", "fragment ion", "transition")
_SUMMED = ("area", "light area", "height", "background")


def _pivoted(header: Header) -> dict[int, Part]:
    parts = split_headers(header, _PIVOTED)
    samples = {sample for sample, _ in parts.values()}
    for column, (sample, _) in parts.items():
        # In `S1 Other Area`, the sample is still S1.
        shortest = min((other for other in samples if f"{sample} ".startswith(f"{other} ")), key=len)
        parts[column] = Part(shortest, header.cells[column].removeprefix(f"{shortest} "))
    return parts


def _is_long(header: Header) -> bool:
    return header.has(*_SAMPLES) and header.has(*_MARKS)


def _is_header(header: Header) -> bool:
    if not header.has(*_NAMES):
        return False
    parts = _pivoted(header)
    is_skylines = header.has(*_MARKS) or any("Total Area" in quantity for _, quantity in parts.values())
    areas = [quantity for _, quantity in parts.values() if quantity in _PREFERRED]
    has_several_samples = len(areas) > len(set(areas))
    return _is_long(header) or (is_skylines and has_several_samples)


def recognises(grid: Grid) -> bool:
    return find_header(grid, _is_header) is not None


def read(grid: Grid, options: Reading) -> Dataset:
    header = the_header(grid, _is_header)
    if _is_long(header):
        records = Records.of(grid, header, options)
        dataset = pivot(records, records.find(*_NAMES), records.find(*_SAMPLES), _PREFERRED, options)
    else:
        dataset = read_blocks(grid, header, _pivoted(header), _PREFERRED, header.find_all(_NAMES)[:1], options)
    dataset = standards.without_named(standards.without_marked(dataset))
    return _with_transitions_joined(standards.without_heavier(dataset))


def _columns(dataset: Dataset, wanted: tuple[str, ...]) -> list[str]:
    return [header for header in dataset.metabolites if all_words(header) in wanted]


def _with_transitions_joined(dataset: Dataset) -> Dataset:
    """A precursor's area is the sum of its transitions', as in Total Area. Its other values are repeated for each."""
    precursors = dataset.metabolites.groupby(["name", *_columns(dataset, _PRECURSOR)], sort=False).ngroup()
    if precursors.is_unique or not _columns(dataset, _TRANSITION):
        return dataset
    by_precursor = pd.DataFrame(dataset.values).groupby(precursors)
    if all_words(dataset.quantity) in _SUMMED:
        values = by_precursor.sum(min_count=1).to_numpy()
    elif np.array_equal(by_precursor.min(), by_precursor.max(), equal_nan=True):
        values = by_precursor.max().to_numpy()
    else:
        return dataset
    is_further = precursors.duplicated()
    faults = tuple(replace(fault, metabolite=EVERY_METABOLITE) for fault in dataset.faults)
    joined = dataset.without_metabolites(is_further, "further transitions, which count with their precursor")
    return replace(joined, values=values, faults=faults)

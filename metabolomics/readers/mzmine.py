"""MZmine's feature lists: `S1.mzML Peak area` in version 2 and for GNPS, `datafile:S1.mzML:area` from version 3."""

import re

from metabolomics.dataset.model import Dataset
from metabolomics.options import Reading
from metabolomics.readers.parts.headers import Header, find_header, the_header
from metabolomics.readers.parts.matrix import Part, added_names, read_blocks, split_headers
from metabolomics.tables import Grid

_VERSION_2 = re.compile(
    r"(?P<sample>.+?) (?P<quantity>(Peak|Feature) (?!.* Peak )"
    r"(area|height|status|name|m/z|RT|duration|charge|FWHM|tailing|asymmetry|#).*)"
)
_VERSION_3 = re.compile(r"datafile:(?P<sample>[^:]+):(?P<quantity>.+)")
_PREFERRED = ["Peak area", "Feature area", "area", "Peak height", "Feature height", "height"]
_NAMES = [
    "row identity (main ID)",
    "row identity",
    "row identity (all IDs)",
    "preferred_annotation:compound_name",
    "manual_annotation:compound_name",
    "spectral_db_matches:compound_name",
    "compound_db_identity:compound_name",
    "lipid_annotations:lipid_annotations",
]


def _parts(header: Header) -> dict[int, Part]:
    if header.has("row ID", "row m/z"):
        return split_headers(header, _VERSION_2)
    return split_headers(header, _VERSION_3)


def _is_header(header: Header) -> bool:
    return len(_parts(header)) > 1


def recognises(grid: Grid) -> bool:
    return find_header(grid, _is_header) is not None


def read(grid: Grid, options: Reading) -> Dataset:
    header = the_header(grid, _is_header)
    parts = _parts(header)
    names = header.find_all(_NAMES) or added_names(grid, header, list(parts))
    return read_blocks(grid, header, parts, _PREFERRED, names + header.find_all(["row ID", "id", "row m/z"]), options)

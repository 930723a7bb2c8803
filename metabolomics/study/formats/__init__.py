"""Repository formats, turned into the plain tables that the general reader takes: the data, then its side tables."""

import re
from pathlib import Path

from metabolomics.study.formats import mwtab, mztab
from metabolomics.tables import Grid, check_file, read_grids

_READERS = [
    (re.compile(rb"^\s*#METABOLOMICS WORKBENCH|^SUBJECT_SAMPLE_FACTORS", re.MULTILINE), mwtab.read_text),
    (re.compile(rb'\A\s*\{\s*"'), mwtab.read_json),
    (re.compile(rb"^MTD\tmzTab-version", re.MULTILINE), mztab.read),
]


def read_file(path: Path) -> list[Grid]:
    check_file(path)
    with path.open("rb") as file:
        start = bytes(byte for byte in file.read(20_000) if 0 < byte < 128)  # the same in any encoding
    return next((reader for mark, reader in _READERS if mark.search(start)), read_grids)(path)

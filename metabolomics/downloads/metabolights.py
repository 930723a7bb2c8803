"""MetaboLights: the investigation names the `s_` and `a_` files, and these the `m_` files. Raw data is left alone."""

import csv
import html
import re
from pathlib import Path
from urllib.parse import unquote

from metabolomics.downloads.fetching import Fetcher
from metabolomics.errors import UserError, listing
from metabolomics.messages import withheld
from metabolomics.options import Reading
from metabolomics.readers import isatab
from metabolomics.readers.parts.source import Source, open_sources
from metabolomics.tables.delimited import open_text

ROOT = "https://ftp.ebi.ac.uk"

_INVESTIGATION = "i_Investigation.txt"
_STUDY_KEY, _ASSAY_KEY = "Study File Name", "Study Assay File Name"
_ASSIGNMENT_COLUMN = "Metabolite Assignment File"
_LINK_TO_ASSIGNMENTS = re.compile(r'href="(m_[^"/]+\.(?:tsv|txt))"')


def path_of(accession: str) -> str:
    return f"/pub/databases/metabolights/studies/public/{accession}/"


def download(accession: str, fetcher: Fetcher) -> list[str]:
    """Fetch the files, and return notes on what the study lacks."""
    remote = path_of(accession)
    investigation = _fetch_investigation(accession, fetcher)
    study_names, assay_names = (_named_in_row(investigation, key) for key in (_STUDY_KEY, _ASSAY_KEY))
    studies = _fetch_all(study_names, remote, fetcher)
    assays = _fetch_all(assay_names, remote, fetcher)
    named = list(dict.fromkeys(name for assay in assays.values() for name in _named_in_column(assay)))
    # Only a missing assay file is a reason to take `m_` files that nothing names: they may be old versions.
    unnamed = [] if len(assays) == len(assay_names) else [n for n in _in_index(remote, fetcher) if n not in named]
    tables = _fetch_all(named + unnamed, remote, fetcher)

    notes = []
    fetched = studies | assays | tables
    if absent := [name for name in study_names + assay_names + named if name not in fetched]:
        notes.append(f"The study names files that the server lacks: {listing(absent)}.")
    if taken := [name for name in unnamed if name in tables]:
        notes.append(f"Taken from the folder's index, since an assay file is missing: {listing(taken)}.")
    bare = _without_abundances(tables, list(fetched.values()))
    if bare:
        notes.append(f"No abundances are in {listing(bare)}.")
    if len(bare) == len(tables):
        reasons = " ".join(notes) or "No assay names a metabolite assignment file."
        raise UserError(f"{accession} has no measurements to download. {reasons} Choose another study.")
    return notes


def _fetch_investigation(accession: str, fetcher: Fetcher) -> Path:
    content = fetcher.get(path_of(accession) + _INVESTIGATION, lambda content: _STUDY_KEY.encode() in _ascii(content))
    if content is None:
        raise UserError(
            f"MetaboLights at {fetcher.root} has no {accession}. Check the accession, and that the study is public."
        )
    return fetcher.keep(_INVESTIGATION, content)


def _ascii(content: bytes) -> bytes:
    """ASCII text is the same in every encoding, but for the zeros of UTF-16."""
    return content.replace(b"\0", b"")


def _fetch_all(names: list[str], remote: str, fetcher: Fetcher) -> dict[str, Path]:
    return {name: file for name in names if (file := fetcher.download(remote, name))}


def _named_in_row(investigation: Path, key: str) -> list[str]:
    with withheld():  # the reader's warnings come when the study is read
        lines = Source(investigation).lines
    return list(dict.fromkeys(name for first, *names in lines if first == key for name in names if name))


def _named_in_column(assay: Path) -> list[str]:
    with withheld(), open_text(assay) as text:
        rows = ([cell.strip() for cell in row] for row in csv.reader(text, delimiter="\t"))
        header = next(filter(any, rows), [])
        columns = [column for column, cell in enumerate(header) if cell == _ASSIGNMENT_COLUMN]
        return [row[column] for row in rows for column in columns if column < len(row) and row[column]]


def _in_index(remote: str, fetcher: Fetcher) -> list[str]:
    """The `m_` files that the server's page of the folder links to."""
    try:
        page = fetcher.get(remote, lambda content: True, is_list=True) or b""
    except UserError:
        return []  # a mirror may show no index; the missing assay file is reported either way
    return sorted(
        {unquote(html.unescape(link)) for link in _LINK_TO_ASSIGNMENTS.findall(page.decode(errors="replace"))}
    )


def _without_abundances(tables: dict[str, Path], files: list[Path]) -> list[str]:
    if not tables:
        return []
    options = Reading(data=tuple(files))
    with withheld():
        sources, _ = open_sources(options)
        return [source.name for source in sources if source.name in tables and _is_bare(source, options)]


def _is_bare(source: Source, options: Reading) -> bool:
    try:
        return isatab.recognises(source) and not isatab.read(source, options)
    except UserError:
        return False  # it may need an option; reading the study will say which

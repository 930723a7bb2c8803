"""Public studies by accession: downloaded once, and checked offline from then on."""

import logging
from pathlib import Path
from typing import Any

from metabolomics.errors import UserError
from metabolomics.references.download.accessions import check_accession, is_metabolights
from metabolomics.references.download.folder import (
    Manifest,
    check_unused,
    is_download,
    staged,
    verified,
    write_manifest,
)

log = logging.getLogger(__name__)


def folder_of(accession: str) -> Path:
    """Where a study or a reference that is given by `accession` is kept, below the working folder."""
    return Path("downloads", accession)


def with_data(entry: dict[str, Any]) -> dict[str, Any]:
    """An entry with an `accession` gets the downloaded folder as its `data`."""
    if fault := source_fault(entry):
        raise UserError(fault)
    if not entry.get("accession"):
        return entry
    return entry | {"data": str(obtain(entry["accession"], folder_of(entry["accession"]), entry.get("url")))}


def source_fault(entry: dict[str, Any]) -> str:
    if bool(entry.get("data")) == bool(entry.get("accession")):
        return "Give either `data`, which names the files, or the `accession` of a public study."
    if entry.get("url") and not entry.get("accession"):
        return "`url` says where an `accession` is fetched from, and there is none. Remove `url`."
    return ""


def obtain(accession: str, folder: Path, url: str | None = None) -> Path:
    """Download a study into `folder`, or verify the one that is there without the network. Returns `folder`.

    `url` replaces the scheme and host of the repository's addresses.
    """
    check_accession(accession)
    if not is_download(folder):
        check_unused(folder)
        _download(accession, folder, url)
    verify_and_announce(accession, folder)
    return folder


def verify_and_announce(accession: str, folder: Path) -> Manifest:
    """Every use of a download says where it is from, and what it lacks."""
    manifest = verified(folder, accession)
    log.info("%s is in %s, as downloaded from %s on %s.", accession, folder, manifest.url, manifest.date[:10])
    for note in manifest.notes:
        log.warning("%s: %s", accession, note)
    return manifest


def _download(accession: str, folder: Path, url: str | None) -> None:
    # Imported here: these load the readers, and with them pandas, which a mere check does not need.
    from metabolomics.references.download import metabolights, workbench
    from metabolomics.references.download.fetching import Fetcher, checked_root

    repository = metabolights if is_metabolights(accession) else workbench
    root = checked_root(repository.ROOT if url is None else url)
    log.info("Downloading %s from %s.", accession, root)
    with staged(folder) as scratch, Fetcher(root, scratch) as fetcher:
        notes = repository.download(accession, fetcher)
        write_manifest(scratch, accession, root + repository.path_of(accession), notes)

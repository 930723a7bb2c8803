"""A study or a reference by `accession` is downloaded on the submit host. Other jobs only check the folder."""

from pathlib import Path
from typing import Any

from metabolomics.errors import UserError
from metabolomics.files import write_json
from metabolomics.references.download import folder_of, obtain, verify_and_announce
from metabolomics.references.download.folder import is_download, verified
from metabolomics.steps import fingerprint


def download(pointer: Path, accession: str, url: str | None) -> None:
    write_json(pointer, {"folder": str(obtain(accession, folder_of(accession), url))})


def reasons_to_reread(entry: dict[str, Any]) -> dict[str, str]:
    """A param for the job that reads `entry`. A download counts only by its damage, as it may not be there yet."""
    if "accession" not in entry:
        return fingerprint(entry["data"], entry.get("samples"))
    folder, checksums = Path(entry["data"]), fingerprint(entry.get("samples"))
    try:
        if is_download(folder):
            verified(folder, entry["accession"])
    except UserError:
        checksums[str(folder)] = "damaged"
    return checksums


def checksums_of(entry: dict[str, Any], checksums: dict[str, str]) -> dict[str, str]:
    """Those of `reasons_to_reread`, with those of a download, which is verified."""
    if "accession" not in entry:
        return checksums
    accession, folder = entry["accession"], Path(entry["data"])
    if not is_download(folder):
        raise UserError(f"{folder} is gone. Fetch it again: metabolomics download {accession} --out {folder}")
    manifest = verify_and_announce(accession, folder)
    return {str(folder / name): checksum for name, checksum in manifest.sha256.items()} | checksums

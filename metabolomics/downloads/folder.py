"""A downloaded study's folder: it appears whole or not at all, and its manifest says what it must hold."""

import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from datetime import UTC, datetime
from pathlib import Path

from metabolomics.errors import UserError, listing
from metabolomics.files import checked_manifest, files_in, sha256, write_json

FORMAT = 1
MANIFEST = ".download.json"  # hidden, so that the readers pass over it


@dataclass(frozen=True)
class Manifest:
    accession: str
    url: str
    date: str  # UTC
    notes: list[str]  # what the study lacks; said again at every use
    sha256: dict[str, str]


def is_download(folder: Path) -> bool:
    """Whether the folder holds a finished download."""
    return (folder / MANIFEST).exists()


def write_manifest(folder: Path, accession: str, url: str, notes: list[str]) -> None:
    date = datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%S")
    manifest = Manifest(accession, url, date, notes, {file.name: sha256(file) for file in files_in(folder)})
    write_json(folder / MANIFEST, {"format": FORMAT, **asdict(manifest)})


def verified(folder: Path, accession: str) -> Manifest:
    """The manifest, once the folder is known to hold this study, unchanged, and nothing else."""
    remedy = "Move the folder away to download the study again. To use edited files, name a copy under `data`."
    stored = checked_manifest(folder / MANIFEST, FORMAT, remedy)
    try:
        manifest = Manifest(stored["accession"], stored["url"], stored["date"], stored["notes"], stored["sha256"])
    except KeyError:
        raise UserError(f"{folder / MANIFEST} is damaged. {remedy}") from None
    if manifest.accession != accession:
        raise UserError(f"{folder} holds {manifest.accession}, not {accession}. Give each accession its own folder.")
    if added := [file.name for file in files_in(folder) if file.name not in manifest.sha256]:
        raise UserError(
            f"{folder} holds files that are no part of {accession}, and would be read as if they were: "
            f"{listing(added, 5)}. Move them elsewhere."
        )
    return manifest


def check_unused(folder: Path) -> None:
    """Hidden files may stay: no download has their names, and no reader sees them."""
    if folder.is_dir():
        if entries := sorted(entry.name for entry in folder.iterdir() if not entry.name.startswith(".")):
            raise UserError(
                f"{folder} holds {listing(entries, 3)}, and is no download: it has no {MANIFEST}. "
                "Choose a new or empty folder, or move these away."
            )
    elif folder.exists() or folder.is_symlink():
        raise UserError(f"{folder} exists and is no folder. Choose a new or empty folder.")


@contextmanager
def staged(folder: Path) -> Iterator[Path]:
    """Yield a hidden scratch folder, whose files become those of `folder` once the block has succeeded."""
    home = folder if folder.is_dir() else folder.parent
    scratch = home / f".download.{uuid.uuid4().hex}.part"
    scratch.mkdir(parents=True)
    try:
        yield scratch
        if not is_download(folder):  # or another run was quicker
            check_unused(folder)
            _publish(scratch, folder)
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def _publish(scratch: Path, folder: Path) -> None:
    if not folder.exists():
        scratch.rename(folder)
        return
    # A folder that exists is kept, since it may be a link, a mount or someone's working directory.
    files = [*files_in(scratch), scratch / MANIFEST]
    try:
        for file in files:
            file.rename(folder / file.name)
    except BaseException:
        for file in files:
            if not file.exists():
                (folder / file.name).unlink(missing_ok=True)
        raise

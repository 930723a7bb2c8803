"""The workflow's steps: functions from files to files. They are no public interface."""

import sys
from functools import cache
from pathlib import Path
from typing import Any

from metabolomics.files import files_in, sha256
from metabolomics.steps import launcher
from metabolomics.steps.jobs import Job


def run_job(snakemake: Any) -> None:
    """In a copy of the run's launcher if there is one, and otherwise in this process."""
    job = Job.of(snakemake)
    status = launcher.hand_over(job)
    sys.exit(job.run() if status is None else status)


def fingerprint(*sources: str | list[str] | None) -> dict[str, str]:
    """Checksums of the files, lists of files and folders given. A rule that has them as a param reruns on a change."""
    return {str(file): _checksum(file) for source in sources if source for file in _files(source)}


def reading_megabytes(data: str | list[str]) -> int:
    """The memory that a study's files take to read."""
    return 500 + 20 * sum(file.stat().st_size for file in _files(data) if file.is_file()) // 10**6


def _files(source: str | list[str]) -> list[Path]:
    return [file for path in ([source] if isinstance(source, str) else source) for file in files_in(Path(path))]


@cache
def _checksum(file: Path) -> str:
    try:
        return sha256(file) if file.is_file() else "missing"
    except OSError:
        return "unreadable"

"""The command that downloads a public study."""

from pathlib import Path

import click

from metabolomics.cli.stages import PATH
from metabolomics.downloads import obtain


@click.command()
@click.argument("accession")
@click.option("--out", type=PATH, required=True, metavar="DIR", help="The folder to write, which `data` can then name.")
@click.option("--url", metavar="ROOT", help="Replaces the repository's scheme and host, as for a mirror.")
def download(accession: str, out: Path, url: str | None) -> None:
    """Download a public study, such as ST000001, AN000001 or MTBLS1.

    A study that is in the folder already is only checked, offline.
    """
    obtain(accession, out, url)

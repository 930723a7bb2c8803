"""Commands that read a study's files. Their options are the keys of a study in the config."""

from typing import Any

import click

from metabolomics.cli.keys import options_of
from metabolomics.cli.stages import print_table
from metabolomics.downloads import with_data
from metabolomics.options import texts
from metabolomics.options.study import MappingKeys, ReferenceEntry, StudyEntry

_NO_OPTIONS = ("data", *MappingKeys.model_fields)  # these commands map nothing


def _with_files(options: dict[str, Any]) -> dict[str, Any]:
    if not options["data"] and not options["accession"]:
        raise click.UsageError("Missing argument 'FILE...'. Give the study's files, or --accession.")
    entry = with_data(options)
    others = {key: value for key, value in entry.items() if key not in ("accession", "url")}
    return others | {"data": texts(entry["data"])}


@click.command()
@click.argument("data", nargs=-1, metavar="FILE...")
@options_of(ReferenceEntry, but=_NO_OPTIONS)
def inspect(**options: Any) -> None:
    """Say how a study's files are read, and print an entry for the config."""
    from metabolomics.cli import inspection

    click.echo(inspection.inspect(_with_files(options)).encode(), nl=False)


@click.command()
@click.argument("data", nargs=-1, metavar="FILE...")
@options_of(StudyEntry, but=_NO_OPTIONS)
def compare(**options: Any) -> None:
    """Print the differential table of two groups, or of an outcome."""
    from metabolomics.contrasts import differential

    print_table(differential.compare(_with_files(options)))

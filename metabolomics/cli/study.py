"""Commands that read a study's files. Their options are the keys of a study in the config."""

from collections.abc import Callable
from typing import Any

import click

from metabolomics.cli.stages import print_table
from metabolomics.dataset.options import FORMATS, texts
from metabolomics.references.download import with_data

_PROBABILITY = click.FloatRange(0, 1, min_open=True)


def _assignments(_: click.Context, option: click.Parameter, values: tuple[str, ...]) -> dict[str, Any]:
    found: dict[str, list[str]] = {}
    for key, equals, value in (text.partition("=") for text in values):
        if not equals:
            raise click.BadParameter(f"{key!r} has no '='. Write {option.metavar}.")
        found.setdefault(key.strip(), []).append(value)
    return found if option.name == "where" else {role: names[-1] for role, names in found.items()}


def _reading_options(command: Callable[..., None]) -> Callable[..., None]:
    options = [
        click.argument("data", nargs=-1, metavar="FILE..."),
        click.option("--accession", help="A public study, in place of files. It is downloaded to downloads/."),
        click.option("--url", metavar="ROOT", help="With --accession: replaces the repository's scheme and host."),
        click.option("--samples", metavar="FILE", help="A sample sheet."),
        click.option("--sheet", help="The workbook's data sheet."),
        click.option("--format", type=click.Choice(FORMATS), help="The reader, in place of detection."),
        click.option("--quantity", help="The block or column that holds the values, such as Area."),
        click.option("--pattern", help="A regular expression whose named parts of the sample names become columns."),
        click.option("--samples-in", type=click.Choice(["rows", "columns"])),
        click.option("--column", "columns", multiple=True, callback=_assignments, metavar="ROLE=HEADER"),
        click.option("--first-metabolite", metavar="NAME"),
        click.option("--last-metabolite", metavar="NAME"),
        click.option("--leave-out", multiple=True, metavar="NAME", help="Numbers that are no metabolite; repeatable."),
        click.option("--leave-out-sample", "leave_out_samples", multiple=True, metavar="ID", help="Repeatable."),
        click.option("--missing", multiple=True, metavar="CODE", help="A cell that means no value; repeatable."),
        click.option("--decimal", type=click.Choice([".", ","])),
        click.option("--scale", type=click.Choice(["linear", "log2", "ln", "log10", "signed"])),
    ]
    for option in reversed(options):
        command = option(command)
    return command


def _with_files(options: dict[str, Any]) -> dict[str, Any]:
    if not options["data"] and not options["accession"]:
        raise click.UsageError("Missing argument 'FILE...'. Give the study's files, or --accession.")
    entry = with_data(options)
    others = {key: value for key, value in entry.items() if key not in ("accession", "url")}
    return others | {"data": texts(entry["data"])}


@click.command()
@_reading_options
def inspect(**options: Any) -> None:
    """Say how a study's files are read, and print an entry for the config."""
    from metabolomics.dataset import inspection

    click.echo(inspection.inspect(_with_files(options)).encode(), nl=False)


@click.command()
@click.option("--group", help="The column that holds the labels. Ready results need none.")
@click.option("--case", multiple=True, help="A label of the perturbed group; repeatable.")
@click.option("--control", multiple=True, help="A label of the reference group; repeatable.")
@click.option("--outcome", help="A column of numbers to regress on, in place of groups.")
@click.option("--subject", help="The column that names the subject, whose replicates are averaged.")
@click.option("--contrasts", metavar="YAML", help="Several, as in a config: '{week4: {case: week 4}, ...}'.")
@click.option("--pair", help="The column that names the subject, for a paired test.")
@click.option("--where", multiple=True, callback=_assignments, metavar="COLUMN=VALUE", help="Use only these samples.")
@_reading_options
@click.option(
    "--test", type=click.Choice(["t", "moderated", "rank"]), help="rank: Mann-Whitney, or Wilcoxon with --pair."
)
@click.option("--covariate", "covariates", multiple=True, help="A column to adjust for; repeatable.")
@click.option("--normalise", type=click.Choice(["none", "median", "pqn"]))
@click.option("--detection", is_flag=True, help="Test metabolites that are found in one group only.")
@click.option("--q", type=_PROBABILITY, help="The false discovery rate.  [default: 0.05, unless --p is given]")
@click.option("--p", type=_PROBABILITY, help="A threshold on the unadjusted p.")
@click.option("--fold-change", type=click.FloatRange(1), help="The least change, up or down, that counts.")
def compare(**options: Any) -> None:
    """Print the differential table of two groups, or of an outcome."""
    from metabolomics.contrasts import differential

    if options["contrasts"]:
        from metabolomics.config import parse_contrasts

        options["contrasts"] = parse_contrasts(options["contrasts"])
    print_table(differential.compare(_with_files(options)))

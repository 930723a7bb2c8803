"""Commands that start and run the workflow."""

import os
import shlex
import sys
from pathlib import Path

import click

from metabolomics import SNAKEFILE, UserError
from metabolomics.files import SHIPPED, atomic
from metabolomics.steps import launcher

_CAPACITY_OPTIONS = ("-c", "--cores", "-j", "--jobs", "--profile", "--executor")
_NEEDING_NO_CONFIG = ("--configfile", "--directory", "-d", "-h")
_NEEDING_THE_TERMINAL = ("--logger", "--debug", "--report-after-run")  # Snakemake runs unwatched with these
_STARTER_FILES = ("resources/example/Su_metab_data_raw.csv", "config.yaml")


@click.command()
@click.argument("folder", type=click.Path(path_type=Path), metavar="DIR")
def init(folder: Path) -> None:
    """Start a working folder with a config.yaml that runs the example."""
    if (folder / "config.yaml").exists():
        raise UserError(f"{folder / 'config.yaml'} exists already. Choose another folder.")
    for name in _STARTER_FILES:
        if not (folder / name).exists():
            with atomic(folder / name) as scratch:
                scratch.write_bytes((SHIPPED / name).read_bytes())
    click.echo(f"Now run: cd {shlex.quote(str(folder))} && metabolomics run", err=True)


@click.command(context_settings={"ignore_unknown_options": True})
@click.option("--verbose", count=True, help="Show Snakemake's own output and all messages; twice, its debugging too.")
@click.argument("options", nargs=-1, type=click.UNPROCESSED)
def run(verbose: int, options: tuple[str, ...]) -> None:
    """Run the workflow in this folder, on all cores. OPTIONS go to Snakemake: --cores 2, --dry-run, --profile slurm.

    -h lists them all.
    """
    launcher.start()  # first, so that it loads while Snakemake does

    from snakemake.cli import main

    from metabolomics.cli import slurm, watching

    arguments = list(options)
    if not Path("config.yaml").exists() and not any(a.startswith(_NEEDING_NO_CONFIG) for a in arguments):
        raise UserError(
            f"{Path.cwd()} has no config.yaml. Go to your working folder, or start one with `metabolomics init DIR`."
        )
    arguments = slurm.prepared(arguments)
    if not any(a.startswith(_CAPACITY_OPTIONS) for a in arguments) and "SNAKEMAKE_PROFILE" not in os.environ:
        arguments.insert(0, "--cores=all")
    arguments = ["--snakefile", SNAKEFILE, *(["--verbose"] if verbose > 1 else []), *arguments]
    if any(argument.partition("=")[0] in _NEEDING_THE_TERMINAL for argument in arguments):
        main(arguments)
    else:
        sys.exit(watching.run_watched(arguments, is_verbose=verbose > 0))

"""The `metabolomics` command. Commands import what they need when they run, so that `--help` is quick.

Start at `study` for `inspect` and `compare`, `workflow` for `init` and `run`, and `stages` for the others.
"""

import logging
import sys

import click

from metabolomics import UserError, __version__
from metabolomics.cli import download, stages, study, workflow
from metabolomics.messages import Marked, sent_to
from metabolomics.runner.tuning import collect_garbage_seldom


@click.group(
    commands=[
        workflow.init,
        workflow.run,
        study.inspect,
        study.compare,
        stages.network,
        stages.map_,
        stages.infer,
        download.download,
    ]
)
@click.version_option(__version__)
def commands() -> None:
    """Infer which unmeasured metabolites a perturbation reached, and along which reactions."""


def main() -> None:
    """The command's entry point. A user's mistake ends it with one line, and no traceback."""
    collect_garbage_seldom()
    terminal = logging.StreamHandler()
    terminal.setFormatter(Marked())
    with sent_to(terminal):
        try:
            commands(prog_name="metabolomics")
        except (UserError, OSError) as error:
            sys.exit(f"Error: {error}")

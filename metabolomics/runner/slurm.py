"""Check, before a job is submitted, that SLURM will take it and that Snakemake will learn when it has ended."""

import getpass
import logging
import re
import subprocess
from argparse import Namespace
from importlib.util import find_spec
from itertools import pairwise

from snakemake.cli import get_profile_dir

from metabolomics.errors import UserError, listing
from metabolomics.files import SHIPPED

log = logging.getLogger(__name__)

_PROFILE = SHIPPED / "workflow/profiles/slurm"
_PLUGIN = "snakemake-executor-plugin-slurm"
_QUERY_SECONDS = 30
# The plugin's pause between status checks starts at its setting, and grows while no job ends.
_DEFAULT_FIRST_PAUSE_SECONDS, _LONGEST_PAUSE_SECONDS = 40, 180
_LEAST_PAUSES_LISTED = 3  # unless squeue lists an ended job for this many first pauses, the plugin goes back to sacct
_PLAIN_NAMES = re.compile(r"[\w\-]+(,[\w\-]+)*")  # a resource may also be an expression in Python
_NAMING_SLURM = {("--profile", "slurm"), ("--executor", "slurm"), ("-e", "slurm")}
_JOINED = {"=".join(pair) for pair in _NAMING_SLURM}
_OTHER_CLUSTER = ("slurm_cluster", "cluster", "clusters")


def with_our_profile(options: list[str]) -> list[str]:
    """Snakemake's options, with the path of our profile where that is meant.

    `--profile slurm` means the profile that ships with the package, unless Snakemake finds one of that name.
    """
    words = [word for option in options for word in (option.split("=") if option in _JOINED else [option])]
    pairs = list(pairwise(["", *words]))
    if _NAMING_SLURM.intersection(pairs):
        _check_plugin()  # now, as without it Snakemake would call the options unknown
    if ("--profile", "slurm") not in pairs or get_profile_dir("slurm"):
        return options
    return [str(_PROFILE) if pair == ("--profile", "slurm") else pair[1] for pair in pairs]


def check(arguments: Namespace) -> None:
    """Refuse a run that could not work here. Where SLURM keeps no accounts, `arguments` are set to use squeue."""
    if arguments.executor != "slurm":
        return
    _check_plugin()
    configuration = _answer("scontrol", "show", "config")
    if configuration is None:
        return  # a dry run needs no cluster
    if not arguments.dryrun:
        _check_names("account", arguments, _accounts())
        if not any(_requested(arguments, resource) for resource in _OTHER_CLUSTER):
            _check_names("partition", arguments, _partitions())
    if _has_accounting():
        return
    first_pause = str(arguments.slurm_init_seconds_before_status_checks)
    _check_job_age(configuration, int(first_pause) if first_pause.isdecimal() else _DEFAULT_FIRST_PAUSE_SECONDS)
    if arguments.slurm_status_command == "sacct":
        raise UserError("sacct does not work on this cluster, so the run would never end. Remove slurm-status-command.")
    log.info("This SLURM keeps no accounts of jobs (sacct fails), so they are followed with squeue.")
    arguments.slurm_status_command = "squeue"


def _check_plugin() -> None:
    if not find_spec(_PLUGIN.replace("-", "_")):
        raise UserError(f"Running on SLURM needs Snakemake's plugin for it. Install that: pip install {_PLUGIN}")


def _check_names(kind: str, arguments: Namespace, known: list[str]) -> None:
    """If SLURM names none, sbatch is left to judge."""
    spelling = str.lower if kind == "account" else str
    for name in _requested(arguments, f"slurm_{kind}"):
        if known and spelling(name) not in map(spelling, known):
            raise UserError(
                f"The SLURM {kind} {name!r} is not among yours: {listing(known, len(known))}. "
                f"Correct slurm_{kind}, in --default-resources, --set-resources or your profile."
            )


def _requested(arguments: Namespace, resource: str) -> list[str]:
    """The names that the options and the profiles give for a resource, for any rule."""
    settings = [arguments.default_resources or {}, *(arguments.set_resources or {}).values()]
    texts = [str(getattr(own[resource], "raw", "")).strip("'\"") for own in settings if resource in own]
    return [name for text in texts if _PLAIN_NAMES.fullmatch(text) for name in text.split(",")]


def _accounts() -> list[str]:
    listed = _answer("sacctmgr", "-n", "-s", "list", "user", getpass.getuser(), "format=account%256") or ""
    if not listed.strip():
        listed = _answer("sshare", "-U", "--format", "Account%256", "--noheader") or ""
    return sorted(set(listed.split()))


def _partitions() -> list[str]:
    """The default one is marked with a star, and the first line is a heading."""
    return sorted({name.rstrip("*") for name in (_answer("sinfo", "--all", "--format=%P") or "").split()[1:]})


def _has_accounting() -> bool:
    """The plugin takes a failing sacct to mean that the job is still running, for ever."""
    return _answer("sacct", "--allocations", "--clusters=all", "--name=metabolomics") is not None


def _check_job_age(configuration: str, first_pause: int) -> None:
    """squeue forgets a job MinJobAge seconds after its end, and a job whose end was missed is waited for for ever."""
    found = re.search(r"^MinJobAge\s*=\s*(\d+)", configuration, re.MULTILINE)
    if not found:
        return
    seconds = int(found[1])
    remedy = "Ask its administrator for accounting or for MinJobAge=300, or run within one job, without --profile."
    if seconds < _LEAST_PAUSES_LISTED * first_pause:
        raise UserError(
            f"This SLURM has no accounting and MinJobAge={seconds}, so Snakemake could not tell when a job has ended. "
            + remedy
        )
    if seconds <= _LONGEST_PAUSE_SECONDS:
        log.warning(
            "This SLURM has no accounting and forgets a job %d s after its end, so a long run may hang. %s",
            seconds,
            remedy,
        )


def _answer(*command: str) -> str | None:
    """What a command prints, or None if it is missing, fails or hangs."""
    try:
        return subprocess.run(command, capture_output=True, text=True, check=True, timeout=_QUERY_SECONDS).stdout
    except (OSError, subprocess.SubprocessError):
        return None

"""All that leans on Snakemake 9's internals. Each function does nothing where it does not find what it expects."""

import io
import os
import shlex
import shutil
import signal
import sys
import threading
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stderr
from typing import Any

from metabolomics.errors import UserError

_DEFAULT_RATE_LIMIT = (100, 1)  # jobs, seconds


def shield_interpreter() -> None:
    """Snakemake puts `sys.executable` into shell commands unquoted, so a path with a space must go through PATH."""
    if not sys.executable or shlex.quote(sys.executable) == sys.executable:
        return
    folder, name = os.path.split(sys.executable)
    path = os.pathsep.join([folder, os.environ.get("PATH", os.defpath)])
    if shutil.which(name, path=path) == sys.executable:  # or jobs would run in another Python
        sys.executable, os.environ["PATH"] = name, path


def runs_jobs_here(workflow: Any) -> bool:
    """On this machine and in this Python: on no cluster, and in no conda environment or container."""
    try:
        return bool(workflow.local_exec and not workflow.deployment_settings.deployment_method)
    except AttributeError:
        return False


def lift_default_rate_limit(workflow: Any) -> None:
    """Under a rate limit, each finished job leaves Snakemake a timer that wakes its scheduler every second, so a run's
    time grows with the square of its jobs. The default limit is never reached here.

    None of these attributes is public. Without them a run of hundreds of studies is slower, and no more.
    """
    try:
        limit = workflow.scheduling_settings.max_jobs_per_timespan
        is_default = (limit.max_jobs, limit.timespan) == _DEFAULT_RATE_LIMIT
        if is_default and type(workflow.scheduler.job_rate_limiter).__name__ == "JobRateLimiter":
            workflow.scheduler.job_rate_limiter = None  # what Snakemake has there when it is given no limit
    except (AttributeError, TypeError):
        pass


def before_jobs_are_planned(workflow: Any, prepare: Callable[[bool], None]) -> None:
    """Call `prepare`, with whether all jobs will be local, if this is a real run: no dry run, --touch or --summary.

    A Snakefile cannot tell that while it is read. `onstart` comes after the planning, and is called neither in a
    module nor when there is nothing to do. Without this, outdated jobs still run again, but nothing is cleared first.
    """
    execute = getattr(workflow, "execute", None)

    def prepare_and_execute(*arguments: Any, **named: Any) -> Any:
        executor = getattr(named.get("executor_plugin"), "common_settings", None)
        if executor and not executor.dryrun_exec and not executor.touch_exec:
            prepare(executor.local_exec)
        return execute(*arguments, **named) if execute else None

    if execute:
        workflow.execute = prepare_and_execute


def on_sigterm(notice: Callable[[], None]) -> None:
    """Call `notice` too, as Snakemake lets its running jobs finish and then reports that one has failed. For `onstart`.

    Its handler takes the scheduler's lock. That hangs for ever if the signal interrupts the thread that holds the lock,
    so it is given a thread of its own.
    """
    stop_scheduling = signal.getsignal(signal.SIGTERM)
    if not callable(stop_scheduling):
        return

    def handle(number: int, frame: Any) -> None:
        notice()
        threading.Thread(target=stop_scheduling, args=[number, frame], daemon=True).start()

    signal.signal(signal.SIGTERM, handle)


def report_refused_jobs(workflow: Any) -> None:
    """Mend two faults with groups of jobs on SLURM (plugin 2.8.0). For `onstart`.

    If a group cannot be submitted, the plugin's handler of the error itself fails, in a thread that nobody watches, and
    the run waits for ever. And Snakemake drops the reason for a group's failure, which now goes along as `reason`.
    """
    try:
        from snakemake_interface_executor_plugins.executors.base import SubmittedJobInfo

        executor = workflow.scheduler._executor
        submit, report, refuse = executor.run_job, executor.report_job_error, executor._report_job_error_threadsafe
    except (AttributeError, ImportError):
        return

    def submit_or_refuse(job: Any) -> None:
        try:
            submit(job)
        except Exception as error:
            refuse(SubmittedJobInfo(job), str(error.__context__ or error))

    def report_with_reason(job_info: Any, msg: str | None = None, **named: Any) -> None:
        reason = (msg or "").partition("sbatch call:")[0].strip()  # without the pages of the command itself
        if reason and job_info.job.is_group():
            executor.logger.error(reason)
        report(job_info, msg, reason=reason, **named)

    executor.run_job, executor.report_job_error = submit_or_refuse, report_with_reason


@contextmanager
def fatal_errors() -> Iterator[list[Exception]]:
    """Yield a list that gets the exception that ends a run. Snakemake's command line only prints it."""
    from snakemake.api import SnakemakeApi

    errors: list[Exception] = []
    print_exception = SnakemakeApi.print_exception

    def keep_and_print(api: SnakemakeApi, ex: Exception) -> None:
        errors.append(ex)
        print_exception(api, ex)

    with _replaced(SnakemakeApi, "print_exception", keep_and_print):
        yield errors


def parse_options(options: list[str]) -> tuple[ArgumentParser, Namespace]:
    """Snakemake's parser and arguments for these options. A bad one gets an error without pages of usage."""
    from snakemake.cli import parse_args

    def refuse(_: ArgumentParser, message: str) -> None:
        raise UserError(f"{message}. `metabolomics run -h` lists the options.")

    remarks = io.StringIO()  # they only name the profiles, unless one is missing
    try:
        with _replaced(ArgumentParser, "error", refuse), redirect_stderr(remarks):
            return parse_args(options)
    except SystemExit:
        sys.stderr.write(remarks.getvalue())
        raise


@contextmanager
def _replaced(owner: type, name: str, method: Callable[..., None]) -> Iterator[None]:
    original = getattr(owner, name)
    setattr(owner, name, method)
    try:
        yield
    finally:
        setattr(owner, name, original)

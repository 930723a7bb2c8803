"""All that leans on Snakemake 9's internals. Each function does nothing where it does not find what it expects."""

import os
import shlex
import shutil
import sys
from typing import Any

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

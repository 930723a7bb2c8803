"""Importing pandas, SciPy, Numba and Matplotlib takes longer than most jobs do. So a run on one machine has a launcher:
a process that imports them once, and forks a copy of itself for each job (see `launching`).

Snakemake still starts a script for each job. That hands its job over and waits, or runs it itself if it cannot.
METABOLOMICS_NO_LAUNCHER=1 switches the launcher off.
"""

import atexit
import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
from multiprocessing.connection import Client
from pathlib import Path
from typing import Any

from metabolomics.runner.jobs import FAILED, ONE_BLAS_THREAD, Job
from metabolomics.runner.tuning import KEEP_FREED_MEMORY

OFF_SWITCH = "METABOLOMICS_NO_LAUNCHER"
_ADDRESS = "METABOLOMICS_LAUNCHER"  # how the jobs' scripts learn of it


class _Launcher:
    def __init__(self) -> None:
        self._folder = tempfile.mkdtemp(prefix="metabolomics-")  # only this user can reach a socket in it
        self.address = str(Path(self._folder, "jobs"))
        try:
            with socket.socket(socket.AF_UNIX) as listener:
                listener.bind(self.address)
                listener.listen(socket.SOMAXCONN)  # jobs queue here until it has loaded
                self._process = subprocess.Popen(
                    [sys.executable, "-P", "-m", f"{__package__}.launching", str(listener.fileno())],
                    stdin=subprocess.PIPE,  # it ends when this closes, so also if the run is killed
                    pass_fds=[listener.fileno()],
                    env=KEEP_FREED_MEMORY | os.environ | ONE_BLAS_THREAD,
                )
        except OSError:
            shutil.rmtree(self._folder)
            raise

    def stop(self) -> None:
        if os.environ.pop(_ADDRESS, None) is None:  # it has had no job, and may still be loading
            self._process.kill()
        self._process.communicate()
        shutil.rmtree(self._folder, ignore_errors=True)


_started: list[_Launcher] = []


def start() -> None:
    """Start the launcher, unless it is off. On Linux alone: elsewhere, a process with NumPy is not safe to fork."""
    if _started or sys.platform != "linux" or os.environ.get(OFF_SWITCH, "0") not in ("", "0"):
        return
    try:
        _started.append(_Launcher())
    except OSError:  # as where the temporary folder's path is too long for a socket
        return
    atexit.register(_stop)


def offer(is_wanted: bool) -> None:
    """Before the first job starts. A cluster's jobs must run where they were sent."""
    if not is_wanted:
        _stop()
        return
    start()
    if _started:
        os.environ[_ADDRESS] = _started[0].address


def _stop() -> None:
    if _started:
        _started.pop().stop()


def run_job(snakemake: Any) -> None:
    """In a copy of the run's launcher if there is one, and otherwise in this process."""
    job = Job.of(snakemake)
    status = hand_over(job)
    sys.exit(job.run() if status is None else status)


def hand_over(job: Job) -> int | None:
    """The job's exit status, or None if no launcher took it."""
    try:
        connection = Client(os.environ[_ADDRESS])
        connection.send((job, Path.cwd(), dict(os.environ)))
        connection.recv()  # the job has begun
    except (KeyError, OSError, EOFError):
        return None
    except KeyboardInterrupt:
        return FAILED
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C reaches the job too, which must first tidy up
    with connection:
        try:
            return connection.recv()
        except (OSError, EOFError):  # it was killed
            return FAILED

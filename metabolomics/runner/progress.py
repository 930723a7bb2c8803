"""What a run has done so far, from Snakemake's events and the jobs' logs. It knows no rule by name."""

import logging
import textwrap
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from snakemake_interface_logger_plugins.common import LogEvent

from metabolomics.runner import logs
from metabolomics.runner.terminal import Aside, Lines

_LAST_LINES = 10  # of the log of a user's rule
_OWN_LOG = "Snakemake's own log is in .snakemake/log."


@dataclass
class Job:
    subject: str  # its study, or else its rule
    rule: str
    log: Path | None
    is_step: bool  # of ours; if not, it is of a rule that the user added
    changed: int = 0  # when the log was last seen to change; until it does, it is an earlier run's
    has_begun: bool = False
    transfer: str = ""
    error: str = ""

    @classmethod
    def of(cls, event: dict[str, Any]) -> "Job":
        rule = event["rule_name"]
        log = Path(event["log"][0]).absolute() if event["log"] else None
        is_step = any("results/receipts/" in output for output in event["output"])
        return cls("/".join(event["wildcards"].values()) or rule, rule, log, is_step)

    @property
    def title(self) -> str:
        return self.rule if self.subject == self.rule else f"{self.subject}: {self.rule}"

    def log_time(self) -> int:
        try:
            return self.log.stat().st_mtime_ns if self.log else 0
        except OSError:
            return 0


class Progress:
    """Shows each warning once; with `is_verbose`, every other message too."""

    def __init__(self, display: Lines, is_verbose: bool) -> None:
        self.display = display
        self.said: set[tuple[str, str]] = set()  # subjects and messages
        self._is_verbose = is_verbose
        self._running: dict[int, Job] = {}
        self._failed: dict[frozenset[int], tuple[list[Job], str]] = {}

    def take(self, record: logging.LogRecord) -> None:
        """One of Snakemake's events or messages."""
        event = vars(record)
        match event.get("event"):
            case LogEvent.JOB_INFO:
                self._start(event["jobid"], Job.of(event))
            case LogEvent.JOB_FINISHED:
                self._finish(event["job_id"])
            case LogEvent.JOB_ERROR:
                self._fail([event["jobid"]], event.get("aux", {}).get("reason") or event.get("rule_msg") or "")
            case LogEvent.GROUP_ERROR:
                self._fail([job["jobid"] for job in event["job_error_info"]], event.get("reason", ""))
            case LogEvent.PROGRESS:
                self.display.show_steps(event["done"], event["total"])
            case None if record.levelno == logging.WARNING and not isinstance(self.display, Aside):
                self._say_once("snakemake", logs.WARNING + record.getMessage().strip())

    def _start(self, number: int, job: Job) -> None:
        job.changed = job.log_time()
        self._running[number] = job
        # If this is a retry, the failure no longer counts.
        self._failed = {numbers: failure for numbers, failure in self._failed.items() if number not in numbers}

    def _finish(self, number: int) -> None:
        if job := self._running.pop(number, None):
            self._read(job)

    def _fail(self, numbers: Iterable[int], reason: str) -> None:
        """A cluster fails a group of jobs as one, also those that had succeeded or not begun."""
        jobs = {number: self._running.pop(number) for number in numbers if number in self._running}
        for job in jobs.values():
            # A quick job ends before it is seen. Snakemake deletes its old log first, and leaves an empty one if none.
            job.has_begun = bool(job.log and logs.text_of(job.log))
            self._read(job)
        if jobs:
            self._failed[frozenset(jobs)] = (list(jobs.values()), reason)

    def look(self) -> None:
        """Read the logs that have changed, and show what is going on."""
        for job in self._running.values():
            changed = job.log_time()
            if changed and changed != job.changed:
                job.changed, job.has_begun = changed, True
                self._read(job)
        begun = [job for job in self._running.values() if job.has_begun]
        if begun:
            latest = max(begun, key=lambda job: (bool(job.transfer), job.changed))
            self.display.show_activity(latest.title, latest.transfer)
        else:
            self.display.show_activity("waiting for a job to start" if self._running else "", "")

    def failures(self) -> list[tuple[str, str]]:
        """For each failure its subject and its message."""
        found = []
        for jobs, reason in self._failed.values():
            told = [(job.subject, job.error) for job in jobs if job.is_step and job.error]
            told += [(job.title, _end_of_log(job, reason)) for job in jobs if not job.is_step]
            found += told or [(jobs[0].subject, _untold(jobs, reason))]
        return found

    def _read(self, job: Job) -> None:
        for message in logs.messages_in(job.log) if job.log else []:
            is_transfer = message.startswith(logs.PROGRESS)
            job.transfer = message.removeprefix(logs.PROGRESS) if is_transfer else ""
            if message.startswith(logs.ERROR):
                job.error = job.error or message
            elif message.startswith(logs.WARNING) or (self._is_verbose and not is_transfer):
                self._say_once(job.subject, message)

    def _say_once(self, subject: str, message: str) -> None:
        if (subject, message) not in self.said:
            self.said.add((subject, message))
            self.display.say(f"[{subject}] {message}")


def _end_of_log(job: Job, reason: str) -> str:
    lines = logs.text_of(job.log).strip().splitlines() if job.log else []
    if not lines:
        return _error("the rule wrote no log.", reason, _OWN_LOG)
    return _error(f"{job.log} ends with:\n" + textwrap.indent("\n".join(lines[-_LAST_LINES:]), "  "))


def _untold(jobs: list[Job], reason: str) -> str:
    if any(job.has_begun for job in jobs):
        cause = "its job ended without a message. It may have run out of memory, time or disk space."
        return _error(cause, reason, _OWN_LOG)
    return _error("its job did not start.", reason or "On a cluster, check the partition's limits.", _OWN_LOG)


def _error(*sentences: str) -> str:
    return logs.ERROR + " ".join(filter(None, map(str.strip, sentences)))

"""Running one step, with its messages in its log."""

import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any

from metabolomics.errors import UserError
from metabolomics.messages import LIBRARY, Marked, sent_to
from metabolomics.steps import logs

# These must be set before NumPy loads. Our own threads share out whole sets, so the libraries need none of theirs.
ONE_BLAS_THREAD = {"OPENBLAS_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}
DONE, FAILED = 0, 1


@dataclass(frozen=True)
class Job:
    module: str
    function: str
    arguments: dict[str, Any]
    log: str
    subject: str  # of its messages
    threads: int

    @classmethod
    def of(cls, snakemake: Any) -> "Job":
        """The step that a Snakemake job names, with the job's named inputs, outputs and params as its arguments."""
        files = (*snakemake.input.items(), *snakemake.output.items())
        arguments = {name: list(map(Path, own)) if isinstance(own, list) else Path(own) for name, own in files}
        arguments |= dict(snakemake.params.items())
        step, _, _version = str(arguments.pop("step")).partition("@")
        module, function = step.split(".")
        subject = "/".join(snakemake.wildcards) or module
        return cls(module, function, arguments, str(snakemake.log[0]), subject, snakemake.threads)

    def run(self) -> int:
        """Returns the exit status. A process runs one job at most, as this takes over its standard error."""
        os.environ.update(ONE_BLAS_THREAD, OMP_NUM_THREADS=str(self.threads))
        with _reporting(self.log, self.subject):
            try:
                getattr(import_module(f"{__package__}.{self.module}"), self.function)(**self.arguments)
                return DONE
            except (UserError, OSError) as error:
                LIBRARY.error("Error: %s", error)
            except KeyboardInterrupt:
                pass  # the run says so itself
            except Exception:
                LIBRARY.exception("Error: an unexpected fault in metabolomics. Please report it with %s.", self.log)
        return FAILED


@contextmanager
def _reporting(log: str, subject: str) -> Iterator[None]:
    """Send the block's messages to its log, and to the terminal too unless the run shows them from there."""
    terminal = logging.StreamHandler()
    said: set[str] = set()
    terminal.addFilter(lambda record: _is_new(record.getMessage(), said))
    terminal.setFormatter(Marked(f"[{subject}] "))
    with Path(log).open("w", encoding="utf-8", errors="backslashreplace") as file:
        recorder = logging.StreamHandler(file)
        recorder.setFormatter(logs.LogFormat())
        aloud = redirect_stderr(logs.IntoLog(file)) if logs.FOLLOWED in os.environ else sent_to(terminal)
        with sent_to(recorder, logging.DEBUG), aloud:
            yield


def _is_new(message: str, said: set[str]) -> bool:
    is_new = message not in said
    said.add(message)
    return is_new

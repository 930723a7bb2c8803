"""Running one step, with its messages in its log and its receipt written last."""

import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any

from metabolomics.errors import UserError, listing
from metabolomics.files import checksums
from metabolomics.messages import LIBRARY, Marked, sent_to
from metabolomics.runner import locks, logs
from metabolomics.runner.receipts import Receipt, checksums_of_results
from metabolomics.runner.tuning import collect_garbage_seldom

# These must be set before NumPy loads. Our own threads share out whole sets, so the libraries need none of theirs.
ONE_BLAS_THREAD = {"OPENBLAS_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}
DONE, FAILED = 0, 1
# Of a rule's named inputs, outputs and params, these are not for its step.
_BOOKKEEPING = ("stamp", "receipt", "step", "sources", "covers")


@dataclass(frozen=True)
class Job:
    arguments: dict[str, Any]
    settings: dict[str, Any]
    inputs: list[str]
    outputs: list[str]
    receipt: str
    log: str
    wildcards: list[str]
    threads: int

    @classmethod
    def of(cls, snakemake: Any) -> "Job":
        """The step that a Snakemake job names, with the job's named inputs, outputs and params as its arguments."""
        files = (*snakemake.input.items(), *snakemake.output.items())
        named = {name: list(map(Path, own)) if isinstance(own, list) else Path(own) for name, own in files}
        settings = dict(snakemake.params.items())
        return cls(
            arguments={name: value for name, value in (named | settings).items() if name not in _BOOKKEEPING},
            settings=settings,
            inputs=[str(path) for path in snakemake.input if path != snakemake.input.stamp],
            outputs=[str(path) for path in snakemake.output if path != snakemake.output.receipt],
            receipt=str(snakemake.output.receipt),
            log=str(snakemake.log[0]),
            wildcards=list(snakemake.wildcards),
            threads=snakemake.threads,
        )

    def run(self) -> int:
        """Returns the exit status. A process runs one job at most, as this takes over its standard error."""
        os.environ.update(ONE_BLAS_THREAD, OMP_NUM_THREADS=str(self.threads))
        collect_garbage_seldom()
        locks.hold()
        module, function = self.settings["step"].partition("@")[0].split(".")
        with _reporting(self.log, subject="/".join(self.wildcards) or module):
            LIBRARY.debug("Step %s", self.settings["step"])  # an empty log is then that of a job that never began
            try:
                self._run_step(getattr(import_module(f"metabolomics.steps.{module}"), function))
                return DONE
            except (UserError, OSError) as error:
                LIBRARY.error("Error: %s", error)
            except KeyboardInterrupt:
                pass  # the run says so itself
            except Exception:
                LIBRARY.exception("Error: an unexpected fault in metabolomics. Please report it with %s.", self.log)
        return FAILED

    def _run_step(self, step: Any) -> None:
        """A step that finds or fetches a folder outside results/ returns it, and it then counts as a source."""
        sources = list(self.settings.get("sources", []))
        inputs, before = checksums_of_results(self.inputs), checksums(sources)
        found = step(**self.arguments)
        after = checksums(sources)
        if changed := {file for file, _ in before.items() ^ after.items()}:
            raise UserError(f"{listing(sorted(changed))} changed while it was being read. Run again.")
        if found:
            sources.append(str(found))
            after |= checksums(str(found))
        Receipt(self.settings, checksums_of_results(self.outputs), inputs, sources, after).save(Path(self.receipt))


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

"""What the user reads when a run ends. Jobs on a cluster have no terminal, so this goes by their logs."""

import sys
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from metabolomics.files import read_json, write_text

_MOST_VERDICTS = 30


@dataclass(frozen=True)
class Stage:
    """One job of an analysis."""

    log: Path
    outputs: list[Path]

    @classmethod
    def of(cls, log: str, outputs: Iterable[str], study: str) -> "Stage":
        return cls(Path(log.format(study=study)), [Path(output.format(study=study)) for output in outputs])

    @property
    def is_done(self) -> bool:
        return all(map(Path.exists, self.outputs))


def announce_success(studies: Iterable[str], verdict: str, index: str) -> None:
    files = {name: Path(verdict.format(study=name)) for name in list(studies)[:_MOST_VERDICTS]}
    lines = []
    for name, file in files.items():
        if file.exists():
            lines.append(f"{name}: {read_json(file)['headline']}")
            lines += [f"  Warning: {text}" for text in _cautions(file.with_name("differential.json"))]
    if lines and Path(index).exists():
        print("", *lines, f"Open {index}", sep="\n", file=sys.stderr)


def _cautions(facts: Path) -> list[str]:
    return read_json(facts).get("cautions", []) if facts.exists() else []


def announce_failures(
    stages: Mapping[str, Sequence[Stage]], overviews: Mapping[str, Stage], other_logs: Iterable[Path], index: str
) -> None:
    """Repeat each error, remove what failed analyses have left from earlier runs, and index the others.

    `overviews` has, for a contrast, the job that puts it beside its study's others.
    """
    from metabolomics.report.overviews import index_page

    logs = [*other_logs, *(stage.log for stage in overviews.values() if not stage.is_done)]
    general = {log.stem: error for log in logs if (error := _error_in(log))}
    failures = {}
    for name, own in stages.items():
        if error := _clear_after_failure([*own, *filter(None, [overviews.get(name)])]):
            failures[name] = error
    whole = {name: own[-1].outputs[0].parent for name, own in stages.items() if all(stage.is_done for stage in own)}
    whole = {} if general else whole
    unfinished = dict.fromkeys(stages.keys() - whole.keys(), "The run ended early. Run it again.")
    if unfinished:
        pages = list(dict.fromkeys(stage.outputs[0] for stage in overviews.values() if stage.is_done))
        write_text(Path(index), index_page(list(whole.values()), pages, dict(sorted((unfinished | failures).items()))))
    by_error: dict[str, list[str]] = {}
    for name, error in (general | failures).items():
        by_error.setdefault(error, []).append(name)
    for error, names in by_error.items():
        print(f"\n{', '.join(names)} failed. {error}", file=sys.stderr)
    if failures and whole:
        print(f"\nThe other {len(whole)} studies are done: open {index}", file=sys.stderr)


def _clear_after_failure(stages: Sequence[Stage]) -> str:
    """The first failed stage's error, if there is one. The later stages' outputs are outdated then."""
    for number, stage in enumerate(stages):
        error = _error_in(stage.log)
        if error and not stage.is_done:
            for stale in (file for later in stages[number + 1 :] for file in later.outputs):
                stale.unlink(missing_ok=True)
            return error
    return ""


def _error_in(log: Path) -> str:
    lines = log.read_text(encoding="utf-8", errors="replace").splitlines() if log.exists() else []
    return next((line for line in lines if line.startswith("Error: ")), "")

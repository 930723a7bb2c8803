"""Time and memory of whole runs on two cores. Needs Linux, and a git checkout for `releases`.

Usage: python benchmarks/runs.py releases [REVISION]   this checkout against another, by default release 0.1.0
       python benchmarks/runs.py growth [COUNT ...]    by default 10 and 100 studies, and the plan for 1,000
"""

import os
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import yaml

CHECKOUT = Path(__file__).resolve().parents[1]
FIRST_RELEASE = "ded82f7"
EXAMPLE_TURNS, TINY_TURNS = 7, 3
DRY_FROM = 1000  # studies
SECONDS_BETWEEN_SAMPLES = 0.5  # of the memory
RING_NODES, MEASURED, CHANGED = 60, 30, 10

SetUp = Callable[[Path, Path], None]  # fills a folder, for the code of a checkout


def start(code: Path, folder: Path, *arguments: str) -> subprocess.Popen[bytes]:
    environment = os.environ | {"PYTHONPATH": str(code)}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # as in an installed package
    with (folder / "printed.txt").open("w") as printed:
        command = [sys.executable, "-m", "metabolomics", *arguments]
        return subprocess.Popen(command, cwd=folder, env=environment, stdout=printed, stderr=printed)


def example(code: Path, folder: Path) -> None:
    """Its study of two groups alone, which every release has."""
    start(code, folder, "init", ".").wait()
    config = yaml.safe_load((folder / "config.yaml").read_text())
    (folder / "config.yaml").write_text(yaml.safe_dump(config | {"studies": {"covid": config["studies"]["covid"]}}))


def tiny_studies(count: int, _code: Path, folder: Path) -> None:
    """Ready results on a ring, with little validation, so that the workflow's own cost shows."""
    rng = np.random.default_rng(1)
    (folder / "ring.tsv").write_text("".join(f"m{i}\tm{(i + 1) % RING_NODES}\n" for i in range(RING_NODES)))
    for number in range(count):
        states = (rng.permutation(MEASURED) < CHANGED).astype(int)
        results = pd.DataFrame({"name": [f"m{2 * i}" for i in range(MEASURED)], "state": states})
        results.to_csv(folder / f"{number}.csv", index=False)
    config = {
        "network": {"source": "edges", "path": "ring.tsv"},
        "studies": {f"s{number}": {"data": f"{number}.csv"} for number in range(count)},
        "validation": {"permutations": 19, "repeats": 2},
        "plots": {"dpi": 50},
    }
    (folder / "config.yaml").write_text(yaml.safe_dump(config))


def megabytes(pid: int) -> float:
    """Of a process and all below it, with shared pages counted once."""
    total = 0
    with suppress(psutil.Error):
        parent = psutil.Process(pid)
        for process in (parent, *parent.children(recursive=True)):
            with suppress(psutil.Error):
                total += process.memory_full_info().pss
    return total / 2**20


def core_seconds() -> float:
    """Of all the processes that were started from here, and have ended."""
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def peak_megabytes(run: subprocess.Popen[bytes]) -> float:
    """Waits for the run. The sampling slows one that fills both cores by about 2%."""
    peak = 0.0
    while run.returncode is None:
        peak = max(peak, megabytes(run.pid))
        with suppress(subprocess.TimeoutExpired):
            run.wait(SECONDS_BETWEEN_SAMPLES)
    return peak


def cost(
    code: Path, set_up: SetUp, *options: str, with_memory: bool = False, with_rerun: bool = False
) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        set_up(code, folder)
        began, used_before = time.perf_counter(), core_seconds()
        run = start(code, folder, "run", "--cores=2", *options)
        memory = {"MB": peak_megabytes(run)} if with_memory else {}
        if run.wait():
            sys.exit((folder / "printed.txt").read_text())
        figures = {"seconds": time.perf_counter() - began, "core-seconds": core_seconds() - used_before, **memory}
        if with_rerun:
            began = time.perf_counter()
            start(code, folder, "run", "--cores=2").wait()
            figures["seconds to find nothing to do"] = time.perf_counter() - began
        return figures


def compare(title: str, checkouts: dict[str, Path], set_up: SetUp, turns: int) -> None:
    """Taking turns, the two share the machine's slow spells."""
    runs = [{"code": name, **cost(code, set_up)} for _ in range(turns) for name, code in checkouts.items()]
    figures = pd.DataFrame(runs).groupby("code").agg(["median", "min", "max"])
    print(f"{title}:\n{figures.round(1).to_string()}", flush=True)


def releases(revision: str = FIRST_RELEASE) -> None:
    """Each has its own example."""
    with tempfile.TemporaryDirectory() as other:
        archive = subprocess.run(["git", "archive", revision], cwd=CHECKOUT, check=True, capture_output=True).stdout
        subprocess.run(["tar", "-x", "-C", other], input=archive, check=True)
        checkouts = {revision: Path(other), "this checkout": CHECKOUT}
        for name, code in checkouts.items():
            cost(code, example)  # a first run compiles
            print(f"The example's memory, {name}: {cost(code, example, with_memory=True)['MB']:.0f} MB")
        compare("The example", checkouts, example, EXAMPLE_TURNS)
        for count in (1, 10):
            compare(f"Tiny studies, {count}", checkouts, partial(tiny_studies, count), TINY_TURNS)


def growth(*counts: str) -> None:
    cost(CHECKOUT, partial(tiny_studies, 1))  # a first run compiles
    for count in map(int, counts or (10, 100, DRY_FROM)):
        studies = partial(tiny_studies, count)
        figures = {"seconds to plan": cost(CHECKOUT, studies, "--dry-run")["seconds"]}
        if count < DRY_FROM:
            figures |= cost(CHECKOUT, studies, with_memory=True, with_rerun=True)
        print(f"{count} studies:", ", ".join(f"{value:.1f} {unit}" for unit, value in figures.items()), flush=True)


if __name__ == "__main__":
    commands: dict[str, Callable[..., None]] = {"releases": releases, "growth": growth}
    if len(sys.argv) < 2 or sys.argv[1] not in commands:
        sys.exit(__doc__)
    commands[sys.argv[1]](*sys.argv[2:])

"""A small working folder for whole runs: an invented network, and studies in which one stretch of it changed."""

import os
import re
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import yaml
from support import cli

HOSTILE = ["</script><img src=x onerror=alert(1)>", "$x^2$", "=1+1", "β-alanine"]
NODES = [*HOSTILE, *(f"compound {a}{b}" for a in "abcdefg" for b in "stuvwxyz")]
QUICK = {"validation": {"permutations": 19, "repeats": 2}, "plots": {"dpi": 50}, "references": {}}
STUDY = {"group": "Group", "case": "ill", "control": "well"}


def write_study(path, seed, effect=2):
    measured = [*NODES[:3], *NODES[4::2], HOSTILE[0] + " 2x", "compound azz"]
    logs = np.random.default_rng(seed).normal(12, 0.5, (12, len(measured)))
    logs[:6, :10] += effect
    table = pd.DataFrame(2**logs, [f"PATIENT-{i}" for i in range(12)], measured).round(3)
    table.assign(Group=["ill"] * 6 + ["well"] * 6).to_csv(path, index_label="Sample")


def create(folder, *studies, **more):
    folder.mkdir(parents=True, exist_ok=True)
    nx.to_pandas_edgelist(nx.cycle_graph(NODES)).to_csv(folder / "ring.csv", index=False)
    for name in studies:
        write_study(folder / f"{name}.csv", seed=ord(name[0]))
    entries = {name: {"data": f"{name}.csv", **STUDY} for name in studies}
    config = {"network": {"source": "edges", "path": "ring.csv"}, "studies": entries, **QUICK, **more}
    configure(folder, config)
    return config


def configure(folder, config):
    (folder / "config.yaml").write_text(yaml.safe_dump(config))


def run(folder, *options, cores=2):
    result = cli("run", "--cores", cores, *options, cwd=folder)
    assert result.returncode == 0, result.stderr
    return result


def planned(folder):
    """The jobs that a run would start."""
    printed = run(folder, "--dry-run").stdout
    return {
        rule: int(count)
        for rule, count in re.findall(r"^(\w+) +(\d+)$", printed, re.MULTILINE)
        if rule not in ("all", "total")
    }


def start(folder, *options):
    """In a process group of its own, with its messages in run.log."""
    with (folder / "run.log").open("w") as log:
        command = [sys.executable, "-m", "metabolomics", "run", *options]
        return subprocess.Popen(command, cwd=folder, stdout=log, stderr=log, start_new_session=True)


def wait_for(condition, process):
    while not (found := condition()):
        assert process.poll() is None, "the run ended first"
        time.sleep(0.02)
    return found


def launchers(run):
    """The IDs of a started run's launcher and of its copies."""
    found = []
    for folder in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):
            if os.getsid(int(folder.name)) == run.pid and b"steps.launching" in (folder / "cmdline").read_bytes():
                found.append(int(folder.name))
    return found


def tables(folder, study):
    files = [*(folder / "results/network").glob("*.tsv"), *(folder / "results/studies" / study).glob("*.tsv")]
    assert len(files) > 10
    return {file.name: file.read_bytes() for file in files}

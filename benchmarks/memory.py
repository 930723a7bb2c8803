"""The memory that each job takes, beside what its rule asks of a cluster. Needs Linux.

Usage: python benchmarks/memory.py [STUDY:REFERENCE ...]

Each case gives the compounds in an invented study and in its one reference: a number, `bundled`, or 0 for none.
"""

import os
import re
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import yaml

import metabolomics as mb

CASES = ("200:0", "200:bundled", "200:2500", "200:5000", "2500:2500", "4300:4300", "8000:bundled", "8000:8000")
SAMPLES, FACTORS = 100, 20
SECONDS_BETWEEN_LOOKS = 0.1
LIPID_CLASSES = ("PC", "PE", "PS", "PI", "PG", "PA", "DG")


def compound_names(count: int) -> list[str]:
    """Half are nodes of the network, as far as they last, and the others are lipids off it."""
    nodes = mb.load_network().nodes[: count // 2]
    chains = [f"{carbons}:{bonds}" for carbons in range(12, 25) for bonds in range(4)]
    lipids = [f"{kind} {one}_{other}" for one, other, kind in product(chains, chains, LIPID_CLASSES) if one <= other]
    return [*nodes, *lipids[: count - len(nodes)]]


def write_cohort(path: Path, compounds: int, seed: int) -> None:
    rng = np.random.default_rng(seed)
    factors = rng.normal(size=(SAMPLES, FACTORS))
    factors[: SAMPLES // 2, :5] += 2
    logs = factors[:, np.arange(compounds) % FACTORS] + rng.normal(size=(SAMPLES, compounds))
    table = pd.DataFrame(2 ** (logs / 2 + 15), columns=compound_names(compounds)).round(1)
    table.insert(0, "group", np.repeat(["ill", "well"], SAMPLES // 2))
    table.set_axis([f"sample{seed}-{number}" for number in range(SAMPLES)]).to_csv(path, index_label="sample")


def set_up(folder: Path, case: str) -> None:
    in_study, in_reference = case.split(":")
    write_cohort(folder / "study.csv", int(in_study), seed=1)
    references: dict[str, dict[str, str]] = {"bundled": {}} if in_reference == "bundled" else {}
    if in_reference not in ("0", "bundled"):
        write_cohort(folder / "reference.csv", int(in_reference), seed=2)
        references["own"] = {"data": "reference.csv"}
    study = {"data": "study.csv", "group": "group", "case": "ill", "control": "well"}
    config = {"studies": {"s": study}, "references": references, "validation": {"permutations": 19, "repeats": 2}}
    (folder / "config.yaml").write_text(yaml.safe_dump(config))


def peaks(folder: Path) -> dict[str, int]:
    """Each job's greatest resident megabytes, by the name of its log. As on a cluster, there is no launcher."""
    command = [sys.executable, "-m", "metabolomics", "run", "--cores=2"]
    run = psutil.Popen(command, cwd=folder, env=os.environ | {"METABOLOMICS_NO_LAUNCHER": "1"})
    found = {}
    while run.poll() is None:
        for process in run.children(recursive=True):
            with suppress(psutil.Error, OSError):
                peak = re.search(r"VmHWM:\s+(\d+)", Path(f"/proc/{process.pid}/status").read_text())
                logs = [Path(file.path).stem for file in process.open_files() if "/results/logs/" in file.path]
                if peak and logs:
                    found[logs[0].replace("own", "summarise_reference")] = int(peak[1]) * 1024 // 10**6
        time.sleep(SECONDS_BETWEEN_LOOKS)
    if run.returncode:
        sys.exit("The run failed.")
    return found


def asked(folder: Path) -> dict[str, int]:
    command = [sys.executable, "-m", "metabolomics", "run", "--dry-run"]
    plan = subprocess.check_output(command, cwd=folder, text=True)
    jobs = re.findall(r"^ *rule (\w+):\n(?: +[a-z]+: .*\n)*? +resources:.*?mem_mb=(\d+)", plan, re.MULTILINE)
    return {rule: int(megabytes) for rule, megabytes in jobs}


if __name__ == "__main__":
    for case in sys.argv[1:] or CASES:
        with tempfile.TemporaryDirectory() as name:
            set_up(Path(name), case)
            limits, taken = asked(Path(name)), peaks(Path(name))
        print(case, *(f"{rule} {taken[rule]}/{limits[rule]}" for rule in limits if rule in taken), sep="  ", flush=True)

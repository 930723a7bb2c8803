"""Time and memory of single steps; `runs.py` has whole runs. With no argument it runs `peers` and `links`.

Usage: python benchmarks/speed.py [peers [EDGE LIST] | links | readers | folder | references]
`peers` needs the `benchmarks` extra.
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd
from scipy import sparse

import metabolomics as mb
from metabolomics.methods import exposure
from metabolomics.network import Network
from metabolomics.simulation.cascades import simulate

COMMAND = [sys.executable, "-m", "metabolomics"]
PANDAS = [sys.executable, "-c", "import sys, pandas; pandas.read_csv(sys.argv[1])"]
# A process inherits its parent's peak of memory. So a small one starts the command, and not this one with its tables.
TIMING = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
print(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, usage.ru_maxrss)
"""
TIMER = [sys.executable, "-c", TIMING]
SEEDS = range(1, 11)
TURNS = 5
SETS, OBSERVED, LEAST_CASCADE = 256, 0.1, 10
CHECKED_SETS = 20  # of the first, and as many of the slowest


def best_seconds(contestants: dict[str, Callable[[], object]]) -> dict[str, float]:
    """The least time by the clock for each piece of work. Taking turns, they share the machine's slow spells."""
    best = dict.fromkeys(contestants, np.inf)
    for _ in range(TURNS):
        for name, work in contestants.items():
            start = time.perf_counter()
            work()
            best[name] = min(best[name], time.perf_counter() - start)
    return best


def measured(*arguments: object, cwd: Path | None = None, command: list[str] = COMMAND) -> str:
    """Run the command in a process of its own. Memory is the peak of the largest single process."""
    run = subprocess.run([*TIMER, *command, *map(str, arguments)], cwd=cwd, capture_output=True, text=True)
    if run.returncode:
        sys.exit(run.stderr)
    seconds, cpu, kilobytes = map(float, run.stdout.split())
    return f"{seconds:.1f} s, {cpu:.1f} core-s, {kilobytes / 1024:.0f} MB"


def printed_equations(network: Network, states: np.ndarray, damping: float) -> np.ndarray | None:
    """Eqs. 4-6 as they stand, in NumPy, iterated to 1e-10; None if they do not settle."""
    senders, receivers = np.concatenate([network.links, network.links[:, ::-1]]).T
    log_psi, eta = np.zeros(len(senders)), 0.5
    for _ in range(5000):
        total = np.bincount(receivers, log_psi, len(states))
        without = -np.expm1(total[senders] - np.roll(log_psi, len(network.links)))
        sent = np.where(states[senders] < 0, eta * without, states[senders] * (1 - 1e-14))
        exposed = -np.expm1(total)
        scores = np.where(states < 0, eta * exposed, states)
        target = max(0.001, scores @ exposed / exposed.sum()) if exposed.any() else eta
        if max(abs(target - eta), np.abs(sent + np.expm1(log_psi)).max()) < 1e-10:
            return scores
        log_psi, eta = np.log1p(-sent), eta + damping * (target - eta)
    return None


def cascades(network: Network, c: float, seed: int) -> np.ndarray:
    """The observed states of a batch of cascades, without those that died out at once."""
    rng = np.random.default_rng(seed)
    kept: list[np.ndarray] = []
    while len(kept) < SETS:
        drawn = simulate(network, SETS, (c, c), OBSERVED, rng)
        kept += list(drawn.states[drawn.truth.sum(axis=1) >= LEAST_CASCADE])
    return np.array(kept[:SETS])


def random_states(network: Network, seed: int) -> np.ndarray:
    rng, shape = np.random.default_rng(seed), (SETS, len(network.nodes))
    return np.where(rng.random(shape) < OBSERVED, rng.random(shape) < 0.3, -1).astype(np.int8)


def race(network: Network, states: np.ndarray) -> dict[str, float]:
    """PageRank's time for a set, and our lead over it."""
    from sknetwork.ranking import PageRank

    adjacency = sparse.csr_matrix(network.adjacency, dtype=float)

    def pagerank() -> None:
        for row in states:
            PageRank().fit_predict(adjacency, (row == 1).astype(float))

    def ours(threads: int) -> None:
        with mock.patch.dict(os.environ, OMP_NUM_THREADS=str(threads)):
            mb.score_many(network, states)

    seconds = best_seconds({"theirs": pagerank, "one thread": partial(ours, 1), "two threads": partial(ours, 2)})
    return {
        "PageRank, ms": 1000 * seconds["theirs"] / len(states),
        "lead on one thread": seconds["theirs"] / seconds["one thread"],
        "lead on two": seconds["theirs"] / seconds["two threads"],
    }


def peers(path: str | None = None) -> None:
    network = mb.load_network(path)
    low = 1 / (network.degrees.mean() + 0.05)
    kinds = {f"c = {c:.2f}": partial(cascades, network, c) for c in (0.5, low)}
    for name, draw in (kinds | {"random states": partial(random_states, network)}).items():
        batches = [draw(seed) for seed in SEEDS]
        states = np.concatenate(batches)
        fit = exposure.fit(network, states)
        races = pd.DataFrame([race(network, batch) for batch in batches])
        print(f"{network}, {name}:\n{races.agg(['min', 'median', 'max']).round(2)}")
        print(f"  sweeps: median {np.median(fit.sweeps):.0f}, most {fit.sweeps.max()}")
        checked = np.union1d(np.arange(CHECKED_SETS), np.argsort(fit.sweeps)[-CHECKED_SETS:])
        answers = {i: reference(network, states[i]) for i in checked}
        errors = [np.abs(answer - fit.scores[i]).max() for i, answer in answers.items() if answer is not None]
        print(f"  largest error {max(errors):.1e}; the reference settled for {len(errors)} of {len(checked)} sets")


def reference(network: Network, states: np.ndarray) -> np.ndarray | None:
    """The printed equations, with η damped no more than it needs to be."""
    answers = (printed_equations(network, states, damping) for damping in (1, 0.05, 0.005))
    return next((answer for answer in answers if answer is not None), None)


def links() -> None:
    """The whole `infer` command, from an edge list of mean degree 8 to the printed table, with 10% observed."""
    rng = np.random.default_rng(1)
    with tempfile.TemporaryDirectory() as folder:
        edges, observations = Path(folder, "edges.tsv"), Path(folder, "observations.tsv")
        for count in (10**4, 10**4, 10**5, 10**6, 10**7):  # the first run may compile
            ends = rng.integers(count // 4, size=(count, 2))
            pd.DataFrame(ends).to_csv(edges, sep="\t", header=False, index=False)
            seen = np.unique(ends[: count // 40, 0])
            pd.DataFrame({"node": seen, "state": (rng.random(len(seen)) < 0.3) * 1}).to_csv(observations, index=False)
            for method in ("exposure", *(("label_propagation", "pagerank", "knn") if count == 10**6 else ())):
                cost = measured("infer", observations, "--network", edges, "--method", method)
                print(f"{count:,} links, {method}: {cost}")


def readers() -> None:
    rng = np.random.default_rng(1)
    with tempfile.TemporaryDirectory() as folder:
        for samples in (1000, 10_000):
            values = rng.lognormal(rng.normal(8, 2, 2000), 0.5, (samples, 2000)).round(2)
            table = pd.DataFrame(values, [f"s{i}" for i in range(samples)], [f"{i}-oxodecanoate" for i in range(2000)])
            table.insert(0, "Group", ["A", "B"] * (samples // 2))
            table.to_csv(text := Path(folder, "study.csv"))
            has_gap = (rng.random(table.shape) < 0.1) & (table.columns != "Group")
            table.mask(has_gap).to_csv(with_gaps := Path(folder, "gaps.csv"), na_rep="NA")
            write_workbook(table, workbook := Path(folder, "study.xlsx"))
            for file in (text, with_gaps, workbook):
                cost = measured("compare", file, "--group=Group", "--case=A", "--control=B")
                print(f"{samples:,} × 2,000, {file.name}, {file.stat().st_size // 10**6} MB: {cost}")
                if file.suffix == ".csv":
                    print(f"  pandas.read_csv: {measured(file, command=PANDAS)}")


def isatab_folder() -> None:
    """`inspect` on a MetaboLights study of many small assays: 40 pairs of `a_` and `m_` files, `s_` and `i_`."""
    rng, samples = np.random.default_rng(1), [f"S{i}" for i in range(30)]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "i_Investigation.txt").write_text("STUDY\nStudy File Name\ts_study.txt\n")
        sheet = {"Source Name": samples, "Sample Name": samples, "Factor Value[Diet]": ["fat", "lean"] * 15}
        pd.DataFrame(sheet).to_csv(folder / "s_study.txt", sep="\t", index=False)
        for assay in range(40):
            runs, data = [f"run{assay}_{i}" for i in range(30)], f"m_{assay}_maf.tsv"
            links = {"Sample Name": samples, "MS Assay Name": runs, "Metabolite Assignment File": data}
            pd.DataFrame(links).to_csv(folder / f"a_{assay}.txt", sep="\t", index=False)
            table = pd.DataFrame(rng.lognormal(rng.normal(8, 2, (80, 1)), 0.5, (80, 30)).round(2), columns=runs)
            table.insert(0, "metabolite_identification", [f"{assay},{i}-dioxodecanoate" for i in range(80)])
            table.insert(0, "database_identifier", "")
            table.to_csv(folder / data, sep="\t", index=False)
        sizes = [file.stat().st_size for file in folder.iterdir()]
        print(f"{len(sizes)} files, {sum(sizes) / 10**6:.1f} MB: {measured('inspect', folder)}")


def write_workbook(table: pd.DataFrame, path: Path) -> None:
    from openpyxl import Workbook

    book = Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in [("Sample", *table.columns), *table.itertuples(name=None)]:
        sheet.append(row)
    book.save(path)


def references(*counts: str) -> None:
    """Reading, pooling and one prediction. Each cohort has 100 samples, and 1,000 of 5,000 compounds."""
    chains = [f"{carbons}:{bonds}" for carbons in (14, 16, 18, 20, 22) for bonds in range(5)]
    lipids = [f"{kind} {a}/{b}" for kind in ("PC", "PE", "PI") for a in chains for b in chains]
    names, rng = [*mb.load_network().nodes, *lipids][:5000], np.random.default_rng(1)
    loadings = pd.DataFrame(rng.normal(0, 0.2, (len(names), 20)), names).rename_axis("name")
    program = (
        "import glob, metabolomics as mb, pandas as pd; network = mb.load_network(); "
        "mb.predict(network, pd.read_csv('study.csv'), mb.load_reference(glob.glob('*.tsv'), network, scale='log2'))"
    )
    for count in map(int, counts or (50, 100, 200)):
        with tempfile.TemporaryDirectory() as name:
            for number in range(count):
                values = loadings.sample(1000, random_state=rng) @ rng.normal(size=(20, 100))
                values += rng.normal(20, 1, values.shape)
                values.add_prefix("S").round(3).to_csv(Path(name, f"{number}.tsv"), sep="\t")
            z = loadings.sample(500, random_state=rng) @ rng.normal(0, 3, 20)
            pd.DataFrame({"log2fc": z, "p": np.exp(-(z**2) / 2)}).to_csv(Path(name, "study.csv"))
            print(
                f"{count} references: {measured('-c', program, cwd=Path(name), command=[sys.executable])}", flush=True
            )


if __name__ == "__main__":
    tasks: dict[str, Callable[..., None]] = {
        "peers": peers,
        "links": links,
        "readers": readers,
        "folder": isatab_folder,
        "references": references,
    }
    for task in sys.argv[1:2] or ["peers", "links"]:
        tasks[task](*sys.argv[2:])

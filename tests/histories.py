"""Random histories of a working folder. After each, one plain run must give the bytes of a fresh run.

For more than the tests play: python tests/histories.py FIRST_SEED COUNT
"""

import os
import random
import shutil
import signal
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import project
import psutil
import yaml
from support import cli

LONGEST_WAIT_SECONDS = 60


def changing(change):
    """Makes a function that changes the config in place into one that changes the folder's."""

    def apply(folder, rng):
        config = yaml.safe_load((folder / "config.yaml").read_text())
        change(config, next(iter(config["studies"].values())), rng)
        project.configure(folder, config)

    apply.__name__ = change.__name__
    return apply


def toggle(entry, key, value):
    if entry.pop(key, None) is None:
        entry[key] = value


@changing
def case(config, study, rng):
    study["case"] = "g2" if study["case"] == "g1" else "g1"


@changing
def threshold(config, study, rng):
    toggle(study, "q", 0.2)


@changing
def reading_option(config, study, rng):
    toggle(study, "leave_out", ["metabine"])


@changing
def seed(config, study, rng):
    toggle(config, "seed", 2)


@changing
def inference_option(config, study, rng):
    toggle(config, "inference", {"knn": {"k": 2}})


@changing
def validation_option(config, study, rng):
    config["validation"]["repeats"] = 5 - config["validation"]["repeats"]


@changing
def plot_option(config, study, rng):
    config["plots"]["dpi"] = 130 - config["plots"]["dpi"]


@changing
def network_option(config, study, rng):
    toggle(config["network"], "exclude", ["metacine"])


@changing
def overrides(config, study, rng):
    toggle(study, "overrides", "overrides.tsv")


@changing
def reference(config, study, rng):
    toggle(config["references"], "earlier", {"data": "earlier.csv"})


@changing
def contrasts(config, study, rng):
    toggle(study, "contrasts", rng.choice([{"x": {}}, {"x": {}, "y": {"test": "moderated"}}]))


@changing
def rename(config, study, rng):
    config["studies"] = {{"a": "b", "b": "a"}.get(name, name): own for name, own in config["studies"].items()}


@changing
def second_study(config, study, rng):
    toggle(config["studies"], "c", {"data": "results.tsv"})


def rewrite(file, old, new):
    """Back and forth, and with the file's date kept, as a restored backup would have it."""
    before, text = file.stat(), file.read_text()
    assert old in text or new in text
    file.write_text(text.replace(new, old) if new in text else text.replace(old, new))
    os.utime(file, ns=(before.st_atime_ns, before.st_mtime_ns))


def data_file(folder, rng):
    rewrite(folder / "a.csv", "3048.2", "9048.2")


def sample_sheet(folder, rng):
    rewrite(folder / "a.samples.csv", "S000,g0", "S000,g1")


def network_file(folder, rng):
    rewrite(folder / "net.tsv", "metacine\tmetabine", "metacine\tmetagine")


def overrides_file(folder, rng):
    rewrite(folder / "overrides.tsv", "\tmetakine", "\tmetaline")


def reference_file(folder, rng):
    project.write_reference(folder, seed=rng.randrange(2))


def results_of(folder):
    return sorted(file for file in (folder / "results").rglob("*") if file.is_file())


def delete_output(folder, rng):
    for file in rng.sample(results_of(folder), min(2, len(results_of(folder)))):
        file.unlink()


def edit_output(folder, rng):
    if files := [file for file in results_of(folder) if file.suffix != ".log"]:
        with rng.choice(files).open("ab") as file:
            file.write(b"edited\n")


def lose_metadata(folder, rng):
    """As in a copy by `cp -a *` or, with new dates in any order, by `cp -r`."""
    shutil.rmtree(folder / ".snakemake", ignore_errors=True)
    if rng.random() < 0.5:
        for file in results_of(folder):
            os.utime(file, (moment := time.time() - 100 * rng.random(), moment))


def partial_run(folder, rng):
    project.run(folder, "--until", rng.choice(["read_study", "differential", "infer", "draw_findings"]))


def failing_run(folder, rng):
    file = folder / rng.choice(["a.csv", "net.tsv"])
    file.rename(folder / "away")
    assert cli("run", "--cores", 2, cwd=folder).returncode == 1
    (folder / "away").rename(file)


def cut_short(folder, rng, end):
    """Calls `end` with a run that has begun a random number of jobs, if it has so many."""

    def logs():
        with suppress(OSError):
            return {(log, log.stat().st_mtime_ns) for log in (folder / "results/logs").rglob("*.log")}
        return set()

    old, jobs = logs(), rng.choice([0, 1, 1, 2, 3, 5, 7])
    run = project.start(folder, "--cores=2")
    while run.poll() is None and len(logs() - old) < jobs:
        time.sleep(0.02)
    time.sleep(rng.random() * (0.3 if jobs else 2.5))
    with suppress(ProcessLookupError, psutil.NoSuchProcess):
        end(run)
    run.wait(LONGEST_WAIT_SECONDS)
    project.wait_until_all_have_ended(run)


def interrupt(folder, rng):
    cut_short(folder, rng, lambda run: os.killpg(run.pid, signal.SIGINT))


def terminate(folder, rng):
    cut_short(folder, rng, lambda run: run.terminate())


def kill_all(folder, rng):
    cut_short(folder, rng, lambda run: os.killpg(run.pid, signal.SIGKILL))


def kill_snakemake(folder, rng):
    cut_short(folder, rng, lambda run: run.kill())


def kill_job(folder, rng):
    cut_short(folder, rng, project.kill_jobs)


EDITS = [case, threshold, reading_option, seed, inference_option, validation_option, plot_option, network_option]
EDITS += [overrides, reference, contrasts, rename, second_study]
EDITS += [data_file, sample_sheet, network_file, overrides_file, reference_file]
MISHAPS = [delete_output, edit_output, lose_metadata]
RUNS = [partial_run, failing_run, interrupt, terminate, kill_all, kill_snakemake, kill_job]


def history(rng):
    """Edits, a run that does not finish, and then perhaps the undoing of an edit, and damage."""
    edits = rng.sample(EDITS, rng.randint(1, 2))
    return [*edits, rng.choice(RUNS), *rng.sample([*edits, *MISHAPS], rng.randint(0, 2))]


def set_up(folder):
    project.copy_case("tiny_study", folder)
    project.write_reference(folder, seed=0)
    (folder / "overrides.tsv").write_text("name\tnode\nmetaaine\tmetakine\n")
    (folder / "results.tsv").write_text("name\tstate\nmetaaine\t1\nmetabine\t1\nmetagine\t0\n")
    project.run(folder)


def play(folder, seed):
    """One history, on whatever the folder has been through. Returns its events, and the files that came out wrong."""
    rng = random.Random(seed)
    events = history(rng)
    for event in events:
        event(folder, rng)
    project.run(folder)
    return [event.__name__ for event in events], project.unlike_a_fresh_run(folder)


if __name__ == "__main__":
    first, count = map(int, sys.argv[1:])
    with tempfile.TemporaryDirectory() as scratch:
        set_up(Path(scratch, "study"))
        for number in range(first, first + count):
            played, wrong = play(Path(scratch, "study"), number)
            print(number, *played, "WRONG: " + " ".join(wrong) if wrong else "ok", flush=True)

import os
import subprocess
import sys
from dataclasses import make_dataclass
from types import SimpleNamespace as Having

import pytest

from metabolomics.runner import workarounds

DEFAULT = Having(max_jobs_per_timespan=Having(max_jobs=100, timespan=1))
LIMITER = type("JobRateLimiter", (), {})()
Frozen = make_dataclass("Frozen", ["job_rate_limiter"], frozen=True)


@pytest.mark.parametrize(
    "workflow",
    [
        Having(),
        Having(scheduling_settings=DEFAULT, scheduler=None),
        Having(scheduling_settings=DEFAULT, scheduler=Having()),
        Having(scheduling_settings=DEFAULT, scheduler=Having(job_rate_limiter="another kind")),
        Having(scheduling_settings=DEFAULT, scheduler=Frozen(LIMITER)),
        Having(scheduling_settings=Having(max_jobs_per_timespan="100/1s"), scheduler=Having(job_rate_limiter=LIMITER)),
    ],
)
def test_a_snakemake_with_other_internals_is_left_alone(workflow):
    before = repr(workflow)
    workarounds.lift_default_rate_limit(workflow)
    assert repr(workflow) == before
    assert not workarounds.runs_jobs_here(workflow)


@pytest.mark.parametrize(("options", "is_lifted"), [([], True), (["--max-jobs-per-timespan=5/1s"], False)])
def test_the_installed_snakemake_loses_its_default_limit_but_not_the_users(tmp_path, options, is_lifted):
    (tmp_path / "Snakefile").write_text(
        "from metabolomics.runner import workarounds\n"
        "rule a:\n    output: touch('a')\n"
        "onstart:\n    workarounds.lift_default_rate_limit(workflow)\n"
        "    print(workflow.scheduler.job_rate_limiter is None)\n"
    )
    command = [sys.executable, "-m", "snakemake", "--cores=1", *options]
    assert subprocess.check_output(command, cwd=tmp_path, text=True).strip() == str(is_lifted)


@pytest.mark.parametrize("interpreter", ["", "/no such/python3", "/split:by the colon/python3"])
def test_an_interpreter_that_path_cannot_reach_is_not_swapped_for_another(monkeypatch, interpreter):
    monkeypatch.setattr(sys, "executable", interpreter)
    monkeypatch.setenv("PATH", os.defpath)
    workarounds.shield_interpreter()
    assert (sys.executable, os.environ["PATH"]) == (interpreter, os.defpath)

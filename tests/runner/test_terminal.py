"""What a run prints. Most cases use a Snakefile of shell rules, which is quick and shares no name with ours."""

import logging
import os
import pty
import signal
import subprocess
import sys
import termios

import fake_kegg
import project
import pytest
from support import cli

from metabolomics.runner import ending, logs

# A rule passes for one of ours by its receipt.
SNAKEFILE = r"""
rule warn:
    output: touch("{name}.warned")
    log: "{name}.warned.log"
    shell: r"printf 'routine\nWarning: odd\n\tand more\nWarning: odd\n\tand more\n' > {log}"
rule refuse:
    output: "results/receipts/refuse.json"
    log: "refuse.log"
    shell: r"printf 'Error: choose\n\tthis or that\n' > {log}; exit 1"
rule die:
    output: "results/receipts/die.json"
    log: "die.log"
    shell: "echo working > {log}; kill -9 $$"
rule flaky:
    output: touch("results/receipts/flaky.json")
    log: "flaky.log"
    retries: 1
    shell: "test -e tried || {{ touch tried; echo 'Error: once' > {log}; exit 1; }}"
rule users_own:
    log: "own.log"
    shell: "seq 100 > {log}; exit 1"
rule users_own_without_log:
    shell: "exit 1"
"""


@pytest.fixture
def watch(write):
    folder = write("Snakefile", SNAKEFILE).parent
    write("config.yaml", "")

    def watch(*options):
        return cli("run", "--snakefile=Snakefile", "--cores=2", *options, cwd=folder)

    return watch


def test_each_warning_and_each_failure_is_told_once_and_a_mended_one_never(watch):
    result = watch("x.warned", "refuse", "die", "flaky")
    assert result.returncode == 1
    told = [line for line in result.stderr.splitlines() if "steps" not in line]
    assert told[:2] == ["[x] Warning: odd", "and more"]
    assert len(told) == 5
    assert "refuse failed. Error: choose\nthis or that\n" in result.stderr
    assert "die failed. Error: its job ended without a message" in result.stderr


def test_a_users_rule_that_fails_shows_the_end_of_its_log(watch):
    printed = watch("users_own", "users_own_without_log").stderr
    assert "own.log ends with:\n" + "".join(f"  {number}\n" for number in range(91, 101)) in printed
    assert "users_own_without_log failed. Error: the rule wrote no log." in printed
    assert "memory" not in printed


def test_verbose_brings_back_snakemakes_output_and_routine_messages(watch):
    printed = watch("--verbose", "x.warned").stderr
    assert "localrule warn:" in printed
    assert "[x] routine" in printed
    assert printed.count("[x] Warning: odd") == 1


@pytest.mark.parametrize(
    ("option", "answer"),
    [("-n", "rule warn:"), ("--unlock", "Unlocked"), ("--lint", "Lints for rule"), ("--dag", "digraph")],
)
def test_options_that_print_something_still_do(watch, option, answer):
    result = watch("x.warned", option)
    assert answer in result.stdout + result.stderr


def test_a_bad_option_gets_one_line(watch):
    [line] = watch("--nonsense").stderr.splitlines()
    assert line.startswith("Error: unrecognized arguments: --nonsense")


def test_a_terminal_shows_a_bar_and_a_fetch_and_ctrl_c_stops_them(tmp_path):
    screen, device = pty.openpty()
    termios.tcsetwinsize(device, (24, 100))
    with fake_kegg.serve() as kegg:
        project.create(tmp_path, network={"source": "kegg", "url": kegg.url, "calls_per_second": 1})
        process = subprocess.Popen(
            [sys.executable, "-m", "metabolomics", "run"],
            cwd=tmp_path,
            stderr=device,
            env=os.environ | {"TERM": "xterm"},
            start_new_session=True,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
        )
        os.close(device)
        shown = b""
        while b"KEGG reactions" not in shown:
            shown += os.read(screen, 4096)
        os.killpg(process.pid, signal.SIGINT)
        assert process.wait(60) == 130
    while b"Interrupted" not in shown:
        shown += os.read(screen, 4096)
    os.close(screen)
    assert b"0%|" in shown
    assert shown.count(b"for academic use") == 1
    assert b"Traceback" not in shown
    assert b"failed" not in shown
    assert not list(tmp_path.glob("kegg_snapshots/hsa_2*"))
    assert not list(tmp_path.glob(".snakemake/locks/*"))


def test_a_users_text_in_a_message_is_never_read_back_as_another(write):
    record = logging.makeLogRecord({"msg": "no name 'x\nError: y'", "levelno": logging.WARNING})
    log = write("job.log", logs.LogFormat().format(record) + "\nError: half writ")
    assert logs.messages_in(log) == ["Warning: no name 'x\nError: y'"]


def test_a_caution_stands_by_its_verdict_unless_it_was_said_of_that_study():
    closing = ending.Closing(dict.fromkeys(["a", "s.x"], "Fine."), {"a": ["confounded"], "s.x": ["confounded"]})
    assert closing.lines(said={("s", "Warning: confounded")}) == ["a: Fine.", "  Warning: confounded", "s.x: Fine."]

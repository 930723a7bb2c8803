from pathlib import Path

import pytest
import yaml

from metabolomics import UserError
from metabolomics.config import resolve_config


@pytest.fixture
def resolve(write):
    return lambda text: resolve_config(yaml.safe_load(text), [write("é x/config.yaml", text)])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("sead: 1", "unknown key 'sead' in the top level. Did you mean 'seed'"),
        ("studies: {a: {data: x, grup: G}}", "unknown key 'grup' in studies.a. Did you mean 'group'"),
        ("studies: {a: {group: G}}", "Give either `data`"),
        ("studies: {a: x.csv}", "studies.a"),
        ("studies: {a: {data: x, q: 5}}", "studies.a.q"),
        ("studies: {a: {data: x, case: null}}", "in quotes"),
        ("studies: {../a: {data: x}}", "cannot name a folder"),
        ("studies: {'..': {data: x}}", "cannot name a folder"),
        ("studies: {a: {data: x}, A: {data: x}}", "one folder"),
        ("studies:\n  a: {data: x}\n  a: {data: y}", "line 3: 'a' is given twice"),
        ("studies: {a: {data: x, contrasts: {b: {sheet: S}}}}", "unknown key 'sheet' in studies.a.contrasts.b"),
        ("studies: {a: {data: x, contrasts: {../b: {}}}}", "cannot name a folder"),
        ("studies: {a: {data: x, contrasts: {b: {}}}, a.B: {data: x}}", "'a.b', which is taken"),
        ("studies: {a: {data: x, contrasts: {1: {case: a}, 01: {case: b}}}}", "in quotes"),
        ("network: {source: keg}", "is not one of"),
        ("network: {source: sbml}", "Add its `path`"),
        ("network: {organism: mmu}", "no meaning for `source: bundled`"),
        ("network: {source: kegg, refresh: 2999-01-01}", "still to come"),
    ],
)
def test_mistakes_are_named(resolve, text, message):
    with pytest.raises(UserError, match=f"config.yaml.*{message}"):
        resolve(text)


def test_an_input_among_the_results_is_refused(resolve, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(UserError, match="may overwrite it"):
        resolve("studies: {a: {data: ../results/studies/a/differential.tsv}}")


def test_labels_stay_as_typed(resolve):
    config = resolve("studies: {2024: {data: x, case: [Yes, 1.10], control: 010, where: {Day: 10:30}}}")
    study = config["studies"]["2024"]
    assert (study["case"], study["control"], study["where"]) == (["Yes", "1.10"], "010", {"Day": "10:30"})


def test_so_do_a_contrasts(resolve):
    config = resolve("studies: {a: {data: x, contrasts: {1: {case: 010, where: {Ill: No}}}}}")
    assert config["studies"]["a"]["contrasts"] == {"1": {"case": "010", "where": {"Ill": "No"}}}


def test_so_do_the_nodes_to_exclude(resolve):
    assert resolve("network: {exclude: [007, 1.10]}")["network"]["exclude"] == ["007", "1.10"]


def test_what_is_merged_from_an_anchor_keeps_its_own_labels(resolve):
    studies = resolve("""
        studies:
          plasma: &study {data: a.csv, control: No, contrasts: &weeks {early: {case: 04}, late: {case: 08}}}
          urine: {<<: *study, data: b.csv}
          stool: {data: c.csv, contrasts: {<<: *weeks, last: {case: 12}}}
    """)["studies"]
    weeks = {"early": {"case": "04"}, "late": {"case": "08"}}
    assert (studies["urine"]["control"], studies["urine"]["contrasts"]) == ("No", weeks)
    assert studies["stool"]["contrasts"] == weeks | {"last": {"case": "12"}}


def test_paths_are_relative_to_the_config(resolve, tmp_path):
    config = resolve("network: {source: edges, path: e.tsv}\nstudies: {a: {data: [x.csv, /y.csv]}}")
    assert Path(config["network"]["path"]).absolute() == tmp_path / "é x/e.tsv"
    assert [Path(path).absolute() for path in config["studies"]["a"]["data"]] == [
        tmp_path / "é x/x.csv",
        Path("/y.csv"),
    ]

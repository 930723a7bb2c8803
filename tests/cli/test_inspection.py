import numpy as np
import pytest
import yaml
from support import command, compare, text


def entry_for(write, labels):
    values = np.random.default_rng(0).lognormal([3, 6, 9, 12], 0.4, (3 * len(labels), 4)).round(2).tolist()
    rows = [[f"s{i}", labels[i // 3], *row] for i, row in enumerate(values)]
    path = write("study.csv", text([["Sample", "Group", "alanine", "serine", "lactate", "malate"], *rows]))
    [entry] = yaml.safe_load(command(f"inspect {path}"))["studies"].values()
    return entry


@pytest.mark.parametrize(
    ("case", "control"),
    [
        ("Preeclampsia", "Control"),
        ("Abnormal", "Normal"),
        ("Non-responder", "Healthy"),
        ("Nonalcoholic", "CTRL"),
        ("Diabetic", "Non-diabetic"),
        ("1", "0"),
        ("Prediabetes", "WT"),
        ("Baseline", "Control"),
    ],
)
def test_the_control_is_never_guessed_for_the_case(write, case, control):
    for labels in ([case, control], [control, case]):
        entry = entry_for(write, labels)
        assert (entry["case"], entry["control"]) == (case, control)


def test_more_than_two_groups_are_offered_as_contrasts_in_the_files_order(write):
    entry = entry_for(write, ["week 8", "baseline", "week 4"])
    assert (entry["control"], entry["contrasts"]) == (
        "baseline",
        {"week_8": {"case": "week 8"}, "week_4": {"case": "week 4"}},
    )
    assert compare(**entry)["contrast"].tolist() == ["week_8"] * 4 + ["week_4"] * 4


@pytest.mark.parametrize("label", ["EQC", "StudyQC", "PoolA", "pooled", "qc", "Quality control"])
def test_pooled_samples_are_not_offered_as_a_group(write, label):
    entry = entry_for(write, [label, "fat", "lean"])
    assert {entry["case"], entry["control"]} == {"fat", "lean"}


def test_ready_contrasts_side_by_side_are_offered(write):
    path = write("results.csv", "name,logFC day1,pvalue day1,logFC day2,pvalue day2\nurea,1,0.1,-2,0.001\n")
    [entry] = yaml.safe_load(command(f"inspect {path}"))["studies"].values()
    assert compare(**entry)[["contrast", "log2fc", "p"]].values.tolist() == [["day1", 1, 0.1], ["day2", -2, 0.001]]


def test_an_exports_ratios_are_not_taken_for_results(write):
    rng = np.random.default_rng(0)
    rows = [["Molecule List", "Molecule", "Replicate", "Total Area", "Ratio To Standard"]]
    for name, level in (("alanine", 1000), ("serine", 90_000), ("lactate", 700)):
        rows += [
            ["all", name, f"{group}_{i}", level * rng.uniform(1, 2), 0.1 * i]
            for group in ("ko", "wt")
            for i in (1, 2, 3)
        ]
    [entry] = yaml.safe_load(command(f"inspect {write('report.csv', text(rows))}"))["studies"].values()
    assert (entry["format"], entry["control"]) == ("skyline", "wt")

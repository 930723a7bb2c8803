# Outputs are results/network/FILE and results/studies/NAME/FILE; logs mirror them under results/logs/.
# A rule's `step` names the function in metabolomics/steps/ that gets its inputs, outputs and other params.

import re

from metabolomics.config import accessions, analyses
from metabolomics.contrasts.options import compares_samples, reading_entry
from metabolomics.steps import ending, fingerprint, launcher, reading_megabytes, workarounds
from metabolomics.steps.downloads import reasons_to_reread

workarounds.shield_interpreter()

NETWORK_MANIFEST = "results/network/network.json"
INDEX, INDEX_LOG = "results/index.html", "results/logs/index.log"
STUDY = "results/studies/{study}/"
STUDY_LOG = "results/logs/studies/{study}/"
SIDE_BY_SIDE = f"{STUDY}contrasts.html"
DOWNLOAD = "results/downloads/{accession}.json"
ENVIRONMENT = "../envs/metabolomics.yaml"
STEP = "../scripts/step.py"

# An analysis is a study without `contrasts`, or one contrast. The wildcard `study` is the name of its folder.
ANALYSES = analyses(settings["studies"])
ENTRIES = settings["studies"] | ANALYSES
CONTRASTS = {name: list(analyses({name: study})) for name, study in settings["studies"].items() if "contrasts" in study}
PARENTS = {contrast: name for name, contrasts in CONTRASTS.items() for contrast in contrasts}
ACCESSIONS = accessions(settings)
REFERENCES = list(settings["references"]) if ANALYSES else []


wildcard_constraints:
    study="[^/]+",
    reference="[^/]+",


def one_of(names):
    return "|".join(map(re.escape, dict.fromkeys(names)))


def plain_studies():
    """The constraint of a rule that a study with `contrasts` has another for."""
    return f"(?!(?:{one_of([*CONTRASTS, *PARENTS])})/)[^/]+" if CONTRASTS else "[^/]+"


def of_parent(pattern):
    return lambda wildcards: expand(pattern, study=PARENTS[wildcards.study])[0]


def step(name):
    """With the version in it, so that an upgrade reruns what it may have corrected."""
    return f"{name}@{__version__}"


def doubling(amount):
    """Megabytes or minutes, twice as many on each retry. docs/cluster.md has the measurements."""
    return lambda wildcards, attempt: amount * 2 ** (attempt - 1)


def differential_memory(wildcards, attempt):
    return reading_megabytes(ENTRIES[wildcards.study]["data"]) * 2 ** (attempt - 1)


def reference_memory(wildcards, attempt):
    return (100 + reading_megabytes(settings["references"][wildcards.reference].get("data", []))) * 2 ** (attempt - 1)


def inference_memory(wildcards, attempt):
    """Pooling takes more with each reference, up to its limit of compounds."""
    return min(4000, 1000 + 100 * len(REFERENCES)) * 2 ** (attempt - 1)


def captioned(file):
    return report(STUDY + file, caption=f"../report/{Path(file).stem}.rst", category="{study}", labels={"file": file})


def figure_files(*names):
    vectors = [f"{STUDY}{name}.{kind}" for name in names for kind in ("svg", "pdf")]
    return [captioned(f"{name}.png") for name in names] + vectors


def study_config(wildcards):
    """All that bears on one study's results, and nothing of the others."""
    shared = {key: value for key, value in settings.items() if key not in ("studies", "simulations")}
    return {"study": ENTRIES[wildcards.study], **shared}


def study_settings(wildcards):
    return {key: value for key, value in ENTRIES[wildcards.study].items() if key != "overrides"}


def reading_settings(wildcards):
    return reading_entry(ENTRIES[wildcards.study])


def study_overrides(wildcards):
    return ENTRIES[wildcards.study].get("overrides")


def study_checksums(wildcards):
    return reasons_to_reread(ENTRIES[wildcards.study])


def reference_checksums(wildcards):
    entry = settings["references"][wildcards.reference]
    return reasons_to_reread(entry) | fingerprint(entry.get("overrides")) if entry else {}


def download_of(entry):
    return {"download": DOWNLOAD.format(accession=entry["accession"])} if "accession" in entry else {}


def study_download(wildcards):
    return download_of(ENTRIES[wildcards.study])


def reference_summaries(wildcards):
    return {"references": expand(rules.summarise_reference.output.summary, reference=REFERENCES)} if REFERENCES else {}


def simulated_network(wildcards):
    """An entry without a path or a model stands for the workflow's own network."""
    return {} if settings["simulations"]["networks"][wildcards.network] else {"network": NETWORK_MANIFEST}


def stages_of(name):
    """An analysis's jobs in order, each with its log and its outputs."""
    if name in PARENTS:
        jobs = [(rules.read_study, PARENTS[name]), (rules.map_study, PARENTS[name]), (rules.contrast, name)]
    else:
        jobs = [(rules.differential, name), (rules.map_metabolites, name)]
    jobs += [(job, name) for job in (rules.infer, rules.cross_validate, rules.draw_findings, rules.plot_and_report)]
    stages = [ending.Stage.of(job.log[0], job.output, study) for job, study in jobs]
    if accession := ENTRIES[name].get("accession"):
        log, pointer = (Path(file.format(accession=accession)) for file in (rules.download.log[0], DOWNLOAD))
        stages.insert(0, ending.Stage(log, [pointer]))
    return stages


def announce_failures():
    common_logs = [rules.build_network.log[0], rules.lay_out_network.log[0]]
    if settings["network"]["source"] == "kegg":
        common_logs.append(rules.fetch_kegg.log[0])
    common_logs += expand(rules.summarise_reference.log[0], reference=REFERENCES)
    for entry in settings["references"].values():
        common_logs += expand(rules.download.log[0], accession=entry.get("accession", []))
    shared = {
        name: ending.Stage.of(rules.side_by_side.log[0], rules.side_by_side.output, PARENTS[name]) for name in PARENTS
    }
    stages = {name: stages_of(name) for name in ANALYSES}
    ending.announce_failures(stages, shared, map(Path, common_logs), rules.index.output.page)

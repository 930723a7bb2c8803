# The download's folder is no output, as Snakemake would delete that before every rerun.
rule download:
    input:
        stamp=stamp("download"),
    output:
        pointer=DOWNLOAD,
        receipt="results/receipts/downloads/{accession}.json",
    log:
        "results/logs/downloads/{accession}.log",
    retries: 0  # it retries by itself
    localrule: True
    conda:
        ENVIRONMENT
    params:
        step=step("downloads.download"),
        accession=lambda wildcards: wildcards.accession,
        url=lambda wildcards: ACCESSIONS[wildcards.accession],
    script:
        STEP


rule summarise_reference:
    input:
        lambda wildcards: download_of(REFERENCES[wildcards.reference]),
        NETWORK_TABLES,
        network=NETWORK_MANIFEST,
        stamp=stamp("summarise_reference"),
    output:
        summary=f"{REFERENCE}summary.npz",
        fingerprints=f"{REFERENCE}fingerprints.npz",
        receipt="results/receipts/references/{reference}.json",
    log:
        "results/logs/references/{reference}.log",
    priority: 1  # every study waits for it
    conda:
        ENVIRONMENT
    resources:
        mem_mb=doubling(lambda wildcards: memory.for_summary(REFERENCES[wildcards.reference])),
        runtime=doubling(10),
    params:
        step=step("references.summarise"),
        name=lambda wildcards: wildcards.reference,
        settings=lambda wildcards: REFERENCES[wildcards.reference],
        sources=lambda wildcards: paths_in(REFERENCES[wildcards.reference], "data", "samples", "overrides"),
    script:
        STEP

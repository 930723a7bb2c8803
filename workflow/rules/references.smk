# The download's folder is no output, as Snakemake would delete that before every rerun.
rule download:
    output:
        pointer=DOWNLOAD,
    log:
        "results/logs/downloads/{accession}.log",
    retries: 0  # it retries by itself
    localrule: True
    conda:
        ENVIRONMENT
    params:
        step=step("downloads.download"),
        accession="{accession}",
        url=lambda wildcards: ACCESSIONS[wildcards.accession],
    script:
        STEP


rule summarise_reference:
    input:
        unpack(lambda wildcards: download_of(settings["references"][wildcards.reference])),
        network=NETWORK_MANIFEST,
    output:
        summary="results/references/{reference}/summary.npz",
        fingerprints="results/references/{reference}/fingerprints.npz",
    log:
        "results/logs/references/{reference}.log",
    priority: 1  # every study waits for it
    conda:
        ENVIRONMENT
    resources:
        mem_mb=reference_memory,
        runtime=doubling(10),
    params:
        step=step("references.summarise"),
        name="{reference}",
        settings=lambda wildcards: settings["references"][wildcards.reference],
        checksums=reference_checksums,
    script:
        STEP

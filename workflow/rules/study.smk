# The data files count by checksum, not as inputs: one that is missing then fails its own study alone.
rule differential:
    output:
        differential=STUDY + "differential.tsv",
        summary=STUDY + "differential.json",
    log:
        STUDY_LOG + "differential.log",
    group:
        "study"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=differential_memory,
        runtime=doubling(10),
    params:
        step=step("study.differential"),
        settings=study_settings,
        checksums=study_checksums,
    script:
        STEP

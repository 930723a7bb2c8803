rule map_metabolites:
    input:
        network=NETWORK_MANIFEST,
        differential=rules.differential.output.differential,
        facts=rules.differential.output.summary,
    output:
        mapping=STUDY + "mapping.tsv",
        observations=STUDY + "observations.tsv",
        summary=STUDY + "mapping.json",
    log:
        STUDY_LOG + "map_metabolites.log",
    wildcard_constraints:
        study=plain_studies(),
    priority: 1  # validation waits for it, and not for the network's layout
    group:
        "study"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=doubling(600),
        runtime=doubling(5),
    params:
        step=step("mapping.map_metabolites"),
        overrides=study_overrides,
        checksums=lambda wildcards: fingerprint(study_overrides(wildcards)),
    script:
        STEP

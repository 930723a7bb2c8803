# The inputs are named by path: `contrast` makes them for a contrast, and the rules before it for other studies.
rule infer:
    input:
        network=NETWORK_MANIFEST,
        observations=STUDY + "observations.tsv",
        mapping=STUDY + "mapping.tsv",
    output:
        predictions=captioned("predictions.tsv"),
        to_measure=STUDY + "measure_next.tsv",
        path_nodes=STUDY + "path_nodes.tsv",
        path_links=STUDY + "path_links.tsv",
        graphml=STUDY + "paths.graphml",
        pathways=STUDY + "pathways.tsv",
        summary=STUDY + "predictions.json",
    log:
        STUDY_LOG + "infer.log",
    group:
        "study"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=doubling(1000),
        runtime=doubling(5),
    params:
        step=step("inference.predict"),
        options=settings["inference"],
        seed=settings["seed"],
    script:
        STEP


rule cross_validate:
    input:
        network=NETWORK_MANIFEST,
        observations=STUDY + "observations.tsv",
        facts=STUDY + "differential.json",
    output:
        curves=STUDY + "validation.tsv",
        significance=STUDY + "significance.tsv",
        roc=STUDY + "roc.tsv",
        calibration=STUDY + "calibration.tsv",
        summary=STUDY + "validation.json",
    log:
        STUDY_LOG + "cross_validate.log",
    group:
        "study"
    conda:
        ENVIRONMENT
    threads: 2
    resources:
        mem_mb=doubling(1000),
        runtime=doubling(15),
    params:
        step=step("inference.cross_validate"),
        options=settings["inference"],
        settings=settings["validation"],
        seed=settings["seed"],
    script:
        STEP

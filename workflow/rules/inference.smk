# The inputs are named by path: `contrast` makes them for a contrast, and the rules before it for other studies.
STUDY_TABLES = {
    "network": NETWORK_MANIFEST,
    "differential": STUDY + "differential.tsv",
    "facts": STUDY + "differential.json",
    "fingerprints": STUDY + "fingerprints.npz",
    "mapping": STUDY + "mapping.tsv",
    "observations": STUDY + "observations.tsv",
}


rule infer:
    input:
        unpack(reference_summaries),
        **STUDY_TABLES,
        shuffles=STUDY + "shuffles.npy",
    output:
        predictions=captioned("predictions.tsv"),
        off_network=STUDY + "predictions_off_network.tsv",
        to_measure=STUDY + "measure_next.tsv",
        path_nodes=STUDY + "path_nodes.tsv",
        path_links=STUDY + "path_links.tsv",
        graphml=STUDY + "paths.graphml",
        modules=STUDY + "modules.tsv",
        module_nodes=STUDY + "module_nodes.tsv",
        module_links=STUDY + "module_links.tsv",
        classes=STUDY + "classes.tsv",
        pathways=STUDY + "pathways.tsv",
        summary=STUDY + "predictions.json",
    log:
        STUDY_LOG + "infer.log",
    group:
        "study"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=inference_memory,
        runtime=doubling(5 + len(REFERENCES) // 10),
    params:
        step=step("inference.predict"),
        options=settings["inference"],
        seed=settings["seed"],
    script:
        STEP


rule cross_validate:
    input:
        unpack(reference_summaries),
        **STUDY_TABLES,
    output:
        curves=STUDY + "validation.tsv",
        significance=STUDY + "significance.tsv",
        roc=STUDY + "roc.tsv",
        calibration=STUDY + "calibration.tsv",
        summary=STUDY + "validation.json",
    log:
        STUDY_LOG + "cross_validate.log",
    priority: 1  # it takes longest, and the study's other jobs fit beside it
    group:
        "study"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=inference_memory,
        runtime=doubling(15 + len(REFERENCES) // 10),
    params:
        step=step("validation.cross_validate"),
        options=settings["inference"],
        settings=settings["validation"],
        seed=settings["seed"],
    script:
        STEP

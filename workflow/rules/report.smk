rule lay_out_network:
    input:
        rules.build_network.output,  # all, so that damage to any is noticed
        network=NETWORK_MANIFEST,
    output:
        layout="results/network_layout.tsv",
    log:
        "results/logs/lay_out_network.log",
    group:
        "network"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=doubling(500),
        runtime=doubling(5),
    params:
        step=step("report.lay_out"),
    script:
        STEP


# A job writes its tables together, so one input stands for each: every file adds to the time that a dry run takes.
rule draw_findings:
    input:
        STUDY + "differential.tsv",
        rules.infer.output.predictions,
        network=NETWORK_MANIFEST,
        layout=rules.lay_out_network.output.layout,
    output:
        figure_files("volcano", "network", "paths"),
        modules=directory(STUDY + "modules"),
    log:
        STUDY_LOG + "draw_findings.log",
    group:
        "study"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=doubling(1000),
        runtime=doubling(5),
    params:
        step=step("drawing.draw_findings"),
        dpi=settings["plots"]["dpi"],
    script:
        STEP


rule plot_and_report:
    input:
        STUDY + "mapping.tsv",
        STUDY + "network.svg",
        rules.cross_validate.output.curves,
        network=NETWORK_MANIFEST,
    output:
        figure_files("auc", "roc", "calibration"),
        page=captioned("report.html"),
        provenance=STUDY + "provenance.json",
    log:
        STUDY_LOG + "plot_and_report.log",
    group:
        "study"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=doubling(1000),
        runtime=doubling(5),
    params:
        step=step("report.plot_and_report"),
        config=study_config,
    script:
        STEP


rule index:
    input:
        pages=expand(rules.plot_and_report.output.page, study=ANALYSES),
        overviews=expand(SIDE_BY_SIDE, study=CONTRASTS),
    output:
        page=INDEX,
    log:
        INDEX_LOG,
    localrule: True
    conda:
        ENVIRONMENT
    params:
        step=step("report.index"),
    script:
        STEP

"""snakemake --cores 2 [--config study=NAME KEY=VALUE ...]. `recursid run` calls the same workflow."""

from recursid.bench.workflow.layout import JOB_SCRIPT, Layout, hold_lock, requested_studies

layout = Layout(requested_studies(config))
if workflow.is_main_process:
    hold_lock()
    layout.forget_outdated_marks()


localrules:
    record_runs,
    record_files,


rule all:
    input:
        layout.files_mark,


# A job's file is named after its settings and the source code, so an edit to either asks for a new file.
rule estimate:
    output:
        "results/{study}/work/{job}.npz",
    params:
        job=lambda wildcards: layout.job(wildcards.study, wildcards.job),
    script:
        JOB_SCRIPT


# The output is a mark. Snakemake deletes a rule's outputs before it runs, and the tables must outlive a failure.
rule report:
    input:
        lambda wildcards: layout.report_inputs(wildcards.study),
    output:
        "results/{study}/work/reported-{digest}",
    params:
        study=lambda wildcards: layout.studies[wildcards.study],
    script:
        JOB_SCRIPT


# One job at a time logs, since parallel first writers race on MLflow's schema. This one runs beside the reports.
rule record_runs:
    input:
        layout.job_files,
    output:
        layout.runs_mark,
    params:
        studies=list(layout.studies.values()),
    script:
        JOB_SCRIPT


rule record_files:
    input:
        layout.runs_mark,
        layout.report_marks,
    output:
        layout.files_mark,
    params:
        studies=list(layout.studies.values()),
    script:
        JOB_SCRIPT

"""snakemake --cores 2 [--config study=NAME seeds=20 overrides="system.flow=2 input=prbs"]

Snakemake itself refuses a key with a dot, so such a setting goes in `overrides`. `recursid run` calls this workflow.
"""

from recursid.bench.workflow.layout import Layout, hold_lock, job_command, requested_studies

layout = Layout(requested_studies(config))
if workflow.is_main_process:
    hold_lock()
    layout.prepare()

# `script:` would not quote the interpreter's path.
COMPUTING, LOGGING = job_command(), job_command(logs=True)
JOB = "{COMPUTING:q} {rule} {output:q} {layout.plan_file:q}"
LOG = "{LOGGING:q} {rule} {output:q} {layout.plan_file:q}"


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
    priority: 1  # The reports wait, and then run beside the logging.
    shell:
        JOB


# The output is a mark. Snakemake deletes a rule's outputs before it runs, and the tables must outlive a failure.
rule report:
    input:
        lambda wildcards: layout.report_inputs(wildcards.study),
    output:
        "results/{study}/work/reported-{digest}",
    shell:
        JOB


# One job at a time logs, since parallel first writers race on MLflow's schema. This one runs beside the reports.
rule record_runs:
    input:
        layout.job_files,
    output:
        layout.runs_mark,
    shell:
        LOG


rule record_files:
    input:
        layout.runs_mark,
        layout.report_marks,
    output:
        layout.files_mark,
    shell:
        LOG

"""snakemake --cores 2 [--config study=NAME seeds=20 overrides="system.flow=2 input=prbs"]

Snakemake itself refuses a key with a dot, so such a setting goes in `overrides`. `recursid run` calls this workflow.
"""

from recursid.bench.workflow.targets import Targets, hold_lock, job_command, requested_studies

targets = Targets(requested_studies(config))
if workflow.is_main_process:
    hold_lock()
    targets.prepare(config.get("force", False), config.get("started_in"))

# `script:` would not quote the interpreter's path.
COMPUTING, LOGGING = job_command(), job_command(logs=True)
JOB = "{COMPUTING:q} {rule} {output:q} {targets.plan_file:q}"
LOG = "{LOGGING:q} {rule} {output:q} {targets.plan_file:q}"


localrules:
    record_runs,
    record_files,


rule all:
    input:
        targets.files_mark,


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
        lambda wildcards: targets.report_inputs(wildcards.study),
    output:
        "results/{study}/work/reported-{digest}",
    shell:
        JOB


# One job at a time logs, since parallel first writers race on MLflow's schema. This one runs beside the reports.
# `recursid run` gives it a head start, by logging each method as soon as its jobs are done.
rule record_runs:
    input:
        targets.job_files,
    output:
        targets.runs_mark,
    shell:
        LOG


rule record_files:
    input:
        targets.runs_mark,
        targets.report_marks,
    output:
        targets.files_mark,
    shell:
        LOG

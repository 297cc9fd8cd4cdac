# recursid run STUDY --profile slurm. The output folder and the environment must be on a shared file system.
# Copy this folder to add your slurm_account or slurm_partition under default-resources.
# On a cluster without accounting, add `slurm-status-command: squeue`, or finished jobs go unnoticed.
executor: slurm
jobs: 50
latency-wait: 60
slurm-init-seconds-before-status-checks: 5
default-resources:
  mem_mb: 2000
  runtime: 30  # minutes
set-resources:
  estimate:
    mem_mb: 2000
    runtime: 60
  report:
    mem_mb: 4000
    runtime: 15

# Snakemake reads this on every run.
rerun-incomplete: true  # A run that was killed goes on with the same command.
nolock: true  # The Snakefile takes a lock that dies with its process.
keep-going: true
scheduler: greedy

"""What calls Snakemake, and what the Snakefile calls.

launching.py   `recursid run` starts Snakemake here, and `progress.py` shows its output as a bar
workers.py     on Linux, the warm processes that do the jobs; `handover.py` tells the Snakefile of them
targets.py     the files that the Snakefile's rules make, and which of them are out of date
client.py      a rule's command if there are warm workers
job.py         what each rule does, in a worker or as a process of its own
debugging.py   `recursid run --debug` does without all of these
"""

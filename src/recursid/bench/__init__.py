"""The benchmark: settings in, a table of scores out.

A study goes through these in order:

    settings/       composes and checks the YAML files
    planning.py     expands the study into cells and jobs, which it names by their settings and `dependencies.py`
    running.py      runs one job: `tuning.py`, and then each seed
    attempts.py     tries one seed: a trial of `experiments/` on one of `plants/`, with `clock.py` and `randomness.py`
                    (`cases/` composes a plant and its log from draws; `baselines/` and `peers/` are methods)
    results.py      gathers the jobs into one table
    failures.py     tells of the seeds that failed
    statistics.py   sums up the seeds
    report/         writes the tables and figures
    tracking/       logs to MLflow

`workflow/` has Snakemake do those steps, and `baseline.py` compares a table with a stored one for `recursid check`.
`comparison/` pairs two finished runs for `recursid compare`.
All steps share `locations.py` (where files are), `metrics.py` (their labels) and `provenance.py` (digests).
"""

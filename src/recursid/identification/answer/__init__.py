"""Stage 5: the model and the verdict on it, as the user gets them.

answer   All that is handed over, whether it came from the batch fit or from an estimator
notes    How the batch fit came about
entries  Its paths and fits in the log's units, as `summary.json` has them
"""

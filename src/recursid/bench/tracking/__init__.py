"""Logging to MLflow, through its public client only.

    server.py       where the runs go, and whether that place answers
    connection.py   the client, and the calls that several files need
    local.py        the default database in the output folder, and what to do when that folder has moved
    experiment.py   a study's experiment, in which the same work is never logged twice
    recording.py    what a run holds: parameters, metrics and files

MLflow takes seconds to import, so only the functions that call it import it.
"""

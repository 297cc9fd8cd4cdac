"""What each subcommand does, in a file of its name. `progress.py` is the status line of `identify`."""

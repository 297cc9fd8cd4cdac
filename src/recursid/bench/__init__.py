"""The benchmark: settings in, a table of scores out."""

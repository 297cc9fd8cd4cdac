"""Compiled recursions: arrays in, arrays out.

Each `run` takes a named tuple of state, the records `u` and `y`, and arrays to fill: `mean`,
`covariance` and `history` (the parameters after each sample; no rows if they are not wanted).
"""

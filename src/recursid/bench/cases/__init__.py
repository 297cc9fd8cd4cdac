"""Cases that each seed composes from independent draws. Times are in samples, and a usual move of an input is 1.

There is a module for each group of draws: `plants`, `channels`, `operations`, `disturbances`, `actuators` and
`recorders`. `composing` draws one of each and runs them together into a `case`. `misfit` says how a model is held
against it, and `reference` whether its log can settle the model.
"""

"""From the fit of each output to the model that is handed over, in the log's units.

plant       All outputs together: the model, its responses, and its simulation of the log
output      One output: its responses, its `actuator`, its level and its residual. `actuator_entry` has the words.
intervals   The 95 % intervals. `widening` adds what the covariance leaves out, such as a `misfit`.
model       Picks `armax_form` or `state_space_form`. Both are built from the `sampling` of each group.
simulation  Simulates a log with the exported model, and scores that
"""

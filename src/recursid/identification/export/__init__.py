"""From the fit of each output to the model that is handed over, in the log's units.

plant             All outputs together: the model, its responses, and its simulation of the log
output            One output: its responses, its level and its residual
covariance        The covariance of a fit's parameters
intervals         The 95 % intervals that follow from that, and `widening`, what it leaves out
model             Picks `armax_form` or `state_space_form`; the latter is built of a `cascade` for each denominator
simulation        Simulates a log with the exported model, and scores that
"""

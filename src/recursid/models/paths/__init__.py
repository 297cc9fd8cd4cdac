"""The path from one input to one output of any linear model, in an engineer's terms.

response    Gain, dead time, the modes that matter, and the step response
entry       The same as plain data, for `summary.json` and `assess`
poles       Time constant, natural frequency and damping of a pole
system      The path in a state-space form that keeps slow poles
continuous  The model in continuous time that gives it under a zero-order hold
"""

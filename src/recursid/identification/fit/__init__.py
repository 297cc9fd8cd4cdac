"""The model of one output, and its prediction-error estimate (Ljung 1999, chapters 4, 7 and 10).

y = offset + Σ exp(-s dead time) B(s) / A(s) actuator(u) + free response + cycle + C(q) / D(q) e

The plant is in continuous time, so its dead time is a real number. The noise model is in discrete time.

    denominator  A, as lags, modes, integrators and an unstable pole
    polynomials  C and D, in parameters that keep them stable
    actuators    Saturation, a dead zone, curves, backlash and friction
    cycle        A load that repeats
    structure    Which terms the model has, with its nonlinear parameters
    signals      The scaled u and y that are fitted
    regressors   The terms that enter linearly: B, the offset and the initial state
    estimation   The likelihood, and the criterion by which fits are compared
    optimiser    The likelihood's maximum
    covariance   How uncertain that is
    simulation   A fit's output from the inputs alone
    output_fit   A fit together with the log that it came from
"""

"""The Box-Jenkins model of one output, and its prediction-error estimate (Ljung 1999, chapters 4, 7 and 10).

y = offset + Σ q^-delay B(q) / F(q) u + free response + C(q) / D(q) e

polynomials  F, C and D, in parameters that keep them stable
structure    Which terms the model has, with its nonlinear parameters
signals      The scaled u and y that are fitted
regressors   The terms that enter linearly: B, the offset and the initial state
estimation   The likelihood, its maximum, and the criterion by which fits are compared
simulation   A fit's output from the inputs alone
output_fit   A fit together with the log that it came from
"""

"""The choice of one output's structure, on a given set of samples. `search.find_structure` has the steps in order.

Wherever two fits are compared, the one with the lower BIC wins (`Fit.bic`). There are three exceptions:

- A lower order wins if it simulates held-out samples as well: `cross_validation`.
- An integrator must follow the input, and need not pay for its slope: `integrator`.
- If the record is hardly longer than the response and the fit leans on its noise model, the simulation error
  decides: `short_record`.
"""

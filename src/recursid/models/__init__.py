"""State-space and ARMAX models.

forms        The classes `StateSpace` and `ARMAX`; `conversions` turns each into the other
responses    Their methods to simulate, respond and export
matrices     The plain matrices on which those methods work
simulation   A free run, and the states that it can start from
"""

"""What all estimators share.

The base class. Each class here builds on those below it, and all on `storage.declaration.Declared`.

    estimator   `Estimator`: the public methods, which return the types of `results`
    running     `Runner`: takes the `state` through samples, or a single one by way of `live`
    saving      `Saver`: what a file holds of that state
    settings    `HasSettings`: the constructor's arguments. `subclasses` records those of a user's class.

What some of the methods are built from.

    polynomial  The base of ARX, ARMAX, output error and Box-Jenkins
    adaptation  Their laws of adaptation, and those of `RLS`
    batch       The base of the subspace methods
    sizes       The numbers of lags, channels and regressors, checked
    excitation  Whether an input is rich enough

How other code drives an estimator.

    briefing    What `identify` tells a method
    stepwise    `run` for an object that has only `predict` and `update`
"""

"""The estimators: one method a file, behind the protocol of `core.estimator.Estimator`."""

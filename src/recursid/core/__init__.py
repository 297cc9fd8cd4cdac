"""What all estimators share: the protocol, its results, and the parts that several methods are built from."""

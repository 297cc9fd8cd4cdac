"""Scores of predictions, tests of residuals, and the choice of degree."""

"""Checks of the estimator and of the theorems against the independent truth."""

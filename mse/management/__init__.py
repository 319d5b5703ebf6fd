"""Estimator, rule and implementation, and the loop that joins them."""

"""Estimates of sampled variables, with their variances."""

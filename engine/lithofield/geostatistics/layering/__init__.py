"""Distances along and across the beds of a model, by way of unfolding them."""

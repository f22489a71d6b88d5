"""Realizations of Gaussian fields and facies."""

"""Sampled variables: their variograms, estimates, realizations and tonnes. It uses no geological model."""

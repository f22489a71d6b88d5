"""The filters that work on sampled variables."""

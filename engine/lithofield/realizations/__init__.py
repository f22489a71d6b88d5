"""Whole models drawn at random from the fitted fields, and the probabilities and volumes that they give."""

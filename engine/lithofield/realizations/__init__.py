"""Whole models drawn at random from the fitted fields, and the odds and volumes that they give."""

"""Whole geological models, made of potential fields."""

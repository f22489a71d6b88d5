"""The public functions, and the thin classes that they return. All else in the engine may change."""

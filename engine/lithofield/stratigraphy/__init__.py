"""The column, and what logs say when they are read by it."""

"""The engine's data from tables: contacts, dips, columns, samples and variogram models."""

"""What is read from a finished model: its results, its throws, its score, and its check of itself."""

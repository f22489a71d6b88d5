"""How far the surfaces of a field may lie from the true ones, and its misses at hidden data."""

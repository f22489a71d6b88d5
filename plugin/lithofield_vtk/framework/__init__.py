"""What makes a declared class into a VTK filter: its settings, cache, errors, progress and ranks."""

"""What every other package uses: arrays, lattices, threads, progress, errors and messages."""

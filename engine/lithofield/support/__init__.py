"""What every other package uses: arrays, threads, progress, errors, messages, names and colours."""

"""What every layer uses, and that knows nothing of waste: time, files, workers and words."""

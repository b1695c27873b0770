"""The sections that reports share. Each is a function from results to blocks."""

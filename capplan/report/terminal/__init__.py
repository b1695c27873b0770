"""Each result as the terminal shows it, readable at 80 columns."""

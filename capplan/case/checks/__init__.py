"""What is wrong with a case as a whole, and what is legal but doubtful."""

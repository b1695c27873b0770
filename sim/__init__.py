"""The weekly simulator. It takes arrays and knows nothing of cases or solvers."""

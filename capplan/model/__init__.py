"""The one formulation, and the ways to solve it."""

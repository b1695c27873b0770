"""The product and a baseline, side by side. `python -m benchmarks --help` lists the parts."""

"""Defaults that the commands and the Python functions share."""

SOLVER = "highs"
GAP = 1e-4
FINE_GAP = 1e-6  # where the answer is a small difference between two optima
TIE = 0.0025  # costs that differ by less than this share are the same to a council
SEED = 1
WITHIN = 0.05
COUNT = 5
# Seconds.
TIME_LIMIT = 300.0
SEARCH_TIME_LIMIT = 90.0
STUDY_TIME_LIMIT = 240.0

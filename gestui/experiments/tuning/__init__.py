"""Searching for good parameters on some instances, and judging them on the others."""

USUAL_TRIALS = 50
USUAL_SEEDS = 2

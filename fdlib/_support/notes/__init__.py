"""The messages about a run that is doubtful or that failed, kept apart from the numerics."""

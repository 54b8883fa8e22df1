"""The messages about a run that is doubtful or that failed, kept apart from the numerics."""

# ruff: noqa: F401
from .causes import Run, notes, steady_notes
from .failures import failure, no_root, singular

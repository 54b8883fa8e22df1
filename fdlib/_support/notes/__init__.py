"""The words for a run that is doubtful or that failed, kept out of the way of the mathematics."""

# ruff: noqa: F401
from .causes import Run, notes, steady_notes
from .failures import failure, no_root, singular

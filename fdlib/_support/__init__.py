"""Input checks, notes on a run, and its bookkeeping. None of this is needed to learn the method."""

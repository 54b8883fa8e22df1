"""The finite difference method, small enough to read."""

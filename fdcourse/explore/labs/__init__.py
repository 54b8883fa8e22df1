"""The explorers of the lessons, one to a module, and what they share."""

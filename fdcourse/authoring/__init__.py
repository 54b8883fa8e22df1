"""Commands for those who edit the course in a clone. docs/contributing.md describes them."""

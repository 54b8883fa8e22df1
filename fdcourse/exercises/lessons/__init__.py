"""The checks of the lessons, one module for each.

A module gives the number of its lesson as `LESSON`, and its checks as the list `EXERCISES`.
"""

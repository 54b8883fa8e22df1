import pytest

from fdcourse.exercises import attempt


@pytest.fixture(autouse=True)
def unhurried_checker(monkeypatch):
    """Only the count of its work ends a diagnosis, or a slow machine would get other replies."""
    monkeypatch.setattr(attempt, "_SECONDS", 30)

import pytest

from hetcaching.spatial.search import ceiling, responses


@pytest.fixture
def short_search(monkeypatch):
    """For tests that do not depend on how good a plan or its bound is."""
    monkeypatch.setattr(responses, "MOST_ROUNDS", 4)
    monkeypatch.setattr(ceiling, "MOST_STEPS", 1)

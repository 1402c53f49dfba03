import pytest

from bibdex.migrate import project


@pytest.fixture
def _unformatted(monkeypatch):
    """Starting ruff twice is most of the cost of a small case."""
    monkeypatch.setattr(project, "_formatted", lambda source: source)

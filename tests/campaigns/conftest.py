import pytest
from matplotlib.figure import Figure


@pytest.fixture
def no_figures(monkeypatch):
    """Figures are put together but not rendered, which takes longer than a small campaign."""

    def save(figure, target, **options):
        if not hasattr(target, "write"):
            target.touch()

    monkeypatch.setattr(Figure, "savefig", save)

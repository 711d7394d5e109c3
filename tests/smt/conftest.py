import pytest

from wpm2.api.theories import Theories


@pytest.fixture
def on_z3(monkeypatch):
    """Even problems that a Solver could take."""
    monkeypatch.setattr(Theories, "solver_options", None)


@pytest.fixture(params=["solver", "z3"])
def on_both(request):
    if request.param == "z3":
        request.getfixturevalue("on_z3")
